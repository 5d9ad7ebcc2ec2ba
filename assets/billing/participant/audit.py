"""Checks the accruals, statements, claims, payments and locks in the ledger against what they were made from."""

import json
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from assets.billing.entries import by_charge, charge_sums, charges_text
from assets.billing.journal import locked_entries
from assets.ledger import archive, payments
from assets.ledger.balances import ZERO, Account, account_of, lines_of
from assets.ledger.invoice_files import has_hash
from assets.ledger.ledger import Ledger
from assets.ledger.records import VOID, Statement


def lost_files(ledger: Ledger) -> Iterator[str]:
    stored = {f"{one.file}, of {one.number},": one.sha256 for one in ledger.statements if one.kind != VOID}
    stored |= {name: sha256 for claim in ledger.claims for name, sha256 in json.loads(claim.files).items()}
    for name, sha256 in stored.items():
        if not has_hash(path := archive.path_of(ledger.workspace, sha256), sha256):
            fault = "has been changed" if path.exists() else "is missing"
            yield f"The archive's copy of {name} ({path}) {fault}. Restore it from a backup."


def faults(ledger: Ledger) -> Iterator[str]:
    for check in (_accruals, _statements, _payments):
        yield from check(ledger)
    for one in ledger.billed_elsewhere:
        if lines_of(ledger, [(*account_of(one), one.version)])["amount"].sum() != one.total:
            yield f"what was billed elsewhere for {one.program} {one.month} is not the total of its lines"
    for claim in ledger.claims:
        if not any(
            one.sequence == claim.statement and account_of(one) == account_of(claim) for one in ledger.statements
        ):
            yield f"{claim.number} is on a statement that the ledger lacks"
    sums: dict[str, Decimal] = {}
    for entry, _ in locked_entries(ledger):
        sums[entry.number] = sums.get(entry.number, ZERO) + entry.debit
    yield from (f"the locked entries of {number} do not balance" for number, amount in sums.items() if amount)


def _accruals(ledger: Ledger) -> Iterator[str]:
    totals: dict[Account, Decimal] = {}
    for one in ledger.accruals:
        account, charges = account_of(one), by_charge(one.charges)
        if not sum(charges.values()) == one.total == totals.get(account, ZERO) + one.change:
            yield f"the amounts of {one.number} do not add up"
        elif (
            one.version
            and charges
            and charges_text(charge_sums(lines_of(ledger, [(*account, one.version)]))) != one.charges
        ):
            yield f"{one.number} is not what version {one.version} of {one.program} {one.month} gives"
        totals[account] = one.total


def _statements(ledger: Ledger) -> Iterator[str]:
    standing: dict[Account, list[Statement]] = {}
    for one in ledger.statements:
        own = standing.setdefault(account_of(one), [])
        stated = one.total if one.kind == VOID else sum(Decimal(line[-1]) for line in json.loads(one.lines))
        if (
            stated != one.total
            or not sum(by_charge(one.changes).values()) == one.net == one.total - one.previously_stated
        ):
            yield f"the amounts of {one.number} do not add up"
        elif own and own[-1].total != one.previously_stated:
            yield f"{one.number} does not follow from {own[-1].number}"
        if one.kind != VOID:
            own.append(one)
        elif not own or own.pop().sequence != one.reverses:
            yield f"{one.number} does not reverse its month's latest statement"


def _payments(ledger: Ledger) -> Iterator[str]:
    rows: dict[int, set[tuple[object, ...]]] = {}
    standing = Counter[tuple[object, ...]]()
    for one in ledger.payments:
        if one.file_id not in rows:
            table = archive.read_again(ledger.workspace, ledger.file(one.file_id)).tables[payments.DATASET]
            cents = (pl.col("amount") * 100).round().cast(pl.Int64)
            rows[one.file_id] = set(table.select("date", "reference", cents).rows())
        standing[one[1:5]] += -1 if one.is_reversal else 1
        if (one.date, one.reference, int(one.amount * 100)) not in rows[one.file_id] or standing[one[1:5]] not in (
            0,
            1,
        ):
            yield f"the payment {one.payment_id} is not as {one.source} has it"
