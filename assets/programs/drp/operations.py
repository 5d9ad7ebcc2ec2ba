"""What an event sets in motion before it is settled: notices to aggregators, and trades for direct-access loads."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.determinants.sheet import Sheet
from assets.programs.common.periods import Period
from assets.programs.common.program import Inputs, Month, absent, completed, hold, new_calculation
from assets.programs.drp import business_days, tables
from assets.programs.drp.events import IS_CURTAILMENT, each_hour, locations
from assets.programs.drp.tables import OWNERSHIP, PAPER, ahc, event, event_hour, nomination, site
from assets.programs.drp.timelines import Deadlines, warn_of_late_rows
from validations.declare import INSTANT, PACIFIC

NOMINATED = "event_hour.hourly_mnc_mw + event_hour.hourly_ahc_mw"

NOTICE_RULES = tables.RULES.extended("drp_notices", "Notices")
NOTICE_RESULTS = ["kind", "zone", "block_hours", "start", "end", "notified_at", "notice_due", "called_mwh"]
notice = NOTICE_RULES.add(Table("result", ("aggregator", "event_id")))
called = NOTICE_RULES.add(Table("called", (*notice.key, "load_id", "hour")))
called.rule("called_mw", "MW", f"{PAPER} (notification)", "The load's MNC and AHC in the hour", NOMINATED)
notice.rule(
    "called_mwh",
    "MWh",
    f"{PAPER} (notification)",
    "What a curtailment calls on. A reservation's notice has no quantities",
    "sum(called.called_mw) if event.kind == 'curtailment' else missing",
)

TRADE_RULES = tables.RULES.extended("drp_trades", "Direct-access schedules")
TRADE_RESULTS = ["event_id", "location", "esp", "utility", "traded_mw"]
trade = TRADE_RULES.add(Table("result", ("load_id", "hour")))
trade.rule(
    "traded_mw",
    "MW",
    f"{PAPER} (scheduling)",
    "Energy that the load's provider trades to its utility",
    NOMINATED,
    reading="each curtailment hour of a direct-access load is a trade of that hour's MNC and AHC",
)


def put_nominations(calculation: Calculation, month: Month) -> pl.DataFrame:
    """Returns the loads that are nominated in the period, each with the aggregator of its last month as `party`."""
    monthly, hourly = month.rows("stg_drp_nominations"), month.rows("stg_drp_hourly_nominations")
    named = pl.concat([monthly.select("load_id"), hourly.select("load_id")]).unique()
    loads = OWNERSHIP.with_party(month, month.inputs.rows("stg_drp_loads").join(named, on="load_id", how="semi"))
    hold(absent(named, loads, "load_id", "drp_loads", "a nomination"))
    calculation.put(site, loads.with_columns(pl.col("flat").fill_null(False)))
    calculation.put(nomination, monthly)
    calculation.put(ahc, hourly)
    return loads


def clock(calculation: Calculation, month: Month) -> pl.DataFrame:
    """The period's hours, each with its `period`: peak, shoulder or other."""
    return business_days.hours(month, month.period, business_days.calendar(month, month.period), calculation.parameters)


def _called_hours(book: RuleBook, inputs: Inputs, name: str) -> tuple[Calculation, Month, pl.DataFrame]:
    """Each load's hours in each of the month's reservations and curtailments, where it has a nomination."""
    month = Month(inputs, Period.of_month(name, PACIFIC))
    calculation = new_calculation(book, inputs, month.period)
    loads = put_nominations(calculation, month).select(
        "load_id", "zone", "block_hours", "access", "esp", "utility", aggregator="party"
    )
    events = inputs.rows("stg_drp_events").filter(pl.col("kind") != "meter_test")
    hours = each_hour(events).join(clock(calculation, month), on="hour").join(loads, on=["zone", "block_hours"])
    calculation.put(event, events)
    if hours.height:
        calculation.put(event_hour, hours.select("load_id", "hour", "day", "month", "period").unique())
        nominated = calculation.get(event_hour, "hourly_mnc_mw", "hourly_ahc_mw").filter(
            pl.col("hourly_mnc_mw") + pl.col("hourly_ahc_mw") > 0
        )
        hours = hours.join(nominated, on=event_hour.key, how="semi")
    return calculation, month, hours


def notices(inputs: Inputs, month: str) -> Sheet:
    calculation, this_month, hours = _called_hours(NOTICE_RULES, inputs, month)
    rows = hours.select(*notice.key, "kind", "zone", "block_hours", "start", "end", "notified_at").unique()
    if rows.height:
        due = Deadlines(this_month, calculation.parameters)
        deadlines = [due.notice(kind, start) for kind, start in rows.select("kind", "start").rows()]
        calculation.put(notice, rows.with_columns(notice_due=pl.Series(deadlines, dtype=INSTANT)))
        calculation.put(called, hours.filter(IS_CURTAILMENT).select(called.key))
        calculation.get(notice, "called_mwh")
        warn_of_late_rows(calculation, this_month)
    return calculation.finish()


def trades(inputs: Inputs, month: str) -> Sheet:
    calculation, _, hours = _called_hours(TRADE_RULES, inputs, month)
    hours = hours.filter(IS_CURTAILMENT, access="direct").sort("start", "event_id").unique(trade.key, keep="first")
    places = locations(calculation.parameters, hours)
    calculation.put(trade, hours.select(*trade.key, "event_id", "esp", "utility", location=places))
    for name in hours.filter(pl.col("esp").is_null() | pl.col("utility").is_null())["load_id"].unique():
        calculation.note(f"{name} lacks its esp or its utility, between whom the trade is made; give them in drp_loads")
    return completed(calculation, {trade: ["traded_mw"]})
