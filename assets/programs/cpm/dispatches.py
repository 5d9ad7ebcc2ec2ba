"""Exceptional dispatches become designations (43.2.5.2, 43.3.6)."""

from datetime import date, timedelta

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.periods import Period
from assets.programs.common.program import SOURCE, Inputs, Month, new_calculation
from assets.programs.cpm.tables import RULES, TARIFF, resource

_CLAUSE = f"{TARIFF} 43.2.5.2"
_QUANTITIES = ("committed_mw",)
OPENS, INSIDE = "opens the term", "inside the term"
_DIRECTION = pl.col("direction").str.to_lowercase().str.replace_all(r"[\s_-]", "")
_AUTHORITY = pl.col("authority").str.replace_all(r"(?i)\s|§|section", "")
_GOES_UP = (_DIRECTION == "up").fill_null(True)
# The sections under which a dispatch earns a designation (43.2.5).
_IS_AUTHORIZED = _AUTHORITY.str.contains(r"^34\.9\.([13](\(\w+\))?|2\((6|9|10)\))$").fill_null(True)
# Skipped, but for words that may be a slip of the hand.
IS_SKIPPED_IN_DOUBT = (~_GOES_UP & ~_DIRECTION.is_in(["down", "shutdown", "curtail", "curtailment", "decrement"])) | (
    ~_IS_AUTHORIZED & ~_AUTHORITY.str.contains(r"^34\.9\.2\(\d{1,2}\)$")
)

obligation = RULES.add(Table("obligation", ("resource_id", "day", "kind", "contract"), dataset="capacity_obligations"))
obligation_day = RULES.add(Table("obligation_day", ("resource_id", "day")))
term = RULES.add(
    Table("term", ("designation_id",), dataset="cpm_dispatches", notes=("day", "end_date"), zero=_QUANTITIES)
)
term_day = RULES.add(Table("term_day", ("designation_id", "day")))
rise = RULES.add(Table("rise", ("dispatch_id",), dataset="cpm_dispatches", notes=("day",), zero=_QUANTITIES))
dispatch = RULES.add(
    Table("dispatch", ("designation_id", "day", "dispatch_id"), dataset="cpm_dispatches", notes=("outcome",))
)

for _table in (term, rise):
    _table.input("dispatch_hour", "h", "The local time of day of `dispatched_at`")
    _table.rule(
        "need_mw",
        "MW",
        f"{_CLAUSE}.1",
        "The capacity needed. An assessment can lower it only if it came first, as it does by day",
        """needed_mw if not given(assessed_mw)
           else max(needed_mw, assessed_mw) if not given(dispatch_hour)
           else needed_mw if cpm.assessment_applies == 'no'
           else assessed_mw if dispatch_hour >= cpm.night_end_hour and dispatch_hour < cpm.night_start_hour
           else max(needed_mw, assessed_mw)""",
        reading="a dispatch with no dispatched_at needs the greater of needed_mw and assessed_mw",
    )
obligation_day.rule("obligation_mw", "MW", _CLAUSE, "RA, RMR and other CPM capacity on the day", "sum(obligation.mw)")
term.rule(
    "first_obligation_mw", "MW", _CLAUSE, "The obligation on the term's first day", "obligation_day.obligation_mw"
)
term.rule(
    "quantity_mw",
    "MW",
    _CLAUSE,
    "Capacity that the dispatch designates",
    """min(resource.pmax_mw - first_obligation_mw,
           max(resource.pmin_mw, need_mw) if first_obligation_mw == 0 and committed_mw == 0
           else max(0, need_mw - max(first_obligation_mw, committed_mw)))""",
    reading="above an obligation or commitment, the quantity may be below PMin, despite 43.4",
)
term_day.rule(
    "base_mw",
    "MW",
    _CLAUSE,
    "The quantity, less any obligation added since the first day",
    """term.quantity_mw - (obligation_day.obligation_mw - term.first_obligation_mw)
       if obligation_day.obligation_mw >= term.first_obligation_mw
       else max(term.quantity_mw, resource.pmin_mw - obligation_day.obligation_mw)""",
    reading="MW comes back if an obligation added during the term ends",
)
rise.rule(
    "target_mw",
    "MW",
    _CLAUSE,
    "What a later dispatch needs beyond the day's obligation",
    "min(need_mw, resource.pmax_mw) - obligation_day.obligation_mw",
)
rise.rule(
    "total_rise_mw",
    "MW",
    _CLAUSE,
    "The rise over the base that meets this dispatch",
    "max(0, target_mw - term_day.base_mw) if target_mw > 0 else 0",
    reading="a rise keeps the first dispatch's id and TAC areas, and ignores committed_mw",
)
term.rule(
    "rise_mw",
    "MW",
    _CLAUSE,
    "The rise that meets every dispatch in the term through this month",
    "largest(rise.total_rise_mw)",
    because={dispatch: ("designation_id",)},
)
term_day.rule(
    "dispatched_mw",
    "MW",
    f"{_CLAUSE} and 43.3.6",
    "The designation's capacity on the day",
    "max(0, min(base_mw + term.rise_mw, resource.pmax_mw - obligation_day.obligation_mw))",
)


