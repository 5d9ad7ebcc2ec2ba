"""Amounts agreed outside the formulas. Every program posts them the same way."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.program import Month

_ENTRIES, _LINES = "adjustment", "adjusted"
_KEY = ("party", "subject")


def declare_adjustments(book: RuleBook) -> None:
    book.add(Table(_ENTRIES, (*_KEY, "reference"), dataset="adjustments", notes=("reason",), identity=_KEY))
    book.add(Table(_LINES, _KEY, subject="subject")).charge(
        "adjustment", "as agreed by the parties", "The amounts in the `adjustments` dataset", "sum(adjustment.amount)"
    )


def put_adjustments(calculation: Calculation, month: Month, program: str = "") -> None:
    """Those of the program, whose name is the rule book's unless it is given."""
    rows = month.rows("stg_adjustments").filter(pl.col("program") == (program or calculation.book.name))
    rows = month.part.of(rows, "subject")
    calculation.put(calculation.book.tables[_ENTRIES], rows)
    calculation.put(calculation.book.tables[_LINES], rows.select(_KEY).unique())
