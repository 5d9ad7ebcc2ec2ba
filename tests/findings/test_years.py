"""With several years kept, the checks go over only those whose rows changed, and find all that they otherwise would."""

import shutil
from types import SimpleNamespace

import pytest

from assets.findings import years
from assets.warehouse import recall
from tests.desk import hours, table
from tests.findings.conftest import ADJUSTMENTS, DESIGNATIONS, OUTAGES, found
from validations.datasets import DATASETS

LOADS = "lse_id,tac_area,interval_start,mwh"


def loads(first, end, entities="AB"):
    return table(LOADS, [(name, "PGE", hour, 1000) for name in entities for hour in hours(first, end)])


@pytest.fixture
def two_years(books):
    books.put(
        "cpm_designations/earlier.csv", DESIGNATIONS + "CPM-0,MESA_1,significant_event,2014-11-01,2014-12-31,60\n"
    )
    books.put("caiso_loads/2014.csv", loads("2014-11-01", "2015-01-01"))
    books.put("caiso_loads/2015.csv", loads("2015-01-01", "2015-03-01"))
    assert "unit_slip" not in found(books)
    return books


def test_only_the_changed_year_is_read_again(two_years, asked):
    found(two_years.put("caiso_loads/march.csv", loads("2015-03-01", "2015-04-01")))
    read = [sql for sql in asked if "from main.stg_caiso_loads where hour between" in sql]
    assert read and all("between '2015-01-01 08:00:00'" in sql for sql in read)


def test_a_change_to_a_past_year_is_found_as_it_is_with_nothing_kept(two_years, monkeypatch):
    # The year's last hour in California is in the next year in UTC.
    two_years.put("caiso_loads/late.csv", f"{LOADS}\nA,PGE,2014-12-31 23:00,90000\n")
    two_years.put("caiso_loads/march.csv", loads("2015-03-01", "2015-04-01", "A"))
    findings = found(two_years)
    assert findings["unit_slip"][0] == ["2014-12"] and "late.csv, row 2" in findings["unit_slip"][1]
    assert "no rows for PGE B in 2015-03" in findings["missing_rows"][1]
    # The same values, on another row.
    two_years.put("caiso_loads/late.csv", "A title\n" + two_years.text("caiso_loads/late.csv"))
    assert "late.csv, row 3" in found(two_years)["unit_slip"][1]
    kept = two_years.findings()
    shutil.rmtree(two_years.workspace.work)
    monkeypatch.setattr(recall, "_in_memory", {})
    monkeypatch.setattr(years, "of_model", lambda inspection, _, sql: inspection.query(sql))
    assert two_years.inspect() == kept
    two_years("withdraw", "caiso_loads/late.csv")
    assert "unit_slip" not in found(two_years)


def test_outages_of_a_past_year_are_checked_again_when_they_or_their_resource_change(two_years):
    twice = "".join(f"{name},MESA_1,forced,2014-12-31 20:00,2014-12-31 22:00,140\n" for name in ("A", "B"))
    findings = found(two_years.put("outages/z.csv", OUTAGES + twice))
    assert findings["repeated_row"][0] == ["2014-12"] and "outage_above_pmax" not in findings
    # Its new place among the files is not the one that was kept with the year's rows.
    two_years.put("outages/corrections/1.csv", OUTAGES + "C,DUNE_1,forced,2015-02-02 00:00,2015-02-02 01:00,10\n")
    assert found(two_years)["repeated_row"] == findings["repeated_row"]
    two_years.put("outages/z.csv", OUTAGES + twice.replace("140", "160", 1))
    findings = found(two_years)
    assert "repeated_row" not in findings and "1.6 times its PMax" in findings["outage_above_pmax"][1]
    assert "outage_above_pmax" not in found(
        two_years.give(resources=two_years.text("resources/resources.csv").replace("100", "110"))
    )


def test_an_unused_row_of_a_past_year_is_still_found_when_a_later_year_changes(demo, asked):
    header = "resource_id,start,hours_offline,dispatched\n"
    demo.put("adjustments/later.csv", ADJUSTMENTS + "2016-01,rmr,Somebody,HARBOR_1,5,Meter fee\n")
    stray = found(demo.put("rmr_startups/a.csv", header + "HARBOR_1,2005-02-03 06:00,40,true\n"))["unused_rows"]
    assert "a.csv, row 2: rmr has nothing to settle in 2005-02" in stray[1]
    asked.clear()
    assert (
        found(demo.put("rmr_startups/b.csv", header + "HARBOR_1,2015-02-03 06:00,40,false\n"))["unused_rows"] == stray
    )
    read = [sql for sql in asked if "from main.stg_rmr_startups where start between" in sql and "row_id" in sql]
    assert read and all("between '2015-" in sql for sql in read)


@pytest.mark.parametrize("sql", ["from stg_resources", "from stg_outages, raw.outages"])
def test_a_query_that_would_give_every_year_the_same_rows_is_refused(sql):
    with pytest.raises(ValueError, match="must read stg_outages"):
        years.of_model(None, "stg_outages", sql)


def test_meter_readings_are_asked_about_whole_since_the_checks_read_their_raw_rows():
    inspection = SimpleNamespace(recalled=lambda sql: f"all of {sql}")
    assert years.of_dataset(inspection, DATASETS["meter_data"], "from raw.meter_data") == "all of from raw.meter_data"
