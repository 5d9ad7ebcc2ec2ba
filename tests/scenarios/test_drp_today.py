"""The ten-in-ten baseline and performance bands. A meter reads 10 MW unless a test says otherwise; energy is $1."""

import pytest

from tests.desk import hours, table

BANDS = """from_month,from_ratio,intercept,slope
2020-01,0,9,9
2024-01,-1,-0.6,0
2024-01,0,-0.6,1
2024-01,0.6,0.5,0
2024-01,0.75,0,1
2024-01,1.05,1.05,0
2030-01,0,9,9"""
METHOD = "name,from_date,value\ndrp.baseline_method,2020-01-01,{}\n"
# Each load has a zone and block to itself, so that each has its own events.
GROUPS = [(zone, block) for zone in ("PGE3", "PGE4", "SCE1", "SDG1") for block in (3, 5, 8)]


def portfolio(desk, loads, first, end, **more):
    """Each load has its curtailments, as starts and ends, and its readings by their start. None is a gap."""
    groups = dict(zip(loads, GROUPS, strict=False))
    events = [(name, start, stop) for name, (spans, _) in loads.items() for start, stop in spans]
    months = sorted({start[:7] for _, start, _ in events})
    readings = [
        (name, hour, next((mw for start, mw in given.items() if hour.isoformat().startswith(start)), 10))
        for name, (_, given) in loads.items()
        for hour in hours(first, end)
    ]
    called = [(name, hour) for name, start, stop in events for hour in hours(start, stop)]
    return desk.give(
        drp_loads=table(
            "load_id,aggregator,zone,block_hours,access", [(n, "A", *g, "bundled") for n, g in groups.items()]
        ),
        drp_meters=table("meter_id,load_id", [(name, name) for name in loads]),
        drp_nominations=table("month,load_id,mnc_mw", [(month, name, 4) for month in months for name in loads]),
        # MNC stands only in a business day's peak hours, so elsewhere it is AHC that is called.
        drp_hourly_nominations=table(
            "load_id,interval_start,ahc_mw",
            [(n, h, 1) for n, h in called if h.weekday() > 4 or h.hour < 11 or n == "AHC"],
        ),
        drp_prices=table(
            "month,block_hours,mnc_price,ahc_price,energy_price,schedule_fee",
            [(month, block, 1000, 10, 1, 0) for month in months for block in (3, 5, 8)],
        ),
        caiso_prices=table(
            "location,interval_start,price",
            sorted({(p, h.isoformat(), 1) for p in ("NP15", "ZP26", "SP15") for _, h in called}),
        ),
        meter_data=table("meter_id,interval_start,mw", [row for row in readings if row[2] is not None]),
        drp_events=table(
            "event_id,kind,zone,block_hours,start,end",
            [(f"C{n}", "curtailment", *groups[name], start, stop) for n, (name, start, stop) in enumerate(events)],
        ),
        **{"parameters": METHOD.format("ten_in_ten")} | more,
    )


def at(day, first=15, end=16):
    return f"{day} {first:02}:00", f"{day} {end:02}:00"


# Wednesday 21 August 2024.
EVENT, SHED = [at("2024-08-21")], {"2024-08-21T15": 4}


def only(*days):
    """No readings before the event's day, but on these days of August."""
    return {f"2024-08-{day:02}": 10 for day in (*days, 21)} | {"2024-": None}


def midday(mw):
    """Return readings from 11:00 to 15:00 on each day of July and August."""
    return {f"{hour:%Y-%m-%dT%H}": mw for hour in hours("2024-07-01", "2024-08-26") if 11 <= hour.hour < 15}


