"""What makes RMR's inputs suspicious."""

import polars as pl

from assets.determinants.sheet import Sheet
from validations.declare import PACIFIC
from validations.suspicions import (
    CHECK_THE_UNIT,
    MONTHS,
    OUTAGE_SUSPICIONS,
    PLACE,
    Suspicion,
    by_meter,
    flat_days,
    fuel_suspicions,
    local_month,
)

_METERS = """
    select resource_id as meter_id, resource_id as concerns, pmax_mw
    from stg_resources semi join stg_rmr_units using (resource_id)"""
_FULL_OUTAGES = f"""
    with stopped as (
        select month, resource_id as meter_id, pmax_mw, span_start, span_end
        from int_outage_spans join ({_METERS}) on resource_id = meter_id
        group by all having sum(curtailed_mw) >= pmax_mw)
    select month, meter_id as subject, meter_id as concerns, count(distinct hour) as measure,
           arg_min({PLACE}, interval_start) as place
    from stopped join int_rmr_readings using (meter_id)
    where interval_start >= span_start and interval_start + to_minutes(interval_minutes) <= span_end
      and quantity / per_mwh * 60 / interval_minutes > 0.02 * pmax_mw
    group by all"""
_CONTRACTS = f"""(
    from stg_rmr_units join {MONTHS} on year = left(month, 4)::integer
    where condition is not null and month between coalesce(strftime(start_date, '%Y-%m'), month)
                                              and coalesce(strftime(end_date, '%Y-%m'), month))"""
# The days on which a unit under contract ran, and whether it had stood still all the day before.
_RUNS = f"""(
    select month, resource_id, day, was_still, coalesce((
        select arg_max(changes.condition, from_date) from stg_rmr_conditions as changes
        where changes.resource_id = contracts.resource_id and from_date <= day and year(from_date) = contracts.year
    ), contracts.condition) as condition
    from (
        select meter_id as resource_id, strftime(day, '%Y-%m') as month, day, max_mwh as peak_mw,
               lag(max_mwh) over (partition by meter_id order by day) <= 0 as was_still
        from int_meter_days where meter_id in (select resource_id from stg_rmr_units)
    ) join {_CONTRACTS} as contracts using (resource_id, month)
    where peak_mw > 0.05 * mndc_mw and day between coalesce(start_date, day) and coalesce(end_date, day))"""
_SERVED = f"(select resource_id, {local_month('hour', PACIFIC)} as month, billable_mwh from stg_rmr_hours)"
_BILLED = f"(from {_SERVED} where billable_mwh > 0)"
_STARTED = f"(select *, {local_month('start', PACIFIC)} as month from stg_rmr_startups)"
_HEAT = "if(form = 'polynomial', a * x ** 3 + b * x ** 2 + c * x + d, a * (b + c * x + d * exp(least(f * x, 50))))"
_THERMAL_MWH = """
    select facility_id, strftime(day, '%Y-%m') as month, sum(greatest(0, mwh)) as mwh
    from int_meter_days join stg_rmr_units on meter_id = resource_id and year(day) = year
    where technology = 'thermal' group by all"""

# One heat content stands for every oil, since the check's range is wide.
_OTHER_FUEL = """
    select facility_id, month, sum(
        coalesce(quantity, opening_stock + coalesce(delivered, 0) - closing_stock) * if(unit = 'bbl', 5.8, 1)) as other
    from stg_rmr_metered_fuel group by all"""
# Under Condition 2 a unit runs only when it is dispatched, so service that begins after the first day needs a start-up.
_UNMETERED_SERVICE = f"""
    from (
        select resource_id, {local_month("hour", PACIFIC)} as month, min(hour) as began, arg_min({PLACE}, hour) as place
        from stg_rmr_hours where billable_mwh > 0 group by all
    ) semi join (from {_CONTRACTS} where condition = 2) using (resource_id, month)
    semi join stg_rmr_startups using (resource_id)
    anti join {_STARTED} using (resource_id, month)
    where resource_id not in (select meter_id from int_meter_days)
      and month = {local_month("began - interval 1 day", PACIFIC)}"""
# A unit that outdoes its Target Available Hours reaches its AFRR late in the year. Any earlier is worth a finding.
_FIRST_MONTH_AT_AFRR = 11

OCCASIONAL = {"rmr_metered_fuel": "fuel != 'gas'", "rmr_reserve_reductions": "true"}


def cut_by_limits(sheet: Sheet, party: str) -> float:
    """Returns about how much of a party's availability payments the AFRR cut off at the end of the year (B-2)."""
    if sheet.first_day.month < _FIRST_MONTH_AT_AFRR or "unit" not in sheet.frames:
        return 0
    cut = pl.col("availability_charge") * pl.col("available_hours") - pl.col("availability_payment").cast(pl.Float64)
    return sheet.frames["unit"].filter(party=party).select(cut.clip(0).sum()).item()


def _without(rows: str, others: str, example: str) -> str:
    """Counts each unit's `rows` in each month in which it has none of the `others`."""
    return f"""
        select month, resource_id as subject, count(*) filter (where other is null) as measure, {example}
        from ({rows})
        left join (select distinct resource_id, month, 1 as other from {others}) using (resource_id, month)
        group by all"""


