"""Enters the rows of the dataset `payments` in the ledger, and ages what is still open."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl

from assets.billing import sources
from assets.billing.entries import CONTROLS, toward_us
from assets.billing.journal import booked
from assets.billing.settings import read_settings
from assets.determinants.lineage import Source
from assets.ledger import payments
from assets.ledger.balances import ZERO
from assets.ledger.ledger import MONEY, Ledger
from assets.ledger.records import Payment
from assets.ledger.session import Session
from assets.locks import turn, working, writer_lock
from assets.reports.explain.view import View
from assets.text import money

AGING: dict[str, Any] = {
    "reference": pl.String,
    "date": pl.Date,
    "due": pl.Date,
    **dict.fromkeys(("month", "program", "party"), pl.String),
    **dict.fromkeys(("amount", "paid", "open"), MONEY),
    "days_overdue": pl.Int32,
    # The open amount, positive when it is owed to us and negative when we owe it. The CSV leaves this out.
    "owed_to_us": MONEY,
}
PAYMENTS: dict[str, Any] = {
    "payment_id": pl.String,
    "date": pl.Date,
    "reference": pl.String,
    "amount": MONEY,
    "source": pl.String,
    "is_booked": pl.Boolean,
}


def enter_payments(session: Session, prepare: sources.Prepare) -> list[str]:
    """Bring the ledger's payments up to the files in use, in one commit. Return what a person should be told."""
    workspace = session.workspace
    if not payments.are_payments_waiting(session.ledger):
        return []
    with turn(workspace, session.say), working(workspace), writer_lock(workspace, session.say):
        has_file = any(payments.DATASET in standing.file.datasets for standing in session.ledger.in_use())
        rows = sources.staged(session, prepare, (), ("stg_payments",)).rows("stg_payments") if has_file else None
        with session.booking() as posting:
            ledger, first = posting.ledger, len(posting.ledger.payments)
            _enter(ledger, [] if rows is None else rows.sort("date", "payment_id").to_dicts())
            posting.set_mark(payments.MARK, payments.payments_mark(ledger))
    new, through = ledger.payments[first:], ledger.locked_through
    undone, late = sum(payment.is_reversal for payment in new), sum(p.date <= (through or date.min) for p in new)
    told = [f"Entered {len(new) - undone:,} payment(s){f', and reversed {undone:,}' * bool(undone)}."] * bool(new)
    return told + [f"The accounts are locked through {through}, so {late:,} are booked on the day after."] * bool(late)


def _enter(ledger: Ledger, rows: list[dict[str, Any]]) -> None:
    """A payment that has changed or gone is reversed, never edited."""
    view, standing = View(ledger.file, "UTC"), payments.standing_payments(ledger)
    in_use = {one.file.name: one for one in ledger.in_use()}

    def add(payment: Payment) -> None:
        ledger.payments.append(payment._replace(sequence=len(ledger.payments) + 1, run=ledger.last_run))

    def named(payment: Payment) -> str:
        return f"{money(payment.amount)} on {payment.date} for {payment.reference} ({payment.source})"

    for row in rows:
        source = view.cite([Source(row["src_file"], row["src_part"], (row["src_row"],))])
        facts = row["payment_id"], row["date"], row["reference"], Decimal(f"{row['amount']:.2f}")
        new = Payment(0, *facts, False, row["src_file"], source, None, 0)
        if old := standing.pop(new.payment_id, None):
            if (old.date, old.reference, old.amount) == (new.date, new.reference, new.amount):
                continue
            add(old._replace(is_reversal=True, doubt=None))
            is_another = old.date != new.date and (old.reference, old.amount) != (new.reference, new.amount)
            if is_another and not in_use[ledger.file_name(new.file_id)].is_correction:
                doubt = f"The payment {new.payment_id} of {named(new)} took the place of one of {named(old)}."
                new = new._replace(doubt=f"{doubt} If they are two payments, give each its own payment_id.")
        add(new)
    for old in standing.values():
        now = in_use.get(ledger.file_name(old.file_id))
        is_dropped = now and now.file.file_id != old.file_id and not any(old.payment_id in row for row in now.canceled)
        doubt = (
            f"The payment {old.payment_id} of {named(old)} was reversed, since that file was saved again without it. "
            "If it was made, put its row back."
        )
        add(old._replace(is_reversal=True, doubt=doubt if is_dropped else None))


def payment_table(ledger: Ledger) -> pl.DataFrame:
    known = payments.documents(ledger)
    rows = [
        (p.payment_id, p.date, p.reference, p.amount, p.source, payments.reference_key(p.reference) in known)
        for p in payments.standing_payments(ledger).values()
    ]
    return pl.DataFrame(rows, schema=PAYMENTS, orient="row").sort("date", "payment_id")


def aging(ledger: Ledger, day: date) -> pl.DataFrame:
    """Return what the journal has open at the end of a day. Amounts have the sign of their invoice or statement."""
    settings = read_settings(ledger.workspace)
    owed, cash = defaultdict[str, Decimal](lambda: ZERO), defaultdict[str, Decimal](lambda: ZERO)
    for entry, _ in booked(ledger, settings):
        if entry.reference and entry.date <= day:
            (owed if entry.role in CONTROLS else cash)[entry.reference] += entry.debit
    rows, known = [], payments.documents(ledger)
    for reference in (reference for reference, amount in owed.items() if amount):
        one = known[payments.reference_key(reference)]
        left, paid = (toward_us(one, settings.sides) * amounts[reference] + 0 for amounts in (owed, cash))
        place = one.date, one.due, one.month, one.program, one.party
        rows.append((reference, *place, left + paid, paid, left, max(0, (day - one.due).days), owed[reference]))
    return pl.DataFrame(rows, schema=AGING, orient="row").sort("due", "reference")
