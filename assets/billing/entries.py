"""The double entries that follow from the ledger's invoices, accruals, statements and payments.

They are from the side of whoever keeps the books, and name a role rather than an account.
"""

import datetime as dt
import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from assets.ledger.balances import ZERO, Account, account_of, lines_moved, moves
from assets.ledger.ledger import Ledger
from assets.ledger.payments import Document, documents, reference_key
from assets.ledger.records import VOID, Accrual, Invoice
from assets.ledger.sides import Sides

# Every other role is a setting under [accounts].
CHARGE = "charge"
CONTROLS = ("receivable", "payable")


class Entry(NamedTuple):
    date: dt.date
    number: str
    month: str
    program: str
    party: str
    charge: str | None
    role: str
    # For a receivable or a payable, and for the cash that pays it: the invoice or the statement that it is part of.
    reference: str | None
    # A credit is a negative debit.
    debit: Decimal


# An entry's charge, role, reference and debit.
_Part = tuple[str | None, str, str | None, Decimal]


def by_charge(text: str) -> dict[str, Decimal]:
    return {charge: Decimal(amount) for charge, amount in json.loads(text).items()}


def charges_text(amounts: dict[str, Decimal]) -> str:
    return json.dumps({charge: f"{amount:.2f}" for charge, amount in sorted(amounts.items()) if amount})


def charge_sums(lines: pl.DataFrame) -> dict[str, Decimal]:
    return dict(lines.group_by("charge").agg(pl.col("amount").sum()).iter_rows())


def less(new: dict[str, Decimal], old: dict[str, Decimal]) -> dict[str, Decimal]:
    return {charge: new.get(charge, ZERO) - old.get(charge, ZERO) for charge in sorted(old | new)}


def toward_us(document: Document, sides: Sides) -> int:
    """Return 1 if the document's positive amounts are paid to us, and -1 if we pay them."""
    return -1 if isinstance(document, Invoice) and not (document.is_ours or sides.is_ours(document.party)) else 1


def _control(document: Document, sides: Sides) -> str:
    return "receivable" if toward_us(document, sides) * document.net > 0 else "payable"


def _dated(day: dt.date, number: str, account: Account, parts: Iterable[_Part]) -> Iterator[Entry]:
    return (Entry._make((day, number, *account, *part)) for part in parts if part[-1])


def _accrued(new: Accrual | None, old: Accrual | None) -> list[_Part]:
    """Return the entries that take a month from one accrual to another. None is nothing accrued."""
    now, was = (by_charge(one.charges) if one else {} for one in (new, old))
    total, before = (one.total if one else ZERO for one in (new, old))
    return [
        (None, "accrued_revenue", None, max(total, ZERO) - max(before, ZERO)),
        (None, "accrued_expense", None, min(total, ZERO) - min(before, ZERO)),
        *((charge, CHARGE, None, -amount) for charge, amount in less(now, was).items()),
    ]


def _billed(ledger: Ledger, sides: Sides, one: Document, first: Document, changes: dict[str, Decimal]) -> list[Entry]:
    """`first` is the document itself or, for a reversal, the one whose entries it undoes in the same accounts."""
    sign, account, entries = toward_us(first, sides), account_of(one), list[Entry]()
    if one.accrual:
        accrual = ledger.accruals[one.accrual - 1]
        undone = _accrued(accrual, None) if one.kind == VOID else _accrued(None, accrual)
        entries += _dated(max(one.date, accrual.date), one.number, account, undone)
    parts: list[_Part] = [(charge, CHARGE, None, -sign * amount) for charge, amount in changes.items()]
    if isinstance(one, Invoice) and isinstance(first, Invoice):
        role = "interest_income" if sign * first.interest > 0 else "interest_expense"
        parts.append(("interest", role, None, -sign * one.interest))
    parts.append((None, _control(first, sides), first.number, sign * one.net))
    return [*entries, *_dated(one.date, one.number, account, parts)]


def _invoices(ledger: Ledger, sides: Sides) -> Iterator[Entry]:
    history, key = moves(ledger), ("month", "program", "party", "version")
    sums: dict[tuple[object, ...], dict[str, Decimal]] = {}
    for *place, charge, amount in lines_moved(ledger, history).group_by(*key, "charge").agg(pl.sum("amount")).rows():
        sums.setdefault(tuple(place), {})[charge] = amount
    for invoice, before, after in history:
        old, new = (sums.get((*account_of(invoice), version), {}) for version in (before, after))
        first = ledger.invoices[invoice.reverses - 1] if invoice.reverses else invoice
        yield from _billed(ledger, sides, invoice, first, less(new, old))


def entries_of(ledger: Ledger, sides: Sides) -> Iterator[Entry]:
    """Yield every entry on its own date, whether or not that is locked."""
    last: dict[Account, Accrual] = {}
    for accrual in ledger.accruals:
        account = account_of(accrual)
        yield from _dated(accrual.date, accrual.number, account, _accrued(accrual, last.get(account)))
        last[account] = accrual
    yield from _invoices(ledger, sides)
    for statement in (statement for statement in ledger.statements if statement.is_booked):
        first = ledger.statements[statement.reverses - 1] if statement.reverses else statement
        yield from _billed(ledger, sides, statement, first, by_charge(statement.changes))
    paid_by = documents(ledger)
    for payment in ledger.payments:
        if paid := paid_by.get(reference_key(payment.reference)):
            cash = toward_us(paid, sides) * (-payment.amount if payment.is_reversal else payment.amount)
            parts = [(None, "cash", paid.number, cash), (None, _control(paid, sides), paid.number, -cash)]
            yield from _dated(payment.date, payment.payment_id, account_of(paid), parts)
