"""Schedule C, Part 1.D: the seven emissions costs of a South Coast unit."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month, absent
from assets.programs.rmr import c_reclaim
from assets.programs.rmr.e_ancillary import preempted_energy, saving
from assets.programs.rmr.tables import IS_THERMAL, RULES, clause, generator, metered, of_year, rows_of, service, unit
from assets.programs.rmr.year_to_date import carry
from validations.datasets.rmr_special import POLLUTANTS

_FEE_YEAR_STARTS = 7
_FACILITY_HOUR = ("facility_id", "pollutant", "hour")

emission_curve = RULES.add(Table("emission_curve", ("resource_id",), dataset="rmr_emission_curves"))
c_reclaim.declare(RULES)
pollutant = RULES.add(Table("pollutant", ("facility_id", "pollutant"), dataset="rmr_pollutants"))
earlier_pollutant = RULES.add(Table("earlier_pollutant", (*pollutant.key, "month"), carries=pollutant.name))
emission = RULES.add(Table("emission", ("resource_id", "hour", "pollutant")))
pollutant_hour = RULES.add(Table("pollutant_hour", _FACILITY_HOUR))
tier = RULES.add(Table("tier", ("pollutant", "from_date", "from_tons"), dataset="rmr_emission_fees"))

EMITTING_HEAT = """emission_curve.heat_a * generation_mwh ** 3 + emission_curve.heat_b * generation_mwh ** 2
                   + emission_curve.heat_c * generation_mwh + emission_curve.heat_d"""
TIER_FEE = "tier.fee_per_ton if cumulative_tons >= tier.from_tons else missing"


def fee_cost(nox_lb: str, fuel_mmbtu: str, fee: str) -> str:
    return f"""(rmr.tons_per_lb * {nox_lb} if pollutant.pollutant == 'nox'
                else rmr.emission_conversion * {fuel_mmbtu} * pollutant.lb_per_mmcf) * {fee}"""


def nox_curve(x: str) -> str:
    return f"(emission_curve.nox_a * {x} ** 2 + emission_curve.nox_b * {x} + emission_curve.nox_c)"


pollutant.calendar("counts_opening", "", "Whether the fee year began before the Contract Year's first month")
metered.rule("nox_lb", "lb", clause("C1-13"), "Hourly NOx Emissions", nox_curve("generation_mwh"))
metered.rule(
    "emitting_mmbtu",
    "MMBtu",
    clause("C1-16"),
    "Heat input by Table C1-16",
    EMITTING_HEAT,
)
emission.rule(
    "tons",
    "ton",
    clause("C1-16"),
    "Tons of Pollutant for Current Hour",
    "rmr.emission_conversion * metered.emitting_mmbtu * pollutant.lb_per_mmcf",
    reading="the scan's operators are wrong: C1-12, C1-14 and C1-16 multiply throughout, and C1-15 adds",
)
pollutant_hour.rule("hourly_tons", "ton", clause("C1-15"), "The facility's tons in the hour", "sum(emission.tons)")
pollutant.rule(
    "monthly_tons", "ton", clause("C1-15"), "The facility's tons in the month", "sum(pollutant_hour.hourly_tons)"
)
pollutant.rule(
    "tons_before",
    "ton",
    clause("C1-15"),
    "Tons from 1 July to the start of the month",
    "(opening_tons if counts_opening else 0) + sum(earlier_pollutant.monthly_tons)",
)
pollutant_hour.rule(
    "cumulative_tons",
    "ton",
    clause("C1-15"),
    "Cumulative Tons of Pollutant",
    "pollutant.tons_before + before(hourly_tons) + hourly_tons",
    reading="cumulative tons are the facility's, and the tier that they reach prices the whole hour",
)
pollutant_hour.rule(
    "fee",
    "$/ton",
    clause("C1-14"),
    "The fee of the highest tier that the cumulative tons have reached",
    TIER_FEE,
)
emission.rule(
    "fee_cost",
    "$",
    "RMR Schedule C, Equations C1-11 and C1-14",
    "The pollutant's fee on the hour's whole output",
    fee_cost("metered.nox_lb", "metered.curve_mmbtu", "pollutant_hour.fee"),
    reading="the four fee formulas that the scan has lost follow Schedule M's, and serve on oil days too",
)
metered.rule("reclaim_cost", "$", clause("C1-12"), "RECLAIM trading credits", "nox_lb * credits.credit_rate")
service.rule(
    "iso_emissions_cost",
    "$",
    clause("C1-11"),
    "ISO Hourly Emissions Cost",
    "(metered.reclaim_cost + sum(emission.fee_cost)) * billable_mwh / metered.generation_mwh "
    "if billable_mwh > 0 else 0",
)
unit.charge(
    "emissions_cost",
    clause("C1-11"),
    "ISO Monthly Emissions Cost, with SO₂ credits passed through",
    "sum(service.iso_emissions_cost) + credits.so2_credit_cost if exists(emission_curve) else 0",
)

preempted_energy.rule(
    "nox_saved_lb", "lb", clause("E 1.A"), "NOx not emitted", f"{nox_curve('original_mwh')} - {nox_curve('new_mwh')}"
)
saving.rule(
    "fee_saved",
    "$",
    clause("E 1.A"),
    "The pollutant's fee that was not incurred",
    fee_cost("preempted_energy.nox_saved_lb", "preempted_energy.curve_saved_mmbtu", "pollutant_hour.fee"),
    reading="Gas Fuel Savings are the heat curve's, without the coefficient E, as Schedule M defines Gas Fuel",
)
preempted_energy.rule(
    "emissions_savings",
    "$",
    clause("E 1.A"),
    "Emissions Savings",
    "nox_saved_lb * credits.credit_rate + sum(saving.fee_saved)",
)


def fee_year_start(month: Month) -> str:
    """The latest July."""
    day = month.period.first_day
    return f"{day.year - (day.month < _FEE_YEAR_STARTS)}-{_FEE_YEAR_STARTS:02}"


def _require_curves(calculation: Calculation, month: Month, curves: pl.DataFrame) -> None:
    """A curve turns emissions on, so one that was not carried into the year would turn them off."""
    year, bare = month.period.first_day.year, calculation.get(generator).join(curves, on="resource_id", how="anti")
    costed = bare.join(calculation.get(unit), on="resource_id", how="semi").join(
        month.rows("stg_rmr_emission_months"), on="resource_id", how="semi"
    )
    calculation.hold(absent(costed, curves, "resource_id", "rmr_emission_curves", f"for {year}, rmr_emission_months"))
    had = month.inputs.rows("stg_rmr_emission_curves").filter(year=year - 1)["resource_id"]
    sites = of_year(month, "rmr_pollutants", bare, "facility_id")["facility_id"]
    is_expected = pl.col("resource_id").is_in(had.implode()) | pl.col("facility_id").is_in(sites.implode())
    for name in bare.filter(IS_THERMAL, is_expected)["resource_id"]:
        calculation.note(
            f"{name} has no row in rmr_emission_curves for {year}, so its emissions are neither paid nor counted"
        )


def put_emissions(calculation: Calculation, month: Month) -> None:
    curves = of_year(month, "rmr_emission_curves", calculation.get(generator).filter(IS_THERMAL))
    _require_curves(calculation, month, curves)
    if curves.is_empty():
        return
    emitters = calculation.get(generator).join(curves, on="resource_id", how="semi")
    wanted = emitters.select("facility_id").unique().join(pl.DataFrame({"pollutant": POLLUTANTS}), how="cross")
    factors = of_year(month, "rmr_pollutants", emitters, "facility_id")
    rates = month.rows("stg_rmr_emission_months").join(emitters, on="resource_id", how="semi")
    calculation.hold(
        absent(
            emitters.join(calculation.get(unit), on="resource_id", how="semi"),
            rates,
            "resource_id",
            "rmr_emission_months",
            f"for {month.period.month}, rmr_emission_curves",
        ),
        "rmr_emission_months",
    )
    calculation.hold(
        [
            f"rmr_pollutants has no row for {name} at {facility} in {month.period.first_day.year}; add it"
            for facility, name in wanted.join(factors, on=pollutant.key, how="anti").sort(pollutant.key).iter_rows()
        ],
        "rmr_pollutants",
    )
    july = fee_year_start(month)
    starts = month.rows("int_rmr_contract_months").select("facility_id", counts_opening=pl.col("first_month") > july)
    calculation.put(emission_curve, curves)
    c_reclaim.put_rates(calculation, month, rates)
    calculation.put(pollutant, factors.join(starts, on="facility_id"))
    carry(calculation, month, earlier_pollutant, since=july)

    def by_pollutant(hours: pl.DataFrame) -> pl.DataFrame:
        own = hours.join(curves, on="resource_id", how="semi").select(
            "resource_id", "facility_id", "party", "hour", "day"
        )
        return own.join(wanted, on="facility_id")

    emitting = by_pollutant(calculation.get(metered, "generation_mwh").filter(pl.col("generation_mwh") > 0))
    saved = pl.concat([emitting.clear(), *map(by_pollutant, rows_of(calculation, preempted_energy))])
    calculation.put(emission, emitting)
    calculation.put(saving, saved)
    calculation.put(pollutant_hour, pl.concat([emitting, saved]).select(*_FACILITY_HOUR, "day").unique())
    if calculation.has(pollutant_hour):
        _put_tiers(calculation, month)


def with_tiers(calculation: Calculation, rows: pl.DataFrame, fees: pl.DataFrame, tons: str) -> pl.DataFrame:
    """Add the `from_date` and `from_tons` of the tier that each row's `tons` has reached on its `day`."""
    tables = fees.select("pollutant", "from_date").unique().sort("from_date")
    dated = (
        rows.with_row_index()
        .sort("day")
        .join_asof(tables, left_on="day", right_on="from_date", by="pollutant", check_sortedness=False)
    )
    tiers = fees.select(tier.key).sort("from_tons")
    reached = dated.with_columns(reach=pl.col(tons).round(10)).sort("reach")
    found = reached.join_asof(
        tiers, left_on="reach", right_on="from_tons", by=["pollutant", "from_date"], check_sortedness=False
    )
    # Tons that are not known reach no tier, which is no fault of the fees.
    calculation.explained.add("rmr_emission_fees")
    calculation.hold(
        [
            f"rmr_emission_fees has no tier of {name} that starts at 0 tons on or before {day}; add one"
            for name, day in found.filter(pl.col("from_tons").is_null(), pl.col(tons).is_not_null())
            .group_by("pollutant")
            .agg(pl.col("day").min())
            .sort("pollutant")
            .iter_rows()
        ]
    )
    return found.sort("index").drop("index", "reach")


def _put_tiers(calculation: Calculation, month: Month) -> None:
    fees = month.inputs.rows("stg_rmr_emission_fees")
    hours = with_tiers(calculation, calculation.get(pollutant_hour, "cumulative_tons"), fees, "cumulative_tons")
    calculation.annotate(pollutant_hour, hours["from_date"], hours["from_tons"])
    calculation.put(tier, fees.join(hours, on=tier.key, how="semi"))
