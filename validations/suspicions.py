"""What makes inputs suspicious, though not wrong. Each is a measure over dbt's models, with its plausible range.

A query gives `month`, `party` (empty for all, null for no statement), `subject` and `measure`.
"""

from dataclasses import dataclass

from validations.declare import EASTERN, PACIFIC


@dataclass(frozen=True)
class Suspicion:
    name: str
    programs: tuple[str, ...]
    sql: str
    # Worded with {subject} and {measure}.
    sentence: str
    low: float | None = None
    high: float | None = None


def _hourly(model: str, zone: str, subject: str, measure: str, party: str = "''") -> str:
    return f"""
        select month, {party} as party, {subject} as subject, {measure} as measure
        from {model} as rows asof join (from int_days where time_zone = '{zone}') as days on rows.hour >= days.day_start
        group by all"""


def _by_meter(owners: str, measure: str, days: str = "int_meter_days") -> str:
    return f"""
        select strftime(day, '%Y-%m') as month, party, meter_id as subject, {measure} as measure
        from {days} join ({owners}) using (meter_id) group by all"""


def _by_index(used: str, measure: str) -> str:
    """Over the publications of the indices that a program uses, in the months that it prices."""
    return f"""
        select strftime(date, '%Y-%m') as month, '' as party, "index" as subject, max(measure) as measure
        from (
            select *, {measure} as measure from stg_fuel_indices semi join {used} using ("index")
            window series as (partition by "index" order by date)
        ) semi join (select "index", published as date from {used}) using ("index", date)
        group by all"""


def _unknown(model: str, column: str, known: str) -> str:
    """Only in the user's own tables: a publisher's file is expected to name others' resources."""
    return f"""
        select '' as month, null as party, concat({column}, ' in ', name) as subject, count(*) as measure
        from (select src_file, {column} from {model} where {column} not in ({known}))
            join raw.files on src_file = file_id
        where own group by all"""


_DRP_METERS = "select meter_id, aggregator as party from stg_drp_meters join stg_drp_loads using (load_id)"
_RMR_UNITS = "select resource_id from stg_rmr_units"
_RMR_METERS = (
    f"select resource_id as meter_id, owner as party, pmax_mw from stg_resources where resource_id in ({_RMR_UNITS})"
)
_FLAT = "count(*) filter (where hours >= 23 and min_mwh = max_mwh{})"
_TYPICAL_DAYS = "(select *, median(nullif(max_mwh, 0)) over (partition by meter_id) as typical from int_meter_days)"
_SPIKE = (
    "greatest(price / median(price) over (series rows between 5 preceding and 5 following), "
    "median(price) over (series rows between 5 preceding and 5 following) / price)"
)
_UNCHANGED = (
    "if(count(*) over (series rows 5 preceding) = 6 "
    "and min(price) over (series rows 5 preceding) = max(price) over (series rows 5 preceding), 1, 0)"
)
_PER_FUELS = f"""(
    from int_per_fuel_days
    where day in (select timezone('{EASTERN}', timezone('UTC', hour))::date from stg_isone_load))"""
_NO_OUTAGES = f"""
    select month, '' as party, 'outages' as subject,
           (select count(*) from stg_outages where start < month_end and "end" > month_start) as measure
    from (select month, min(day_start) as month_start, max(day_end) as month_end
          from int_days where time_zone = '{PACIFIC}' and month in (select unnest($months)) group by month)"""
_FULL_OUTAGES = f"""
    with stopped as (
        select month, resource_id as meter_id, party, pmax_mw, span_start, span_end
        from int_outage_spans join ({_RMR_METERS}) on resource_id = meter_id
        group by all having sum(curtailed_mw) >= pmax_mw)
    select month, party, meter_id as subject, count(distinct hour) as measure
    from stopped join int_rmr_readings using (meter_id)
    where interval_start >= span_start and interval_start + to_minutes(interval_minutes) <= span_end
      and quantity / per_mwh * 60 / interval_minutes > 0.02 * pmax_mw
    group by all"""
_UNKNOWN = "{subject} is in no contract, so its rows ({measure:,.0f}) are not used; is the id mistyped?"
_RMR_BY_UNIT = (
    "hours startups capital_items heat_curves startup_curves fuel_meters oil_burns emission_curves "
    "hydro_limits lead_times preempted_energy preempted_services"
)

