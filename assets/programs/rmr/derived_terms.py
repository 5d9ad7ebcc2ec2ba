"""Schedule B's terms that a unit may leave empty: its part of a facility's AFRR, and its Average Other Outage Hours."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.periods import month_ranges, months_between, shift
from assets.programs.common.program import Month
from assets.programs.rmr.tables import RULES, clause, of_year


def afrr(of: str = "") -> str:
    """A formula's term for the unit's AFRR. `of` is `unit.` in a table other than the unit's."""
    return f"(allocation.allocated_afrr if exists(allocation) else {of}afrr)"


TARGET_AVAILABLE_HOURS = """hours_in_year
    - (outage_record.average_hours if exists(outage_record) else other_outage_hours)
                            - planned_outage_hours"""


def declare(book: RuleBook) -> None:
    """Schedule M's bids need them too."""
    book.add(Table("pool", ("facility_id",), dataset="rmr_facilities"))
    allocation = book.add(Table("allocation", ("resource_id",), dataset="rmr_units"))
    allocation.rule(
        "weight",
        "MW, MWh or h",
        clause("A, section 1"),
        "What the owner has elected to allocate by",
        "mndc_mw if pool.afrr_basis == 'mw' else max_mwh if pool.afrr_basis == 'mwh' else max_service_hours",
        reading="a facility's AFRR is allocated by its units' MNDC, Maximum Annual MWh or Maximum Annual Service Hours",
    )
    allocation.rule("allocated_afrr", "$", clause("A, section 1"), "The unit's AFRR", "split(pool.afrr, weight)")
    book.add(Table("outage_month", ("resource_id", "month"), dataset="rmr_outage_history"))
    book.add(Table("outage_record", ("resource_id",))).rule(
        "average_hours",
        "h",
        clause("B-10"),
        "Average Other Outage Hours",
        "sum(outage_month.other_outage_hours) * 12 / rmr.outage_history_months",
    )


declare(RULES)


def put(calculation: Calculation, month: Month, units: pl.DataFrame) -> None:
    """`units` are all that have a contract in the year, at the facilities that are wanted."""
    _put_allocations(calculation, month, units)
    _put_outage_records(calculation, month, units.filter(pl.col("other_outage_hours").is_null()))


def _put_allocations(calculation: Calculation, month: Month, units: pl.DataFrame) -> None:
    pools = of_year(month, "rmr_facilities", units, "facility_id").drop_nulls("afrr")
    sums = units.group_by("facility_id").agg(own=pl.col("afrr").sum(), given=pl.col("afrr").count(), all=pl.len())
    sums = sums.join(pools.select("facility_id", "afrr"), on="facility_id").sort("facility_id")
    calculation.hold(
        [
            f"rmr_facilities gives {name} an afrr, and rmr_units gives only some of its units theirs; give one or the "
            "other"
            for name in sums.filter(pl.col("given") > 0, pl.col("given") < pl.col("all"))["facility_id"]
        ]
    )
    differing = sums.filter(pl.col("given") > 0, (pl.col("own") - pl.col("afrr")).abs() >= 1)
    for name, own, whole in differing.select("facility_id", "own", "afrr").iter_rows():
        calculation.note(
            f"the units of {name} have AFRRs of ${own:,.2f}, which are used; rmr_facilities gives ${whole:,.2f}"
        )
    calculation.put(calculation.book.tables["pool"], pools)
    shared = units.filter(pl.col("afrr").is_null()).join(pools, on="facility_id", how="semi")
    calculation.put(calculation.book.tables["allocation"], shared)


def _put_outage_records(calculation: Calculation, month: Month, units: pl.DataFrame) -> None:
    if units.is_empty():
        return
    june = f"{month.period.first_day.year - 1}-06"
    count = int(calculation.parameters.value("rmr.outage_history_months", month.period.first_day))
    wanted = units.select("resource_id").join(
        pl.DataFrame({"month": months_between(shift(june, 1 - count), june)}), how="cross"
    )
    history = month.inputs.rows("stg_rmr_outage_history")
    lacking = (
        wanted.join(history, on=wanted.columns, how="anti").group_by("resource_id").agg("month").sort("resource_id")
    )
    calculation.hold(
        [
            f"rmr_units has no other_outage_hours for {name}; fill it in, or add {month_ranges(months)} to "
            "rmr_outage_history"
            for name, months in lacking.iter_rows()
        ]
    )
    calculation.put(calculation.book.tables["outage_month"], history.join(wanted, on=wanted.columns))
    calculation.put(calculation.book.tables["outage_record"], units.select("resource_id"))
