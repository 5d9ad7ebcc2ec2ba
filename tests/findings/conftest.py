"""Two units designated for January to March 2015, at $70.88 a kW-year, with no outage that counts."""

import pytest

from tests.desk import Desk

RESOURCES = "resource_id,owner,pmax_mw,pmin_mw\n"
DESIGNATIONS = "designation_id,resource_id,kind,start_date,end_date,mw\n"
OUTAGES = "outage_id,resource_id,kind,start,end,curtailed_mw\n"
ADJUSTMENTS = "month,program,party,subject,amount,reason\n"
# 60 MW × 1000 × 70.88 ÷ 12 × 1.139, Schedule 6's factor at full availability; and the same for 30 MW.
FULL, HALF = "403661.60", "201830.80"
# An outage of the whole unit for 18 of January's 744 hours.
OUTAGE = "OUT-1,{},forced,2015-01-02 00:00,2015-01-02 18:00,100\n"


@pytest.fixture(scope="session")
def designated(tmp_path_factory, empty):
    desk = Desk(tmp_path_factory.mktemp("designated"), like=empty).give(
        resources=RESOURCES + "MESA_1,Mesa Power,100,30\nDUNE_1,Dune Power,100,30\n",
        cpm_designations=DESIGNATIONS
        + "CPM-1,MESA_1,significant_event,2015-01-01,2015-03-31,60\n"
        + "CPM-2,DUNE_1,significant_event,2015-01-01,2015-03-31,30\n",
        outages=OUTAGES,
        adjustments=ADJUSTMENTS + "2015-02,cpm,Mesa Power,CPM-1,-100,Meter fee\n",
    )
    assert found(desk) == {}
    return desk


@pytest.fixture
def books(tmp_path, designated):
    return Desk(tmp_path / "books", like=designated)


def found(desk):
    """Runs, and returns for each check the months of its findings, and their texts."""
    desk.run(plausibility=True)
    findings = {}
    for finding in desk.findings():
        months, texts = findings.setdefault(finding.check, ([], []))
        months += [finding.month] * (finding.month not in months)
        texts += [finding.text] * (finding.text not in texts)
    return {check: (months, " | ".join(texts)) for check, (months, texts) in findings.items()}


def payment(desk, month, subject="CPM-1", party=None):
    return desk.lines(month, subject, party).get("capacity_payment")
