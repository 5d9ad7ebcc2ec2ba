"""From what a party was billed for a month to what it comes to now, by cause."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from assets.ledger.balances import standing_invoices
from assets.ledger.ledger import Ledger
from assets.ledger.records import Version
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


def starting_versions(ledger: Ledger, month: str, program: str) -> tuple[dict[str, Version], Version | None]:
    """The version that each party was last billed for, or once that is the latest, the one billed before it.

    Also returns the version to start from for any other party: the one before the latest.
    """
    versions = [version for version in ledger.versions if version[:2] == (program, month)]
    billed = {}
    for (_, _, party), invoices in standing_invoices(ledger, month, program).items():
        last, lines = invoices[-1], ledger.lines([versions[invoices[-1].version - 1], versions[-1]]).filter(party=party)
        sides = [lines.filter(version=number).drop("version") for number in (last.version, len(versions))]
        is_trued_up = sides[0].equals(sides[1]) and len(invoices) > 1
        billed[party] = versions[invoices[-2 if is_trued_up else -1].version - 1]
    return billed, versions[-2] if versions[1:] else None


def _cause(change: Change, ledger: Ledger) -> str:
    sides = (cause.new or cause.old for cause in change.causes)
    names = sorted(
        {ledger.file_name(side.source.file_id) if side.source else "a built-in value" for side in sides if side}
    )
    return some(names) if names else change.note


def waterfall(ledger: Ledger, start: Version, party: str) -> list[Step]:
    """Through each version since `start`, so the steps add up to the whole change."""
    versions = [version for version in ledger.versions if version[:2] == start[:2] and version.version >= start.version]
    steps: dict[tuple[int, str], Step] = {}
    for old, new in pairwise(versions):
        for change in changes(ledger.as_of(old.run), ledger.as_of(new.run), start.program, start.month, party):
            key = new.run, _cause(change, ledger)
            steps.setdefault(key, Step(*key)).changes.append(change)
    return sorted(steps.values(), key=lambda step: (step.run, -abs(step.amount)))
