"""The demo's time series: made up, plausible, and the same on every machine."""

import math
import random
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from assets.text import csv_text
from validations.declare import EASTERN, PACIFIC

Rows = list[dict[str, Any]]
_RMR_PERIOD = ("2015-01-01", "2015-04-01")
# Each unit's output in MW, and the days between its runs.
_UNITS = {"HARBOR_1": (185, 7), "HARBOR_2": (118, 9)}
# Each meter's daytime load in kW, and the share that it sheds in each curtailment.
_METERS = {"00417": (6200, 0.72), "00522": (1500, 0.30), "00523": (900, 0.24), "00931": (2600, 0.76)}
_CURTAILED = {
    "SCE1": {("2005-07-14", 14, 17), ("2005-07-20", 14, 17), ("2005-08-25", 15, 18)},
    "PGE3": {("2005-07-21", 13, 18)},
}
_PER_PRICES = {
    "2015-07-29 16": 512.40,
    "2015-07-29 17": 688.15,
    "2015-08-17 14": 455.80,
    "2015-08-17 15": 1012.66,
    "2015-08-17 16": 1240.05,
    "2015-08-17 17": 731.92,
}


def local_times(first: str, end: str, zone: str, minutes: int = 60) -> Iterator[datetime]:
    moment, last = (datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC) for day in (first, end))
    while moment < last:
        yield moment.astimezone(ZoneInfo(zone))
        moment += timedelta(minutes=minutes)


def stamp(moment: datetime) -> str:
    return moment.isoformat(" ")[:16]


def daytime(moment: datetime) -> float:
    """0 at 03:00, and 1 at 15:00."""
    return (1 - math.cos((moment.hour + moment.minute / 60 - 3) * math.pi / 12)) / 2


def _about(chance: random.Random, value: float, spread: float) -> float:
    return value * (1 + spread * (2 * chance.random() - 1))


def fuel_indices(chance: random.Random) -> Rows:
    rows = []
    for index, price, unit, first, end in (
        ("CITYGATE_GAS_DAILY", 3.25, "$/MMBtu", "2014-12-22", "2015-04-08"),
        ("CITYGATE_NGI", 3.22, "$/MMBtu", "2014-12-22", "2015-04-08"),
        ("BOSTON_GAS", 2.40, "$/MMBtu", "2015-06-22", "2015-09-05"),
        ("HARBOR_ULSD", 1.65, "$/gal", "2015-06-22", "2015-09-05"),
    ):
        for number in range(date.fromisoformat(first).toordinal(), date.fromisoformat(end).toordinal()):
            day = date.fromordinal(number)
            if day.weekday() < 5 and (day.month, day.day) not in ((12, 25), (1, 1), (7, 3)):
                price = _about(chance, price, 0.025)
                rows.append({"index": index, "date": day, "price": f"{price:.4f}", "unit": unit})
    return rows


def caiso_loads(chance: random.Random) -> Rows:
    entities = (("PGE", "Bay Community Power", 2100), ("SCE", "Coast Utility", 7400), ("SCE", "Valley Electric", 950))
    return [
        {
            "tac_area": area,
            "lse_id": name,
            "interval_start": stamp(hour),
            "mwh": f"{_about(chance, size * (0.7 + 0.4 * daytime(hour)), 0.03):.1f}",
        }
        for area, name, size in entities
        for hour in local_times("2015-01-01", "2015-03-01", PACIFIC)
    ]


