"""DRP's limits, timelines, notices, buyers and summaries. Every meter reads 6 MW, but for 2 in the curtailment."""

import pytest

from tests.desk import hours, table

CURTAILED = list(hours("2005-08-08 14:00", "2005-08-08 17:00"))
LOADS = "load_id,aggregator,zone,block_hours,access,esp,utility,customer,pass_through\n"
EVENTS = "event_id,kind,zone,block_hours,start,end,notified_at,submitted_at\n"


def events(reserved="2005-08-05 15:15,2005-08-05 15:00", curtailed="2005-08-08 10:15,2005-08-08 10:15"):
    span = "SCE1,3,2005-08-08 14:00,2005-08-08 17:00"
    return f"{EVENTS}R,reservation,{span},{reserved}\nC,curtailment,{span},{curtailed}\n"


@pytest.fixture(scope="module")
def settled(new_desk):
    def mw(hour):
        return 2 if hour in CURTAILED else 6.6 if hour.isoformat().startswith("2005-08-05T0") else 6

    desk = new_desk().give(
        drp_loads=LOADS + "L,Agg,SCE1,3,direct,Seller,Edison,Works,0.8\n",
        drp_meters="meter_id,load_id\nM,L\n",
        drp_buyers="zone,buyer\nSCE1,State\n",
        drp_nominations="month,load_id,mnc_mw,submitted_at\n2005-08,L,5,2005-07-27 23:59\n",
        drp_prices="month,block_hours,mnc_price,ahc_price,energy_price,schedule_fee\n2005-08,3,8500,40,80,10\n",
        drp_events=events(),
        caiso_prices=table("location,interval_start,price", [("SP15", hour, 80) for hour in CURTAILED]),
        meter_data=table("meter_id,interval_start,mw", [("M", h, mw(h)) for h in hours("2005-07-10", "2005-08-12")]),
        parameters="name,from_date,value\ndrp.pass_threshold,2005-01-01,0.8\n",
        # With 42,500 of capacity, 960 of energy and 30 of fees, the load nets 34,273.33.
        adjustments="month,program,party,subject,amount,reason\n2005-08,drp,Agg,L,-9156.67,Agreed\n",
    )
    desk.run()
    return desk


def rows(desk, *command, columns):
    said = desk("drp", *command, "--format", "json")
    assert said.status == 0, said.err
    return [tuple(row[name] for name in columns.split()) for row in said.json]


def test_rows_at_their_deadlines_are_no_finding(settled):
    assert settled.warnings("2005-08") == ""


def test_the_buyer_bears_the_loads_net_and_the_customer_has_a_part(settled):
    assert (
        settled.lines("2005-08", "L", "State") == {"program_cost": "-34273.33"} and settled.recompute_every_line() == 5
    )
    assert rows(settled, "customers", "2005-08", columns="customer net customer_part") == [
        ("Works", "34273.33", "27418.66")
    ]
    settled("report")
    assert "Agg" not in next(settled.workspace.out.glob("2005-08/drp/State-*.html")).read_text()


def test_deadlines(settled):
    found = rows(settled, "deadlines", "2005-08", "--hour", 14, columns="day opens closes")
    assert found[0] == ("2005-08-01", "2005-07-21 00:00 PDT", "2005-07-27 23:59 PDT") and len(found) == 1 + 3 * 23
    assert [closes for day, _, closes in found if day == "2005-08-08"] == [
        "2005-08-05 10:00 PDT",
        "2005-08-05 15:00 PDT",
        "2005-08-08 10:15 PDT",
    ]
    # The Tuesday after Labor Day.
    assert ("2005-09-06", "2005-09-02 10:00 PDT") in rows(settled, "deadlines", "2005-09", columns="day closes")