LOADS = {
    # The tenth business day back is 7 August. Nothing is trimmed, and no earlier day or weekend counts.
    "TEN": (EVENT, SHED | {"2024-08-07T15": 30, "2024-08-06": 99, "2024-08-17": 99}),
    "HOT": (EVENT, SHED | {"2024-08-21T11": 13, "2024-08-21T10": 99, "2024-08-21T14": 99}),
    "CAPPED": (EVENT, SHED | {"2024-08-21T12": 40}),
    "FLOORED": (EVENT, SHED | {"2024-08-21T12": 0}),
    "TWICE": ([at("2024-08-21", 15, 16), at("2024-08-21", 18, 19)], SHED | {"2024-08-21T11": 13, "2024-08-21T18": 4}),
    "NIGHT": ([at("2024-08-21", 3, 4)], {"2024-08-21T03": 4, "2024-08-21T00": 99, "2024-08-20T23": 99}),
    "EXPORTS": (EVENT, SHED | midday(-1) | {f"2024-08-21T{hour}": -1.2 for hour in (11, 12, 13)}),
    "TURNS": (EVENT, SHED | {f"2024-08-21T{hour}": -1 for hour in (11, 12, 13)}),
    "SIX": (EVENT, SHED | {"2024-08-13T15": 22} | only(13, 14, 15, 16, 19, 20)),
    "SATURDAY": ([at("2024-08-24")], {"2024-08-24T15": 4, "2024-08-10T15": 18, "2024-08-04": 99, "2024-08-23": 99}),
}
EXPECTED = {
    "TEN": "8.00",  # (9 × 10 + 30) ÷ 10 − 4
    "HOT": "7.00",  # The ratio is (13 + 10 + 10) ÷ 30, from 11:00 to 14:00 alone.
    "CAPPED": "8.00",  # 60 ÷ 30 is held to 1.2.
    "FLOORED": "4.00",  # 20 ÷ 30 is raised to 0.8.
    "TWICE": "14.00",  # Both events take the first one's ratio of 1.1.
    "NIGHT": "6.00",  # Before 04:00 the ratio is 1.
    "EXPORTS": "6.00",  # −3.6 ÷ −3 is no ratio, so it is 1.
    "TURNS": "6.00",  # Nor is −3 ÷ 30.
    "SIX": "8.00",  # (5 × 10 + 22) ÷ 6 − 4
    "SATURDAY": "8.00",  # 18, 17, 11 and 10 August: (3 × 10 + 18) ÷ 4 − 4
}


@pytest.fixture(scope="module")
def settled(new_desk):
    desk = portfolio(new_desk(), LOADS, "2024-07-01", "2024-08-26")
    desk.run()
    return desk


@pytest.mark.parametrize("load", EXPECTED)
def test_the_baseline(settled, load):
    assert settled.lines("2024-08", load)["energy_payment"] == EXPECTED[load]


def test_explain_shows_the_days_the_ratio_and_its_limit(settled):
    said = settled("explain", "2024-08", "drp", "CAPPED", "energy_payment").out
    assert all(text in said for text in ("2024-08-07", "skipped: weekend", "min(1.2, max(0.8, 2))"))
    assert settled.recompute_every_line()


def baselines(desk, load, *options):
    said = desk("drp", "baseline", "2024-08-21", load, *options, "--format", "json")
    assert said.status == 0, said.err
    return {int(row["hour"][11:13]): row["baseline_mw"] for row in said.json}


def test_the_baseline_command_takes_the_start_of_the_days_curtailment(settled):
    # From 15:00 the ratio is 1.1, as it is settled. From 11:00 it would be 1, and from 14:00 it reads 10:00's 99 MW.
    assert baselines(settled, "HOT") == pytest.approx(dict.fromkeys(range(11, 19), 11))
    assert baselines(settled, "HOT", "--hour", 11)[15] == pytest.approx(10)
    assert baselines(settled, "HOT", "--hour", 14)[15] == pytest.approx(12)
    # A curtailment before the peak hours is shown too.
    assert baselines(settled, "NIGHT")[3] == pytest.approx(10)


