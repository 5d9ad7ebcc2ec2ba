"""A synthetic month of RMR, January 2015: one gas unit, which the ISO runs on two days."""

from datetime import timedelta

from assets.samples.series import as_files, local_times, stamp
from validations.declare import PACIFIC

_UNIT = "EXAMPLE_1"


def files() -> dict[str, str]:
    hours = list(local_times("2015-01-01", "2015-02-01", PACIFIC))
    output = {hour: 170 + hour.hour for hour in hours if hour.day in (6, 13) and 8 <= hour.hour < 22}
    days = [day.date() for day in local_times("2014-12-22", "2015-02-07", PACIFIC, 24 * 60) if day.weekday() < 5]
    return as_files(
        resources=f"resource_id,owner,pmax_mw,pmin_mw\n{_UNIT},Example Power,215,40\n",
        rmr_facilities="facility_id,year,sc_rate,aca_rate,gas_area,transport_rate,shrinkage,prepaid_fuel_price,"
        "prepaid_energy_price\nEXAMPLE,2015,0.31,0.0412,north,0.245,0.012,3.60,88\n",
        rmr_units="resource_id,year,facility_id,technology,condition,mndc_mw,afrr,option_factor,other_outage_hours,"
        "planned_outage_hours,variable_om_rate,max_mwh,max_service_hours,max_startups,excess_option\n"
        f"{_UNIT},2015,EXAMPLE,thermal,1,210,18400000,0.5,320,336,2.15,150000,1200,36,A\n",
        rmr_startup_curves="resource_id,year,max_hours_offline,fuel_per_hour,fuel_fixed,power_per_hour,power_fixed,"
        f"shutdown_mwh,lead_time_hours\n{_UNIT},2015,72,11.5,420,0.6,9,3.5,6\n",
        rmr_months="facility_id,month,energy_price,metered_fuel_mmbtu\nEXAMPLE,2015-01,91.40,54100\n",
        rmr_heat_curves=f"resource_id,year,form,a,b,c,d\n{_UNIT},2015,polynomial,0.00001,0.0021,8.7,148\n",
        rmr_gas_indices="gas_area,index,calendar\nnorth,EXAMPLE_GAS,gas_daily\n",
        rmr_capital_items=f"resource_id,year,item_id,annual_cost\n{_UNIT},2015,Turbine blades,410000\n",
        rmr_hours=[
            {"resource_id": _UNIT, "interval_start": stamp(hour), "billable_mwh": mwh} for hour, mwh in output.items()
        ],
        rmr_startups=[
            {
                "resource_id": _UNIT,
                "start": stamp(hour - timedelta(hours=4)),
                "hours_offline": 150,
                "dispatched": "true",
            }
            for hour in output
            if hour.hour == 8
        ],
        meter_data=[{"meter_id": _UNIT, "interval_start": stamp(hour), "mwh": output.get(hour, 0)} for hour in hours],
        fuel_indices=[
            {"index": "EXAMPLE_GAS", "date": day, "price": f"{3.1 + day.day / 100:.2f}", "unit": "$/MMBtu"}
            for day in days
        ],
        outages="outage_id,resource_id,kind,start,end,curtailed_mw\n"
        f"OUT-1,{_UNIT},forced,2015-01-17 22:00,2015-01-19 05:00,215\n",
        parameters="name,from_date,value\nrmr.gas_price_factor,2015-01-01,1.02\n",
        adjustments="month,program,party,subject,amount,reason\n"
        f"2015-01,rmr,Example Power,{_UNIT},-250,Agreed share of a meter test\n",
    )
