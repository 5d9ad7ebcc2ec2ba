"""A synthetic month of PER, September 2017. Eleven of the months before it are published, and August is hourly."""

from assets.programs.common.periods import months_between
from assets.samples.series import as_files, daytime, local_times, stamp
from validations.declare import EASTERN

_PUBLISHED = {"2016-09": 0.0412, "2016-12": 0.1875, "2017-02": 0.063}
_SPIKES = {"2017-08-17 15:00": 612.66, "2017-08-17 16:00": 840.05}


def files() -> dict[str, str]:
    hours = {stamp(hour): daytime(hour) for hour in local_times("2017-08-01", "2017-09-01", EASTERN)}
    days = [day.date() for day in local_times("2017-07-24", "2017-09-07", EASTERN, 24 * 60) if day.weekday() < 5]
    return as_files(
        per_obligations="month,resource_id,owner,capacity_zone,cso_mw,fca_payment,clearing_price\n"
        "2017-09,EXAMPLE_CC,Example Generation,Rest-of-Pool,520,1783600,3.43\n",
        per_history=[
            {"capacity_zone": "Rest-of-Pool", "month": month, "monthly_per": _PUBLISHED.get(month, 0)}
            for month in months_between("2016-09", "2017-07")
        ],
        per_zones="capacity_zone,location\nRest-of-Pool,HUB\n",
        isone_prices=[
            {"location": "HUB", "interval_start": hour, "price": _SPIKES.get(hour, round(18 + 30 * share, 2))}
            for hour, share in hours.items()
        ],
        isone_load=[{"interval_start": hour, "mwh": round(11500 + 8500 * share)} for hour, share in hours.items()],
        fuel_indices=[
            {"index": index, "date": day, "price": f"{price + day.day / 200:.3f}", "unit": unit}
            for index, price, unit in (("EXAMPLE_GAS", 2.4, "$/MMBtu"), ("EXAMPLE_OIL", 1.6, "$/gal"))
            for day in days
        ],
        per_strike_adders="interval_start,adder\n2017-08-17 15:00,60\n2017-08-17 16:00,100\n",
        parameters="name,from_date,value\nper.peak_forecast_mw,2017-06-01,28000\n"
        "per.gas_index,2017-06-01,EXAMPLE_GAS\nper.oil_index,2017-06-01,EXAMPLE_OIL\n",
        adjustments="month,program,party,subject,amount,reason\n"
        "2017-09,per,Example Generation,EXAMPLE_CC,-250,Agreed share of a meter test\n",
    )
