"""What each portfolio and site promised and delivered over some days, from the readings that have come so far."""

from dataclasses import replace
from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.determinants.sheet import Sheet
from assets.errors import UsageError
from assets.programs.common.periods import Period
from assets.programs.common.program import Held, Inputs, Month, completed, hold, new_calculation
from assets.programs.drp import baseline, events, metering, subjects, tables, unsettled_hours
from assets.programs.drp.events import IS_CURTAILMENT
from assets.programs.drp.meter_sets import MeterSets
from assets.programs.drp.operations import put_nominations
from assets.programs.drp.tables import TODAY, event_hour
from validations.declare import PACIFIC

WHOLE = "(all sites)"
_LONGEST_DAYS = 366
_NO_BASELINE = "too few earlier days for a baseline"

RULES = tables.RULES.extended("drp_performance", "Performance so far")
RESULTS = ["hours", "promised_kw", "delivered_kw", "ratio", "missing_hours", "missing"]
result = RULES.add(Table("result", ("portfolio", "site")))
result_hour = RULES.add(Table("result_hour", (*result.key, "hour")))
site_hour = RULES.add(Table("site_hour", (*result_hour.key, "load_id")))

site_hour.rule(
    "promised_kw", "kW", TODAY, "MNC and AHC", "1000 * (event_hour.hourly_mnc_mw + event_hour.hourly_ahc_mw)"
)
site_hour.rule(
    "is_missing", "", TODAY, "Whether a reading or the baseline is missing", "True if exists(unread) else False"
)
site_hour.rule(
    "delivered_kw",
    "kW",
    TODAY,
    "Baseline less load, which may be negative. An hour with missing data adds nothing",
    "0 if exists(unread) else 1000 * (event_hour.baseline_mw - event_hour.metered_mw)",
)
for _name, _unit, _doc, _formula in (
    ("promised_kw", "kW", "What its sites promised", "sum(site_hour.promised_kw)"),
    ("delivered_kw", "kW", "What its sites delivered", "sum(site_hour.delivered_kw)"),
    ("is_missing", "", "Whether any site has missing data", "sum(site_hour.is_missing) > 0"),
    ("is_measured", "", "Whether any site has its data", "sum(site_hour.is_missing) < count(site_hour.is_missing)"),
):
    result_hour.rule(_name, _unit, TODAY, _doc, _formula)
result.rule("hours", "", TODAY, "Curtailment hours", "count(result_hour.promised_kw)")
result.rule("missing_hours", "", TODAY, "Those with missing data", "sum(result_hour.is_missing)")
result.rule("promised_kw", "kW", TODAY, "The mean promise", "mean(result_hour.promised_kw)")
result.rule(
    "delivered_kw",
    "kW",
    TODAY,
    "The mean delivery. It is empty if nothing was measured",
    "mean(result_hour.delivered_kw) if sum(result_hour.is_measured) > 0 else missing",
)
result.rule("ratio", "", TODAY, "Delivered over promised", "delivered_kw / promised_kw")


def performance(inputs: Inputs, first: date, last: date | None) -> Sheet:
    """Work each curtailment hour as the settlement would, and mark those that it cannot work yet."""
    last = last or first
    if not 0 <= (last - first).days < _LONGEST_DAYS:
        raise UsageError(f"--to must be on or after --from, {first}, and within {_LONGEST_DAYS} days of it.")
    month, short = (
        Month(inputs, Period(first, last, PACIFIC)),
        pl.DataFrame(schema={"load_id": pl.String, "day": pl.Date}),
    )
    # Only the search for a baseline's days finds the loads that have too few, which are then left out of the next.
    while True:
        calculation = new_calculation(RULES, inputs, month.period)
        if (found := _curtailed_hours(calculation, month)) is None:
            return completed(calculation)
        meters, hours = found
        lacking = _lacking(meters, hours, short)
        hours = (
            hours.join(lacking, on=event_hour.key, how="anti")
            .with_columns(is_unread=False)
            .vstack(lacking.drop("status").with_columns(is_unread=True))
        )
        calculation.put(metering.unread, lacking.select(*event_hour.key, "day", "status"))
        try:
            baseline.measure(calculation, meters, hours, is_early=True)
        except Held:
            if meters.short.is_empty():
                raise
        if (more := meters.short.join(short, on=short.columns, how="anti")).is_empty():
            return _results(
                calculation, hours.join(lacking.select(*event_hour.key, "status"), on=event_hour.key, how="left")
            )
        short = short.vstack(more.unique())


def _curtailed_hours(calculation: Calculation, month: Month) -> tuple[MeterSets, pl.DataFrame] | None:
    loads = put_nominations(calculation, month)
    called = month.rows("stg_drp_events").filter(IS_CURTAILMENT)
    unanswered = called
    if loads.height:
        hold(subjects.mismatches(loads))
        past = events.history(calculation, month)
        unsettled_hours.check(calculation, month, past)
        hours = past.applied.filter(IS_CURTAILMENT, pl.col("day") >= month.period.first_day)
        unanswered = called.join(hours, on="event_id", how="anti")
    for name in unanswered["event_id"]:
        calculation.note(f"the curtailment {name} applies to no load; check its zone, its block and the nominations")
    if loads.is_empty() or hours.is_empty():
        return None
    meters = MeterSets(calculation, month, past, hours)
    return meters, meters.named(hours)


def _lacking(meters: MeterSets, hours: pl.DataFrame, short: pl.DataFrame) -> pl.DataFrame:
    """Return the hours that cannot be measured, each with the reason as its `status`."""
    marked = meters.with_data(hours).join(short.with_columns(is_short=True), on=short.columns, how="left")
    status = pl.when(~pl.col("has_data")).then(pl.lit(metering.NO_READING)).when("is_short").then(pl.lit(_NO_BASELINE))
    return marked.select(*hours.columns, status=status).drop_nulls("status")


def _results(calculation: Calculation, hours: pl.DataFrame) -> Sheet:
    """Return the sheet, with the worst portfolio first and each one's worst site first. No data is worst of all."""
    sites = hours.with_columns(pl.col("portfolio").fill_null(""), site="load_id")
    rows = sites.vstack(sites.filter(pl.col("portfolio") != "").with_columns(site=pl.lit(WHOLE)))
    lacking = pl.col("load_id").filter(pl.col("status").is_not_null()).n_unique()
    reasons = pl.col("status").drop_nulls().unique().sort().str.join("; ")
    is_whole = pl.col("site") == WHOLE
    named = rows.group_by(result.key).agg(lacking=lacking, sites=pl.col("load_id").n_unique(), reasons=reasons)
    missing = pl.when(is_whole).then(pl.format("{} of its {} sites", "lacking", "sites")).otherwise("reasons")
    calculation.put(site_hour, rows.select(site_hour.key))
    calculation.put(result_hour, rows.select(result_hour.key).unique())
    calculation.put(result, named.select(*result.key, missing=pl.when(pl.col("lacking") > 0).then(missing)))
    calculation.get(result, "ratio", "missing_hours")
    sheet = completed(calculation, {result: ["hours", "promised_kw"], site_hour: ["delivered_kw"]})
    subject = pl.when(pl.col("portfolio") == "").then("site").otherwise("portfolio")
    overall = pl.col("ratio").sort_by(~is_whole).first().over(subject)
    ordered = sheet.frames[result.name].sort(overall, subject, ~is_whole, "ratio", "site")
    ordered = ordered.with_columns(pl.col("hours", "missing_hours").cast(pl.Int64))
    return replace(sheet, frames={**sheet.frames, result.name: ordered})