def rmr_operation(chance: random.Random) -> dict[str, Rows]:
    """Meter readings, and the hours, start-ups and fuel that go with them."""
    meters, hours, starts = [], [], []
    fuel = dict.fromkeys(("2015-01", "2015-02", "2015-03"), 0.0)
    for unit, (output, every) in _UNITS.items():
        for hour in local_times(*_RMR_PERIOD, PACIFIC):
            day = hour.timetuple().tm_yday
            running, for_iso = day % every == 6 and 8 <= hour.hour < 22, day % (4 * every) != 6 + 2 * every
            mwh = round(_about(chance, output, 0.1), 1) if running else -0.4
            meters.append({"meter_id": unit, "interval_start": stamp(hour), "mwh": mwh})
            fuel[f"{hour:%Y-%m}"] += (10.05 * mwh + 1100 * (hour.hour == 8)) * running
            if running and hour.hour == 8:
                starts.append(
                    {
                        "resource_id": unit,
                        "start": stamp(hour - timedelta(hours=4)),
                        "hours_offline": 24 * every - 18,
                        "dispatched": str(for_iso).lower(),
                    }
                )
            if running and for_iso:
                hours.append(
                    {
                        "resource_id": unit,
                        "interval_start": stamp(hour),
                        "billable_mwh": mwh if hour.hour > 9 else round(mwh / 2, 1),
                    }
                )
    hours += [
        {"resource_id": "HARBOR_1", "interval_start": f"2015-01-18 {hour}:00", "deficiency_factor": 1}
        for hour in (17, 18)
    ]
    starts.append(
        {
            "resource_id": "HARBOR_2",
            "start": "2015-02-27 05:00",
            "hours_offline": 190,
            "dispatched": "true",
            "canceled_after_hours": 1.5,
        }
    )
    for when in ("2015-01-22", "2015-02-17", "2015-03-19"):
        starts.append({"resource_id": "CANYON_1", "start": f"{when} 15:30", "hours_offline": 300, "dispatched": "true"})
        hours += [
            {"resource_id": "CANYON_1", "interval_start": f"{when} {hour}:00", "billable_mwh": 74}
            for hour in range(16, 21)
        ]
        hours.append({"resource_id": "CANYON_1", "interval_start": f"{when} 21:00", "motoring_hours": 0.75})
    months: Rows = []
    for (month, mmbtu), price, imbalance in zip(fuel.items(), (91.40, 88.75, 86.20), (0, 14500, 2100), strict=True):
        months.append(
            {
                "facility_id": "HARBOR",
                "month": month,
                "energy_price": price,
                "metered_fuel_mmbtu": round(mmbtu),
                "imbalance_charges": imbalance,
            }
        )
        months.append({"facility_id": "CANYON", "month": month, "energy_price": price})
    return {
        "meter_data/rmr_units.csv": meters,
        "rmr_hours/rmr_hours.csv": hours,
        "rmr_startups/rmr_startups.csv": starts,
        "rmr_months/rmr_months.csv": months,
    }


def _is_curtailed(zone: str, moment: datetime) -> bool:
    return any(first <= moment.hour < end and moment.date().isoformat() == day for day, first, end in _CURTAILED[zone])


def drp_meters(chance: random.Random) -> Rows:
    rows = []
    for meter, (size, shed) in _METERS.items():
        minutes, zone, weather = 15 if meter == "00417" else 60, "PGE3" if meter == "00931" else "SCE1", 1.0
        for moment in local_times("2005-06-13", "2005-09-01", PACIFIC, minutes):
            weather = _about(chance, 1, 0.06) if (moment.hour, moment.minute) == (0, 0) else weather
            kw = _about(
                chance, size * weather * (0.55 + 0.45 * daytime(moment)) * (1 if moment.weekday() < 5 else 0.6), 0.03
            )
            kwh = kw * (1 - shed * _is_curtailed(zone, moment)) * minutes / 60
            rows.append(
                {"meter_id": meter, "interval_start": stamp(moment), "interval_minutes": minutes, "kwh": f"{kwh:.1f}"}
            )
    return rows


def caiso_prices(chance: random.Random) -> Rows:
    return [
        {
            "location": location,
            "interval_start": stamp(hour),
            "price": f"{_about(chance, 165 if _is_curtailed(zone, hour) else 68, 0.2):.2f}",
        }
        for location, zone in (("NP15", "PGE3"), ("SP15", "SCE1"))
        for hour in local_times("2005-07-01", "2005-09-01", PACIFIC)
        if 11 <= hour.hour < 19
    ]


def new_england(chance: random.Random) -> dict[str, Rows]:
    prices, loads = [], []
    for hour in local_times("2015-07-01", "2015-09-01", EASTERN):
        spike = _PER_PRICES.get(f"{hour:%Y-%m-%d %H}")
        price = spike or _about(chance, 18 + 30 * daytime(hour), 0.3)
        prices.append({"location": "HUB", "interval_start": stamp(hour), "price": f"{price:.2f}"})
        loads.append(
            {
                "interval_start": stamp(hour),
                "mwh": round(_about(chance, 24300 if spike else 11500 + 8500 * daytime(hour), 0.03)),
            }
        )
    return {"isone_prices/isone_prices.csv": prices, "isone_load/isone_load.csv": loads}


def as_csv(rows: Rows) -> str:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return csv_text(columns, [[row.get(column) for column in columns] for row in rows], guard=False)


def as_files(**tables: str | Rows) -> dict[str, str]:
    """The text of each dataset's file, by its name under the inbox."""
    return {f"{name}/{name}.csv": rows if isinstance(rows, str) else as_csv(rows) for name, rows in tables.items()}


def all_series() -> dict[str, Rows]:
    """By file name under the inbox."""
    chance = random.Random(43)
    return {
        "fuel_indices/fuel_indices.csv": fuel_indices(chance),
        "caiso_loads/caiso_loads.csv": caiso_loads(chance),
        "caiso_prices/caiso_prices.csv": caiso_prices(chance),
        "meter_data/drp_meters.csv": drp_meters(chance),
        **rmr_operation(chance),
        **new_england(chance),
    }