def test_a_weekends_curtailment_without_ahc_is_a_finding(new_desk, settled):
    event = "event_id,kind,zone,block_hours,start,end\nSUN,curtailment,PGE3,3,2024-08-25 15:00,2024-08-25 16:00"
    desk = new_desk(settled).put("drp_events/sunday.csv", event)
    desk.run()
    assert not desk.held() and "SUN is on 2024-08-25, a weekend day or holiday" in desk.warnings("2024-08")


def test_todays_month_is_held_until_its_method_and_hours_are_given(desk):
    shed = {f"2024-08-21T{hour}": 4 for hour in (18, 19, 20)}
    loads = {"L": ([at("2024-08-21", 18, 21)], shed), "LATE": ([at("2024-08-21", 20, 21)], {"2024-08-21T20": 4})}
    portfolio(desk, loads, "2024-08-01", "2024-08-22", parameters="name,from_date,value\n").run()
    held = desk.held()["2024-08"]
    assert "drp.baseline_method has no built-in value after 2006" in held and "drp.peak_end_hour" in held
    assert "C0 has 2 hours (2024-08-21 19:00 PDT to 2024-08-21 20:00 PDT) outside" in held and "C1 has 1 hour" in held
    desk.give(parameters=METHOD.format("ten_in_ten")).run()
    assert "drp.peak_end_hour" in desk.held()["2024-08"] and "baseline_method" not in desk.held()["2024-08"]
    desk.put("parameters/hours.csv", "name,from_date,value\ndrp.peak_end_hour,2024-01-01,21").run()
    # Each hour gives up 6 MW.
    assert [desk.lines("2024-08", name)["energy_payment"] for name in loads] == ["18.00", "6.00"]


def test_the_papers_calibration_of_a_site_that_exports_is_one(desk):
    # The notice is 15:00 on the day before, so the calibration would be −3.6 ÷ −3.
    readings = SHED | midday(-1) | {f"2024-08-20T{hour}": -1.2 for hour in (12, 13, 14)}
    portfolio(desk, {"L": (EVENT, readings)}, "2024-07-25", "2024-08-22", parameters=METHOD.format("paper")).run()
    assert desk.lines("2024-08", "L")["energy_payment"] == "6.00"


def test_a_holiday_row_adds_a_day_to_the_built_in_calendar_or_takes_one_out(desk):
    readings = {"2024-07-04T15": 0, "2024-07-05T15": 50, "2024-07-10T15": 4}
    closed = "date,is_holiday\n2024-07-05,\n"
    portfolio(desk, {"L": ([at("2024-07-10")], readings)}, "2024-06-15", "2024-07-11", holidays=closed).run()
    # Neither 4 nor 5 July is a like day: 10 − 4.
    assert desk.lines("2024-07", "L")["energy_payment"] == "6.00"
    desk.give(holidays=f"{closed}2024-07-04,false").run()
    # (9 × 10 + 0) ÷ 10 − 4
    assert desk.lines("2024-07", "L")["energy_payment"] == "5.00"


def test_a_baseline_ahead_of_the_days_readings_is_not_adjusted(settled):
    said = settled("drp", "baseline", "2024-08-26", "HOT", "--format", "json")
    assert {row["calibration_factor"] for row in said.json} == {1} and "is not adjusted" in said.err


def test_curtailed_days_with_the_most_load_fill_in_and_too_few_hold_the_month(desk):
    # June's curtailments have clean days before them. In the 45 days before 31 July there are just three clean ones.
    june = [at(f"2024-06-{day}") for day in (18, 20, 21)]
    given = {"2024-06-18T15": 30, "2024-06-20T15": 15, "2024-06-21T15": 20, "2024-07-31T15": 4}
    given |= {f"2024-06-{day}": 10 for day in ("0", 10, 11, 12, 13, 14, 18, 20, 21)}
    given |= {f"2024-07-{day}": 10 for day in (26, 29, 30, 31)} | {"2024": None}
    portfolio(desk, {"L": ([*june, at("2024-07-31")], given)}, "2024-06-01", "2024-08-01").run()
    # (3 × 10 + 30 + 20) ÷ 5 − 4
    assert desk.lines("2024-07", "L")["energy_payment"] == "12.00"
    assert "among the highest" in desk("explain", "2024-07", "drp", "L", "energy_payment").out
    desk.put("parameters/short.csv", "name,from_date,value\ndrp.like_lookback_days,2024-07-01,40").run()
    assert (
        "L has 4 of the 5 business days that its baseline needs in the 40 days before 2024-07-31"
        in desk.held()["2024-07"]
    )


