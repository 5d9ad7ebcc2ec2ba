"""The habits of publishers' and meters' exports, each on a small invented file."""

import json

import pytest

from assets.ingest.preview import suggest
from tests.desk import table
from tests.ingest.shown import shown
from tests.ingest.test_publishers import zipped

LOADS, READINGS = "date,hour_ending,mwh", "meter_id,interval_start,kwh"
PGE = "TYPE,DATE,START TIME,END TIME,IMPORT (kWh),EXPORT (kWh)\n"
GAS = "TYPE,DATE,START TIME,END TIME,USAGE (therms)\nNatural gas usage,2024-09-17,00:00,23:59,1\n"


@pytest.mark.parametrize("order", [1, -1])
def test_hour_24_under_the_next_date(read, order):
    rows = [("2019-01-14", 23, 1), ("2019-01-15", 24, 2), ("2019-01-15", 1, 3)][::order]
    assert sorted(shown(read("isone_load", table(LOADS, rows)))) == [f"2019-01-15 0{n + 2}:00 {n}" for n in (1, 2, 3)]


def test_days_of_24_rows_at_the_clock_changes(read, refusal):
    spring = read("isone_load", table(LOADS, [("2020-03-08", hour, 100 + hour) for hour in range(1, 25)]))
    assert shown(spring, "mwh") == [str(100 + hour) for hour in range(1, 25) if hour != 3] and spring.doubts
    measured = [("2020-03-08", hour, 100 + 50 * (hour == 3)) for hour in range(1, 25)]
    assert "skips" in refusal("isone_load", table(LOADS, measured))
    day = [("2020-11-01", hour, 100 + hour) for hour in range(1, 25)]
    assert shown(read("isone_load", table(LOADS, day)), "mwh")[:4] == ["101", "102", "102", "103"]
    assert len(shown(read("meter_data", table(f"meter_id,{LOADS}", [("M", *row) for row in day])))) == 24


@pytest.mark.parametrize("order", [1, -1])
def test_the_repeated_hour_under_the_next_label(read, refusal, order):
    rows = [("M", f"2022-11-06 0{hour}:00", n) for n, hour in enumerate([0, 1, 2, 2, 3])][::order]
    assert shown(read("meter_data", table(READINGS, rows))) == [f"M 2022-11-06 {7 + n:02}:00 60 {n}" for n in range(5)]
    assert "different readings" in refusal("meter_data", table(READINGS, rows).replace("11-06", "11-07"))


@pytest.mark.parametrize(("word", "minutes"), [("Min", 15), ("15 min", 15), ("PT15M", 15), ("0:15", 15), ("Hour", 60)])
def test_a_length_in_words(read, word, minutes):
    rows = [("M", f"5/18/2021 {1 + n * minutes // 60}:{n * minutes % 60:02}:pm", 1, word) for n in range(3)]
    contents = read("meter_data", table(f"{READINGS},interval_minutes", rows))
    assert shown(contents)[0] == f"M 2021-05-18 20:00 {minutes} 1"


@pytest.mark.parametrize(
    ("values", "is_total"),
    [
        (range(500, 980, 10), True),
        ([*range(0, 240, 10)] * 3, True),
        ([7] * 48, False),
        (([5] * 8 + [*range(10, 100, 10)] + [5] * 7) * 3, False),
    ],
)
def test_a_running_total_is_a_finding(read, values, is_total):
    rows = [("M", f"2024-07-{15 + n // 24} {n % 24}:00", value) for n, value in enumerate(values)]
    assert any("running total" in doubt for doubt in read("meter_data", table(READINGS, rows)).doubts) == is_total


def test_a_gap_in_received_energy_is_missing(read):
    text = PGE + "Electric,2024-09-17,12:00,12:59,1,4\nElectric,2024-09-17,13:00,13:59,1,\n"
    assert shown(read("published/M.csv", text), "kwh") == ["-3"]
    assert shown(read("published/M.csv", text.replace(",4\n", ",\n")), "kwh") == ["1", "1"]
    then = read("published/M.csv", text, archived=True, edition=2)
    assert shown(then, "kwh") == ["-3", "1"] and then.doubts


def test_a_member_that_is_not_ours_is_skipped_and_a_faulty_one_is_not(read, refusal):
    electric = PGE + "Electric,2024-09-17,12:00,12:59,4,0\n"
    contents = read("published/x.zip", zipped(electric=electric, gas=GAS, notes="Thank you"))
    assert shown(contents, "kwh") == ["4"] and [doubt.split()[0] for doubt in contents.doubts] == ["gas", "notes"]
    assert "therms" in refusal("published/x.zip", zipped(gas=GAS))
    assert "not a number" in refusal("published/x.zip", zipped(a=electric, b=electric.replace(",4,", ",x,")))
    own = f"{READINGS}\nM,2024-09-17 12:00,4\n"
    assert "no column meter_id" in refusal("meter_data", zipped(a=own, b=own.replace("meter_id", "metre")))


def test_a_business_export(read, refusal):
    text = "Service Agreement,Start Date Time,End Date Time,Usage,Usage Unit,Peak Demand,Demand Unit\n"
    text += "7 700,8/13/2024 23:45,8/14/2024 0:00,21,KWH,84,KW\n"
    assert shown(read("published/x.csv", text)) == ["7700 2024-08-14 06:45 15 21"]
    assert "not kWh" in refusal("published/x.csv", text.replace("KWH", "THERMS"))


