"""Today's words, meters that come and go, exports, gaps and missing readings."""

import pytest

from tests.scenarios.drp_sites import EVENT, energy, give_sites, readings, settings, shed

LATER = ("2024-08-28 17:00", "2024-08-28 19:00")
SPANS = """\
A1,LEAVES,,,
A2,LEAVES,,2024-08-21,
B1,JOINS,,,
B2,JOINS,2024-08-22,,
C1,SWAPS,,2024-08-11,
C2,SWAPS,2024-08-12,2024-08-18,C1
C3,SWAPS,2024-08-19,,C2
D1,SOLAR,,,
D2,SOLAR,,,
E1,GIVES,,,
E2,GIVES,,2024-08-25,
E2,TAKES,2024-08-26,,
F1,TAKES,,,
"""


def between(first, last, kw):
    return {f"2024-08-{day:02}": kw for day in range(first, last + 1)} | {"2024": None}


@pytest.fixture(scope="module")
def settled(new_desk):
    both = shed(900) | shed(900, "2024-08-28")
    meters = {
        **dict.fromkeys(("A1", "B1", "E1", "F1", "D1"), both),
        "A2": shed(700) | between(1, 21, 1000),
        "B2": shed(0) | shed(600, "2024-08-28"),
        "C1": {"2024-08-09T17": 2000} | between(1, 11, 1000),
        "C2": between(12, 18, 1000),
        "C3": both | between(19, 31, 1000),
        "D2": shed(-500) | {"2024": 100},
        "E2": shed(800) | shed(500, "2024-08-28"),
    }
    loads = dict.fromkeys(("LEAVES", "JOINS", "SWAPS", "SOLAR", "GIVES", "TAKES"), "")
    desk = give_sites(new_desk(), loads, meters, SPANS, (EVENT, LATER))
    desk.run()
    return desk


@pytest.mark.parametrize(
    ("load", "paid"),
    [
        ("LEAVES", "100.00"),  # 2 × (100 + 300) kWh on its last day, then 2 × 100.
        ("JOINS", "120.00"),  # 2 × 100, then 2 × (100 + 400).
        ("SWAPS", "50.00"),  # 4 × 100, and the first meter's 9 August adds 100 to one hour of the first baseline.
        ("SOLAR", "60.00"),  # 4 × 100, and twice the 100 that the second meter falls to 0, not to −500.
        ("GIVES", "80.00"),  # 2 × (100 + 200), then 2 × 100.
        # 2 × 100, then 2 × (100 + 500). The 21st is skipped, since TAKES was curtailed on it too.
        ("TAKES", "140.00"),
    ],
)
def test_an_event_uses_the_meters_of_its_day(settled, load, paid):
    assert energy(settled, load) == [paid]


def test_the_lines_recompute_and_raise_no_finding_of_2006(settled):
    assert settled.recompute_every_line() and settled.warnings("2024-08") == ""
    assert settled.lines("2024-08", "TAKES")["mnc_payment"] == "2000.00"


def test_the_statement_says_what_was_exported(settled):
    settled("report")
    assert "SOLAR exported 1,000 kWh" in next(settled.workspace.out.glob("2024-08/drp/Agg*.html")).read_text()


def test_exports_may_be_netted(desk):
    give_sites(desk, {"L": ""}, {"L": shed(-500)}, parameters=settings(exports="net")).run()
    assert energy(desk, "L") == ["300.00"]


def test_a_short_gap_is_filled_on_the_line_and_a_longer_one_is_not(desk):
    meters = {
        # 800 and 600 are missing between 1,000 at 17:30 and 400 at 18:15: (200 + 400 + 600) ÷ 4 kWh.
        "ACROSS": {"2024-08-21T17:45": None, "2024-08-21T18:00": None, "2024-08-21T18:15": 400},
        # 20 August stays a baseline day, with (3,000 + 2,000 + 2 × 1,000) ÷ 4 at 17:00: 75 more in the mean.
        "BEFORE": {"2024-08-20T17:00": 3000, "2024-08-20T17:15": None},
        # With 45 minutes missing, that day is skipped.
        "LONG": {"2024-08-20T17:00": 3000, "2024-08-20T17": None},
    }
    more = {"meter_data": readings(meters, 15, "2024-08-22"), "parameters": settings(estimate_gap_minutes=30)}
    give_sites(desk, dict.fromkeys(meters, ""), {}, **more).run()
    assert energy(desk, *meters) == ["30.00", "7.50", "0.00"] and desk.recompute_every_line()
    assert "LONG skipped days with missing meter data: 2024-08-20" in desk.warnings("2024-08")
    tree = desk("explain", "2024-08", "drp", "ACROSS", "energy_payment", "--format", "csv").out
    assert "estimated_mwh" in tree
    assert all(
        f"gap_start 2024-08-21T17:45:00-07:00; interval_start 2024-08-21T{at}" in tree for at in ("17:30", "18:15")
    )