def test_both_clock_changes(desk):
    loads = {
        # Sunday 10 March has no 02:00, so its ratio is (13 + 9) ÷ 20, from 03:00 and 04:00.
        "SPRING": (
            [at("2024-03-10", 6, 7)],
            {"2024-03-10T03": 13, "2024-03-10T04": 9, "2024-03-10T01": 99, "2024-03-10T06": 4},
        ),
        # That Sunday lacks an hour that this event's ratio reads, so 2 March is taken in its place.
        "AFTER": ([at("2024-03-17", 6, 7)], {"2024-03-17T06": 4, "2024-03-10T06": 99, "2024-03-02T06": 18}),
        # Both of 3 November's hours from 01:00 are curtailed, against that hour's baseline.
        "AUTUMN": ([("2024-11-03 00:00", "2024-11-03 02:00")], {"2024-11-03T01": 4}),
        # As a like day, it gives its first 01:00: (3 × 10 + 18) ÷ 4 − 4.
        "LATER": ([at("2024-11-09", 1, 2)], {"2024-11-09T01": 4, "2024-11-03T01:00:00-07": 18, "2024-11-03T01": 99}),
    }
    idle = {f"2024-0{month}": None for month in range(4, 10)}
    portfolio(
        desk, {name: (spans, given | idle) for name, (spans, given) in loads.items()}, "2024-02-15", "2024-11-11"
    ).run()
    months = {"SPRING": "2024-03", "AFTER": "2024-03", "AUTUMN": "2024-11", "LATER": "2024-11"}
    assert [desk.lines(month, name)["energy_payment"] for name, month in months.items()] == [
        "7.00",
        "8.00",
        "12.00",
        "8.00",
    ]


def test_bands_take_the_place_of_three_charges(desk):
    # Against a baseline of 10 and MNC of 4, worth $4,000. Each is a reading, and the factor that its ratio earns.
    earned = {
        "EDGE": (7, 0.75),
        "FLAT": (7.2, 0.5),
        "LOW": (9, -0.35),
        "BELOW": (18, -0.6),
        "OVER": (0, 1.05),
        "AHC": (5, 1),
    }
    loads = {name: (EVENT, {"2024-08-21T15": mw}) for name, (mw, _) in earned.items()}
    loads |= {"MEAN": ([at("2024-08-20"), *EVENT], {"2024-08-21T15": 6}), "IDLE": ([], {})}
    portfolio(desk, loads, "2024-07-25", "2024-08-22", drp_bands=BANDS).run()
    # MEAN delivers nothing once and all once: (−0.6 + 1) ÷ 2.
    factors = {name: factor for name, (_, factor) in earned.items()} | {"MEAN": 0.2, "IDLE": 1}
    found = {name: float(desk.lines("2024-08", name).get("performance_adjustment", 0)) for name in loads}
    assert found == {name: pytest.approx(4000 * (factor - 1)) for name, factor in factors.items()}
    assert not {key[4] for key in desk.all_lines()} & {
        "mnc_penalty",
        "repeat_failure_penalty",
        "overperformance_payment",
    }
    assert "from ratio 0.6" in desk("explain", "2024-08", "drp", "FLAT", "performance_adjustment").out
    assert desk.recompute_every_line() and desk("report").status == 0
    page = next((desk.workspace.out / "2024-08/drp").glob("*.html")).read_text()
    assert "Unconfirmed: the Capacity Bidding" in page and "Unconfirmed: the tariff is not in hand" in page
