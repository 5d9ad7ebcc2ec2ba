"""Pay-for-Performance. In 2023–24 the rate is $3,500 and the starting price 13.099; the clearing price here is 2."""

import pytest

from tests.desk import hours, table
from validations.declare import EASTERN

OBLIGATIONS = (
    "month,resource_id,owner,capacity_zone,cso_mw,fca_payment,clearing_price,net_bilateral,net_reconfiguration"
)


def five_minutes(first, end):
    return list(hours(first, end, EASTERN, 5))


def give(desk, obligations, events, provided, **more):
    """`events` are each a zone, its intervals and its ratio. Each resource provides one amount throughout."""
    zones = {name: zone for _, name, zone, _ in obligations}
    return desk.give(
        pfp_obligations=table(
            OBLIGATIONS, [(m, name, "Owner", zone, mw, 2000 * mw, 2, "", "") for m, name, zone, mw in obligations]
        ),
        pfp_scarcity=table(
            "capacity_zone,interval_start,balancing_ratio", [(z, i, r) for z, intervals, r in events for i in intervals]
        ),
        pfp_performance=table(
            "resource_id,interval_start,provided_mw",
            [
                (name, i, mw)
                for name, mw in provided.items()
                for z, intervals, _ in events
                if z == zones[name]
                for i in intervals
            ],
        ),
        **more,
    )


@pytest.fixture(scope="module")
def settled(new_desk):
    summer = ["2023-06", "2023-07", "2023-08", "2023-09", "2023-10"]
    obligations = [(month, "OUT", "Long", 10) for month in (*summer, "2024-05", "2024-06")]
    obligations += [("2023-06", name, "Short", mw) for name, mw in (("NONE", 39.8), ("OVER", 10), ("FREE", 0))]
    events = [
        ("Long", five_minutes(f"{month}-10 12:00", f"{month}-10 17:00"), 1) for month in (*summer, "2024-05", "2024-06")
    ]
    events.append(("Short", five_minutes("2023-06-05 15:00", "2023-06-05 16:25"), 0.67))
    desk = give(new_desk(), obligations, events, {"OUT": 0, "NONE": 0, "OVER": 16, "FREE": 12})
    desk.put(
        "pfp_obligations/corrections/a.csv", f"{OBLIGATIONS}\n2023-06,OVER,Owner,Short,10,20000,2,-1250.5,300"
    ).run()
    return desk


def test_performance_against_the_share_required(settled):
    # 0.67 × 39.8 × 17 ÷ 12 × 3,500; then (16 − 6.7) and, with no obligation, 12, for the same 17 intervals.
    assert settled.lines("2023-06", "NONE") == {"base_payment": "79600.00", "performance_payment": "-132218.92"}
    assert settled.lines("2023-06", "OVER") == {"base_payment": "19049.50", "performance_payment": "46112.50"}
    assert settled.lines("2023-06", "FREE") == {"performance_payment": "59500.00"}


def test_both_stop_losses_and_a_year_that_runs_from_june(settled):
    # Each event costs 10 MW × 5 h × 3,500 = 175,000. A month bears 130,990, and the year 10,000 × (3 × 11.099 + 24).
    # After four months, 572,970 − 523,960 = 49,010 is left. In June 2024: 272,750 at $5,455, held to 139,320.
    reliefs = {
        month: settled.lines(month, "OUT")["stop_loss_relief"] for month in ("2023-09", "2023-10", "2024-05", "2024-06")
    }
    assert reliefs == {"2023-09": "44010.00", "2023-10": "125990.00", "2024-05": "175000.00", "2024-06": "133430.00"}
    assert "no rows for 2023-11 to 2024-04" in settled.warnings("2024-05") and "no rows for" not in settled.warnings(
        "2023-10"
    )


def test_every_tree_recomputes_and_a_statement_charts_each_event(settled):
    assert settled.recompute_every_line() and settled("report", "--month", "2023-06").status == 0
    page = next((settled.workspace.out / "2023-06/pfp").glob("*.html")).read_text()
    assert page.count(": scarcity from 2023-06-") == 4 and "Unconfirmed: the tariff is not in hand" in page
    assert settled("verify", settled("dispute", "2023-10", "pfp", "OUT").out.strip()).status == 0


def test_an_earlier_month_s_obligation_cites_its_row_and_so_does_what_rests_on_it(settled):
    # June's row for OUT is the file's first, under its header. July's stop-loss reads it, and June's own does too.
    said = settled("explain", "2023-07", "pfp", "OUT", "stop_loss_relief", "--depth", "6").out
    obligations = [line for line in said.splitlines() if " cso_mw = 10 MW" in line]
    assert any("[2023-06]" in line and line.endswith("row 2") for line in obligations)
    assert all("pfp_obligations" in line for line in obligations)


def test_what_is_provided_above_the_obligation_does_not_count_toward_the_stop_loss(desk):
    out, over = (
        five_minutes("2023-06-10 12:00", "2023-06-10 17:00"),
        five_minutes("2023-06-11 12:00", "2023-06-11 13:00"),
    )
    give(desk, [("2023-06", "U", "Z", 10)], [("Z", out + over, 1)], {"U": 0})
    desk.put(
        "pfp_performance/corrections/a.csv",
        table("resource_id,interval_start,provided_mw", [("U", i, 30) for i in over]),
    ).run()
    # −175,000 + 20 MW × 3,500. The relief is still 175,000 − 130,990.
    assert desk.lines("2023-06", "U") == {
        "base_payment": "20000.00",
        "performance_payment": "-105000.00",
        "stop_loss_relief": "44010.00",
    }


