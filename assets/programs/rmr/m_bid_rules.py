"""Schedule M: the bids that a Condition 2 unit must submit when dispatched."""

from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.availability import declare_availability
from assets.programs.common.meters import declare_readings
from assets.programs.rmr import (
    c_emissions,
    c_fuel_prices,
    c_oil,
    c_reclaim,
    c_steam_field,
    c_thermal,
    derived_terms,
    tables,
)
from assets.programs.rmr.derived_terms import TARGET_AVAILABLE_HOURS, afrr
from assets.programs.rmr.tables import clause
from validations.declare import PACIFIC

RULES = RuleBook("rmr_schedule_m", PACIFIC, title="Schedule M")
RESULTS = ["availability_limit_mw", "energy_bid", "ancillary_bid"]
_M1 = "RMR Schedule M, Equations M-1a and M-1b"

AVAILABILITY = declare_availability(RULES, clause("M (Unit Availability Limit)"))
reading = declare_readings(RULES, clause("M"))
result = RULES.add(Table("result", ("resource_id", "hour")))
facility, monthly, unit, metered = map(RULES.add_like, (tables.facility, tables.monthly, tables.unit, tables.metered))
heat_curve, emission_curve = RULES.add_like(c_thermal.heat_curve), RULES.add_like(c_emissions.emission_curve)
pollutant, emission, tier = map(RULES.add_like, (c_emissions.pollutant, c_emissions.emission, c_emissions.tier))
gas_quote = RULES.add(Table("gas_quote", ("facility_id", "index"), dataset="fuel_indices", notes=("published",)))

c_oil.declare(RULES, "facility.gas_price", "residual_price")
c_reclaim.declare(RULES)
c_steam_field.declare(RULES)
derived_terms.declare(RULES)
unit.calendar("hours_in_year", "h", "Hours in the Contract Year")
pollutant.calendar("counts_opening", "", "Whether the fee year began before the Contract Year's first month")
metered.calendar("in_fee_year", "", "Whether the hour is since the last 1 July")

facility.rule(
    "transportation_rate",
    "$/MMBtu",
    clause("C1-8"),
    "Intrastate Transportation Rate",
    c_fuel_prices.TRANSPORTATION_RATE,
)
facility.rule(
    "gas_price",
    "$/MMBtu",
    _M1,
    "Hourly Fuel Price, from the prices last published before the bid",
    "rmr.gas_price_factor * mean(gas_quote.price) + transportation_rate",
)
facility.rule(
    "energy_charges",
    "$/MWh",
    _M1,
    "Scheduling Coordinator Charge and ACA Charge",
    "coalesce(monthly.sc_rate, sc_rate) + coalesce(monthly.aca_rate, aca_rate)",
)

metered.rule(
    "generation_mwh", "MWh", clause("C1-7"), "Hourly Metered Total Net Generation", "max(0, sum(reading.energy_mwh))"
)
metered.rule(
    "steam_mwh", "MWh", clause("M-2"), "Generation, if geothermal", "0 if exists(emission_curve) else generation_mwh"
)
metered.rule(
    "emitting_mmbtu",
    "MMBtu",
    clause("C1-16"),
    "Heat input by Table C1-16, since 1 July",
    f"({c_emissions.EMITTING_HEAT} if in_fee_year and generation_mwh > 0 else 0) if exists(emission_curve) else 0",
)
facility.rule(
    "minimum_reached",
    "",
    clause("M-2"),
    "Whether the year's generation, up to the day of the bid, has reached the minimum",
    "sum(metered.steam_mwh) >= minimum_generation_mwh",
)
facility.rule("emitting_mmbtu", "MMBtu", clause("C1-16"), "Heat input since 1 July", "sum(metered.emitting_mmbtu)")
pollutant.rule(
    "cumulative_tons",
    "ton",
    clause("C1-15"),
    "Cumulative Tons of Pollutant, up to the day of the bid",
    "(opening_tons if counts_opening else 0) + rmr.emission_conversion * facility.emitting_mmbtu * lb_per_mmcf",
)
pollutant.rule("fee", "$/ton", clause("C1-14"), "The fee of the tier reached", c_emissions.TIER_FEE)
emission.rule(
    "fee_cost",
    "$",
    _M1,
    "The pollutant's fee",
    c_emissions.fee_cost("result.nox_lb", "result.curve_mmbtu", "pollutant.fee"),
)

result.rule(
    "availability_limit_mw",
    "MW",
    _M1,
    "Unit Availability Limit, X",
    "min(hour.available_mw, unit.mndc_mw)",
    unconfirmed="available capacity stands for the Unit Availability Limit",
)
result.rule("curve_mmbtu", "MMBtu", _M1, "The heat curve at X", c_thermal.curve("availability_limit_mw"))
result.rule("nox_lb", "lb", _M1, "NOx at X", c_emissions.nox_curve("availability_limit_mw"))
result.rule(
    "fuel_rate",
    "$/MWh",
    _M1,
    "Fuel cost at X",
    f"{c_oil.on_oil('curve_mmbtu')} * {c_oil.fuel_price('facility.gas_price')} / availability_limit_mw",
)
result.rule(
    "emissions_rate",
    "$/MWh",
    _M1,
    "Emissions Rate",
    "(nox_lb * credits.credit_rate + sum(emission.fee_cost)) / availability_limit_mw",
)
result.rule(
    "energy_bid",
    "$/MWh",
    f"{_M1}, and M-2",
    "Energy Bid",
    """cents((fuel_rate + (emissions_rate if exists(emission_curve) else 0) if unit.technology == 'thermal'
              else (unit.steam_price if facility.minimum_reached else 0) if unit.technology == 'geothermal'
              else missing)
             + unit.variable_om_rate + facility.energy_charges)""",
)
unit.rule("target_available_hours", "h", clause("B-10"), "Target Available Hours", TARGET_AVAILABLE_HOURS)
result.rule(
    "ancillary_bid",
    "$/MW-hour",
    clause("M (Ancillary Services Bid)"),
    "Ancillary Services Bid",
    f"""cents(({afrr("unit.")} / (min(rmr.bid_ramp_minutes * unit.ramp_mw_per_minute, unit.mndc_mw)
       * unit.target_available_hours)
              + {afrr("unit.")} / (unit.mndc_mw * unit.target_available_hours)) / 2)""",
    reading="the ancillary services bid is the mean of its two terms",
)
