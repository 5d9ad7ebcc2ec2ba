"""Market notices and designation reports (43.6). They fall due before a month settles, so come from the inbox."""

from datetime import date, timedelta

import holidays
import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import Table
from assets.determinants.sheet import Sheet
from assets.programs.common.periods import DAY, Period, month_of
from assets.programs.common.program import Inputs, Month, absent, completed, hold, named, new_calculation
from assets.programs.cpm import designations, dispatches, tables
from assets.programs.cpm.breaches import require_offers
from assets.programs.cpm.designation_report import DAYS, EXTENSION
from assets.programs.cpm.tables import TARIFF, designation, designation_day, resource
from validations.declare import PACIFIC

RULES = tables.RULES.extended("cpm_notices", "Market notices and designation reports")
# One row for each designation, and one for each dispatch that raises it.
result = RULES.add(Table("result", ("designation_id", "day", "step"), notes=("dispatch_id",)))
_BOTH = ["resource_id", "kind", "need", "reason", "designated_on"]
NOTICE = [*_BOTH, "notice_due", "end_date", "initial_period_days", "expected_days", "designated_mw", "assessment"]
REPORT = [
    *_BOTH,
    "report_due",
    "end_date",
    "days",
    "extension",
    "expected_days",
    "designated_mw",
    "annual_price",
    "quantity",
    "assessment",
]

result.rule(
    "designated_mw",
    "MW",
    f"{TARIFF} 43.6",
    "The capacity designated, or that it rises to",
    "term_day.base_mw + rise.total_rise_mw if exists(rise) else term.quantity_mw if exists(term) else designation.mw",
    reading="business days omit federal holidays, a due date on a weekend does not move, and a rise has its own notice",
)
result.rule("annual_price", "$/kW-year", f"{TARIFF} 43.6.2", "The price on the day", "12 * designation_day.price")


def _due_dates(day: date, parameters: Parameters) -> tuple[date, date]:
    federal, notice = holidays.country_holidays("US"), day
    for _ in range(int(parameters.value("cpm.notice_business_days", day))):
        notice += DAY
        while notice.weekday() > 4 or notice in federal:
            notice += DAY
    after = [timedelta(days=parameters.value(f"cpm.report_days{since}", day)) for since in ("", "_after_month")]
    return notice, min(day + after[0], Period.of_month(month_of(day), PACIFIC).last_day + after[1])


def announcements(inputs: Inputs, month: str, designation_id: str | None, is_report: bool) -> Sheet:
    """Of the designations made or raised in the month. A report has all their rises; a notice, only the month's."""
    log = designations.logged_dispatches(inputs)
    listed = named(designation_id, designations.all_designations(inputs), "designation_id", "designation")
    terms, rises = (log.filter(outcome=outcome) for outcome in (dispatches.OPENS, dispatches.INSIDE))
    own = ("designation_id", "day", "reason", "designated_on", "expected_days", "assessment")
    steps = pl.concat(
        [
            listed.with_columns(day="start_date").select(*own, step=pl.lit("designation")),
            rises.join(listed, on="designation_id", how="semi").select(
                *own, "dispatch_id", step="rise " + pl.col("dispatch_id")
            ),
        ],
        how="diagonal",
    ).with_columns(pl.col("designated_on").fill_null(pl.col("day")))
    in_month = pl.col("designated_on").dt.strftime("%Y-%m") == month
    steps = steps.filter(in_month.any().over("designation_id"))
    calculation = new_calculation(RULES, inputs, Period.of_month(month, PACIFIC))
    if steps.is_empty():
        return calculation.finish()
    listed, terms = (rows.join(steps, on="designation_id", how="semi") for rows in (listed, terms))
    hold(absent(listed, inputs.rows("stg_resources"), "resource_id", "resources", "cpm_designations or cpm_dispatches"))
    steps = steps.join(
        listed.select("designation_id", "resource_id", "kind", "start_date", "end_date", "monthly_price"),
        on="designation_id",
    )
    first, last = steps.select(pl.col("day").min(), pl.col("end_date").max()).row(0)
    whole = Period(first, last, PACIFIC)
    days = steps.unique(designation_day.key)
    calculation.put(resource, inputs.rows("stg_resources"))
    calculation.put(designation, listed)
    calculation.put(
        designation_day, days.select(*designation_day.key, price_day=designations.price_day(calculation, whole, days))
    )
    dispatches.put_terms(
        calculation, Month(inputs, whole), log, terms, days.join(terms, on="designation_id", how="semi")
    )
    steps = _described(calculation, steps)
    steps = steps.filter(in_month.any().over("designation_id") if is_report else in_month)
    calculation.put(result, steps)
    for name in steps.filter(pl.col("reason").is_null())["designation_id"]:
        calculation.note(f"{name} gives no cause, which 43.6 asks for; add it in the column reason")
    if is_report:
        require_offers(calculation, listed)
    return completed(calculation, {result: ["designated_mw", *["annual_price"] * is_report]})


def _described(calculation: Calculation, steps: pl.DataFrame) -> pl.DataFrame:
    """Adds the dates and words, and leaves out the dispatches that raise nothing."""
    parameters, quantities, needs = calculation.parameters, dict[tuple[str, str], str](), dict[str, str]()
    pmin = dict(calculation.get(resource).select("resource_id", "pmin_mw").rows())
    for row in calculation.get(dispatches.term, "quantity_mw").to_dicts() if calculation.has(dispatches.term) else ():
        held = max(row["first_obligation_mw"], row["committed_mw"])
        basis = (
            f"less {held:g} MW under obligation or committed"
            if held
            else f"or PMin of {pmin[row['resource_id']]:g} MW if greater"
        )
        quantities[row["designation_id"], "designation"] = f"{_need(row)}, {basis}, within PMax"
        needs[row["designation_id"]] = row["need"]
    highest: dict[str, float] = {}
    rises = calculation.get(dispatches.rise, "total_rise_mw") if calculation.has(dispatches.rise) else None
    for row in rises.sort("day", "dispatch_id").to_dicts() if rises is not None else ():
        if round(more := row["total_rise_mw"] - highest.get(row["designation_id"], 0), 9) > 0:
            highest[row["designation_id"]] = row["total_rise_mw"]
            quantities[row["designation_id"], f"rise {row['dispatch_id']}"] = f"{_need(row)}, a rise of {more:g} MW"
    due = [_due_dates(day, parameters) for day in steps["designated_on"]]
    steps = steps.with_columns(
        notice_due=pl.Series([dates[0] for dates in due]),
        report_due=pl.Series([dates[1] for dates in due]),
        quantity=pl.Series(
            [quantities.get(key) for key in steps.select("designation_id", "step").rows()], dtype=pl.String
        ),
        need=pl.Series([needs.get(name) for name in steps["designation_id"]], dtype=pl.String),
        initial_days=parameters.on("cpm.significant_event_days", steps["start_date"]),
    )
    initial = pl.when(pl.col("kind") == "significant_event").then(pl.col("initial_days").cast(pl.Int64))
    return steps.filter(pl.col("dispatch_id").is_null() | pl.col("quantity").is_not_null()).with_columns(
        days=DAYS, extension=EXTENSION, initial_period_days=pl.min_horizontal(DAYS, initial)
    )


def _need(row: dict[str, float]) -> str:
    assessed = (
        "" if row["assessed_mw"] is None else f" ({row['needed_mw']:g} called for, {row['assessed_mw']:g} assessed)"
    )
    return f"a need of {row['need_mw']:g} MW{assessed}"
