"""From what a party was billed for a month to what it comes to now, by cause."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from assets.ledger.balances import balances, standing_invoices
from assets.ledger.ledger import LINE_KEY, Ledger
from assets.ledger.records import TRUE_UP, Invoice, Version
from assets.reports.differences import Change, changes
from assets.text import some


@dataclass
class Step:
    """The lines that one run changed for one cause. Files that together moved a line are one cause."""

    run: int
    cause: str
    changes: list[Change] = field(default_factory=list)

    @property
    def amount(self) -> Decimal:
        return sum((change.difference for change in self.changes), Decimal(0))


class Start(NamedTuple):
    """The version that a party's changes are counted from."""

    version: Version
    is_billed: bool = False
    # The invoice that has since billed all of those changes, if one has.
    true_up: Invoice | None = None


def starting_versions(ledger: Ledger, month: str, program: str) -> tuple[dict[str, Start], Start]:
    """Return where each billed party starts: at its last invoice, or once it is trued up, at the one before.

    Also returns where any other party starts: at the version that was first billed, or else the one before the latest.
    """
    versions = [version for version in ledger.versions if version[:2] == (program, month)]
    standing, left = standing_invoices(ledger, month, program), balances(ledger, month, program)
    first = min((invoices[0].version for invoices in standing.values()), default=len(versions))
    other, billed = Start(versions[max(min(first, len(versions) - 1), 1) - 1]), {}
    for account, invoices in standing.items():
        last = invoices[-1]
        if last.kind != TRUE_UP or (account in left and left[account].is_due):
            billed[last.party] = Start(versions[last.version - 1], True)
        elif invoices[1:]:
            billed[last.party] = Start(versions[invoices[-2].version - 1], True, last)
        else:
            billed[last.party] = other._replace(true_up=last)
    return billed, other


def waterfall(ledger: Ledger, start: Version, party: str) -> list[Step]:
    """Through each version since `start`, so the steps add up to the whole change."""
    versions = [version for version in ledger.versions if version[:2] == start[:2] and version.version >= start.version]
    steps: dict[tuple[int, str], Step] = {}
    own = ledger.unsorted_lines(versions).filter(party=party).sort(LINE_KEY)
    lines = own.partition_by("version", as_dict=True, include_key=False)
    for old, new in pairwise(versions):
        was, now = (lines.get((one.version,), own.clear().drop("version")) for one in (old, new))
        if was.equals(now):  # A correction for another party is not traced.
            continue
        for change in changes(ledger.as_of(old.run), ledger.as_of(new.run), start.program, start.month, party):
            key = new.run, some(change.files) or change.note
            steps.setdefault(key, Step(*key)).changes.append(change)
    return sorted(steps.values(), key=lambda step: (step.run, -abs(step.amount)))
