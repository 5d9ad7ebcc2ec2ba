"""With several years kept, the checks go over only those whose rows changed, and find all that they otherwise would."""

import shutil

import pytest

from assets.findings import years
from assets.warehouse import recall
from tests.desk import hours, table
from tests.findings.conftest import DESIGNATIONS, found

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
    read = [sql for sql in asked if "from stg_caiso_loads where hour between" in sql]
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
    monkeypatch.setattr(years, "of_dataset", lambda inspection, _, sql: inspection.query(sql))
    assert two_years.inspect() == kept
    two_years("withdraw", "caiso_loads/late.csv")
    assert "unit_slip" not in found(two_years)
