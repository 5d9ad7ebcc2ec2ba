"""`status`, `lines` and `history`. They read the ledger alone, so they answer during a run."""

from dataclasses import asdict

import click
import polars as pl

from assets.ingest.inbox import scan
from assets.ledger import records
from assets.ledger.ledger import Ledger
from assets.ledger.payments import are_payments_waiting
from assets.ledger.pending import TIME_ZONES, Work, month_states, work_left
from assets.ledger.sides import sides_shown, unknown_parties
from assets.programs.common.periods import last_ended_month, month_ranges
from assets.reports import status as state
from assets.reports.review import in_words, reviewed
from assets.text import money
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import listing, print_frame, print_json, print_rows, say, table
from capsettle.cli.shadow import print_positions, print_unclaimed
from capsettle.cli.summary import by_message, refusal_lines, unlisted_warnings
from validations.declare import PROGRAMS


def flag_unsettled(
    ledger: Ledger, program: str | None = None, month: str | None = None, waiting: list[str] | None = None
) -> dict[tuple[str, str], str]:
    """Say which of the months shown are held or stale. Returns their states."""
    flagged = [
        s
        for s in state.month_statuses(ledger, waiting)
        if s.state != records.SETTLED and program in (None, s.program) and month in (None, s.month)
    ]
    for name in (records.HELD, records.STALE):
        listing(
            f"These months are {name}, and show their last version, if they have one:",
            by_message((s for s in flagged if s.state == name), "reasons"),
        )
    return {(s.month, s.program): s.state for s in flagged}


def why_nothing(ledger: Ledger, month: str | None, program: str | None) -> str:
    """Why a command has no posted month to show."""
    programs, what = [program] if program else PROGRAMS, " ".join(filter(None, [program, month]))
    if month and all(month > last_ended_month(TIME_ZONES[name]) for name in programs):
        return f"{month} has not ended, so it is not settled."
    if any(program in (None, name) and month in (None, when) for when, name in ledger.states()):
        return f"Nothing is posted yet{f' for {what}' if what else ''}."
    if not ledger.versions:
        return "No month has been settled yet."
    others = {name: month_ranges(ledger.months_of(name)) for name in PROGRAMS if ledger.months_of(name)}
    known = "; ".join(f"{name} {months}" for name, months in others.items() if name == program or program not in others)
    return f"The files taken in give nothing to settle for {what}. They give {known or 'no month at all'}."


def _in_words(work: Work) -> list[str]:
    steps = {
        "take in the inbox": work.intake,
        f"look for new and changed months of {', '.join(work.unchecked)}": work.unchecked,
        f"settle {len(work.stale):,} stale month(s)": work.stale,
        f"run the plausibility checks of {', '.join(work.uninspected)}": work.uninspected,
    }
    return [text for text, is_left in steps.items() if is_left]


def _print_months(months: list[state.MonthStatus], is_billing: bool) -> None:
    """A workspace that has never issued an invoice is not told that all is left to bill."""
    columns = ["program", "month", "state", "version", "paid", "charged", "net", "findings"]
    rows: list[list[object]] = []
    for s in months:
        left = s.parties_to_bill
        issued = None if s.version is None else "no" if not s.invoices else "in part" if left else "yes"
        billing = [issued, *([s.to_pay, s.to_collect] if left else [None, None])]
        usual = [s.program, s.month, s.state, s.version, s.paid, s.charged, s.total, len(s.warnings) or None]
        rows.append([*usual, *billing * is_billing])
    table([*columns, *["issued", "left to pay", "to collect"] * is_billing], rows)


