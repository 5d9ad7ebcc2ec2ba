"""The designations that run in a month, and their days."""

from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.periods import FIRST_MONTH, LAST_MONTH, Period, month_of, months_between
from assets.programs.common.program import Inputs, Month, absent
from assets.programs.cpm import dispatches
from assets.programs.cpm.tables import OWNERSHIP, designation, designation_day, resource, resource_day
from validations.declare import PACIFIC


def logged_dispatches(inputs: Inputs, period: Period | None = None) -> pl.DataFrame:
    """All of them, or those up to the period's end: no later one changes an outcome."""
    days = inputs.rows("stg_cpm_dispatches", period and period.since(date.min))["date"]
    # Periods with the same dispatches before their ends share one log.
    past = Period(date.min, max(days, default=date.min), PACIFIC)
    return inputs.shared(past, lambda: dispatches.dispatch_log(inputs, Period.of_month(FIRST_MONTH, PACIFIC), past))


def all_designations(inputs: Inputs, period: Period | None = None) -> pl.DataFrame:
    """With a period, those that run in it."""
    listed = inputs.rows("stg_cpm_designations", period)
    terms = logged_dispatches(inputs, period).filter(pl.col("outcome") == dispatches.OPENS)
    terms = terms.filter(pl.col("end_date") >= period.first_day) if period else terms
    terms = terms.with_columns(kind=pl.lit("exceptional_dispatch"), start_date="day")
    return pl.concat([listed, terms.select(name for name in listed.columns if name != "mw")], how="diagonal")


def months(inputs: Inputs) -> list[str]:
    spans = all_designations(inputs).select("start_date", "end_date").unique().iter_rows()
    # The month of a dispatch that was skipped in doubt is settled too, so that its finding has somewhere to show.
    doubtful = logged_dispatches(inputs).filter(dispatches.IS_SKIPPED_IN_DOUBT).select("day", last="day").iter_rows()
    return [
        month
        for first, last in (*spans, *doubtful)
        for month in months_between(month_of(first), min(month_of(last), LAST_MONTH))
    ]


def put_designations(calculation: Calculation, month: Month) -> bool:
    """Returns False if there are none that can be settled."""
    running, log = all_designations(month.inputs, month.period), logged_dispatches(month.inputs, month.period)
    if running.is_empty():
        return False
    resources = month.inputs.rows("stg_resources", matching=running.select("resource_id"))
    calculation.hold(absent(running, resources, "resource_id", "resources", "cpm_designations or cpm_dispatches"))
    is_repeated = pl.col("designation_id").is_duplicated()
    calculation.hold(
        [
            f"{name} is the id of both a designation and a dispatch; rename one"
            for name in running.filter(is_repeated)["designation_id"].sort()
        ]
    )
    owners = OWNERSHIP.with_party(month, resources).select("resource_id", "party")
    if (running := running.filter(~is_repeated).join(owners, on="resource_id")).is_empty():
        return False
    OWNERSHIP.put(calculation, month, running)
    hours_in_day = month.hours().group_by("day").agg(hours_in_day=pl.len())
    days = running.join(hours_in_day, how="cross").filter(pl.col("day").is_between("start_date", "end_date"))
    terms = log.filter(pl.col("outcome") == dispatches.OPENS).join(running, on="designation_id", how="semi")
    calculation.put(resource, resources)
    calculation.put(designation, running.with_columns(days_in_month=month.period.last_day.day))
    calculation.put(resource_day, days.select("resource_id", "day").unique())
    calculation.put(
        designation_day,
        days.select(
            "designation_id", "resource_id", "day", "hours_in_day", price_day=price_day(calculation, month.period, days)
        ),
    )
    dispatches.put_terms(calculation, month, log, terms, days.join(terms, on="designation_id", how="semi"))
    return True


def price_day(calculation: Calculation, period: Period, days: pl.DataFrame) -> pl.Expr:
    """A designation that was running on the tariff's last day keeps that day's price to its end (43.1.1)."""
    last = calculation.parameters.last_day_before("cpm.section_43_applies", period.last_day)
    lapsed = (calculation.parameters.on("cpm.section_43_applies", days["day"]) != "yes").fill_null(True)
    keeps = lapsed & pl.col("monthly_price").is_null() & (pl.col("start_date") <= pl.lit(last, pl.Date))
    return pl.when(keeps).then(pl.lit(last, pl.Date)).otherwise("day")
