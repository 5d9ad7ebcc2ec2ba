import re

import pytest

from tests.desk import hours, table
from validations.declare import PROGRAMS
from validations.suspicions import suspicions_of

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
        rmr_hours=re.sub(r"HARBOR_2,.*\n", "", desk.text("rmr_hours/rmr_hours.csv")),
        rmr_startups=re.sub(r"(HARBOR_1,|CANYON_1,2015-02).*\n", "", desk.text("rmr_startups/rmr_startups.csv")),
        rmr_units=desk.text("rmr_units/rmr_units.csv").replace(",82,", ",820,"),
        rmr_heat_curves=desk.text("rmr_heat_curves/rmr_heat_curves.csv").replace("8.7", "87"),
        cpm_deficiencies="designation_id,lse_id,deficiency_mw\n",
        cpm_designations=desk.text("cpm_designations/cpm_designations.csv").replace(",90,", ",900,"),
        per_obligations=desk.text("per_obligations/per_obligations.csv").replace("150920", "151"),
        drp_nominations=desk.text("drp_nominations/drp_nominations.csv").replace("1.8", "180"),
    )
    flat = [
        (index, f"{month}-{day:02}", 3, "$/MMBtu")
        for index, month in (("CITYGATE_GAS_DAILY", "2015-02"), ("BOSTON_GAS", "2015-07"))
        for day in range(2, 14)
    ]
    for dataset, text in {
        "isone_prices": "location,interval_start,price\nHUB,2015-07-02 10:00,9999\n",
        "isone_load": "interval_start,mwh\n2015-07-02 10:00,150000\n",
        "caiso_prices": "location,interval_start,price\nSP15,2005-07-05 12:00,9999\n",
        "caiso_loads": "tac_area,lse_id,interval_start,mwh\nSCE,Valley Electric,2015-01-02 10:00,950000\n",
        "fuel_indices": table(
            FUEL, [*flat, ("CITYGATE_NGI", "2015-01-14", 32, "$/MMBtu"), ("HARBOR_ULSD", "2015-07-21", 69, "$/gal")]
        ),
        "outages": "outage_id,resource_id,kind,start,end,curtailed_mw\nX,CANYON_1,forced,2015-01-02,2015-01-03,850\n",
        "pfp_obligations": "month,resource_id,owner,capacity_zone,cso_mw,fca_payment,clearing_price\n"
        "2025-06,P,Town Light,Maine,20,52,2.591\n",
        "pfp_performance": "resource_id,interval_start,provided_mw\nP,2025-06-24 18:00,19000\n",
        "rmr_months": "facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-03,86.2,2000000\n",
        "meter_data": table(
            METERS,
            [
                *(("00522", hour, 1) for hour in hours("2005-07-09", "2005-07-10")),
                *(("HARBOR_2", hour, 100) for hour in hours("2015-01-03", "2015-01-04")),
                *(("00523", hour, 9 + hour.hour / 100) for hour in hours("2005-08-01", "2005-09-01")),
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


@pytest.mark.parametrize(
    ("program", "check"), [(p, s.name) for p in PROGRAMS for s in suspicions_of(p) if s.name != "no_outage_rows"]
)
def test_each_fires(suspicious, program, check):
    assert check in {finding.check for finding in suspicious.ledger.findings_of(program)}


def test_with_no_file_of_outages_at_all(demo):
    demo("withdraw", "outages.csv")
    demo.run(plausibility=True)
    assert {(f.program, f.check) for f in demo.findings()} == {("cpm", "no_outage_rows"), ("rmr", "no_outage_rows")}
    assert len({finding.id for finding in demo.findings()}) == 1


def test_a_refused_file_of_outages_is_not_reported_as_no_file(demo):
    demo("withdraw", "outages.csv")
    demo.put("outages/again.csv", "nonsense\n").run(plausibility=True)
    assert list(demo.refused()) == ["outages/again.csv"] and demo.findings() == []


def test_findings_reach_status_data_docs_and_the_statements_they_bear_on(suspicious):
    flat = "meter 00522 is flat"
    assert flat in suspicious("status").out and "meter_id 417 is not in" in suspicious("status").out
    docs = (suspicious.workspace.out / "data_docs" / "drp.html").read_text()
    assert flat in docs and not re.search(r"(src|href)=.?http", docs)
    suspicious("report", "--month", "2005-07")
    pages = {path.name[:5]: path.read_text() for path in suspicious.workspace.out.glob("2005-07/drp/*.html")}
    assert flat in pages["Summi"] and flat not in pages["Delta"] and "417 is not" not in pages["Summi"]
    assert "the price at SP15" not in pages["Summi"] and "give the true readings" not in pages["Summi"]
