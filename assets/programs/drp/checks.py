"""What makes DRP's inputs suspicious."""

from validations.declare import PACIFIC
from validations.suspicions import CHECK_THE_UNIT, PLACE, Suspicion, by_meter, flat_days, hourly

# A meter that has been in two loads concerns no one party.
_METERS = """
    select meter_id, if(min(load_id) = max(load_id), min(load_id), null) as concerns from stg_drp_meters group by all"""
_TYPICAL_DAYS = "(select *, median(nullif(max_mwh, 0)) over (partition by meter_id) as typical from int_meter_days)"
_FROM_TYPICAL = "greatest(max_mwh / typical, typical / nullif(max_mwh, 0))"
_MONTHLY_PEAKS = """
    select meter_id, load_id, last_day(day) as month_end, max(max_mwh) as meter_peak
    from int_meter_days join stg_drp_meters using (meter_id)
    where day between coalesce(start_date, day) and coalesce(end_date, day) group by all"""
_MNC = "coalesce(mnc_mw, mnc_kw / 1000)"
# Whoever has set `drp.exports` knows that the meters export.
_UNEXPECTED_EXPORTS = """(
    from int_meter_days where not exists (
        from int_parameters
        where name = 'drp.exports' and src_file is not null and day between from_date and to_date))"""
# The charges that pass on a part of another party's lines.
SHARES = ("customer_share",)
_DAILY_PEAKS = by_meter(_METERS, "median(max_mwh)", "max_mwh")

SUSPICIONS = (
    Suspicion(
        "price_spike",
        hourly("stg_caiso_prices", PACIFIC, "location", "price", "abs(price)"),
        "the price at {subject} reaches {measure:,.2f} $/MWh in {month}",
        -500,
        1000,
        "Check it against the published price.",
    ),
    Suspicion(
        "flat_meter",
        flat_days(_METERS),
        "meter {subject} is flat all day on {measure:.0f} day(s) of {month}, from {day}",
        high=0,
        remedy="If those are estimates or a stuck meter, give the true readings.",
        dataset="meter_data",
    ),
    Suspicion(
        "negative_meter",
        by_meter(_METERS, "min(min_mwh)", "-min_mwh", _UNEXPECTED_EXPORTS),
        "meter {subject} falls to {measure:g} MW in {month}, on {day}",
        low=0,
        remedy="Check the reading's sign. If the site exports, set drp.exports under inbox/parameters/.",
        dataset="meter_data",
    ),
    Suspicion(
        "unit_slip",
        by_meter(_METERS, f"max({_FROM_TYPICAL})", _FROM_TYPICAL, _TYPICAL_DAYS),
        "meter {subject} has a day in {month}, {day}, that differs from its usual one by a factor of {measure:,.0f}",
        high=100,
        remedy=CHECK_THE_UNIT,
        dataset="meter_data",
    ),
    Suspicion(
        "meter_move",
        f"""select *, greatest(peak / lag(peak) over in_time, lag(peak) over in_time / peak) as measure
            from (select * rename (measure as peak) from ({_DAILY_PEAKS}) where peak > 0)
            window in_time as (partition by subject order by month)""",
        "meter {subject}'s usual daily peak in {month} differs from the month before's by a factor of {measure:,.1f}",
        high=5,
        remedy="Check both months' readings, and the meter's multiplier.",
        dataset="meter_data",
    ),
    Suspicion(
        "load_against_nomination",
        f"""select month, load_id as subject, load_id as concerns, peak_mw / {_MNC} as measure, {PLACE} as place
            from (
                select strftime(month_end, '%Y-%m') as month, load_id, sum(meter_peak) as peak_mw
                from ({_MONTHLY_PEAKS}) group by all
            ) join stg_drp_nominations using (month, load_id)
            where {_MNC} > 0""",
        "the peak of {subject} in {month} is {measure:,.3f} times its nomination",
        0.5,
        300,
        "Check the nomination, the load's meters, and whether kW are given as MW or the reverse.",
    ),
)
