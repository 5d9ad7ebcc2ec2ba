"""Every meter reads 5.3 MW unless a test says otherwise. MNC is 2.4 MW at $1,000, AHC $10, energy $50, the zone $80."""

import re

import pytest

from tests.desk import hours, table

EVENT = [f"2016-08-17T{hour}" for hour in (14, 15)]
# Each load's readings in MW, by the start of the time; zone and block; and other columns.
LOADS = {
    "AT_95": ({EVENT[0]: 3.02, EVENT[1]: 3.02}, "SCE1,3,direct,"),
    "UNDER_95": ({EVENT[0]: 3.02, EVENT[1]: 3.021}, "SCE1,3,bundled,"),
    "WITH_AHC": ({EVENT[0]: 1.3, EVENT[1]: 4.8}, "SCE1,3,bundled,"),
    "TRIMMED": (
        {
            "2016-08-16T14": 99,
            "2016-08-15T14": 0,
            "2016-08-12T14": 6.1,
            "2016-08-02": 500,
            EVENT[0]: 2.4,
            EVENT[1]: 2.3,
        },
        "SCE1,3,bundled,",
    ),
    "CALIBRATED": (
        {"2016-08-16T10": 10.6, "2016-08-16T11": 7.95, "2016-08-16T12": 5.3, EVENT[0]: 4.95, EVENT[1]: 4.95},
        "SCE1,3,bundled,",
    ),
    "TESTED": ({"2016-08-17T13": 2.0, EVENT[0]: 2.9}, "PGE3,3,bundled,"),
    "TWICE": ({}, "PGE4,3,bundled,"),
    "SHOULDER": ({"2016-08-17T19": 3.86}, "SDG1,3,bundled,"),
    "FLAT": ({"2016-08-17T19": 3.86}, "SDG1,3,bundled,true"),
}


def megawatts(load, moment):
    return next((mw for start, mw in LOADS[load][0].items() if moment.isoformat().startswith(start)), 5.3)


def portfolio(desk):
    return desk.give(
        drp_loads=table(
            "load_id,aggregator,zone,block_hours,access,flat",
            [(name, "Own" if name == "FLAT" else "A", terms) for name, (_, terms) in LOADS.items()],
        ),
        drp_meters=table("meter_id,load_id", [(f"M_{name}", name) for name in LOADS]),
        drp_nominations=table("month,load_id,mnc_mw", [("2016-08", name, 2.4) for name in LOADS]),
        drp_hourly_nominations=table(
            "load_id,interval_start,ahc_mw", [("WITH_AHC", f"{hour}:00", 1) for hour in EVENT]
        ),
        drp_prices="month,block_hours,aggregator,mnc_price,ahc_price,energy_price,schedule_fee\n2016-08,3,,1000,10,50,7\n2016-08,3,Own,2000,10,50,7\n",
        caiso_prices=table(
            "location,interval_start,price",
            [(place, h, 80) for place in ("SP15", "NP15", "ZP26") for h in hours("2016-08-17", "2016-08-20")],
        ),
        parameters="name,from_date,value\ndrp.shoulder_hours,2016-01-01,10+19\ndrp.baseline_method,2016-01-01,paper\n",
        meter_data=table(
            "meter_id,interval_start,mw",
            [(f"M_{name}", h, megawatts(name, h)) for name in LOADS for h in hours("2016-07-20", "2016-08-20")],
        ),
        drp_events="""
            event_id,kind,zone,block_hours,start,end,notified_at
            R1,reservation,SCE1,3,2016-08-17 14:00,2016-08-17 16:00,2016-08-16 13:40
            C1,curtailment,SCE1,3,2016-08-17 14:00,2016-08-17 16:00,
            T2,meter_test,PGE3,3,2016-08-17 13:00,2016-08-17 15:00,
            C2,curtailment,PGE3,3,2016-08-17 14:00,2016-08-17 15:00,
            C3,curtailment,PGE4,3,2016-08-17 14:00,2016-08-17 15:00,
            C4,curtailment,PGE4,3,2016-08-18 14:00,2016-08-18 15:00,
            C5,curtailment,SDG1,3,2016-08-17 19:00,2016-08-17 21:00,
        """,
    )


@pytest.fixture(scope="module")
def settled(new_desk):
    desk = portfolio(new_desk())
    desk.run()
    return desk


