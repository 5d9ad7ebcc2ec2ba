"""Small portfolios under ten-in-ten. A meter reads 1,000 kW unless a test says otherwise, and energy is $100/MWh."""

from tests.desk import hours, table

# Wednesday 21 August 2024. The ten business days before it run from 7 to 20 August.
EVENT = ("2024-08-21 17:00", "2024-08-21 19:00")
SETTINGS = {"baseline_method": "ten_in_ten", "peak_start_hour": 16, "peak_end_hour": 21}


def shed(kw, day="2024-08-21"):
    return {f"{day}T17": kw, f"{day}T18": kw}


def settings(**given):
    return table("name,from_date,value", [(f"drp.{n}", "2024-01-01", value) for n, value in (SETTINGS | given).items()])


def readings(meters, minutes=60, end="2024-09-01"):
    """Each meter has its kW by the start of their time. The first that matches counts, and None is a gap."""
    rows = [
        (name, at, minutes, next((kw for start, kw in given.items() if at.isoformat().startswith(start)), 1000))
        for name, given in meters.items()
        for at in hours("2024-07-29", end, minutes=minutes)
    ]
    return table("meter_id,interval_start,interval_minutes,kw", [row for row in rows if row[3] is not None])


def give_sites(desk, loads, meters, spans=None, events=(EVENT,), months=("2024-08",), **more):
    """`loads` has each one's portfolio. Each nominates 200 kW, and unless `spans` is given has a meter of its name."""
    files = {
        "parameters": settings(),
        "drp_loads": table(
            "load_id,aggregator,zone,block_hours,portfolio", [(n, "Agg", "PGEB", 4, p) for n, p in loads.items()]
        ),
        "drp_meters": "meter_id,load_id,start_date,end_date,replaces\n"
        + (spans or "".join(f"{n},{n},,,\n" for n in loads)),
        "drp_nominations": table("month,load_id,mnc_kw", [(month, name, 200) for month in months for name in loads]),
        "drp_prices": table("month,block_hours,mnc_price,energy_price", [(month, 4, 10000, 100) for month in months]),
        # The factor is the ratio, from 0 to 1.
        "drp_bands": "from_month,from_ratio,intercept,slope\n2024-01,-1,0,0\n2024-01,0,0,1\n2024-01,1,1,0\n",
        "drp_events": table(
            "event_id,kind,zone,block_hours,start,end",
            [(f"E{number}", "curtailment", "PGEB", 4, *span) for number, span in enumerate(events)],
        ),
        "caiso_prices": table(
            "location,interval_start,price", [("PGEB", h, 50) for span in events for h in hours(*span)]
        ),
        "meter_data": readings(meters),
    }
    return desk.give(**files | more)


def energy(desk, *subjects):
    assert not desk.held() and not desk.refused()
    return [desk.lines("2024-08", subject).get("energy_payment", "0.00") for subject in subjects]
