"""Which events applied to which loads, and what each load had nominated in each event hour."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import Table
from assets.programs.common.periods import Period
from assets.programs.common.program import Month, missing_hours, new_calculation
from assets.programs.drp import business_days
from assets.programs.drp.tables import GRAINS, PAPER, RULES, ahc, event, event_hour, nomination, site
from validations.declare import PACIFIC

# No event is longer, and no run of holidays either.
_WEEK = timedelta(days=7)
IS_CURTAILMENT = pl.col("kind") == "curtailment"

zone_price = RULES.add(Table("zone_price", ("zone", "hour"), dataset="caiso_prices", notes=("location", "market")))

nomination.rule("nominated_mw", "MW", f"{PAPER} [4]", "Monthly nominated capacity", "coalesce(mnc_mw, mnc_kw / 1000)")
event_hour.calendar("period", "", "Peak or shoulder on one of the program's days, or other")
event_hour.rule(
    "hourly_mnc_mw",
    "MW",
    f"{PAPER} (shoulder hours)",
    "Monthly nominated capacity that stands in this hour",
    """(nomination.nominated_mw if period == 'peak' else 0 if period == 'other'
        else nomination.nominated_mw * (drp.shoulder_share_flat if site.flat else drp.shoulder_share))
       if exists(nomination) else 0""",
)
event_hour.rule("hourly_ahc_mw", "MW", f"{PAPER} [5]", "Additional hourly capacity", "sum(ahc.ahc_mw)")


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
    loads = calculation.get(site)
    called = (
        each_hour(events.filter(pl.col("kind") != "reservation"))
        .sort(~IS_CURTAILMENT, "start", "event_id")
        .unique(["zone", "block_hours", "hour"], keep="first")
        .select("zone", "block_hours", "hour", "event_id", "kind")
        .join(hours, on="hour")
        .join(loads.select("load_id", "portfolio", "zone", "block_hours"), on=["zone", "block_hours"])
        .drop("block_hours")
    )
    if called.height:
        trial = new_calculation(RULES, inputs, period)
        trial.put(site, loads)
        trial.put(nomination, inputs.rows("stg_drp_nominations", window))
        trial.put(ahc, inputs.rows("stg_drp_hourly_nominations", window))
        trial.put(event_hour, called)
        nominated = (pl.col("hourly_mnc_mw") > 0) | (pl.col("hourly_ahc_mw") > 0)
        called = trial.get(event_hour, "hourly_mnc_mw", "hourly_ahc_mw").filter(nominated).select(called.columns)
    return History(window, days, hours, events, called)


def put_event_hours(calculation: Calculation, past: History, hours: pl.DataFrame) -> None:
    """Put the hours in which events applied to each load, and to each portfolio."""
    pooled = hours.drop_nulls("portfolio").select("portfolio", "hour", "day", "zone", "event_id", "kind")
    calculation.put(event, past.events.join(hours, on="event_id", how="semi"))
    for grain, rows in zip(
        GRAINS, (hours, pooled.sort("event_id").unique(["portfolio", "hour"], keep="first")), strict=True
    ):
        calculation.put(grain.hour, rows)
        calculation.put(grain.curtailment, rows.filter(IS_CURTAILMENT).select(grain.curtailment.key).unique())


def locations(parameters: Parameters, rows: pl.DataFrame) -> pl.Series:
    """Return the pricing location of each row's `zone` on its `day`. The built-in zones match in any case."""
    spellings = (pl.col("zone"), pl.col("zone").str.to_uppercase().str.replace_all(r"[\s_-]", ""))
    given = (parameters.each("drp.location", rows.select(name="drp.location." + z, day="day")) for z in spellings)
    return rows.select(pl.coalesce(*given, "zone")).to_series()


def put_prices(calculation: Calculation, month: Month, hours: pl.DataFrame) -> None:
    wanted = hours.filter(IS_CURTAILMENT).select("zone", "hour", "day").unique()
    wanted = wanted.with_columns(
        location=locations(calculation.parameters, wanted),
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