EXPECTED = {
    # C = 2.28, exactly 95% of 2.4, so it passes. Energy 4.56 × 50; short 2 × 0.12 × 30; two hours' fee.
    "AT_95": {"energy_payment": "228.00", "energy_penalty": "-7.20", "schedule_fee": "-14.00"},
    # One of two hours is a kilowatt short.
    "UNDER_95": {"energy_payment": "227.95", "energy_penalty": "-7.23", "mnc_penalty": "-1200.00"},
    # C = 4.0, then 0.5. The first is 0.6 over; the second fails MNC, is 0.5 short of AHC, and 2.9 short in all.
    "WITH_AHC": {
        "ahc_payment": "20.00",
        "energy_payment": "225.00",
        "overperformance_payment": "6.00",
        "mnc_penalty": "-1200.00",
        "ahc_penalty": "-5.00",
        "energy_penalty": "-87.00",
    },
    # 99 and 0 are dropped: (7 × 5.3 + 6.1) ÷ 8 = 5.4, so C = 3.0 twice. 2 August is the eleventh day, and in the
    # calibration's ten it is the highest.
    "TRIMMED": {"energy_payment": "300.00", "overperformance_payment": "12.00"},
    # Notice at 13:40 gives 10:00 to 13:00 on the 16th: 23.85 ÷ 15.9 = 1.5. The baseline is 7.95, so C = 3.0 twice.
    "CALIBRATED": {"energy_payment": "300.00", "overperformance_payment": "12.00"},
    # 13:00 is a test, which 2.0 MW fails. 14:00 is both, so it is a curtailment, of 2.4 MW, which passes.
    "TESTED": {"energy_payment": "120.00", "mnc_penalty": "-1200.00"},
    "TWICE": {"mnc_penalty": "-2400.00", "repeat_failure_penalty": "-600.00", "energy_penalty": "-144.00"},
    # At 19:00 MNC is 60% of 2.4 = 1.44, which is met. At 20:00 it is 0, so the event does not apply.
    "SHOULDER": {"energy_payment": "72.00"},
    # A flat load owes all 2.4, at its aggregator's own price.
    "FLAT": {
        "mnc_payment": "4800.00",
        "energy_payment": "72.00",
        "mnc_penalty": "-4800.00",
        "energy_penalty": "-28.80",
    },
}


@pytest.mark.parametrize("load", EXPECTED)
def test_charges(settled, load):
    assert settled.lines("2016-08", load) == {"mnc_payment": "2400.00"} | EXPECTED[load]


def test_every_tree_recomputes(settled):
    assert settled.recompute_every_line() > 30


def test_a_breach_is_paid_and_warned_of(settled):
    assert "the curtailment C3 on 2016-08-17 is not inside a reservation" in settled.warnings("2016-08")
    assert "C1" not in settled.warnings("2016-08")


def test_a_statement_charts_events_by_their_first_hour_and_then_by_load(settled):
    assert settled("report", "--month", "2016-08", "--party", "A").status == 0
    page = next((settled.workspace.out / "2016-08/drp").glob("A*.html")).read_text()
    charted = dict.fromkeys(re.findall(r"(\w+), (C\d) on [-\d]+: baseline against", page))
    assert list(charted) == [
        *[("AT_95", "C1"), ("CALIBRATED", "C1"), ("TESTED", "C2"), ("TRIMMED", "C1"), ("TWICE", "C3")],
        *[("UNDER_95", "C1"), ("WITH_AHC", "C1"), ("SHOULDER", "C5"), ("TWICE", "C4")],
    ]


def test_explain_shows_the_days_used_dropped_and_skipped(settled):
    said = settled("explain", "2016-08", "drp", "TRIMMED", "energy_payment", "--at", "2016-08-17 14:00").out
    row = settled.text("meter_data/meter_data.csv").splitlines().index("M_TRIMMED,2016-08-16T14:00:00-07:00,99") + 1
    for part in (
        "dropped: highest, 2016-08-16 14:00",
        "dropped: lowest, 2016-08-15 14:00",
        "2016-08-14 — skipped: weekend",
        f"row {row}",
        "calibration day 2016-08-16",
        "2016-08-16 10:00",
    ):
        assert part in said
    assert (
        "2016-08-17 — skipped: curtailment C3"
        in settled("explain", "2016-08", "drp", "TWICE", "energy_penalty", "--at", "2016-08-18").out
    )