@click.command()
@options.month
@options.program
@click.option("--check", is_flag=True, help="Exit 1 if anything needs a person.")
@options.output_format
@options.workspace()
def status(workspace: Workspace, month: str | None, program: str | None, check: bool, form: str) -> int:
    """Each program and month: settled, stale or held, and why; what is left to bill; and refused files."""
    ledger = Ledger.read(workspace)
    work = work_left(ledger, scan(workspace))
    waiting, left = work.waiting, _in_words(work) + ["enter the payments"] * are_payments_waiting(ledger)
    books = options.books(workspace)
    needs = books.attention(month, program) if check or form == "json" else None
    differences = books.differences(month, program) if ledger.statements else None
    exit_status = int(check and needs is not None and not needs.is_empty())
    months = [
        s
        for s in state.month_statuses(ledger, waiting, sides=True)
        if program in (None, s.program) and month in (None, s.month)
    ]
    held = [s for s in months if s.state == records.HELD]
    findings = [finding for finding in reviewed(ledger, month, program) if not finding.accepted]
    if form == "json":
        refused = [{"file": refusal.name, "problems": refusal.problems} for refusal in ledger.refusals]
        print_json(
            {
                "months": list(map(asdict, months)),
                "refused": refused,
                "waiting": waiting,
                "left_to_do": left,
                "warnings": state.input_warnings(ledger),
                "findings": list(map(asdict, findings)),
                "needs_a_person": [] if needs is None else needs.to_dicts(),
                "positions": books.positions(month, program).to_dicts() if books.ours() else [],
                "differences": [] if differences is None else differences.to_dicts(),
                "locked_through": ledger.locked_through,
            }
        )
        return exit_status
    columns = ["month", "program", "state", "version", "total", "reasons", "warnings", "paid", "charged"]
    columns += ["invoices", "billed", "to_bill", "parties_to_bill", "to_pay", "to_collect"]
    if form == "csv":
        print_rows(form, columns, [list(asdict(s).values()) for s in months])
    elif months:
        print_positions(books, month, program)
        is_billing = bool(ledger.invoices or (ledger.billed_elsewhere and not books.ours()))
        _print_months(sorted(months, key=lambda s: (s.program, s.month)), is_billing)
    else:
        say(why_nothing(ledger, month, program))
    err = form == "csv"
    listing("Refused files", refusal_lines(ledger), None, err)
    listing("Held months", by_message(held, "reasons"), None, err)
    listing("Stale months", by_message((s for s in months if s.state == records.STALE), "reasons"), None, err)
    listing("Waiting for the next run", waiting, None, err)
    listing("`capsettle run` has yet to", left, None, err)
    listing("Open findings", in_words(findings), None, err)
    if differences is not None:
        print_unclaimed(differences, err)
    warnings = [*state.input_warnings(ledger), *unlisted_warnings(months, findings)]
    listing("Warnings", warnings + unknown_parties(ledger, sides_shown(workspace)), None, err)
    if ledger.locked_through:
        say(f"\nThe accounts are locked through {ledger.locked_through}.")
    if needs is not None:
        listing("Needs a person", needs["text"].to_list() or ["Nothing does."], None, err)
    return exit_status


@click.command()
@options.month
@options.program
@options.party
@options.as_of
@click.option("--issued", is_flag=True, help="The lines last issued to each party, rather than those last computed.")
@click.option(
    "--raw-text", is_flag=True, help="In CSV, do not put an apostrophe before text that a spreadsheet would run."
)
@options.output_format
@options.workspace()
def lines(
    workspace: Workspace,
    month: str | None,
    program: str | None,
    party: str | None,
    as_of: int | None,
    raw_text: bool,
    form: str,
    issued: bool = False,
) -> None:
    """The statement lines. A positive amount is paid to the party."""
    books = options.books(workspace)
    found, ledger = books.lines(month, program, party, as_of=as_of, issued=issued), books.ledger(as_of)
    states = {} if issued else month_states(ledger)
    flagged = {
        key: s.state
        for key, s in states.items()
        if s.state != records.SETTLED and month in (None, s.month) and program in (None, s.program)
    }
    if flagged and form != "csv":
        found = found.with_columns(
            state=pl.Series(
                [flagged.get(key, records.SETTLED) for key in found.select("month", "program").rows()], dtype=pl.String
            )
        )
    if found.is_empty():
        say(
            f"There are no such lines{' on an invoice' * issued}."
            if ledger.versions
            else "Nothing is posted yet: `capsettle run` settles the inbox."
        )
    print_frame(form, found, guard=not raw_text)


@click.command()
@options.output_format
@options.workspace()
def history(workspace: Workspace, form: str) -> None:
    """The runs, with the files that each took in and the versions that it posted."""
    runs = options.books(workspace).history()
    if form == "json":
        print_json(runs)
    elif form == "csv":
        rows = [
            (
                run["run"],
                run["started_at"],
                run["trigger"],
                [f"{f['file']} ({f['action']})" for f in run["files"]],
                [f"{v['program']} {v['month']} v{v['version']}" for v in run["versions"]],
            )
            for run in runs
        ]
        print_rows(form, ["run", "started_at", "trigger", "files", "versions"], rows)
    elif not runs:
        say("There are no runs yet.")
    for run in runs if form == "table" else ():
        groups: dict[str, list[str]] = {}
        for entry in run["versions"]:
            why = f" ({entry['reason']})" if entry["reason"] else ""
            title = f"posted    {entry['program']} version {entry['version']}{why}:"
            groups.setdefault(title, []).append(entry["month"])
        for entry in run["held"]:
            groups.setdefault(f"held      {entry['program']}:", []).append(entry["month"])
        files = [f"{f['action']:<9} {f['file']}" + (f" ({f['detail']})" if f["detail"] else "") for f in run["files"]]
        events = [*run["notes"], *files, *(f"{what} {month_ranges(months)}" for what, months in groups.items())]
        events += [
            f"accepted  {entry['finding']}, by {entry['by']} at {entry['at']}: {entry['reason']}"
            for entry in run["accepted"]
        ]
        events += [
            f"issued    {entry['number']}, {entry['kind']}, by {entry['by']} at {entry['at']}: "
            f"{entry['program']} {entry['month']}, {entry['party']}, {money(entry['net'])}"
            for entry in run["invoices"]
        ]
        listing(
            f"Run {run['run']}, {run['started_at']}, from the {run['trigger']}",
            events or ["posted nothing"],
            None,
            err=False,
        )


COMMANDS = (status, lines, history)
