"""The invoices as a table."""

import json
from collections.abc import Iterable
from typing import Any

import polars as pl

from assets.ledger.invoice_files import hashes_of
from assets.ledger.ledger import MONEY, Ledger
from assets.ledger.records import ELSEWHERE, Invoice

COLUMNS: dict[str, Any] = {
    "number": pl.String,
    "kind": pl.String,
    "date": pl.Date,
    "due": pl.Date,
    **dict.fromkeys(("month", "program", "party"), pl.String),
    "version": pl.Int32,
    **dict.fromkeys(("total", "previously_billed", "interest", "net"), MONEY),
}
# JSON and Python have these too.
DETAILS: dict[str, Any] = {
    **dict.fromkeys(("billed_to", "issued_by", "issued_at", "reverses", "reversed_by", "reason"), pl.String),
    "files": pl.List(pl.String),
}


def selected(ledger: Ledger, month: str | None, program: str | None, party: str | None) -> list[Invoice]:
    return [
        invoice
        for invoice in ledger.invoices
        if month in (None, invoice.month) and program in (None, invoice.program) and party in (None, invoice.party)
    ]


def invoice_table(ledger: Ledger, invoices: Iterable[Invoice]) -> pl.DataFrame:
    """`files` are names in `out/invoices/`."""
    reversals = {invoice.reverses: invoice.number for invoice in ledger.invoices}
    rows = [
        (
            None if invoice.kind == ELSEWHERE else invoice.number,
            *(getattr(invoice, name) for name in list(COLUMNS)[1:]),
            json.loads(invoice.recipient)[0],
            invoice.issued_by,
            f"{invoice.issued_at.isoformat()}Z",
            ledger.invoices[invoice.reverses - 1].number if invoice.reverses else None,
            None if invoice.kind == ELSEWHERE else reversals.get(invoice.sequence),
            invoice.reason,
            list(hashes_of(invoice)),
        )
        for invoice in invoices
    ]
    return pl.DataFrame(rows, schema=COLUMNS | DETAILS, orient="row")
