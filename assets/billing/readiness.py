"""What stops a month from being issued."""

import polars as pl

from assets.ledger import payments, pending
from assets.ledger.balances import unbilled_lines
from assets.ledger.ledger import Ledger
from assets.ledger.records import HELD, SETTLED
from assets.programs.common.periods import last_ended_month, month_ranges
from assets.programs.registry import earlier_months
from assets.reports.review import in_words, reviewed


def obstacles(
    ledger: Ledger, waiting: list[str], month: str, programs: list[str], party: str | None, with_findings: bool = True
) -> list[str]:
    """Each says what to do. `waiting` names the inbox's files that no run has taken in."""
    if all(month > last_ended_month(pending.TIME_ZONES[program]) for program in programs):
        return [f"{month} has not ended. An estimate says what it may come to."]
    found, states = unsettled(ledger, waiting, month, programs), pending.month_states(ledger, waiting)
    present = [program for program in programs if (month, program) in states]
    for program in (program for program in present if states[month, program].state == SETTLED):
        if pending.needs_inspection(ledger, program) and not pending.did_checks_break(ledger, program):
            found.append(
                f"{program} {month} has not been checked for errors since it last changed. Run, and review it."
            )
        elif unbilled := _unbilled_before(ledger, month, program, party):
            found.append(
                f"{program} {month} builds on {month_ranges(unbilled)}, where something is left to bill. "
                f"Issue {program} {unbilled[0]} first."
            )
    findings = [finding for program in present for finding in reviewed(ledger, month, program, party)]
    findings = [finding for finding in findings if finding.check not in payments.CHECKS]
    if with_findings and (still_open := in_words([finding for finding in findings if not finding.accepted])):
        found += [f"The finding {text}" for text in still_open]
        found.append("Correct each error and run again. If a finding is not an error, accept it, with your reason.")
    return found


def unsettled(ledger: Ledger, waiting: list[str], month: str, programs: list[str]) -> list[str]:
    """Say which of these programs has an ended month that is stale, held or not yet run."""
    states = pending.month_states(ledger, waiting)
    present = {program: states[month, program] for program in programs if (month, program) in states}
    found = [
        f"{program} {month} is {state.state}: {'; '.join(state.reasons)}. "
        + ("Correct that, and run." if state.state == HELD else "Run, and review it.")
        for program, state in present.items()
        if state.state != SETTLED
    ]
    return found + [
        f"{program} may have a {month} that no run has settled yet. Run, and review it."
        for program in programs
        if program not in present and _may_appear(ledger, waiting, program, month, bool(present))
    ]


def _may_appear(ledger: Ledger, waiting: list[str], program: str, month: str, has_others: bool) -> bool:
    """A program that lacks the month holds up the others only if its files are known to give it."""
    if month in pending.months_ahead(ledger, program):
        return month <= last_ended_month(pending.TIME_ZONES[program])
    standings = ledger.standings()
    is_fed = any(program in pending.might_feed(name, standings.get(name)) for name in waiting)
    return not has_others and (is_fed or pending.needs_planning(ledger, program))


def _unbilled_before(ledger: Ledger, month: str, program: str, party: str | None) -> list[str]:
    """For one party, only its own lines count, and those of its subjects under an earlier owner."""
    earlier = earlier_months(program, month, ledger.months_of(program))
    if not earlier:
        return []
    lines = unbilled_lines(ledger, program=program)
    if party is not None:
        is_theirs = pl.col("party") == party
        subjects = lines.filter(is_theirs, pl.col("month") == month)["subject"]
        lines = lines.filter(is_theirs | pl.col("subject").is_in(subjects.implode()))
    return sorted(set(lines.filter(pl.col("old") != pl.col("new"))["month"]) & set(earlier))
