"""Equation C1-12: the price of RECLAIM trading credits, as given or from the district's sales."""

from datetime import timedelta

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.program import Month
from assets.programs.rmr.tables import clause

_C1_12 = clause("C1-12")


def declare(book: RuleBook) -> None:
    """Schedule M's bids use the same rate."""
    sale = book.add(
        Table("sale", ("month", "sale_id"), dataset="rmr_reclaim_sales", notes=("date",), identity=("sale_id",))
    )
    sale.rule("proceeds", "$", _C1_12, "What the sale fetched", "pounds * price")
    book.add(Table("sales", ("month",))).rule(
        "sales_rate",
        "$/lb",
        _C1_12,
        "The sales-weighted price of the last weeks",
        "sum(sale.proceeds) / sum(sale.pounds)",
    )
    book.add(Table("credits", ("resource_id",), dataset="rmr_emission_months", zero=("so2_credit_cost",))).rule(
        "credit_rate",
        "$/lb",
        _C1_12,
        "RECLAIM NOx Trading Credit Rate",
        "coalesce(reclaim_rate, sales.sales_rate) if exists(sales) else reclaim_rate",
    )


def put_rates(calculation: Calculation, month: Month, rates: pl.DataFrame) -> None:
    """`rates` are the month's rows of `rmr_emission_months`."""
    tables, last = calculation.book.tables, month.period.last_day
    calculation.put(tables["credits"], rates)
    if (unpriced := rates.filter(pl.col("reclaim_rate").is_null())["resource_id"]).is_empty():
        return
    first = last - timedelta(weeks=calculation.parameters.value("rmr.reclaim_weeks", last), days=-1)
    sold = month.inputs.rows("stg_rmr_reclaim_sales").filter(pl.col("date").is_between(first, last))
    calculation.hold(
        [
            f"rmr_emission_months has no reclaim_rate for {name}; fill it in, or add the sales of {first} to {last} to "
            "rmr_reclaim_sales"
            for name in unpriced.sort()
            if sold.is_empty()
        ]
    )
    calculation.put(tables["sale"], sold.with_columns(month=pl.lit(month.period.month)))
    calculation.put(tables["sales"], pl.DataFrame({"month": [month.period.month]}))
