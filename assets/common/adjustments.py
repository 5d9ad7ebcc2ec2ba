"""Amounts agreed outside the formulas. Every program posts them the same way."""

import polars as pl

from assets.common.program import Month
from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table

_TABLE = "adjustment"


def declare_adjustments(book: RuleBook) -> None:
    table = book.add(Table(_TABLE, ("party", "subject"), dataset="adjustments", notes=("reason",), subject="subject"))
    table.charge("adjustment", "as agreed by the parties", "An amount from the `adjustments` dataset", "amount")


def put_adjustments(calculation: Calculation, month: Month) -> None:
    rows = month.rows("stg_adjustments").filter(pl.col("program") == calculation.book.name)
    calculation.put(calculation.book.tables[_TABLE], rows)
