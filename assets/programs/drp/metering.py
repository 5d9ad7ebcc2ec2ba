"""Meters summed to loads, with their exports, estimates and missing readings."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.meters import declare_readings, require_complete
from assets.programs.common.program import runs
from assets.programs.drp import short_gaps
from assets.programs.drp.meter_sets import SET, MeterSets
from assets.programs.drp.tables import PAPER, RULES, TODAY, event_hour, load_hour, site
from validations.declare import PACIFIC

reading = declare_readings(RULES, f"{PAPER} (metering)", uses=("meters_on",))
meter = RULES.add(Table("meter", ("meter_id", "start_date"), dataset="drp_meters", notes=("end_date", "replaces")))
# The hours of a load that have an export to leave out or a gap to fill, and so are added up meter by meter.
amended = RULES.add(Table("amended", load_hour.key))
meter_hour = RULES.add(Table("meter_hour", (*load_hour.key, "meter_id"), day="meters_on"))
# The event hours that lack a reading, and count as no reduction.
unread = RULES.add(Table("unread", event_hour.key, notes=("status",)))
NO_READING = "a reading is missing"

meter_hour.rule(
    "net_mw",
    "MW",
    TODAY,
    "The meter's readings in the hour, with any estimates",
    "sum(reading.energy_mwh) + sum(gap.estimated_mwh)",
)
meter_hour.rule(
    "export_left_out_mw",
    "MW",
    TODAY,
    "What the meter exported, where its hour is at least 0",
    "-net_mw if net_mw < 0 and drp.exports == 'zero' and coalesce(drp.baseline_method, '') == 'ten_in_ten' else 0",
    unconfirmed="the program's tariff is not in hand; under ten-in-ten, a meter's hour of net export counts as 0 "
    "unless drp.exports is net",
)
load_hour.rule(
    "metered_mw",
    "MW",
    f"{PAPER} (metering)",
    "The load in the hour, over all the meters that it has on the event's day",
    "sum(meter_hour.net_mw) + sum(meter_hour.export_left_out_mw) if exists(amended) else sum(reading.energy_mwh)",
    because={meter: tuple(SET)},
)
unread.rule(
    "unmeasured_mw",
    "MW",
    TODAY,
    "An hour with a missing reading has no baseline and no load, and so counts as no reduction",
    "0 if drp.missing_reading == 'no_reduction' else missing",
    unconfirmed="the program's tariff is not in hand; an event hour with a missing reading counts as no reduction",
)
event_hour.rule(
    "metered_mw",
    "MW",
    f"{PAPER} (metering)",
    "The load in the event's hour",
    "unread.unmeasured_mw if exists(unread) else load_hour.metered_mw",
)


def forgiven(calculation: Calculation, rows: pl.DataFrame) -> pl.Series:
    """Say for each row whether a missing reading on its day counts as no reduction."""
    return calculation.parameters.on("drp.missing_reading", rows["day"]) == "no_reduction"


def put_unread(calculation: Calculation, meters: MeterSets, hours: pl.DataFrame) -> pl.DataFrame:
    """Return the event hours, with `is_unread` for those that count as no reduction for want of a reading."""
    hours = meters.with_data(hours)
    hours = hours.with_columns(is_unread=~pl.col("has_data") & meters.is_listed & forgiven(calculation, hours))
    lacking = hours.filter("is_unread")
    calculation.put(unread, lacking.select(*unread.key, "day", status=pl.lit(NO_READING)))
    parties = calculation.get(site).select("load_id", "party")
    for name, party, times in lacking.join(parties, on="load_id").group_by("load_id", "party").agg("hour").rows():
        when = runs(pl.Series(times), PACIFIC)
        calculation.warn(f"{name} lacks readings in an event's {when}, and counts as having reduced nothing", [party])
    return hours.drop("has_data")


def with_meters(calculation: Calculation, meters: MeterSets, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of the sets that have meters. Any other set holds the month."""
    empty = rows.filter(meters.is_listed).join(meters.members, on=SET, how="anti").select(SET).unique().sort(SET)
    calculation.hold(
        [
            f"{name} has no meter on {day}, the day of an event; correct the dates in drp_meters, or set "
            "drp.missing_reading to no_reduction under inbox/parameters/"
            for name, day in empty.rows()
        ]
    )
    return rows.join(meters.members, on=SET, how="semi", maintain_order="left")


def put_readings(calculation: Calculation, meters: MeterSets, hours: pl.DataFrame) -> None:
    """`hours` has the key of `load_hour`. Every interval of each must have its reading, or an estimate."""
    if hours.is_empty() or (hours := with_meters(calculation, meters, hours.unique())).is_empty():
        return
    dated = hours.join(meters.past.hours.select("hour", "day"), on="hour")
    wanted, month = meters.meters_for(dated), meters.month
    distinct, window = (
        wanted.select("meter_id", "hour").unique(),
        month.period.since(dated.select(pl.min("day")).item()),
    )
    readings = month.inputs.rows("int_drp_readings", window, distinct)
    filled = wanted.clear() if meters.gaps is None else meters.gaps.join(wanted, on=meter_hour.key, how="semi")
    whole, needed = readings, distinct
    if filled.height:
        short_gaps.put_estimates(calculation, filled)
        needed = wanted.join(filled, on=meter_hour.key, how="anti").select(distinct.columns).unique()
        whole = readings.join(needed, on=needed.columns, how="semi")
    require_complete(calculation, needed, whole, "meter {meter_id} lacks readings in an event's {hours}")
    readings = readings.join(wanted.drop("day"), on=["meter_id", "hour"], maintain_order="left")
    special = pl.concat([filled.select(amended.key), _exporting(meters, readings)]).unique()
    calculation.put(meter, meters.members.join(hours, on=SET, how="semi"))
    calculation.put(load_hour, hours)
    calculation.put(reading, readings)
    calculation.put(amended, special)
    calculation.put(meter_hour, wanted.drop("day").join(special, on=amended.key, how="semi"))


def _exporting(meters: MeterSets, readings: pl.DataFrame) -> pl.DataFrame:
    """Return the loads' hours that have a negative reading, where exports are left out."""
    negative = readings.filter(pl.col("quantity") < 0).select(amended.key)
    return negative.join(meters.rules.filter("drops_exports"), on=SET, how="semi")
