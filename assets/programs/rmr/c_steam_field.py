"""Equation C2-2: a steam field's Minimum Annual Generation, with the Field Capacity and losses behind it."""

from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.meters import declare_readings, require_complete
from assets.programs.common.periods import Period
from assets.programs.common.program import Month
from assets.programs.rmr.tables import clause, of_year

_C2_2 = clause("C2-2")
_CAUSES = ("test", "retirement", "force_majeure")
_HALF = ("facility_id", "half")


def declare(book: RuleBook) -> None:
    """Schedule M's bids use the same minimum."""
    zero = tuple(f"{cause}_mwh" for cause in _CAUSES)
    field = book.add(Table("steam_field", ("facility_id",), dataset="rmr_steam_fields", zero=zero))
    declare_readings(book, _C2_2, "peak_reading")
    book.add(Table("peak_hour", (*_HALF, "start", "meter_id", "hour"))).rule(
        "generation_mwh", "MWh", _C2_2, "Hourly Metered Total Net Generation", "max(0, sum(peak_reading.energy_mwh))"
    )
    book.add(Table("peak", (*_HALF, "start"))).rule(
        "capacity_mw",
        "MW",
        _C2_2,
        "Capacity that all the units achieved together in one period",
        "sum(peak_hour.generation_mwh) / rmr.field_period_hours",
        reading="Field Capacity takes the highest period, then the highest that does not overlap it, and so on",
    )
    half = book.add(Table("half_year", _HALF))
    half.calendar("half", "", "Which half of a year it is")
    half.rule(
        "capacity_mw",
        "MW",
        _C2_2,
        "Field Capacity",
        """coalesce(steam_field.july_december_mw if half == 'july_december' else steam_field.january_june_mw,
                    mean(peak.capacity_mw))""",
    )
    book.add(Table("measured_field", ("facility_id",))).rule(
        "capacity_mw", "MW", _C2_2, "Annual Average Field Capacity", "mean(half_year.capacity_mw)"
    )
    loss = book.add(
        Table("loss", ("facility_id", "resource_id", "start"), dataset="rmr_field_losses", notes=("cause",))
    )
    loss.calendar("hours", "h", "Its hours in the Contract Year")
    loss.rule("lost_mwh", "MWh", _C2_2, "Energy that cannot be produced", "(limit_before_mw - limit_during_mw) * hours")
    field.rule(
        "derived_minimum_mwh",
        "MWh",
        _C2_2,
        "Minimum Annual Generation, from Field Capacity",
        """(measured_field.capacity_mw if exists(measured_field) else (july_december_mw + january_june_mw) / 2)
           * rmr.steam_field_hours * rmr.steam_field_factor
           - (test_mwh + retirement_mwh + force_majeure_mwh + sum(loss.lost_mwh))""",
    )
    book.tables["facility"].rule(
        "minimum_generation_mwh",
        "MWh",
        _C2_2,
        "Minimum Annual Generation",
        "coalesce(minimum_annual_mwh, steam_field.derived_minimum_mwh if exists(steam_field) else 0)",
    )


def put_fields(calculation: Calculation, month: Month, generators: pl.DataFrame) -> None:
    """`generators` are rows of `rmr_units` for the year."""
    tables, wells = calculation.book.tables, generators.filter(technology="geothermal").drop_nulls("condition")
    derived = calculation.get(tables["facility"]).filter(pl.col("minimum_annual_mwh").is_null())
    fields = of_year(month, "rmr_steam_fields", wells.join(derived, on="facility_id", how="semi"), "facility_id")
    if fields.height:
        wells = wells.select("resource_id", "facility_id").join(fields, on="facility_id")
        calculation.put(tables["steam_field"], fields)
        _put_capacities(calculation, month, wells)
        _put_losses(calculation, month, wells)


