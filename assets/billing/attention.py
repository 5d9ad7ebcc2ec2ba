"""What in the books needs a person."""

from dataclasses import dataclass
from datetime import date

from assets.billing.participant.differences import differences
from assets.billing.settings import read_settings
from assets.errors import UserError
from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import HELD, STALE
from assets.ledger.sides import Sides, unknown_parties
from assets.programs.common.periods import month_ranges
from assets.reports.review import reviewed
from validations.declare import PROGRAMS

_WARNING_DAYS = 7


@dataclass(frozen=True)
class Need:
    # refused, held, stale, finding, missed_close, deadline or settings.
    kind: str
    # Set if it is about just one.
    month: str | None
    program: str | None
    # It has no amount and nothing from within a file, so it may be sent in a message. It is the same from day to day.
    text: str


def needs(ledger: Ledger, today: date, month: str | None = None, program: str | None = None) -> list[Need]:
    inbox = scan(ledger.workspace)
    programs = [program] if program else PROGRAMS
    refusals = pending.refusals_for(ledger, program) if program else ledger.refusals
    found = [Need("refused", None, None, f"{refusal.name} is refused.") for refusal in refusals]
    states = pending.month_states(ledger, pending.waiting_files(ledger, inbox)).values()
    doubted: dict[tuple[str, str, str], list[str]] = {}
    for state in (s for s in states if s.state in (HELD, STALE) and s.program in programs and month in (None, s.month)):
        doubted.setdefault((state.state, state.program, f"is {state.state}"), []).append(state.month)
    for finding in (finding for finding in reviewed(ledger, month, program) if not finding.accepted):
        doubted.setdefault(("finding", finding.program, f"has the open finding {finding.id}"), []).append(finding.month)
    for (kind, name, what), months in doubted.items():
        found.append(Need(kind, None if months[1:] else months[0], name, f"{name} {month_ranges(months)} {what}."))
    if inbox and not ledger.runs:
        found.append(Need("missed_close", None, None, "The inbox has files, and no run has taken them in."))
    for name in programs:
        check, due = ledger.check(name), pending.last_closed_month(name)
        if check and check.last_month < due and name in pending.programs_with_work(ledger):
            found.append(Need("missed_close", due, name, f"{name} has had no run since the close of {due} was due."))
    try:
        sides = read_settings(ledger.workspace).sides
    except UserError:
        sides = Sides()
        found.append(Need("settings", None, None, "capsettle.toml has an error, so nothing can be booked."))
    found += [Need("settings", None, None, text) for text in unknown_parties(ledger, sides)]
    for row in differences(ledger, sides, today, month, program).to_dicts():
        if row["deadline"] and not row["claim"] and 0 <= row["days_left"] <= _WARNING_DAYS:
            text = (
                f"{row['program']} {row['month']}: {row['statement']} has a difference with no claim. The last day to "
                f"dispute it is {row['deadline']}."
            )
            found.append(Need("deadline", row["month"], row["program"], text))
    return list(dict.fromkeys(found))
