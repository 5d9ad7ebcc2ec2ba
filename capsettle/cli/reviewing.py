"""`review` and `accept`."""

import shlex
from dataclasses import asdict, astuple, fields
from typing import Any

import click

from assets.ingest.inbox import scan
from assets.ledger.ledger import Ledger
from assets.ledger.pending import waiting_files
from assets.reports.review import PartyTotal, Reviewed, in_words, left_open, party_totals, reviewed
from assets.text import some
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import listing, print_json, print_rows, say, table
from capsettle.cli.reading import flag_unsettled, why_nothing
from capsettle.cli.shadow import print_positions


@click.command()
@options.month
@options.program
@options.party
@options.output_format
@options.workspace()
def review(workspace: Workspace, month: str | None, program: str | None, party: str | None, form: str) -> None:
    """Each party's total beside what it was billed and its month before; new and gone subjects; findings."""
    ledger = Ledger.read(workspace)
    totals, findings = party_totals(ledger, month, program, party), reviewed(ledger, month, program, party)
    earlier = left_open(ledger, month, program, party) if month else []
    if form == "json":
        tables: dict[str, list[Any]] = {"parties": totals, "findings": findings, "earlier_months": earlier}
        print_json({name: list(map(asdict, rows)) for name, rows in tables.items()})
    elif form == "csv":
        print_rows(form, [field.name for field in fields(PartyTotal)], map(astuple, totals))
    elif totals:
        print_positions(options.books(workspace), month, program)
        _print_totals(totals)
    if not totals:
        say(
            f"{party} has no lines there."
            if party and party_totals(ledger, month, program, None)
            else why_nothing(ledger, month, program)
        )
    if form != "json":
        _print_findings(findings, bool(totals), err=form == "csv")
        listing("Earlier months", [one.text for one in earlier], None, err=form == "csv")
    unsettled = flag_unsettled(ledger, program, month, waiting_files(ledger, scan(workspace)))
    is_clear = not unsettled and all(finding.accepted for finding in findings)
    if form == "table" and month and is_clear and any(total.has_unbilled_lines for total in totals):
        chosen = [word for pair in (("--program", program), ("--party", party)) if pair[1] for word in pair if word]
        say(f"To bill it: {shlex.join(['capsettle', 'issue', month, *chosen])}{options.named(workspace)}")


def _print_totals(totals: list[PartyTotal]) -> None:
    table(
        ["month", "program", "party", "total", "month before", "billed", "to bill"],
        [(t.month, t.program, t.party, t.total, t.month_before, t.billed, t.to_bill) for t in totals],
    )
    changes = [
        f"{total.program} {total.month}, {total.party}: {some(subjects, 8)} {'are' if subjects[1:] else 'is'} {word}"
        for total in totals
        for word, subjects in (("new", total.new_subjects), ("gone", total.gone_subjects))
        if subjects
    ]
    listing("Since the month before", changes, None, err=False)


def _print_findings(findings: list[Reviewed], has_totals: bool, err: bool) -> None:
    still_open = [finding for finding in findings if not finding.accepted]
    listing("Open findings", in_words(still_open), None, err)
    listing("Accepted findings", in_words([finding for finding in findings if finding.accepted]), None, err)
    if still_open:
        say("\nCorrect each error and run again. For a finding that is not an error: capsettle accept ID --reason TEXT")
    elif has_totals:
        say("\nNo finding is open.")


@click.command()
@click.argument("findings", metavar="FINDING...", nargs=-1, required=True)
@click.option("--reason", required=True, help="Why it is not an error.")
@options.by
@options.workspace()
def accept(workspace: Workspace, findings: tuple[str, ...], reason: str, by: str | None) -> None:
    """Record that findings are not errors. An acceptance lapses when the finding's facts change."""
    options.books(workspace).accept(findings, reason, by)


COMMANDS = (review, accept)
