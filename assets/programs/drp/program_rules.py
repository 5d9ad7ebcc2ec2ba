"""The program's own rules. What happened must still be paid, so a breach is a warning."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Month, runs
from assets.programs.drp.events import IS_CURTAILMENT, History, each_hour
from assets.programs.drp.tables import ahc, site
from assets.programs.drp.timelines import paper_applies
from validations.declare import PACIFIC

_GROUP = ["zone", "block_hours"]
_IS_RESERVATION = pl.col("kind") == "reservation"


def warn_of_breaches(calculation: Calculation, month: Month, past: History) -> None:
    if calculation.has(ahc):
        _warn_of_hourly_totals(calculation, month, past)
    if not paper_applies(calculation, month):
        return
    loads = calculation.get(site)
    by_group = pl.concat([*_event_breaches(month, past), *_hour_limit_breaches(calculation, month, past)])
    warnings = [by_group.join(loads, on=_GROUP).select("text", "party")]
    if calculation.has(ahc):
        by_load = pl.concat(_nomination_breaches(calculation.get(ahc), past))
        warnings.append(by_load.join(loads, on="load_id").select("text", "party"))
    for text, party in pl.concat(warnings).unique().iter_rows():
        calculation.warn(text, [party])


def _warn_of_hourly_totals(calculation: Calculation, month: Month, past: History) -> None:
    """The total is of every aggregator's loads, so it is on no one's statement."""
    totals = (
        month.rows("stg_drp_hourly_nominations")
        .group_by("hour")
        .agg(pl.col("ahc_mw").sum())
        .join(past.hours, on="hour")
    )
    limits = calculation.parameters.on("drp.max_hourly_nomination_mw", totals["day"])
    if (over := totals.with_columns(limit=limits).filter(pl.col("ahc_mw").round(9) > pl.col("limit"))).height:
        mw, limit = over.sort("ahc_mw", "hour").select("ahc_mw", "limit").row(-1)
        calculation.note(
            f"the AHC of all loads reaches {mw:g} MW, above the limit of {limit:g}, in {runs(over['hour'], PACIFIC)}"
        )


def _said(rows: pl.DataFrame, sentence: str, *columns: str) -> pl.DataFrame:
    return rows.select(*_GROUP, text=pl.format(sentence, *columns))


def _event_breaches(month: Month, past: History) -> list[pl.DataFrame]:
    events = past.events.with_columns(day=pl.col("start").dt.convert_time_zone(PACIFIC).dt.date())
    reserved = each_hour(events.filter(_IS_RESERVATION))
    events = events.filter(pl.col("day") >= month.period.first_day, IS_CURTAILMENT | _IS_RESERVATION)
    unreserved = each_hour(events.filter(IS_CURTAILMENT)).join(reserved, on=[*_GROUP, "hour"], how="anti")
    off_peak = each_hour(events.filter(_IS_RESERVATION)).join(past.hours.filter(pl.col("period") == "other"), on="hour")
    repeated = events.group_by(*_GROUP, "day", "kind").agg(pl.len(), ids=pl.col("event_id").sort().str.join(", "))
    too_long = events.filter((pl.col("end") - pl.col("start")).dt.total_hours() > pl.col("block_hours"))
    return [
        _said(unreserved, "the curtailment {} on {} is not inside a reservation", "event_id", "day"),
        _said(off_peak, "the reservation {} on {} is not inside the peak or shoulder hours", "event_id", "day"),
        _said(
            repeated.filter(pl.col("len") > 1),
            "{} has more than one {} on {} for one block: {}",
            "zone",
            "kind",
            "day",
            "ids",
        ),
        _said(too_long, "the {} {} on {} is longer than its {}-hour block", "kind", "event_id", "day", "block_hours"),
    ]


def _hour_limit_breaches(calculation: Calculation, month: Month, past: History) -> list[pl.DataFrame]:
    period, hour = month.period, pl.col("hour")
    curtailed = each_hour(past.events.filter(IS_CURTAILMENT)).unique([*_GROUP, "hour"]).filter(hour < period.end)
    counts = curtailed.group_by(_GROUP).agg(
        monthly=(hour >= period.start).sum(),
        yearly=(hour >= period.since(period.first_day.replace(month=1)).start).sum(),
    )
    breaches = []
    for column, span in (("monthly", "month"), ("yearly", "year")):
        limit = calculation.parameters.value(f"drp.max_{column}_hours", period.first_day)
        sentence = f"{{}}'s {{}}-hour block has {{}} curtailment hours this {span}, above the limit of {limit:g}"
        breaches.append(_said(counts.filter(pl.col(column) > limit, pl.col("monthly") > 0), sentence, *_GROUP, column))
    return breaches


def _nomination_breaches(nominations: pl.DataFrame, past: History) -> list[pl.DataFrame]:
    mw, period = pl.col("ahc_mw"), pl.col("period")
    peak_hours = past.hours.group_by("day").agg(peak_hours=(period == "peak").sum())
    peak, shoulder = (period == "peak").sum(), (period == "shoulder").sum()
    days = (
        nominations.filter(mw > 0)
        .join(past.hours, on="hour")
        .join(peak_hours, on="day")
        .group_by("load_id", "day")
        .agg(
            off_hours=(period == "other").any(),
            lopsided=(shoulder > peak) & (peak < pl.col("peak_hours").first()),
            broken=(pl.col("hour").max() - pl.col("hour").min()).dt.total_hours() + 1 != pl.len(),
            excessive=mw.filter(period == "shoulder").max() > mw.filter(period == "peak").max().fill_null(0),
        )
    )
    dates = pl.col("day").sort().cast(pl.String).str.join(", ")
    return [
        days.filter(column)
        .group_by("load_id")
        .agg(days=dates)
        .select("load_id", text=pl.format(sentence, "load_id", "days"))
        for column, sentence in (
            ("off_hours", "{} has AHC outside the peak and shoulder hours of a business day on {}"),
            ("lopsided", "{} has more shoulder than peak hours of AHC on {}"),
            ("broken", "the AHC hours of {} are not contiguous on {}"),
            ("excessive", "the shoulder AHC of {} exceeds its peak AHC on {}"),
        )
    ]