def test_a_missing_reading_holds_the_month_or_counts_as_no_reduction(desk):
    meters = {"HALF": shed(800) | {"2024-08-21T17": None}, "DEAD": {"2024": None}, "FULL": shed(700)}
    meters["EARLY"] = {"2024-08-21T13": None, "2024-08-21T14": 5000} | shed(900)
    give_sites(desk, dict.fromkeys(meters, "P"), meters).run()
    assert "meter HALF lacks readings" in desk.held()["2024-08"]
    desk.give(parameters=settings(missing_reading="no_reduction")).run()
    # 400 and 600 of 800 kW are delivered, so the mean factor is 0.625.
    assert desk.lines("2024-08", "P") == {
        "mnc_payment": "8000.00",
        "energy_payment": "100.00",
        "performance_adjustment": "-3000.00",
    }
    said = desk.warnings("2024-08")
    assert "HALF lacks readings in an event's 1 hour" in said and "EARLY lacks readings before the event" in said
    assert desk.recompute_every_line() == 3


@pytest.mark.parametrize(
    ("spans", "reason"),
    [
        ("M,L,,,\nM,L,2024-08-01,,\n", "two rows for meter M whose days overlap"),
        ("M,L,,,\nN,L,2024-08-10,,M\n", "M is still in the load"),
        ("M,L,,2024-08-10,\n", "L has no meter on 2024-08-21"),
    ],
)
def test_meters_that_would_count_twice_or_not_at_all_hold_the_month(desk, spans, reason):
    give_sites(desk, {"L": ""}, {"M": {}, "N": {}}, spans).run()
    assert reason in desk.held()["2024-08"]


def test_mnc_stands_on_the_programs_days(desk):
    weekend = [(f"2024-08-{day} 17:00", f"2024-08-{day} 19:00") for day in (24, 25)]
    give_sites(desk, {"L": ""}, {"L": shed(900, "2024-08-24") | shed(700, "2024-08-25")}, events=weekend)
    for days, paid in (("business", "0.00"), ("business_and_saturday", "20.00"), ("all", "80.00")):
        desk.give(parameters=settings(program_days=days)).run()
        assert energy(desk, "L") == [paid]
    assert desk.recompute_every_line()


def test_a_price_that_is_left_out_holds_the_month_once_it_is_needed(desk):
    hourly = "load_id,interval_start,ahc_mw\nL,2024-08-22 17:00,1\n"
    give_sites(desk, {"L": ""}, {"L": {}}, drp_hourly_nominations=hourly).run()
    assert "drp_prices has no ahc_price" in desk.held()["2024-08"]


def test_a_nomination_needs_one_unit(desk):
    desk.give(drp_nominations="month,load_id,mnc_mw,mnc_kw\n2024-08,L,1,1000\n").run()
    assert "exactly one of mnc_mw and mnc_kw" in desk.refused()["drp_nominations/drp_nominations.csv"]


def test_any_zone_may_be_priced_at_another_location(desk):
    prices = "location,interval_start,price\nHUB,2024-08-21 17:00,300\nHUB,2024-08-21 18:00,300\n"
    give_sites(desk, {"L": ""}, {"L": {}}, caiso_prices=prices, parameters=settings(**{"location.PGEB": "HUB"})).run()
    # 2 × 0.2 MWh are not delivered, at 300 − 100.
    assert desk.lines("2024-08", "L")["energy_penalty"] == "-80.00"