SUSPICIONS = (
    Suspicion(
        "price_spike",
        ("per",),
        _hourly(
            "(from stg_isone_prices semi join stg_per_zones using (location))",
            EASTERN,
            "location",
            "arg_max(price, abs(price))",
        ),
        "the price at {subject} reaches {measure:,.2f} $/MWh",
        -500,
        2500,
    ),
    Suspicion(
        "price_spike",
        ("drp",),
        _hourly("stg_caiso_prices", PACIFIC, "location", "arg_max(price, abs(price))"),
        "the price at {subject} reaches {measure:,.2f} $/MWh",
        -500,
        1000,
    ),
    *(
        suspicion
        for program, used in (("per", _PER_FUELS), ("rmr", "int_rmr_gas_days"))
        for suspicion in (
            Suspicion(
                "fuel_price_spike",
                (program,),
                _by_index(used, _SPIKE),
                "a price of {subject} differs from those around it by a factor of {measure:,.1f}",
                high=4,
            ),
            Suspicion(
                "stale_index",
                (program,),
                _by_index(used, _UNCHANGED),
                "{subject} has the same price in six publications running; is it stale?",
                high=0,
            ),
            Suspicion(
                "index_gap",
                (program,),
                _by_index(used, "lead(date) over series - date"),
                "{subject} has no publication for {measure:.0f} days; is it stale?",
                high=6,
            ),
        )
    ),
    Suspicion(
        "flat_meter",
        ("drp",),
        _by_meter(_DRP_METERS, _FLAT.format("")),
        "meter {subject} is flat all day on {measure:.0f} day(s)",
        high=0,
    ),
    Suspicion(
        "flat_meter",
        ("rmr",),
        _by_meter(_RMR_METERS, _FLAT.format(" and min_mwh > 0")),
        "meter {subject} is flat all day, while generating, on {measure:.0f} day(s)",
        high=0,
    ),
    Suspicion(
        "negative_meter",
        ("drp",),
        _by_meter(_DRP_METERS, "min(min_mwh)"),
        "meter {subject} falls to {measure:g} MW",
        low=0,
    ),
    Suspicion(
        "negative_meter",
        ("rmr",),
        _by_meter(_RMR_METERS, "min(min_mwh / nullif(pmax_mw, 0))"),
        "meter {subject} is negative by more than station service: {measure:.0%} of PMax",
        low=-0.05,
    ),
    Suspicion(
        "unit_slip",
        ("drp",),
        _by_meter(_DRP_METERS, "max(greatest(max_mwh / typical, typical / nullif(max_mwh, 0)))", _TYPICAL_DAYS),
        "meter {subject} has a day that differs from its usual one by a factor of {measure:,.0f}; "
        "are kWh given as MWh?",
        high=100,
    ),
    Suspicion(
        "load_against_nomination",
        ("drp",),
        f"""select month, aggregator as party, load_id as subject, sum(measure) / mnc_mw as measure
            from ({_by_meter(_DRP_METERS, "max(max_mwh)")}) join stg_drp_meters on subject = meter_id
            join stg_drp_nominations using (month, load_id) join stg_drp_loads using (load_id)
            where mnc_mw > 0 group by month, aggregator, load_id, mnc_mw""",
        "the peak of {subject} is {measure:,.3g} times its nomination; are kWh given as MWh, or the reverse?",
        0.1,
        300,
    ),
    Suspicion(
        "unit_slip",
        ("cpm",),
        _hourly("stg_caiso_loads", PACIFIC, "concat(lse_id, ' in ', tac_area)", "max(mwh)", party="lse_id"),
        "the load of {subject} reaches {measure:,.0f} MWh in an hour, more than all of CAISO's; are kWh given as MWh?",
        high=60_000,
    ),
    Suspicion(
        "unit_slip",
        ("per",),
        _hourly("stg_isone_load", EASTERN, "'the system load'", "arg_max(mwh, abs(mwh - 20000))"),
        "{subject} is {measure:,.0f} MWh in an hour, far outside New England's range; are kWh given as MWh?",
        2000,
        40_000,
    ),
    Suspicion(
        "above_pmax",
        ("rmr",),
        _by_meter(_RMR_METERS, "max(max_mwh / nullif(pmax_mw, 0))"),
        "{subject} generates {measure:,.0%} of its PMax; is PMax right, or are kWh given as MWh?",
        high=1.02,
    ),
    Suspicion(
        "generation_in_outage",
        ("rmr",),
        _FULL_OUTAGES,
        "{subject} generates during a full outage in {measure:.0f} hour(s)",
        high=0,
    ),
    Suspicion(
        "no_outage_rows",
        ("cpm", "rmr"),
        _NO_OUTAGES,
        "there are no outage rows, so every resource counts as fully available; is a file missing?",
        low=1,
    ),
    Suspicion(
        "unknown_id",
        ("cpm",),
        " union all ".join(
            (
                _unknown("raw.outages", "resource_id", "select resource_id from stg_resources"),
                _unknown("stg_capacity_obligations", "resource_id", "select resource_id from stg_resources"),
                _unknown("stg_cpm_deficiencies", "designation_id", "select designation_id from stg_cpm_designations"),
            )
        ),
        _UNKNOWN,
        high=0,
    ),
    Suspicion(
        "unknown_id",
        ("rmr",),
        " union all ".join(
            (
                _unknown("raw.outages", "resource_id", "select resource_id from stg_resources"),
                *(_unknown(f"raw.rmr_{name}", "resource_id", _RMR_UNITS) for name in _RMR_BY_UNIT.split()),
                _unknown("raw.rmr_reserved_energy", "facility_id", "select facility_id from stg_rmr_facilities"),
            )
        ),
        _UNKNOWN,
        high=0,
    ),
    Suspicion(
        "unknown_meter",
        ("rmr", "drp"),
        _unknown("raw.meter_data", "meter_id", f"select meter_id from stg_drp_meters union {_RMR_UNITS}"),
        _UNKNOWN,
        high=0,
    ),
    Suspicion(
        "unknown_id",
        ("drp",),
        _unknown("stg_drp_meters", "load_id", "select load_id from stg_drp_loads")
        + " union all "
        + _unknown("stg_drp_prices", "aggregator", "select aggregator from stg_drp_loads"),
        _UNKNOWN,
        high=0,
    ),
)


def suspicions_of(program: str) -> list[Suspicion]:
    return [suspicion for suspicion in SUSPICIONS if program in suspicion.programs]
