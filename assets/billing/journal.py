"""The journal: every entry with its account.

A lock keeps its period's entries as they then stood. Whatever later bears on that period is entered on the first day
after it, so the period never changes and the balances are still whole.
"""

import json
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import polars as pl

from assets.billing.entries import CHARGE, Entry, entries_of
from assets.billing.settings import Settings, read_settings
from assets.errors import UsageError, UserError
from assets.ledger.balances import ZERO
from assets.ledger.ledger import MONEY, Ledger
from assets.ledger.sides import unknown_key
from assets.text import words

COLUMNS: dict[str, Any] = {
    "date": pl.Date,
    **dict.fromkeys(("invoice", "month", "program", "party", "charge", "account"), pl.String),
    "debit": MONEY,
    "credit": MONEY,
}
# An entry and its account.
Booked = tuple[Entry, str]


def journal(ledger: Ledger, first: date | None = None, last: date | None = None) -> pl.DataFrame:
    """Return the entries dated from `first` through `last`."""
    if first and last and first > last:
        raise UsageError(f"The first day, {first}, is after the last, {last}.")
    settings = read_settings(ledger.workspace)
    require_known_charges(ledger, settings)
    rows = [
        (*entry[:6], account, max(ZERO, entry.debit), max(ZERO, -entry.debit))
        for entry, account in booked(ledger, settings)
        if (first or date.min) <= entry.date <= (last or date.max)
    ]
    return pl.DataFrame(rows, schema=COLUMNS, orient="row")


def booked(ledger: Ledger, settings: Settings) -> list[Booked]:
    """Return the whole journal, in the order of its dates."""
    kept, through = locked_entries(ledger), ledger.locked_through or date.min
    later: list[Entry] = []
    late: dict[Entry, Decimal] = defaultdict(lambda: ZERO)
    first_open = through + timedelta(days=1)
    for entry in entries_of(ledger, settings.sides):
        if entry.date > through:
            later.append(entry)
        else:
            late[entry._replace(date=first_open, debit=ZERO)] += entry.debit
    for entry, _ in kept:
        late[entry._replace(date=first_open, debit=ZERO)] -= entry.debit
    carried = [entry._replace(debit=debit) for entry, debit in late.items() if debit]
    return kept + [(e, _account(e, settings)) for e in sorted([*carried, *later], key=lambda entry: entry.date)]


def locked_entries(ledger: Ledger) -> list[Booked]:
    kept: list[Booked] = []
    for lock in ledger.locks:
        kept = [one for one in kept if one[0].date <= lock.through]
        kept += [
            (Entry._make([date.fromisoformat(day), *names, Decimal(debit)]), account)
            for day, *names, debit, account in json.loads(lock.entries)
        ]
    return kept


def entries_text(entries: list[Booked]) -> str:
    return json.dumps([[*entry, account] for entry, account in entries], default=str)


def _account(entry: Entry, settings: Settings) -> str:
    if entry.role != CHARGE:
        return settings.accounts[entry.role]
    own, charge = settings.charge_accounts.get(entry.program, {}), entry.charge or ""
    name = "Statement total" if charge == "(all)" else words(charge)
    return own.get(charge) or own.get("default") or f"{entry.program.upper()}: {name}"


def require_known_charges(ledger: Ledger, settings: Settings) -> None:
    """A mistyped charge would be booked to the default account without a word."""
    stated = {(s.program, charge) for s in ledger.statements for charge in json.loads(s.changes)}
    for program, accounts in settings.charge_accounts.items():
        from assets.programs.registry import PROGRAMS

        rules = (rule for table in PROGRAMS[program].rules.tables.values() for rule in table.determinants.values())
        theirs = sorted(charge for name, charge in stated if name == program)
        known = tuple(dict.fromkeys(("default", *(rule.name for rule in rules if rule.charge), *theirs)))
        for charge in sorted(set(accounts) - set(known)):
            raise UserError(f"{ledger.workspace.settings}: {unknown_key(charge, f'[accounts.{program}]', known)}.")