def test_both_clock_changes_in_local_times(desk):
    def local(moments):
        return [f"{moment:%Y-%m-%d %H:%M}" for moment in moments]

    # From 00:30 to 02:30 is three hours in autumn, and from 01:30 to 03:30 one in spring. Each hour is 1 MW short.
    autumn, spring = (
        five_minutes("2023-11-05 00:30", "2023-11-05 02:30"),
        five_minutes("2024-03-10 01:30", "2024-03-10 03:30"),
    )
    give(
        desk,
        [(month, "U", "Z", 10) for month in ("2023-11", "2024-03")],
        [("Z", local(autumn + spring), 0.9)],
        {"U": 8},
    ).run()
    assert [desk.lines(month, "U")["performance_payment"] for month in ("2023-11", "2024-03")] == [
        "-10500.00",
        "-3500.00",
    ]


def test_a_missing_interval_or_rate_holds_the_month_and_an_estimate_stops_before_it(desk):
    events = [
        ("Z", five_minutes(f"{day} 12:00", f"{day} 13:00"), 0.5)
        for day in ("2019-07-01", "2023-06-05", "2023-06-20", "2026-07-01")
    ]
    months = ("2018-05", "2019-06", "2019-07", "2023-06", "2026-06", "2026-07")
    give(desk, [(month, "U", "Z", 10) for month in months], events, {"U": 4})
    desk.give(
        pfp_performance=desk.text("pfp_performance/pfp_performance.csv").replace("U,2023-06-20T12:10:00-04:00,4\n", "")
    )
    estimate = desk("estimate", "2023-06", "--program", "pfp", "--format", "json")
    assert "through 2023-06-19" in estimate.err and [line["amount"] for line in estimate.json] == [
        "20000.00",
        "-3500.00",
    ]
    desk.run()
    held = desk.held()
    assert sorted(held) == ["2018-05", "2019-07", "2023-06", "2026-07"] and "from June 2018" in held["2018-05"]
    assert "pfp.starting_price has no value" in held["2019-07"] and "pfp.rate has no value" in held["2026-07"]
    assert "no row for U in 1 scarcity interval(s), from 2023-06-20 12:10 EDT" in held["2023-06"]


def test_a_ratio_above_one_is_capped_from_the_day_of_fercs_order_unless_the_user_says_otherwise(desk):
    days = ("2026-01-21", "2026-01-22", "2026-02-02", "2026-03-02")
    events = [("Z", five_minutes(f"{day} 12:00", f"{day} 13:00"), 1.1) for day in days]
    cap = "name,from_date,value\npfp.balancing_ratio_cap,2026-03-01,1.05\npfp.cap_ordered,2026-01-01,no"
    months = ("2026-01", "2026-02", "2026-03")
    give(desk, [(month, "U", "Z", 10) for month in months], events, {"U": 10}, parameters=cap).run()
    # An hour at $9,337: 1 MW short on 21 January alone, and 0.5 MW short in March.
    assert [desk.lines(month, "U").get("performance_payment") for month in months] == ["-9337.00", None, "-4668.50"]


def test_the_pools_surplus_and_deficiency_are_shared_within_the_stop_losses(desk):
    months = ("2023-06", "2023-07", "2023-08", "2023-09", "2023-10", "2023-11")
    ends = dict(zip(months, ("17:00", "15:00", "17:00", "17:00", "17:00", "13:00"), strict=True))
    events = [("Z", five_minutes(f"{month}-10 12:00", f"{month}-10 {end}"), 1) for month, end in ends.items()]
    amounts = {"2023-06": 5_000_000, "2023-07": -4_000_000, "2023-08": 1_000_000}
    pools = table(
        "month,capacity_zone,amount,cso_mw", [(month, "Z", amount, 1000) for month, amount in amounts.items()]
    )
    obligations = [(month, name, "Z", 10) for month in months for name in ("OUT", "FULL")]
    give(desk, obligations, events, {"OUT": 0, "FULL": 10}, pfp_pool=pools).run()
    # Each has a hundredth. OUT's relief is 44,010 in June and August. In July it bears 105,000 of its 130,990.
    assert [desk.lines(m, "FULL").get("reallocation") for m in amounts] == ["50000.00", "-40000.00", "10000.00"]
    assert [desk.lines(m, "OUT").get("reallocation") for m in amounts] == ["5990.00", "-25990.00", None]
    # With July's 25,990, four months have borne 523,960 of 572,970. That leaves 49,010 of October's 175,000.
    assert desk.lines("2023-10", "OUT")["stop_loss_relief"] == "125990.00"
    assert desk.recompute_every_line() and desk("report").status == 0
    pages = {m: next((desk.workspace.out / m / "pfp").glob("*.html")).read_text() for m in ("2023-07", "2023-09")}
    assert "deficiency is left out" in pages["2023-09"] and "deficiency is left out" not in pages["2023-07"]
    assert desk("verify", desk("dispute", "2023-07", "pfp", "OUT").out.strip()).status == 0


def test_slips_of_its_own(desk):
    give(
        desk,
        [("2023-06", "U", "Z", 10), ("2023-07", "U", "Z", 10)],
        [("Z", five_minutes("2023-06-05 12:00", "2023-06-05 12:10"), 1)],
        {"U": 9000},
    )
    desk.put("pfp_performance/ends.csv", "resource_id,interval_end,provided_mw\nU,2023-07-05 12:05,9")
    desk.put("pfp_obligations/corrections/a.csv", f"{OBLIGATIONS}\n2023-06,U,Owner,Z,10,20,2,,").run(plausibility=True)
    checks = {finding.check for finding in desk.findings()}
    assert checks >= {"provided_against_obligation", "performance_without_scarcity", "payment_against_obligation"}