def obligations_on(inputs: Inputs, days: pl.DataFrame) -> pl.DataFrame:
    """The RA, RMR and listed CPM capacity of each `resource_id` on each `day`."""
    columns = ("resource_id", "start_date", "end_date", "mw", *SOURCE)
    first, last = days.select(first=pl.col("day").min(), last=pl.col("day").max()).row(0)
    # With no days, it is a period in which nothing runs.
    period = Period(first or date.min, last or date.min, RULES.time_zone)
    contracts = pl.concat(
        [
            inputs.rows("stg_capacity_obligations", period).select(
                *columns, "kind", contract=pl.format("from {}", "start_date")
            ),
            inputs.rows("stg_cpm_designations", period).select(*columns, kind=pl.lit("cpm"), contract="designation_id"),
        ]
    )
    running = days.select(obligation_day.key).unique().join(contracts, on="resource_id")
    return running.filter(pl.col("day").is_between("start_date", "end_date")).drop("start_date", "end_date")


def _put_obligations(calculation: Calculation, inputs: Inputs, days: pl.DataFrame) -> None:
    calculation.put(obligation_day, days.select(obligation_day.key).unique())
    calculation.put(obligation, obligations_on(inputs, days))


def dispatch_log(inputs: Inputs, period: Period, during: Period | None = None) -> pl.DataFrame:
    """Each dispatch, with its `outcome`, and the `designation_id` and `end_date` of the term that it belongs to."""
    dispatches = (
        inputs.rows("stg_cpm_dispatches", during).rename({"date": "day"}).sort("resource_id", "day", "dispatch_id")
    )
    time = pl.col("dispatched_at").dt.convert_time_zone(period.zone).dt
    dispatches = dispatches.with_columns(dispatch_hour=time.hour() + time.minute() / 60)
    outcomes = pl.DataFrame(schema={"outcome": pl.String, "designation_id": pl.String, "end_date": pl.Date})
    if dispatches.height:
        trial = new_calculation(RULES, inputs, period)
        trial.put(resource, inputs.rows("stg_resources", matching=dispatches.select("resource_id")))
        trial.put(term, dispatches.with_columns(designation_id="dispatch_id"))
        _put_obligations(trial, inputs, dispatches)
        quantities = trial.get(term, "quantity_mw").select("dispatch_id", "quantity_mw")
        lengths = {
            need: trial.parameters.on(f"cpm.{need}_term_days", dispatches["day"]) for need in ("system", "non_system")
        }
        candidates = dispatches.join(quantities, on="dispatch_id", maintain_order="left").select(
            "dispatch_id",
            "resource_id",
            "day",
            # A resource that is not listed has no quantity; its term is opened so that its months are held.
            designates=pl.col("quantity_mw").round(9).fill_null(1) > 0,
            days=pl.when(pl.col("need") == "system").then(lengths["system"]).otherwise(lengths["non_system"]),
            skipped=pl.when(pl.col("supplemental_revenues").any().over("resource_id", pl.col("day").dt.truncate("1mo")))
            .then(pl.lit("supplemental revenues that month"))
            .when(~_GOES_UP)
            .then("its direction is " + pl.col("direction"))
            .when(~_IS_AUTHORIZED)
            .then("its authority is " + pl.col("authority")),
        )
        outcomes = pl.DataFrame(_outcomes(candidates), schema=outcomes.schema, orient="row")
    return dispatches.hstack(outcomes)


def _outcomes(candidates: pl.DataFrame) -> list[tuple[str, str | None, date | None]]:
    """In order, since whether a dispatch opens a term depends on the terms before it."""
    latest: dict[str, tuple[str, date]] = {}
    outcomes: list[tuple[str, str | None, date | None]] = []
    for dispatch_id, resource_id, day, designates, days, skipped in candidates.iter_rows():
        running = latest[resource_id] if resource_id in latest and day <= latest[resource_id][1] else (None, None)
        if skipped:
            outcomes.append((f"skipped: {skipped}", *running))
        elif running[0]:
            outcomes.append((INSIDE, *running))
        elif designates:
            latest[resource_id] = (dispatch_id, day + timedelta(days=min(days - 1, (date.max - day).days)))
            outcomes.append((OPENS, *latest[resource_id]))
        else:
            outcomes.append(("designates nothing", None, None))
    return outcomes


def put_terms(
    calculation: Calculation, month: Month, log: pl.DataFrame, terms: pl.DataFrame, days: pl.DataFrame
) -> None:
    """`terms` run in the month, on `days`. A rise applies from the first of its month, so later ones play no part."""
    log = log.filter(pl.col("day") <= month.period.last_day).join(terms, on="designation_id", how="semi")
    rises = log.filter(pl.col("outcome") == INSIDE)
    columns = ("designation_id", "resource_id", "day")
    term_days = pl.concat([days.select(columns), rises.select(columns)]).unique()
    calculation.put(term, terms)
    calculation.put(rise, rises)
    calculation.put(dispatch, log)
    calculation.put(term_day, term_days)
    _put_obligations(calculation, month.inputs, pl.concat([term_days, terms.select(columns)]))
