"""Schedule C, Part 1: a thermal unit's fuel."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month, absent
from assets.programs.rmr.c_oil import IS_ALL_OIL, fuel_price, oil_hour, on_oil
from assets.programs.rmr.tables import (
    IS_THERMAL,
    RULES,
    clause,
    facility,
    generator,
    metered,
    monthly,
    of_year,
    rows_of,
    service,
    unit,
)

_METER = ("facility_id", "fuel_meter_id")
FACILITY_METER = "the facility's meter"
# A formula's term for what a row of `rmr_metered_fuel` says was burned.
BURNED = "coalesce(quantity, opening_stock + delivered - closing_stock)"

heat_curve = RULES.add(Table("heat_curve", ("resource_id",), dataset="rmr_heat_curves"))
# A thermal unit, under contract or not, on its fuel meter.
burner = RULES.add(Table("burner", ("resource_id",), dataset="rmr_fuel_meters"))
fuel_meter = RULES.add(Table("fuel_meter", _METER))
main_meter = RULES.add(Table("main_meter", _METER, dataset="rmr_months"))
delivery = RULES.add(Table("delivery", (*_METER, "fuel"), dataset="rmr_metered_fuel", zero=("delivered",)))


def curve(x: str) -> str:
    """Heat input at a load, before the 1.02 margin and the oil coefficient (C1-7a or C1-7b)."""
    return f"""(heat_curve.a * {x} ** 3 + heat_curve.b * {x} ** 2 + heat_curve.c * {x} + heat_curve.d
                if heat_curve.form == 'polynomial'
                else heat_curve.a * (heat_curve.b + heat_curve.c * {x} + heat_curve.d * exp(heat_curve.f * {x})))"""


metered.rule(
    "curve_mmbtu",
    "MMBtu",
    "RMR Schedule C, Equations C1-7a and C1-7b",
    "The heat curve at the hour's generation",
    f"{curve('generation_mwh')} if generation_mwh > 0 else 0",
)
metered.rule(
    "heat_mmbtu",
    "MMBtu",
    clause("C1-7"),
    "Unit Hourly Cap Heat Input",
    on_oil("rmr.heat_input_factor * curve_mmbtu"),
)
service.rule(
    "iso_heat_mmbtu",
    "MMBtu",
    clause("C1-6"),
    "ISO Unit Hourly Cap Heat Input",
    "metered.heat_mmbtu * billable_mwh / metered.generation_mwh if billable_mwh > 0 else 0",
)
service.rule(
    "cap_fuel_cost",
    "$",
    clause("C1-5"),
    "ISO Unit Hourly Cap Fuel Cost",
    f"iso_heat_mmbtu * {fuel_price()} if billable_mwh > 0 else 0",
)

delivery.rule(
    "fuel_mmbtu",
    "MMBtu",
    clause("C1-2"),
    "Fuel burned, as heat",
    f"{BURNED} * (rmr.mmbtu_per_barrel[fuel] if unit == 'bbl' else 1)",
)
burner.rule(
    "monthly_heat_mmbtu",
    "MMBtu",
    clause("C1-2"),
    "Cap heat input for all transactions",
    "sum(metered.heat_mmbtu)",
    because={burner: ("resource_id",)},
)
burner.rule("startup_fuel_cost", "$", clause("C1-2"), "Fuel for all its start-ups", "sum(startup.burned_fuel_cost)")
fuel_meter.rule(
    "metered_fuel_mmbtu",
    "MMBtu",
    clause("C1-2"),
    "Monthly Metered Fuel",
    """(main_meter.metered_fuel_mmbtu + sum(delivery.fuel_mmbtu)) if exists(main_meter)
       else sum(delivery.fuel_mmbtu)""",
)
fuel_meter.rule(
    "shared_heat_mmbtu", "MMBtu", clause("C1-2"), "Cap heat input of all its units", "sum(burner.monthly_heat_mmbtu)"
)
fuel_meter.rule("startup_fuel_cost", "$", clause("C1-2"), "Monthly Start-up Fuel Cost", "sum(burner.startup_fuel_cost)")

unit.rule(
    "iso_heat_mmbtu",
    "MMBtu",
    clause("C1-0"),
    "Monthly sum of ISO Unit Hourly Cap Heat Input",
    "sum(service.iso_heat_mmbtu) if technology == 'thermal' else 0",
)
unit.rule(
    "cap_fuel_cost",
    "$",
    clause("C1-1"),
    "ISO Unit Monthly Cap Fuel Cost",
    "sum(service.cap_fuel_cost) if technology == 'thermal' else 0",
)
unit.rule("fuel_price", "$/MMBtu", clause("C1-3"), "ISO Monthly Fuel Price", "cap_fuel_cost / iso_heat_mmbtu")
unit.rule(
    "actual_fuel_cost",
    "$",
    clause("C1-2"),
    "ISO Unit Monthly Actual Fuel Cost",
    """iso_heat_mmbtu / fuel_meter.shared_heat_mmbtu
       * (fuel_meter.metered_fuel_mmbtu * fuel_price - fuel_meter.startup_fuel_cost) if iso_heat_mmbtu > 0 else 0""",
)

facility.rule(
    "iso_heat_mmbtu", "MMBtu", clause("C1-0"), "ISO cap heat input of all its units", "sum(unit.iso_heat_mmbtu)"
)
for _kind in ("actual", "cap"):
    facility.rule(
        f"{_kind}_fuel_cost", "$", clause("C1-1"), f"The month's {_kind} fuel cost", f"sum(unit.{_kind}_fuel_cost)"
    )
    facility.rule(
        f"cumulative_{_kind}_fuel_cost",
        "$",
        clause("C1-1"),
        f"ISO Facility Cumulative {_kind.title()} Fuel Cost",
        f"sum(earlier_facility.{_kind}_fuel_cost) + {_kind}_fuel_cost",
    )
facility.rule(
    "billed_fuel_cost",
    "$",
    clause("C1-1"),
    "ISO Facility Monthly Billed Fuel Cost",
    """cents(min(cumulative_actual_fuel_cost, cumulative_cap_fuel_cost) - sum(earlier_facility.billed_fuel_cost)
             if iso_heat_mmbtu > 0 else 0)""",
)
unit.rule(
    "thermal_fuel_cost",
    "$",
    clause("C1-0"),
    "ISO Unit Monthly Billed Fuel Cost",
    "split(facility.billed_fuel_cost, iso_heat_mmbtu)",
)

facility.rule(
    "imbalance_charge",
    "$",
    clause("C1-9"),
    "Monthly Fuel Imbalance Charge",
    """cents(rmr.imbalance_tier1_share * max(0, monthly.imbalance_charges - rmr.imbalance_tier1_threshold
       * billed_fuel_cost)
           + rmr.imbalance_tier2_share * max(0, monthly.imbalance_charges - rmr.imbalance_tier2_threshold
               * billed_fuel_cost))""",
)
facility.rule("passed_fuel_cost", "$", clause("C1-10"), "Other fuel-related cost", "cents(monthly.other_fuel_cost)")
unit.rule(
    "fuel_weight",
    "",
    clause("C1-9"),
    "The unit's weight in its facility's other fuel charges",
    "iso_heat_mmbtu if facility.iso_heat_mmbtu > 0 else 1 if technology == 'thermal' else 0",
    reading="imbalance and other fuel costs are split by ISO heat input, or equally if there is none",
)
unit.charge(
    "fuel_imbalance_charge",
    clause("C1-9"),
    "ISO Unit Monthly Fuel Imbalance Charge",
    "split(facility.imbalance_charge, fuel_weight)",
)
unit.charge(
    "other_fuel_cost",
    clause("C1-10"),
    "ISO Monthly Other Fuel Related Cost",
    "split(facility.passed_fuel_cost, fuel_weight)",
)


def put_burners(calculation: Calculation, month: Month) -> None:
    burners = calculation.get(generator).filter(IS_THERMAL).select("resource_id", "facility_id", "party")
    named = of_year(month, "rmr_fuel_meters", burners).drop("year")
    burners = burners.join(named, on="resource_id", how="left").with_columns(
        pl.col("fuel_meter_id").fill_null(FACILITY_METER)
    )
    meters = burners.select(_METER).unique()
    curves = of_year(month, "rmr_heat_curves", burners)
    main = calculation.get(monthly).drop_nulls("metered_fuel_mmbtu").with_columns(fuel_meter_id=pl.lit(FACILITY_METER))
    deliveries = month.rows("stg_rmr_metered_fuel").with_columns(pl.col("fuel_meter_id").fill_null(FACILITY_METER))
    deliveries = deliveries.join(calculation.get(facility), on="facility_id", how="semi")
    serving = pl.concat(
        [burners.clear(), *(burners.join(days, on="resource_id", how="semi") for days in priced_days(calculation))]
    )
    unmetered = (
        serving.select(_METER)
        .unique()
        .join(pl.concat([main.select(_METER), deliveries.select(_METER)]), on=_METER, how="anti")
    )
    unused = main.filter(pl.col("metered_fuel_mmbtu") > 0).join(meters, on=_METER, how="anti")
    calculation.hold(
        absent(serving, curves, "resource_id", "rmr_heat_curves", f"for {month.period.first_day.year}, rmr_hours"),
        "rmr_heat_curves",
    )
    calculation.hold(
        [
            f"{name} has Billable MWh but no metered fuel; "
            + (
                "give metered_fuel_mmbtu in rmr_months"
                if meter == FACILITY_METER
                else f"add {meter} to rmr_metered_fuel"
            )
            for name, meter in unmetered.sort(_METER).iter_rows()
        ],
        "rmr_months",
        "rmr_metered_fuel",
    )
    calculation.hold(
        [
            f"rmr_metered_fuel has fuel through {meter} at {name}, which no unit uses; correct it or rmr_fuel_meters"
            for name, meter in deliveries.join(meters, on=_METER, how="anti")
            .select(_METER)
            .unique()
            .sort(_METER)
            .iter_rows()
        ]
        + [
            f"rmr_months has metered_fuel_mmbtu for {name}, but each of its units names its own meter; "
            "move that fuel to its meter in rmr_metered_fuel"
            for name in unused.join(burners, on="facility_id", how="semi")["facility_id"]
        ]
    )
    for name in unused["facility_id"]:
        calculation.note(f"{name} has metered_fuel_mmbtu but no thermal unit, so it is not paid")
    _warn_of_fuels(calculation, burners.join(serving, on=_METER, how="semi"), main, deliveries)
    calculation.put(burner, burners)
    calculation.put(heat_curve, curves)
    calculation.put(fuel_meter, meters)
    calculation.put(main_meter, main.join(meters, on=_METER, how="semi"))
    calculation.put(delivery, deliveries)
    on_meter = calculation.get(unit).join(burners, on="resource_id", how="left", maintain_order="left")
    calculation.annotate(unit, on_meter["fuel_meter_id"])


def _warn_of_fuels(
    calculation: Calculation, burners: pl.DataFrame, main: pl.DataFrame, deliveries: pl.DataFrame
) -> None:
    """A meter should have a quantity of each fuel that its units burned, and of no other."""
    if burners.is_empty() or not (calculation.has(oil_hour) or deliveries.height):
        return
    ran = calculation.get(metered, "generation_mwh").filter(pl.col("generation_mwh") > 0).select(metered.key)
    ran = ran.join(burners, on="resource_id")
    oil = calculation.get(oil_hour) if calculation.has(oil_hour) else ran.clear().with_columns(oil_share=1.0)
    on_oil_hours, on_gas = (
        ran.join(oil, on=metered.key, how="semi"),
        ran.join(oil.filter(IS_ALL_OIL), on=metered.key, how="anti"),
    )
    oil_given = deliveries.filter(pl.col("fuel") != "gas", pl.col("quantity").fill_null(1) > 0)
    gas_given = pl.concat([main.select(_METER), deliveries.filter(fuel="gas").select(_METER)])
    for meters, lacking, sentence in (
        # With no gas at all, the facility's one figure can only be its oil.
        (
            on_oil_hours.join(on_gas, on=_METER, how="semi"),
            oil_given,
            "burned gas and oil, but rmr_metered_fuel has no oil",
        ),
        (on_gas, gas_given, "burned gas, but neither rmr_months nor rmr_metered_fuel has any"),
        (
            oil_given.join(burners, on=_METER),
            on_oil_hours,
            "has oil in rmr_metered_fuel, but rmr_oil_burns has no hour in which it ran on oil",
        ),
    ):
        for name, meter, party in (
            meters.join(lacking, on=_METER, how="anti").select(*_METER, "party").unique().iter_rows()
        ):
            calculation.note(f"{name}, on {meter}, {sentence}; add it", [party])


def priced_days(calculation: Calculation) -> list[pl.DataFrame]:
    return rows_of(calculation, service, IS_THERMAL, pl.col("billable_mwh") > 0)
