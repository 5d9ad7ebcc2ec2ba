"""Checks each invoice in the ledger against its lines, the invoices before it and its own interest."""

from collections.abc import Iterator

import polars as pl

from assets.billing.drafting import periods_of
from assets.ledger.balances import ZERO, account_of, lines_moved, moves
from assets.ledger.ledger import Ledger
from assets.ledger.records import VOID
from assets.reports.interest import interest_on


def faults(ledger: Ledger) -> Iterator[str]:
    history = moves(ledger)
    lines = lines_moved(ledger, history)
    sums = lines.group_by("month", "program", "party", "version").agg(pl.col("amount").sum())
    totals = {row[:4]: row[4] for row in sums.iter_rows()}
    by_sequence, posted = {i.sequence: i for i in ledger.invoices}, {version[:3] for version in ledger.versions}
    for invoice, before, after in history:
        billed, total = (totals.get((*account_of(invoice), version), ZERO) for version in (before, after))
        interest = interest_on(total - billed, periods_of(invoice))
        worked = {"total": total, "previously_billed": billed, "interest": interest, "net": total - billed + interest}
        if (invoice.program, invoice.month, invoice.version) not in posted:
            yield f"{invoice.number} bills a version that the ledger lacks"
        for name, amount in worked.items():
            if getattr(invoice, name) != amount:
                yield f"the {name} of {invoice.number} is {getattr(invoice, name)}, but its lines give {amount}"
                break
        if invoice.kind == VOID:
            other = by_sequence.get(invoice.reverses or 0)
            if other is None or (account_of(other), other.version) != (account_of(invoice), before):
                yield f"{invoice.number} does not reverse its party's latest invoice"