def test_each_late_row_and_each_nomination_beyond_its_limits_is_a_finding(new_desk, settled):
    ahc = [("06", [12]), ("09", [9, 10, 11]), ("10", range(9, 19)), ("11", [22]), ("12", [10, 11])]
    desk = new_desk(settled).give(
        drp_events=events("2005-08-05 15:16,2005-08-05 15:01", "2005-08-08 10:16,2005-08-08 10:16"),
        drp_nominations="month,load_id,mnc_mw,submitted_at\n2005-08,L,5,2005-07-20 23:59\n",
        drp_hourly_nominations=table(
            "load_id,interval_start,ahc_mw,submitted_at",
            [
                ("L", f"2005-08-{day} {hour:02}:00", 3 if day == "12" else 1, "2005-08-08 10:01" * (day == "09"))
                for day, span in ahc
                for hour in span
            ],
        ),
        drp_buyers="zone,buyer\nPGE3,State\n",
        parameters="name,from_date,value\ndrp.shoulder_hours,2005-01-01,9+10\ndrp.max_hourly_nomination_mw,2005-01-01,2\n",
    )
    desk.run()
    expected = [
        "the monthly nomination of L was submitted at 2005-07-20 23:59 PDT, outside 2005-07-21 through 2005-07-27",
        "the AHC of L for 2005-08-09 was submitted at 2005-08-08 10:01 PDT",
        "the reservation R was submitted at 2005-08-05 15:01 PDT",
        "the reservation R was notified at 2005-08-05 15:16 PDT",
        "the curtailment C was submitted at 2005-08-08 10:16 PDT",
        "the curtailment C was notified at 2005-08-08 10:16 PDT",
        "L has AHC outside the peak and shoulder hours of a business day on 2005-08-06, 2005-08-11",
        "L has more shoulder than peak hours of AHC on 2005-08-09 |",
        "the AHC of all loads reaches 3 MW, above the limit of 2, in 2 hours",
        "drp_buyers has no row for SCE1",
    ]
    said = desk.warnings("2005-08") + " |"
    assert [text for text in expected if text not in said] == [] and said.count("|") == len(expected)


def test_a_curtailment_whose_month_has_no_nominations_is_a_finding_on_the_baselines_that_use_its_day(new_desk, settled):
    desk = new_desk(settled).put(
        "drp_events/july.csv", EVENTS + "J,curtailment,SCE1,3,2005-07-28 14:00,2005-07-28 15:00,,\n"
    )
    desk.run()
    assert "the curtailment J, since drp_nominations has no row for 2005-07" in desk.warnings("2005-08")


def test_notices_are_files_and_a_reservations_has_no_quantities(settled):
    assert rows(settled, "notices", "2005-08", columns="event_id called_mwh") == [("C", 15), ("R", None)]
    files = {
        path.name[0]: path.read_text("utf-8-sig") for path in settled.workspace.out.glob("drp/notices/2005-08/Agg-*/*")
    }
    assert "L, from 2005-08-08 16:00 PDT: 5 MW" in files["C"] and "MW" not in files["R"]
    assert [line.split(",")[0] for line in files["l"].splitlines()] == ["event_id", "R", "C"]


def test_direct_access_schedules(settled, demo):
    assert set(rows(settled, "schedules", "2005-08", columns="esp utility traded_mw")) == {("Seller", "Edison", 5)}
    trades = rows(demo, "schedules", "2005-07", columns="load_id hour location traded_mw")
    assert [trade for trade in trades if "07-20" in trade[1]] == [
        ("CEMENT_WORKS", f"2005-07-20 {hour}:00 PDT", "SP15", 4) for hour in (14, 15, 16)
    ]


def test_a_baseline_ahead_of_an_event(settled):
    columns = "raw_baseline_mw calibration_factor baseline_mw"
    # The days that it would use are all 6 MW: the curtailed Monday is skipped.
    assert rows(settled, "baseline", "2005-08-12", columns=columns) == [(6, 1, 6)] * 8
    # The three hours before a notice at 09:30 on the 5th read 6.6.
    assert set(rows(settled, "baseline", "2005-08-08", "l", "--notified-at", "2005-08-05 09:30", columns=columns)) == {
        (6, 1.1, 6.6)
    }
    assert "skipped: curtailment C" in settled("drp", "baseline", "2005-08-12", "--explain").out
    assert settled("drp", "baseline", "2005-07-12").status == 1


def test_the_season_summary(settled):
    (summary,) = settled("drp", "season", "2005-06", "2005-09", "--format", "json").json
    wanted = {
        # 23 business days of 8 peak hours at 5 MW; 3 of those hours; and 4 MW in each.
        **{"nominated_mwh": 920, "reserved_mwh": 15, "curtailed_mwh": 12},
        **{"nominated_hours": 184, "reserved_hours": 3, "curtailed_hours": 3},
        **{"highest_nominated_mw": 5, "highest_reserved_mw": 5, "highest_curtailed_mw": 4},
        **{"reserved_to_nominated_mwh": pytest.approx(1.63, abs=0.005), "curtailed_to_reserved_mwh": 80},
        **{"mnc_payment": "42500.00", "energy_payment": "960.00", "net_cost": "34273.33"},
        "cost_per_curtailed_mwh": "2856.11",
    }
    assert {name: summary[name] for name in wanted} == wanted
    assert "meter_data/meter_data.csv row" in settled("drp", "season", "2005-08", "2005-08", "--explain").out
