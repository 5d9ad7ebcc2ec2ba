"""Double entries for the invoices, in the issuer's books: what is paid to a party is a debit to its charge."""

from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl

from assets.billing.settings import Settings, read_settings, unknown_key
from assets.errors import UsageError, UserError
from assets.ledger.balances import ZERO, account_of, lines_moved, moves
from assets.ledger.ledger import MONEY, Ledger
from assets.ledger.records import VOID, Invoice
from assets.text import words

COLUMNS: dict[str, Any] = {
    "date": pl.Date,
    **dict.fromkeys(("invoice", "month", "program", "party", "charge", "account"), pl.String),
    "debit": MONEY,
    "credit": MONEY,
}


def journal(ledger: Ledger, first: date | None = None, last: date | None = None) -> pl.DataFrame:
    """For the invoices dated from `first` through `last`."""
    if first and last and first > last:
        raise UsageError(f"The first day, {first}, is after the last, {last}.")
    settings = read_settings(ledger.workspace)
    _require_known_charges(ledger, settings)
    dated = [move for move in moves(ledger) if (first or date.min) <= move.invoice.date <= (last or date.max)]
    lines = lines_moved(ledger, dated)
    sums: dict[tuple[object, ...], dict[str, Decimal]] = {}
    key = ("month", "program", "party", "version")
    for *place, charge, amount in lines.group_by(*key, "charge").agg(pl.col("amount").sum()).iter_rows():
        sums.setdefault(tuple(place), {})[charge] = amount
    rows = []
    for invoice, before, after in sorted(dated, key=lambda move: move.invoice.date):
        old, new = (sums.get((*account_of(invoice), version), {}) for version in (before, after))
        changes = {charge: new.get(charge, ZERO) - old.get(charge, ZERO) for charge in sorted(old | new)}
        rows += [
            (invoice.date, invoice.number, *account_of(invoice), charge, account, max(ZERO, debit), max(ZERO, -debit))
            for charge, account, debit in _entries(invoice, changes, settings)
            if debit
        ]
    return pl.DataFrame(rows, schema=COLUMNS, orient="row")


def _entries(invoice: Invoice, changes: dict[str, Decimal], settings: Settings) -> list[tuple[Any, str, Decimal]]:
    """Each charge, account and debit. A credit is a negative debit."""
    own = settings.charge_accounts.get(invoice.program, {})
    # A reversal undoes the entries in the accounts that took them.
    sign = -1 if invoice.kind == VOID else 1
    interest = settings.accounts["interest_expense" if sign * invoice.interest > 0 else "interest_income"]
    control = settings.accounts["payable" if sign * invoice.net > 0 else "receivable"]
    return [
        *(
            (charge, own.get(charge) or own.get("default") or f"{invoice.program.upper()}: {words(charge)}", amount)
            for charge, amount in changes.items()
        ),
        ("interest", interest, invoice.interest),
        (None, control, -invoice.net),
    ]


def _require_known_charges(ledger: Ledger, settings: Settings) -> None:
    """A mistyped charge would be booked to the default account without a word."""
    for program, accounts in settings.charge_accounts.items():
        from assets.programs.registry import PROGRAMS

        rules = (rule for table in PROGRAMS[program].rules.tables.values() for rule in table.determinants.values())
        known = ("default", *(rule.name for rule in rules if rule.charge))
        for charge in sorted(set(accounts) - set(known)):
            raise UserError(f"{ledger.workspace.settings}: {unknown_key(charge, f'[accounts.{program}]', known)}.")
