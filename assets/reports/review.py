"""What a person looks over before a month is issued: totals, the subjects that came or went, and the findings."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import polars as pl

from assets.ledger.balances import Balance, balances, standing_invoices
from assets.ledger.ledger import Ledger
from assets.ledger.payments import payment_findings
from assets.ledger.pending import month_states
from assets.ledger.records import SETTLED, STALE, Finding
from assets.ledger.sides import sides_shown
from assets.programs.common.periods import month_ranges, shift
from assets.text import money
from validations.declare import PROGRAMS

_ZERO = Decimal("0.00")
# A file with this in an id is refused.
_BETWEEN = "\0"


@dataclass(frozen=True)
class PartyTotal:
    month: str
    program: str
    party: str
    total: Decimal
    billed: Decimal
    to_bill: Decimal
    # None if the program has nothing posted for the month before.
    month_before: Decimal | None
    new_subjects: list[str]
    gone_subjects: list[str]
    # Whether `issue` would make it an invoice. Its lines may differ from those billed though the totals agree.
    has_unbilled_lines: bool = False


@dataclass(frozen=True)
class Reviewed:
    """A finding on one month, and its acceptance if it has one."""

    id: str
    month: str
    program: str
    check: str
    text: str
    accepted: bool
    accepted_by: str | None
    accepted_at: datetime | None
    reason: str | None


@dataclass(frozen=True)
class OpenMonth:
    """An earlier month that is unsettled, or has something left to bill."""

    month: str
    program: str
    state: str
    # What is left to pay to parties, and to collect from them. None if the month has no version.
    to_pay: Decimal | None
    to_collect: Decimal | None
    text: str


def left_open(ledger: Ledger, month: str, program: str | None, party: str | None = None) -> list[OpenMonth]:
    """Return the months before `month` that a person may have forgotten to run or to issue."""
    states = {key: s for key, s in month_states(ledger).items() if key[0] < month and program in (None, key[1])}
    left: dict[tuple[str, str], list[Decimal]] = {}
    for name in {name for _, name in states}:
        for (when, _, who), balance in balances(ledger, None, name).items():
            if balance.is_due and party in (None, who):
                left.setdefault((when, name), []).append(balance.total - balance.billed)
    posted, billed = ledger.current(), {account[:2] for account in standing_invoices(ledger)}
    found = []
    for key, state in states.items():
        when, name = key
        amounts, is_settled = left.get(key, []), state.state == SETTLED
        if is_settled and not amounts:
            continue
        to_pay, to_collect = sum((a for a in amounts if a > 0), _ZERO), sum((a for a in amounts if a < 0), _ZERO)
        sides = [f"{money(abs(a))} to {verb}" for a, verb in ((to_pay, "pay"), (to_collect, "collect")) if a]
        rest = " and ".join(sides) or "changed lines that come to 0.00"
        if is_settled:
            what = "has something left to bill" if key in billed else "was never issued"
            text = f"{what}: {rest}. Issue that month to bill it."
        elif key not in posted and state.state == STALE:
            text = "was never run, so what is left to bill is not known. Run it, and then issue it."
        else:
            text = f"is {state.state}: {'; '.join(state.reasons)}." + f" Its last version leaves {rest}." * bool(
                amounts
            )
        paid, collected = (to_pay, to_collect) if key in posted else (None, None)
        found.append(OpenMonth(when, name, state.state, paid, collected, f"{name} {when} {text}"))
    return found


def party_totals(ledger: Ledger, month: str | None, program: str | None, party: str | None) -> list[PartyTotal]:
    """Also of a party that had lines the month before, or was billed for some, and has none now. Ours come first."""
    current = ledger.current(program)
    shown = [key for key in current if month in (None, key[0])]
    needed = {*shown, *((shift(when, -1), name) for when, name in shown)}
    lines = ledger.unsorted_lines([version for key, version in current.items() if key in needed])
    # A party's subjects are mostly those of the month before, which one text shows much sooner than a set of each.
    as_text = pl.col("subject").unique(maintain_order=True).implode().list.join(_BETWEEN)
    sums = lines.group_by("month", "program", "party").agg(pl.col("amount").sum(), as_text)
    parties: dict[tuple[str, str], dict[str, tuple[Decimal, str]]] = {key: {} for key in current}
    for when, name, who, total, subjects in sums.iter_rows():
        parties[when, name][who] = total, subjects
    totals, billing = [], dict[tuple[str, str], dict[str, Balance]]()
    for (when, name, who), balance in balances(ledger, month, program).items():
        billing.setdefault((when, name), {})[who] = balance
    for when, name in shown:
        now, before = parties[when, name], parties.get((shift(when, -1), name))
        accounts = billing.get((when, name), {})
        for who in sorted({*now, *accounts, *(before or ())}):
            if party in (None, who):
                (total, subjects), (was, had) = (side.get(who, (_ZERO, "")) for side in (now, before or {}))
                came_and_went = ([], []) if before is None else (_only_in(subjects, had), _only_in(had, subjects))
                due, billed, is_due = accounts.get(who, (_ZERO, _ZERO, False))
                amounts = total, billed, due - billed, None if before is None else was
                totals.append(PartyTotal(when, name, who, *amounts, *came_and_went, is_due))
    sides = sides_shown(ledger.workspace)
    return sorted(totals, key=lambda total: not sides.is_ours(total.party))


def _only_in(subjects: str, others: str) -> list[str]:
    return [] if subjects in ("", others) else sorted(set(subjects.split(_BETWEEN)) - set(others.split(_BETWEEN)))


def reviewed(
    ledger: Ledger, month: str | None = None, program: str | None = None, party: str | None = None
) -> list[Reviewed]:
    accepted, found = ledger.accepted(), dict[tuple[str, str, str], Reviewed]()
    of_payments = [(name, finding) for name, finding in payment_findings(ledger) if month in (None, finding.month)]
    for name in [program] if program else PROGRAMS:
        own = ledger.findings_for(name, month) if month else ledger.findings_of(name)
        for finding in (*own, *(finding for other, finding in of_payments if other == name)):
            entry = accepted.get(finding.id)
            by, at, reason = (entry.accepted_by, entry.accepted_at, entry.reason) if entry else (None, None, None)
            for when in _months(ledger, name, finding, month) if finding.concerns(party) else ():
                found[when, name, finding.id] = Reviewed(
                    finding.id, when, name, finding.check, finding.text, bool(entry), by, at, reason
                )
    return sorted(found.values(), key=lambda one: (one.month, PROGRAMS.index(one.program)))


def _months(ledger: Ledger, program: str, finding: Finding, month: str | None) -> list[str]:
    return [finding.month] if finding.month else [month] if month else list(ledger.months_of(program))


def in_words(findings: list[Reviewed]) -> list[str]:
    """Each finding once, with its id and all the months that it bears on."""
    causes: dict[str, list[Reviewed]] = {}
    for finding in findings:
        causes.setdefault(finding.id, []).append(finding)
    told = []
    for first, *others in causes.values():
        months: dict[str, list[str]] = {}
        for finding in (first, *others):
            months.setdefault(finding.program, []).append(finding.month)
        where = "; ".join(f"{program} {month_ranges(found)}" for program, found in months.items())
        why = (
            f" Accepted by {first.accepted_by} on {first.accepted_at:%Y-%m-%d}: {first.reason}"
            if first.accepted
            else ""
        )
        told.append(f"{first.id}  {where}: {first.text}{why}")
    return told
