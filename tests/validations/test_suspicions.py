import re

import pytest

from tests.desk import hours, table
from validations.declare import PROGRAMS
from validations.suspicions import SUSPICIONS

METERS = "meter_id,interval_start,mwh"
FUEL = "index,date,price,unit"


def test_the_demo_raises_none(settled_demo):
    assert [finding for program in PROGRAMS for finding in settled_demo.ledger.findings_of(program)] == []
    assert (settled_demo.workspace.out / "data_docs" / "rmr.html").exists()


@pytest.fixture(scope="module")
def suspicious(new_desk, settled_demo):
    desk = new_desk(settled_demo)
    fuel = desk.text("fuel_indices/fuel_indices.csv")
    desk.give(
        fuel_indices=re.sub(r"(CITYGATE_NGI,2015-03-1|BOSTON_GAS,2015-08-1)\d.*\n", "", fuel),
        outages=re.sub(r"OUT-\d+,\w+,\w+,2015-02.*\n", "", desk.text("outages/outages.csv")),
    )
    flat = [
        (index, f"{month}-{day:02}", 3, "$/MMBtu")
        for index, month in (("CITYGATE_GAS_DAILY", "2015-02"), ("BOSTON_GAS", "2015-07"))
        for day in range(2, 14)
    ]
    for dataset, text in {
        "isone_prices": "location,interval_start,price\nHUB,2015-07-02 10:00,9999\n",
        "isone_load": "interval_start,mwh\n2015-07-02 10:00,15000000\n",
        "caiso_prices": "location,interval_start,price\nSP15,2005-07-05 12:00,9999\n",
        "caiso_loads": "tac_area,lse_id,interval_start,mwh\nSCE,Valley Electric,2015-01-02 10:00,950000\n",
        "fuel_indices": table(
            FUEL, [*flat, ("CITYGATE_NGI", "2015-01-14", 32, "$/MMBtu"), ("HARBOR_ULSD", "2015-07-21", 69, "$/gal")]
        ),
        "cpm_deficiencies": "designation_id,lse_id,deficiency_mw\nCPM-l,X,1\n",
        "rmr_hours": "resource_id,interval_start,billable_mwh\nHARBOUR_1,2015-01-02 10:00,1\n",
        "drp_meters": "meter_id,load_id\n00999,OFICE_PARK\n",
        "meter_data": table(
            METERS,
            [
                *(("00522", hour, 1) for hour in hours("2005-07-09", "2005-07-10")),
                *(("HARBOR_2", hour, 100) for hour in hours("2015-01-03", "2015-01-04")),
                ("00523", "2005-07-10 03:00", -1),
                ("00931", "2005-07-10 03:00", 1500),
                ("HARBOR_1", "2015-01-02 03:00", -100),
                ("HARBOR_1", "2015-01-02 04:00", 300),
                ("HARBOR_1", "2015-01-18 04:00", 100),
                ("417", "2005-07-10 03:00", 1),
            ],
        ),
    }.items():
        desk.put(f"{dataset}/odd.csv", text)
    desk.run(plausibility=True)
    return desk


@pytest.mark.parametrize(("program", "check"), [(program, s.name) for s in SUSPICIONS for program in s.programs])
def test_each_fires(suspicious, program, check):
    assert check in {finding.check for finding in suspicious.ledger.findings_of(program)}


def test_findings_reach_status_data_docs_and_the_statements_they_bear_on(suspicious):
    flat = "meter 00522 is flat"
    assert flat in suspicious("status").out and "417 in meter_data/odd.csv" in suspicious("status").out
    docs = (suspicious.workspace.out / "data_docs" / "drp.html").read_text()
    assert flat in docs and not re.search(r"(src|href)=.?http", docs)
    suspicious("report", "--month", "2005-07")
    pages = {path.name[:5]: path.read_text() for path in suspicious.workspace.out.glob("2005-07/drp/*.html")}
    assert flat in pages["Summi"] and flat not in pages["Delta"] and "odd.csv is in no" not in pages["Summi"]
