"""A plain RMR contract for 2015, with round numbers.

Target Available Hours are 8,760 − 760 = 8,000, so an AFRR of $8,000,000 is $1,000 an hour. The heat curve is 10X, so
100 MWh takes 1,020 MMBtu. Gas is 1.02 × 5 + 0.90 = $6. A start-up burns 100 MMBtu and 2 MWh at $50: $700.
"""

from assets.programs.common.periods import shift
from tests.desk import hours, table

TERMS = {
    "technology": "thermal",
    "condition": 2,
    "mndc_mw": 100,
    "afrr": 8_000_000,
    "option_factor": "",
    "other_outage_hours": 400,
    "planned_outage_hours": 360,
    "actual_planned_outage_hours": "",
    "variable_om_rate": 2,
    "max_mwh": 999_999,
    "max_service_hours": 8760,
    "max_startups": 12,
    "excess_option": "A",
    "motoring_mw": 3,
    "steam_price": 16,
    "ramp_mw_per_minute": 2,
    "start_date": "",
    "end_date": "",
    "prepaid_fuel_price": "",
}


def contract(desk, units, generation=(), months=("2015-01",), fuel=99_999, **datasets):
    """Each unit is its own owner and, by default, facility. `generation` is unit, hour, MWh and Billable MWh."""
    sites = sorted({terms.get("facility", name) for name, terms in units.items()})
    made = {(unit, hour): mwh for unit, hour, mwh, _ in generation}
    metered = [name for name, terms in units.items() if terms.get("technology") not in ("hydro", "condenser")]
    period = list(hours(f"{months[0]}-01", f"{shift(months[-1], 1)}-01"))
    files = {
        "resources": table("resource_id,owner,pmax_mw,pmin_mw", [(name, name, 100, 10) for name in units]),
        "rmr_units": table(
            f"resource_id,year,facility_id,{','.join(TERMS)}",
            [
                (name, 2015, terms.get("facility", name), *(terms.get(term, usual) for term, usual in TERMS.items()))
                for name, terms in units.items()
            ],
        ),
        "rmr_facilities": table(
            "facility_id,year,sc_rate,aca_rate,gas_area,transport_rate,prepaid_fuel_price,prepaid_energy_price",
            [(site, 2015, 0.3, 0.1, "area", 0.9, 7, 50) for site in sites],
        ),
        "rmr_months": table(
            "facility_id,month,energy_price,metered_fuel_mmbtu,pumping_cost",
            [(site, month, 50, fuel, 4000) for site in sites for month in months],
        ),
        "rmr_gas_indices": "gas_area,index,calendar\narea,GAS,flow_date\n",
        "fuel_indices": "index,date,price,unit,flow_start,flow_end\nGAS,2014-12-31,5,$/MMBtu,2015-01-01,2015-12-31\n",
        "rmr_heat_curves": table(
            "resource_id,year,form,a,b,c,d,e", [(name, 2015, "polynomial", 0, 0, 10, 0, 1.05) for name in units]
        ),
        "rmr_startup_curves": table(
            "resource_id,year,max_hours_offline,fuel_per_hour,fuel_fixed,power_per_hour,power_fixed,shutdown_mwh,lead_time_hours,"
            "other_cost,other_cost_outside_hours,lead_time_outside_hours",
            [
                (
                    name,
                    2015,
                    10,
                    0,
                    *((100, 0, 1, 1, 4, "", "", "") if "technology" not in terms else (0, 0, 1, 1, 4, 200, 500, 8)),
                )
                for name, terms in units.items()
            ],
        ),
        "meter_data": table(
            "meter_id,interval_start,mwh",
            [(name, h, made.get((name, f"{h:%Y-%m-%d %H:%M}"), 0)) for name in metered for h in period],
        ),
        "rmr_hours": table(
            "resource_id,interval_start,billable_mwh",
            [(unit, hour, billable) for unit, hour, _, billable in generation],
        ),
    }
    desk.give(**files)
    for name, text in datasets.items():
        desk.put(f"{name}/corrections/more.csv", text)
    return desk
