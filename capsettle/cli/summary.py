"""What a run says when it ends."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from assets.ledger import records
from assets.ledger.ledger import Ledger
from assets.ledger.pending import TIME_ZONES, Scope, months_ahead
from assets.programs.common.periods import last_ended_month, month_ranges
from assets.reports.review import Reviewed, in_words, reviewed
from assets.reports.status import MonthStatus, input_warnings, month_statuses
from assets.samples.needs import why_no_month, why_nothing_settled
from capsettle.cli.output import listing, print_rows, say
from validations.declare import PROGRAMS


def by_message(statuses: Iterable[MonthStatus], field: str) -> list[str]:
    """Each reason or warning once, with the months that it bears on."""
    months: dict[tuple[str, str], list[str]] = {}
    for status in statuses:
        for text in getattr(status, field):
            months.setdefault((status.program, text), []).append(status.month)
    return [
        f"{program} {month_ranges(named)}: {text}"
        for (program, text), named in sorted(months.items(), key=lambda item: (item[0][0], item[1]))
    ]


def unlisted_warnings(statuses: Iterable[MonthStatus], findings: list[Reviewed]) -> list[str]:
    """The months' warnings that are not among these findings."""
    listed = {finding.text for finding in findings}
    return by_message((replace(s, warnings=[w for w in s.warnings if w not in listed]) for s in statuses), "warnings")


def refusal_lines(ledger: Ledger) -> list[str]:
    return [f"{refusal.name}: {problem}" for refusal in ledger.refusals for problem in refusal.problems]


def print_summary(ledger: Ledger, before: int, form: str) -> None:
    """`before` is the last run before this one."""
    versions = sorted(
        (v for v in ledger.versions if v.run > before), key=lambda v: (PROGRAMS.index(v.program), v.month)
    )
    events = [event for event in ledger.file_events if before < event.run <= ledger.last_run]
    taken = [e for e in events if e.action == records.TAKEN and not ledger.file(e.file_id).is_built_in]
    if ledger.last_run > before:
        say(
            f"Run {ledger.last_run} took in {len(taken):,} file{'s' * (len(taken) != 1)} "
            f"and posted {len(versions):,} version{'s' * (len(versions) != 1)}."
        )
    elif ledger.runs:
        say("Nothing is new, so nothing was posted.")
    if not versions:
        listing("Why nothing was settled", why_nothing_settled(ledger), limit=None)
    rows = []
    for program, group in groupby(versions, key=lambda version: version.program):
        posted = list(group)
        replaced = [v for v in ledger.versions if any(v[:3] == (program, new.month, new.version - 1) for new in posted)]
        new, old = ledger.lines(posted)["amount"], ledger.lines(replaced)["amount"]
        paid, charged, was_paid, was_charged = (
            Decimal(lines.filter(side).sum()) for lines in (new, old) for side in (lines > 0, lines < 0)
        )
        rows.append(
            (
                program,
                month_ranges(v.month for v in posted),
                len(new),
                paid,
                charged,
                new.sum(),
                Decimal(new.sum()) - Decimal(old.sum()),
                paid - was_paid,
                charged - was_charged,
            )
        )
    if rows or form != "table":
        columns = [
            "program",
            "months",
            "lines",
            "paid",
            "charged",
            "net",
            "change",
            "change_in_paid",
            "change_in_charged",
        ]
        # The net change hides a cost that is allocated, and a first version's change is only its total again.
        hidden = [] if form != "table" else ["change"] if any(v.version > 1 for v in versions) else columns[-3:]
        shown = [at for at, name in enumerate(columns) if name not in hidden]
        print_rows(form, [columns[at] for at in shown], [[row[at] for at in shown] for row in rows])
    names = {event.name for event in taken}
    settled = [s for s in month_statuses(ledger) if any((s.program, s.month) == v[:2] for v in versions)]
    about_inputs = [warning for warning in input_warnings(ledger) if warning.partition(": ")[0] in names]
    about_files = [
        f"{event.name} {'' if event.action == records.TAKEN and event.original else 'is '}{event.detail}"
        for event in events
        if (event.original and event.action != records.RECOVERED) or _replaces_built_in(ledger, event)
    ]
    notes = [note.text for note in ledger.notes if note.run > before]
    upgraded: dict[tuple[str, str], list[str]] = {}
    for version in versions:
        if version.reason:
            upgraded.setdefault((version.program, version.reason), []).append(version.month)
    listing("Changed by an upgrade", [f"{p} {month_ranges(months)}: {why}" for (p, why), months in upgraded.items()])
    warnings = [*notes, *about_files, *about_inputs, *unlisted_warnings(settled, reviewed(ledger))]
    listing("Warnings", list(dict.fromkeys(warnings)))


def print_findings(ledger: Ledger, before: int, scope: Scope) -> None:
    """The open findings that this run raised, and how many others are open."""
    known = {finding.id for finding in reviewed(ledger.as_of(before))} if before else set()
    still_open = [f for f in reviewed(ledger) if not f.accepted and scope.covers(f.program, f.month)]
    new = [f for f in still_open if f.id not in known or f.check == records.CHECKS_NOT_RUN]
    listing("New findings", in_words(new), limit=20)
    if count := len({finding.id for finding in still_open}):
        say(f"\n{count:,} finding{' is' if count == 1 else 's are'} open: see `capsettle review`.")


def print_unended(ledger: Ledger, scope: Scope) -> None:
    """Name the months that must wait until they end, and say so if the command asks for none that the files give."""
    waiting = {name: [m for m in months_ahead(ledger, name) if scope.covers(name, m)] for name in scope.programs}
    named = [f"{name} {month_ranges(months)}" for name, months in waiting.items() if months]
    last = max(last_ended_month(TIME_ZONES[name]) for name in scope.programs)
    asked = [month for month in (scope.first, scope.last) if last < month != Scope.last]
    if named or asked:
        say(f"A month is settled once it has ended, so not yet {'; '.join(named) or asked[0]}.")
    elif ledger.states() and not any(scope.covers(program, month) for month, program in ledger.states()):
        for name in scope.programs:
            if months := [month for month, program in ledger.states() if program == name]:
                say(f"{name.upper()} has none of the months asked for. Its files give {month_ranges(months)}.")
            elif len(scope.programs) == 1:
                say(why_no_month(ledger, name))


def _replaces_built_in(ledger: Ledger, event: records.FileEvent) -> bool:
    is_built_in = event.action == records.TAKEN and ledger.file(event.file_id).is_built_in
    return is_built_in and any(other.name == event.name for other in ledger.file_events[: event.sequence - 1])


def print_problems(ledger: Ledger, scope: Scope) -> int:
    """Returns the exit status."""
    held = [s for s in month_statuses(ledger) if s.state == records.HELD and scope.covers(s.program, s.month)]
    # A month outside the scope may be what holds those in it.
    causes = [
        s
        for s in month_statuses(ledger)
        if s.state == records.HELD and any(f"builds on {s.month}" in h.reasons[0] for h in held)
    ]
    listing("Refused files", refusal_lines(ledger), limit=60)
    listing("Held months", by_message([*(s for s in causes if s not in held), *held], "reasons"), limit=30)
    return 1 if held or ledger.refusals else 0