@pytest.mark.parametrize(("total", "doubts"), [("7", 1), (7, 1), (1, 0)])
def test_one_page_of_several(read, total, doubts):
    data = [{"period": "2024-07-15", "series": "G", "value": "2", "units": "$/MMBTU"}]
    assert len(read("published/x.json", json.dumps({"response": {"total": total, "data": data}})).doubts) == doubts


def test_prices_and_rates_of_other_things_are_refused(refusal):
    assert "MPRIME" in refusal("published/x.csv", "observation_date,DPRIME\n2024-07-15,8.5\n")
    assert "RUC" in refusal("caiso_prices", "location,interval_start,price,market\nSP15,2024-07-15 10:00,2,RUC\n")


def test_a_layout_does_not_bend_a_file_that_it_was_not_written_for(refusal):
    layout = '[columns]\nkwh = "Wh"\n[scale]\nkwh = 0.001'
    assert "does not fit" in refusal("meter_data", f"{READINGS}\nM,2024-07-15 10:00,500", layout)


def test_a_proposal_takes_neither_money_for_energy_nor_a_rate_for_gas(tmp_path):
    def proposed(header, rows, dataset=None):
        (path := tmp_path / "x.csv").write_text(table(header, rows))
        return (found := suggest(path, dataset)) and found.toml

    rows = [(7001, f"2024-07-16 {time}", 4, 40 + n) for n, time in enumerate(["0:00", "0:15", "0:30", "1:30", "2:30"])]
    toml = proposed("Account,When,kWh Cost,kWh Usage", rows, "meter_data")
    assert 'kwh = "kWh Usage"' in toml and 'meter_id = "Account"' in toml and "15 and 60 minutes apart" in toml
    assert proposed("When,kWh", [(row[1], "$4.00") for row in rows], "meter_data") is None
    assert proposed("Day,SOFR", [("2024-07-15", 5.3), ("2024-07-16", 5.4)]) is None


def reply(record, records):
    return json.dumps({f"{record}s": {record: records}})


@pytest.mark.parametrize("wrapped", [lambda one: [one], lambda one: one])
def test_iso_new_englands_replies(read, refusal, wrapped):
    start, zone = "2016-08-01T00:00:00.000-04:00", {"@CapacityZoneId": "8500", "$": "Rest-of-Pool"}
    load = wrapped({"BeginDate": start, "Location": {"@LocId": "32", "$": "NEPOOL AREA"}, "Load": 15000.5})
    assert shown(read("published/x", reply("HourlySystemLoad", load))) == ["2016-08-01 04:00 15000.5"]
    assert "no publisher's layout" in refusal("published/x", reply("HourlyRtDemand", load))
    monthly = wrapped({"BeginDate": start, "Location": zone, "MonthlyPER": 0.25})
    assert shown(read("published/x", reply("MonthlyPeakEnergyRent", monthly))) == ["Rest-of-Pool 2016-08 0.25"]
    hub = {"@LocId": "4000", "$": ".H.INTERNAL_HUB"}
    hourly = wrapped({"BeginDate": start, "Location": zone, "RTLMPLocation": hub, "RTLMP": 900, "SystemLoad": 24000})
    tables = read("published/x", reply("HourlyPeakEnergyRent", hourly)).tables
    assert tables["isone_prices"].select("location", "price").rows() == [("HUB", 900)]
    assert tables["isone_load"]["mwh"].to_list() == [24000]


@pytest.mark.parametrize(
    ("time", "hour", "start", "doubts"),
    [("18:00", 19, "22:00", 0), ("18:00", 18, "21:55", 0), ("18:05", 19, "22:05", 1)],
)
def test_scarcity_from_performance_scores(read, refusal, time, hour, start, doubts):
    score = {"Type": "FINAL", "TradingDate": "2025-07-15T00:00:00.000-04:00", "HourEnd": hour, "BalancingRatio": 0.9}
    score |= {"TradingInterval": f"2025-07-15T{time}:00.000-04:00", "Location": {"@LocId": "8503", "$": "Maine"}}
    contents = read("published/x", text := reply("PerformanceScore", [score]))
    assert shown(contents) == [f"Maine 2025-07-15 {start} 0.9"] and len(contents.doubts) == doubts
    assert "a row for each zone" in refusal("published/x", text.replace("Maine", "NEPOOL AREA"))


OUTAGE = "outage_id,resource_id,start,end,kind,curtailed_mw\n{},U,2014-04-02 00:00,{},forced,5\n"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (OUTAGE.format("A", "9999-12-31"), "row 2, column end: '9999-12-31' is outside the years"),
        (OUTAGE.format("A\u202eB", "2014-04-03"), "row 2, column outage_id: 'A\\u202eB' contains a hidden character"),
    ],
)
def test_what_earlier_releases_let_pass_is_refused(read, refusal, content, said):
    assert said in refusal("outages", content)
    then = read("outages", content, archived=True, edition=2)
    assert then.tables["outages"].height == 1 and said in then.doubts[0] and not then.impossible


def test_quotes_are_read_by_one_rule(read, refusal):
    header = "resource_id,owner,pmax_mw,pmin_mw\n"
    assert read("resources", header + 'A, "X, ""Y"" Z" ,9,1\n').tables["resources"]["owner"][0] == 'X, "Y" Z'
    stray = header + 'A,"X\nY",9,1\nB,5" Pipe,9,1\n'
    assert "row 3 has a double quote" in refusal("resources", stray)
    assert read("resources", stray, archived=True, edition=2).tables["resources"]["owner"][1] == '5" Pipe'