def _put_capacities(calculation: Calculation, month: Month, wells: pl.DataFrame) -> None:
    tables, first = calculation.book.tables, month.period.first_day
    length, count = (
        int(calculation.parameters.value(f"rmr.field_{name}", first)) for name in ("period_hours", "periods")
    )
    halves = {
        "july_december": (date(first.year - 1, 7, 1), date(first.year - 1, 12, 31)),
        "january_june": (date(first.year, 1, 1), date(first.year, 6, 30)),
    }
    chosen = []
    for half, days in halves.items():
        meters = wells.filter(pl.col(f"{half}_mw").is_null()).select("facility_id", meter_id="resource_id")
        if meters.is_empty():
            continue
        period = Month(month.inputs, Period(*days, month.period.zone))
        readings = period.rows("int_rmr_readings", meters.select("meter_id")).join(meters, on="meter_id")
        lacking = (
            f"rmr_steam_fields has no {half}_mw; fill it in, or for it to be measured, "
            f"meter {{meter_id}} needs {{hours}}"
        )
        wanted = meters.join(period.hours(), how="cross").select("meter_id", "hour")
        if require_complete(calculation, wanted, readings, lacking).height:
            calculation.explained.add(f"{half}_mw")
            continue
        peaks = _highest_periods(readings, length, count).with_columns(half=pl.lit(half))
        chosen.append(readings.join(peaks, on=["facility_id", "hour"]))
    if chosen:
        readings = pl.concat(chosen)
        measured = readings.select("facility_id").unique()
        calculation.put(tables["peak_reading"], readings)
        for name in ("peak_hour", "peak"):
            calculation.put(tables[name], readings.select(tables[name].key).unique())
        calculation.put(tables["half_year"], measured.join(pl.DataFrame({"half": list(halves)}), how="cross"))
        calculation.put(tables["measured_field"], measured)


def _highest_periods(readings: pl.DataFrame, length: int, count: int) -> pl.DataFrame:
    """Each `hour` of each facility's highest periods that do not overlap, with its period's `start`."""
    by_meter = readings.group_by("facility_id", "meter_id", "hour").agg(
        mwh=(pl.col("quantity") / pl.col("per_mwh")).sum()
    )
    hours = by_meter.group_by("facility_id", "hour").agg(pl.col("mwh").clip(0).sum()).sort("hour")
    span = pl.duration(hours=length)
    total = pl.col("mwh").rolling_sum(length).shift(1 - length).over("facility_id").round(6)
    left, found = hours.select("facility_id", start="hour", total=total).drop_nulls(), []
    for _ in range(count):
        best = left.sort("total", "start", descending=[True, False]).unique("facility_id", keep="first")
        found.append(best.drop("total"))
        left = left.join(best.select("facility_id", taken="start"), on="facility_id")
        left = left.filter((pl.col("start") - pl.col("taken")).abs() >= span).drop("taken")
    each = pl.datetime_ranges("start", pl.col("start") + span, "1h", closed="left")
    return pl.concat(found).with_columns(hour=each).explode("hour")


def _put_losses(calculation: Calculation, month: Month, wells: pl.DataFrame) -> None:
    """Those of the causes for which `rmr_steam_fields` gives no total."""
    first = month.period.first_day
    year = Period(date(first.year, 1, 1), date(first.year, 12, 31), month.period.zone)
    is_open = pl.any_horizontal((pl.col("cause") == cause) & pl.col(f"{cause}_mwh").is_null() for cause in _CAUSES)
    rows = month.inputs.rows("stg_rmr_field_losses")
    within = pl.min_horizontal("end", pl.lit(year.end)) - pl.max_horizontal("start", pl.lit(year.start))
    losses = (
        rows.join(wells, on="resource_id")
        .filter(is_open)
        .select(*rows.columns, "facility_id", hours=within.dt.total_seconds() / 3600)
    )
    losses = losses.filter(pl.col("hours") > 0)
    calculation.put(calculation.book.tables["loss"], losses)
    outage, derate = (
        calculation.parameters.value(f"rmr.force_majeure_{kind}_days", first) for kind in ("outage", "derate")
    )
    least = pl.when(pl.col("limit_during_mw") == 0).then(outage).otherwise(derate)
    # An hour short of whole days is a clock change, and no shorter event.
    days = (pl.col("end") - pl.col("start") + pl.duration(hours=1)).dt.total_days()
    for name, lasted, needed in (
        losses.filter(pl.col("cause") == "force_majeure", days < least)
        .select("resource_id", days, least.alias("least"))
        .iter_rows()
    ):
        calculation.note(
            f"a force majeure of {name} in rmr_field_losses lasts {lasted} days, and C2-2 counts only one of {needed:g}"
        )
