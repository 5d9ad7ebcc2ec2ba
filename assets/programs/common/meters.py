"""Meter readings, for RMR and DRP."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.program import missing_hours
from validations.declare import PACIFIC


def declare_readings(book: RuleBook, clause: str, name: str = "reading", uses: tuple[str, ...] = ()) -> Table:
    """Rows come from `int_rmr_readings` or `int_drp_readings`, and carry the `hour` that they fall in.

    Where one reading may count in several sums, the columns in `uses` tell its rows apart.
    """
    reading = book.add(Table(name, ("meter_id", *uses, "interval_start"), dataset="meter_data"))
    reading.input("quantity", "", "The reading, as the file gives it")
    reading.input("per_mwh", "", "Readings of this unit and interval length that make one MWh")
    reading.rule("energy_mwh", "MWh", clause, "Energy in the interval", "quantity / per_mwh")
    return reading


def require_complete(
    calculation: Calculation, wanted: pl.DataFrame, readings: pl.DataFrame, sentence: str
) -> pl.DataFrame:
    """Hold the month unless the `readings` fill every wanted meter and hour. Returns those that they do not fill."""
    # Readings in force never overlap, so the total is enough to tell.
    if readings["interval_minutes"].cast(pl.Int64).sum() == 60 * wanted.height:
        return wanted.clear()
    whole = readings.group_by("meter_id", "hour").agg(pl.col("interval_minutes").sum())
    lacking = wanted.join(whole.filter(pl.col("interval_minutes") == 60), on=["meter_id", "hour"], how="anti")
    calculation.hold(missing_hours(lacking, ["meter_id"], PACIFIC, sentence + "; add them under inbox/meter_data/"))
    return lacking