SUSPICIONS = (
    *fuel_suspicions("int_rmr_gas_days"),
    Suspicion(
        "flat_meter",
        flat_days(_METERS, "min_mwh > 0"),
        "meter {subject} is flat all day, while generating, on {measure:.0f} day(s) of {month}, from {day}",
        high=0,
        remedy="If those are estimates or a stuck meter, give the true readings.",
    ),
    Suspicion(
        "negative_meter",
        by_meter(_METERS, "min(min_mwh / nullif(pmax_mw, 0))", "-min_mwh"),
        "meter {subject} is negative by more than station service in {month}: {measure:.0%} of PMax on {day}",
        low=-0.05,
        remedy="Check the reading's sign.",
    ),
    Suspicion(
        "above_pmax",
        by_meter(_METERS, "max(max_mwh / nullif(pmax_mw, 0))", "max_mwh"),
        "{subject} generates {measure:,.0%} of its PMax in {month}, on {day}",
        high=1.02,
        remedy=f"{CHECK_THE_UNIT} Check pmax_mw in resources too.",
    ),
    Suspicion(
        "generation_in_outage",
        _FULL_OUTAGES,
        "{subject} generates during a full outage in {measure:.0f} hour(s) of {month}",
        high=0,
        remedy="Check the outage's resource and times.",
    ),
    *OUTAGE_SUSPICIONS,
    Suspicion(
        "generation_not_billed",
        # Under Condition 1 a unit may run for the market alone, but hardly in every month.
        _without(
            f"from {_RUNS} where condition = 2 or resource_id not in (select resource_id from {_BILLED})",
            _BILLED,
            "min(day) as day",
        ),
        "{subject} generates on {measure:.0f} day(s) of {month}, but has no billable_mwh in rmr_hours",
        high=0,
        remedy="If it ran for the ISO, add its hours under inbox/rmr_hours/.",
        lacking="rmr_hours",
    ),
    Suspicion(
        "start_not_listed",
        _without(f"from {_RUNS} where was_still and day(day) > 1", _STARTED, "min(day) as day"),
        "{subject} starts to generate {measure:.0f} time(s) in {month}, but has no rows in rmr_startups",
        high=0,
        remedy="Add them under inbox/rmr_startups/.",
        lacking="rmr_startups",
    ),
    Suspicion(
        "service_without_start",
        f"select month, resource_id as subject, 1 as measure, place {_UNMETERED_SERVICE}",
        "{subject} begins to serve in {month}, but has no rows in rmr_startups",
        high=0,
        remedy="Add them under inbox/rmr_startups/.",
        lacking="rmr_startups",
    ),
    Suspicion(
        "dispatch_not_served",
        # A unit that starts on a month's last day may serve only in the next.
        _without(
            f"""from {_STARTED} semi join {_CONTRACTS} using (resource_id, month)
                where dispatched and canceled_after_hours is null
                  and month = {local_month("start + interval 1 day", PACIFIC)}""",
            _SERVED,
            f"arg_min({PLACE}, start) as place",
        ),
        "{subject} has {measure:.0f} dispatched start-up(s) in {month}, but no rows in rmr_hours",
        high=0,
        remedy="Add its hours under inbox/rmr_hours/.",
        lacking="rmr_hours",
    ),
    Suspicion(
        "heat_rate",
        f"""select month, resource_id as subject, {_HEAT} / x as measure, {PLACE} as place
            from stg_rmr_heat_curves
            join (select month, resource_id, year, mndc_mw as x from {_CONTRACTS}) using (resource_id, year)""",
        "the heat curve of {subject} gives {measure:,.2f} MMBtu/MWh at its MNDC",
        5,
        25,
        "Check its coefficients.",
    ),
    Suspicion(
        "fuel_against_generation",
        f"""select month, facility_id as subject, {PLACE} as place,
                   (coalesce(metered_fuel_mmbtu, 0) + coalesce(other, 0)) / mwh as measure
            from stg_rmr_months join ({_THERMAL_MWH}) using (facility_id, month)
            left join ({_OTHER_FUEL}) using (facility_id, month)
            where coalesce(metered_fuel_mmbtu, other) is not null and (mwh > 1000 or (mwh > 50 and measure = 0))""",
        "the metered fuel of {subject} in {month} is {measure:,.2f} MMBtu for each MWh generated",
        4,
        40,
        "Check metered_fuel_mmbtu and rmr_metered_fuel, and whether the fuel is in therms or Mcf.",
    ),
    Suspicion(
        "capacity_against_pmax",
        f"""select month, resource_id as subject, mndc_mw / nullif(pmax_mw, 0) as measure, {PLACE} as place
            from {_CONTRACTS} join (select resource_id, pmax_mw from stg_resources) using (resource_id)""",
        "the mndc_mw of {subject} is {measure:,.2f} times its PMax",
        0.3,
        1.2,
        "Check it, and pmax_mw in resources.",
    ),
)