@pytest.mark.parametrize(
    ("parameters", "load", "energy"),
    [
        # The baseline is 5.3 × 1.2 = 6.36: 2 × 1.41 × 50
        ({"calibration_max": 1.2}, "CALIBRATED", "141.00"),
        # 5.3 × 1.1 = 5.83: 2 × 2.81 × 50
        ({"calibration_min": 1.1}, "AT_95", "281.00"),
        # The mean of 99, 0 and 6.1 is 35.0333...: (32.6333... + 3.0) × 50
        (
            {"baseline_days": 3, "baseline_drop_highest": 0, "baseline_drop_lowest": 0, "calibration_hours": 0},
            "TRIMMED",
            "1781.67",
        ),
        # 11:00 alone: 7.95 ÷ 5.3 = 1.5 again
        ({"calibration_hours": 1, "calibration_gap_hours": 1}, "CALIBRATED", "300.00"),
    ],
)
def test_the_baselines_shape_comes_from_parameters(new_desk, settled, parameters, load, energy):
    desk = new_desk(settled).put(
        "parameters/shape.csv",
        table("name,from_date,value", [(f"drp.{n}", "2016-01-01", v) for n, v in parameters.items()]),
    )
    desk.run()
    assert desk.lines("2016-08", load)["energy_payment"] == energy


def test_intervals_and_units_sum_to_the_same_hours(new_desk, settled):
    desk = new_desk(settled)
    for hour, minutes, unit, value in (
        (EVENT[0], 5, "kw", 3020),
        (EVENT[1], 15, "kwh", 755),
        ("2016-08-16T14", 30, "mwh", 2.65),
    ):
        rows = [("M_AT_95", f"{hour}:{minute:02}", minutes, value) for minute in range(0, 60, minutes)]
        desk.put(f"meter_data/{unit}.csv", table(f"meter_id,interval_start,interval_minutes,{unit}", rows[::-1]))
    assert desk.run() == [("drp", "2016-08")]
    assert desk.all_lines() == settled.all_lines()


def without(desk, *starts):
    lines = desk.text("meter_data/meter_data.csv").splitlines(keepends=True)
    return desk.give(meter_data="".join(line for line in lines if not line.startswith(starts)))


def test_missing_readings(new_desk, settled):
    desk = without(new_desk(settled), "M_AT_95,2016-08-10T12")
    desk.run()
    assert "the baselines of AT_95 skipped days with missing meter data: 2016-08-10" in desk.warnings("2016-08")
    assert without(desk, f"M_AT_95,{EVENT[1]}").run() == []
    assert "meter M_AT_95 lacks readings in an event's 1 hour (2016-08-17 15:00 PDT)" in desk.held()["2016-08"]
    without(desk, "M_TWICE,2016-07", "M_TWICE,2016-08-0").run()
    assert "TWICE has" in desk.held()["2016-08"] and "meter M_TWICE lacks" in desk.held()["2016-08"]
    assert desk.all_lines() == settled.all_lines()


def test_the_price_is_the_real_time_hours_mean_and_cites_each_interval(new_desk, settled):
    def prices(market, minutes, *values):
        starts = list(hours("2016-08-17", "2016-08-20", minutes=minutes))
        rows = [
            (place, start, minutes, market, values[number % len(values)])
            for place in ("SP15", "NP15", "ZP26")
            for number, start in enumerate(starts)
        ]
        return table("location,interval_start,interval_minutes,market,price", rows)

    desk = new_desk(settled).give(caiso_prices=prices("DAM", 60, 50))
    desk.run()
    assert "add the real-time prices" in desk.held()["2016-08"]
    # (60 + 100) ÷ 2 is the 80 $/MWh of the other tests.
    desk.put("caiso_prices/halves.csv", prices("RTM", 30, 60, 100)).run()
    assert desk.all_lines() == settled.all_lines() and desk.recompute_every_line()
    # Each location has 144 rows, and the event's first hour has the 29th and the 30th.
    for row in (30, 31):
        used = desk("uses", "halves.csv", "--row", row, "--format", "json").json
        assert "energy_penalty" in {line["charge"] for line in used}
    # At the day-ahead price, which is the contract's own 50 $/MWh, a shortfall costs nothing more.
    desk.put("parameters/market.csv", "name,from_date,value\ndrp.price_market,2016-01-01,day_ahead").run()
    assert desk.all_lines() == {
        key: amount for key, amount in settled.all_lines().items() if key[4] != "energy_penalty"
    }
