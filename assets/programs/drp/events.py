"""Which events applied to which loads, and how each load performed in each event hour."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.periods import Period
from assets.programs.common.program import Month, missing_hours, new_calculation
from assets.programs.drp import business_days
from assets.programs.drp.tables import PAPER, RULES, ahc, curtailment, event, event_hour, load, nomination
from validations.declare import PACIFIC

_PERFORMANCE = f"{PAPER} [8] to [11]"
# No event is longer, and no run of holidays either.
_WEEK = timedelta(days=7)
IS_CURTAILMENT = pl.col("kind") == "curtailment"

zone_price = RULES.add(Table("zone_price", ("zone", "hour"), dataset="caiso_prices", notes=("location", "market")))

event_hour.calendar("period", "", "Peak or shoulder on a business day, or other")
event_hour.rule(
    "hourly_mnc_mw",
    "MW",
    f"{PAPER} (shoulder hours)",
    "Monthly nominated capacity that stands in this hour",
    """(nomination.mnc_mw if period == 'peak' else 0 if period == 'other'
        else nomination.mnc_mw * (drp.shoulder_share_flat if load.flat else drp.shoulder_share))
       if exists(nomination) else 0""",
)
event_hour.rule("hourly_ahc_mw", "MW", f"{PAPER} [5]", "Additional hourly capacity", "sum(ahc.ahc_mw)")
event_hour.rule(
    "curtailed_mw",
    "MW",
    f"{PAPER} [6]",
    "Load given up. A meter test curtails nothing",
    "max(0, baseline_mw - load_hour.metered_mw) if exists(curtailment) else 0",
    reading="the paper's Min(0, …) means Max, so curtailed load is never negative; "
    "an hour that is both a test and a curtailment is a curtailment hour",
    because={event: ("event_id",)},
)
event_hour.rule(
    "mnc_failed",
    "",
    _PERFORMANCE,
    "Whether MNC fell short. A curtailment serves AHC first, and a test serves MNC first",
    """hourly_mnc_mw > 0 and (curtailed_mw - hourly_ahc_mw if exists(curtailment) else load_hour.metered_mw)
       < drp.pass_threshold * hourly_mnc_mw""",
    because={event: ("event_id",)},
)
event_hour.rule(
    "ahc_delivered_mw",
    "MW",
    _PERFORMANCE,
    "Capacity delivered against AHC",
    "curtailed_mw if exists(curtailment) else max(0, load_hour.metered_mw - hourly_mnc_mw)",
    reading="in a curtailment, all the curtailed load counts toward AHC",
)
event_hour.rule(
    "ahc_shortfall_mw",
    "MW",
    f"{PAPER} [10]",
    "AHC not delivered",
    """0 if hourly_ahc_mw == 0 or ahc_delivered_mw >= drp.pass_threshold * hourly_ahc_mw
       else hourly_ahc_mw - ahc_delivered_mw""",
)


@dataclass(frozen=True)
class History:
    """The month and the weeks before it that its baselines may reach."""

    window: Period
    days: pl.DataFrame
    hours: pl.DataFrame
    # From 1 January at the latest.
    events: pl.DataFrame
    # Each hour in which an event applied to a load.
    applied: pl.DataFrame


def each_hour(events: pl.DataFrame) -> pl.DataFrame:
    return events.with_columns(hour=pl.datetime_ranges("start", "end", "1h", closed="left")).explode("hour")


def history(calculation: Calculation, month: Month) -> History:
    period, inputs = month.period, month.inputs
    recent = inputs.rows("stg_drp_events", period.since(period.first_day - 2 * _WEEK))
    noticed = recent.select(pl.col("notified_at").dt.convert_time_zone(PACIFIC).dt.date().min()).item()
    lookback = calculation.parameters.on("drp.lookback_days", period.days()["day"]).to_numpy().max()
    like = calculation.parameters.on("drp.like_lookback_days", period.days()["day"]).to_numpy().max()
    # The calibration day may be a look-back before the notice, and has a look-back of its own.
    first_day = min(noticed or period.first_day, period.first_day - 2 * _WEEK) - timedelta(
        days=max(2 * lookback + 1, like)
    )
    window = period.since(first_day)
    days = business_days.calendar(month, window)
    hours = business_days.hours(month, window, days, calculation.parameters)
    events = inputs.rows("stg_drp_events", period.since(min(first_day, period.first_day.replace(month=1)) - _WEEK))
    loads = calculation.get(load)
    called = (
        each_hour(events.filter(pl.col("kind") != "reservation"))
        .sort(~IS_CURTAILMENT, "start", "event_id")
        .unique(["zone", "block_hours", "hour"], keep="first")
        .select("zone", "block_hours", "hour", "event_id", "kind")
        .join(hours, on="hour")
        .join(loads.select("load_id", "zone", "block_hours"), on=["zone", "block_hours"])
        .drop("block_hours")
    )
    if called.height:
        trial = new_calculation(RULES, inputs, period)
        trial.put(load, loads)
        trial.put(nomination, inputs.rows("stg_drp_nominations", window))
        trial.put(ahc, inputs.rows("stg_drp_hourly_nominations", window))
        trial.put(event_hour, called)
        nominated = (pl.col("hourly_mnc_mw") > 0) | (pl.col("hourly_ahc_mw") > 0)
        called = trial.get(event_hour, "hourly_mnc_mw", "hourly_ahc_mw").filter(nominated).select(called.columns)
    return History(window, days, hours, events, called)


def put_event_hours(calculation: Calculation, month: Month, past: History) -> pl.DataFrame:
    hours = past.applied.filter(pl.col("month") == month.period.month)
    curtailed = hours.filter(IS_CURTAILMENT)
    calculation.put(event_hour, hours)
    calculation.put(event, past.events.join(hours, on="event_id", how="semi"))
    calculation.put(curtailment, curtailed.select(curtailment.key).unique())
    wanted = curtailed.select("zone", "hour", "day").unique()
    names = wanted.select(name="drp.location." + pl.col("zone"), day="day")
    wanted = wanted.with_columns(
        location=calculation.parameters.each("drp.location", names),
        market=calculation.parameters.on("drp.price_market", wanted["day"]).cast(pl.String),
    )
    prices = month.rows("stg_caiso_prices").with_columns(pl.col("market").fill_null("real_time"))
    key = ["location", "hour", "market"]
    calculation.hold(
        missing_hours(
            wanted.join(prices, on=key, how="anti").with_columns(pl.col("market").str.replace("_", "-")),
            ["location", "market"],
            PACIFIC,
            "caiso_prices has no price at {location} for a curtailment's {hours}; "
            "add the {market} prices under inbox/caiso_prices/",
        ),
        "caiso_prices",
    )
    calculation.put(zone_price, wanted.join(prices, on=key).with_columns(pl.col("market").replace("real_time", None)))
    return hours
