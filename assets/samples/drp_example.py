"""A small aggregator's July under today's rules. Every party, site, reading and price in it is made up."""

import math
import random
from datetime import datetime, timedelta

from assets.text import csv_text

# The column `source` is not read. It tells whoever edits the file where the values came from.
_HOURS = "SCE's Capacity Bidding Program for June to October 2026 (unconfirmed); check your own tariff"
_BANDS = "PG&E's Capacity Bidding Program of 2020 as Stanford's WE3 Lab recorded it; check your own year's tariff"
# Each meter's daytime load in kW, and the share of it that it sheds in each event.
_METERS = {"1001": (620, (0.34, 0.36)), "1002": (340, (0.22, 0.12)), "1003": (210, (0.4, 0.42))}
# The days of July 2026 with an event, and its hours.
_EVENTS = {14: range(17, 20), 23: range(18, 20)}
_TABLES = {
    "parameters/program_hours.csv": "name,from_date,value,source\n"
    "drp.baseline_method,2026-01-01,ten_in_ten,CAISO tariff 4.13.4.1 as others quote it\n"
    f"drp.peak_start_hour,2026-01-01,16,{_HOURS}\ndrp.peak_end_hour,2026-01-01,21,{_HOURS}\n"
    "drp.program_days,2026-01-01,business,Or business_and_saturday or all as your program calls\n",
    "drp_bands/bands.csv": "from_month,from_ratio,intercept,slope,source\n"
    + "".join(
        f"2026-01,{band},{_BANDS}\n" for band in ("-1,-0.6,0", "0,-0.6,1", "0.6,0.5,0", "0.75,0,1", "1.05,1.05,0")
    ),
    "drp_loads/loads.csv": "load_id,aggregator,zone,block_hours,portfolio\n"
    + "".join(f"{name},Example Aggregator,PGEB,4,EAST_BAY\n" for name in ("COLD_STORE", "OFFICES", "PUMP_HOUSE")),
    "drp_meters/meters.csv": "meter_id,load_id,start_date,end_date,replaces\n"
    "1001,COLD_STORE,,,\n1002,OFFICES,,,\n1003,PUMP_HOUSE,,,\n",
    "drp_customers/customers.csv": "load_id,from_month,customer,share\nCOLD_STORE,2026-01,Example Cold Storage,0.8\n"
    "OFFICES,2026-01,Example Offices,0.7\nPUMP_HOUSE,2026-01,Example Water District,0.75\n",
    "drp_nominations/nominations.csv": "month,load_id,mnc_kw\n"
    "2026-07,COLD_STORE,190\n2026-07,OFFICES,80\n2026-07,PUMP_HOUSE,75\n",
    "drp_prices/prices.csv": "month,block_hours,mnc_price,energy_price\n2026-07,4,16000,95\n",
    "drp_events/events.csv": "event_id,kind,zone,block_hours,start,end\n"
    + "".join(
        f"JULY-{day},curtailment,PGEB,4,2026-07-{day} {hours.start}:00,2026-07-{day} {hours.stop}:00\n"
        for day, hours in _EVENTS.items()
    ),
    "caiso_prices/prices.csv": "location,interval_start,price\n"
    + "".join(f"PGEB,2026-07-{day} {hour}:00,{10 * hour - day}\n" for day, hours in _EVENTS.items() for hour in hours),
}


def _kwh(hour: datetime, kw: float, sheds: tuple[float, ...], chance: random.Random) -> float:
    shape = (0.6 + 0.4 * math.exp(-(((hour.hour - 16) / 6) ** 2))) * (0.7 if hour.weekday() > 4 else 1)
    is_curtailed = hour.month == 7 and hour.hour in _EVENTS.get(hour.day, ())
    shed = sheds[list(_EVENTS).index(hour.day)] if is_curtailed else 0
    return round(kw * shape * (1 - shed) * chance.uniform(0.97, 1.03), 1)


def files() -> dict[str, str]:
    """Return the text of each file, by its path under the inbox."""
    chance, hours = random.Random(2026), [datetime(2026, 6, 22) + timedelta(hours=n) for n in range(40 * 24)]
    readings = [(meter, hour, _kwh(hour, *load, chance)) for meter, load in _METERS.items() for hour in hours]
    meter_data = csv_text(["meter_id", "interval_start", "kwh"], readings, guard=False)
    return _TABLES | {"meter_data/readings.csv": meter_data}
