"""What the pages show of a participant's books: our months, and our lines beside their statements."""

from typing import Any

import polars as pl

from assets.ledger.balances import standing_invoices, standing_statements
from assets.ledger.records import ELSEWHERE
from assets.ledger.sides import sides_shown
from capsettle.books import Books
from capsettle.workbench.entering import month_mark

Row = dict[str, Any]
_LINES_SHOWN = 200


def positions(books: Books, month: str | None = None, program: str | None = None) -> list[Row]:
    """Return our parties' months, each with the invoice that covers it, and whether it is left to accrue."""
    invoices, booked = standing_invoices(books.ledger()), standing_statements(books.ledger(), booked=True)
    rows = books.positions(month, program).to_dicts()
    for row in rows:
        account = row["month"], row["program"], row["party"]
        row["invoice"] = invoices[account][-1].number if account in invoices else None
        row["is_elsewhere"] = account in invoices and invoices[account][-1].kind == ELSEWHERE
        row["is_booked"] = account in invoices or account in booked
        row["to_accrue"] = not row["is_booked"] and row["ours"] not in (None, row["accrued"] or 0)
    return rows


def unclaimed(books: Books) -> list[Row]:
    """Return the differences that have no claim. Those with the least time left come first, and the late ones last."""
    found = books.differences().filter(pl.col("claim").is_null())
    return found.sort(pl.col("days_left") < 0, "days_left", -pl.col("shortfall").abs(), nulls_last=True).to_dicts()


def _beside(history: pl.DataFrame, differences: pl.DataFrame) -> Row:
    """Return one party's lines with a column for each statement. Those that now differ come first."""
    line = ["month", "program", "party", "subject", "charge"]
    lines = history.pivot("statement", index=[*line, "ours"], values="theirs")
    lines = lines.join(differences.drop("ours", "theirs"), on=line, how="left")
    return {
        "party": history["party"][0],
        "statements": history.select("statement", "label", "date").unique(maintain_order=True).to_dicts(),
        "lines": lines.sort(pl.col("shortfall").is_null(), *line).head(_LINES_SHOWN).to_dicts(),
        "more": max(0, lines.height - _LINES_SHOWN),
    }


def our_month(books: Books, month: str, program: str) -> Row:
    """Return all that a month's review shows of our parties."""
    differences, history = books.differences(month, program), books.statement_history(month, program)
    return {
        "positions": positions(books, month, program),
        "counterparty": sides_shown(books.workspace).counterparty(program),
        "beside": [_beside(own, differences) for own in history.partition_by("party")],
        "statements": books.statements(month, program).to_dicts()[::-1],
        "accruals": books.accruals(month, program).to_dicts()[::-1],
        "claims": books.claims(month, program).to_dicts()[::-1],
        "mappings": books.mappings(),
        "seen": month_mark(books, month, program),
    }
