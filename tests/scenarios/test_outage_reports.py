"""A day without its daily outage report is not a day without outages. The reports here are synthetic."""

import pytest

from tests.scenarios.rmr_contract import contract

HEADER = (
    "OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,NATURE OF WORK,"
    "CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,CURTAILMENT MW"
)
DESIGNATIONS = """
    designation_id,resource_id,kind,start_date,end_date,mw,monthly_price
    D,U,significant_event,2015-01-01,2015-01-04,100,
    LATER,U,significant_event,2015-02-01,2015-02-02,100,
    OFFERED,U,significant_event,2025-01-01,2025-01-04,100,5
"""


def put_reports(desk, *days):
    """Each repeats one outage of another resource, so only the latest report's row stays in force."""
    for day in days:
        row = f"1,OTHER,PLANNED,PLANT_MAINTENANCE,2015-01-01 00:00,2015-01-{day:02} 23:59,20"
        desk.put(f"published/{day:02}.csv", f"Trade Date : 1/{day}/2015,,,,,,\n{HEADER}\n{row}\n")
    return desk


def held(desk):
    return {key: " ".join(state.reasons) for key, state in desk.ledger.states().items() if state.state == "held"}


@pytest.fixture
def books(desk):
    return contract(desk, {"U": {"technology": "hydro"}}).give(cpm_designations=DESIGNATIONS)


def test_a_month_is_held_for_each_day_that_it_measures_and_that_has_no_report(books):
    put_reports(books, 1, 4, *range(5, 31)).run()
    reasons = held(books)
    assert set(reasons) == {("2015-01", "cpm"), ("2015-01", "rmr"), ("2015-02", "cpm")}
    assert "trade dates 2015-01-02, 2015-01-03;" in reasons["2015-01", "cpm"]
    assert "trade dates 2015-01-02, 2015-01-03, 2015-01-31;" in reasons["2015-01", "rmr"]
    assert "trade dates 2015-02-01, 2015-02-02;" in reasons["2015-02", "cpm"]
    waived = "name,from_date,value\ncpm.needs_outage_reports,2015-02-01,no"
    put_reports(books, 2, 3, 31).give(parameters=waived).run()
    assert not held(books)


def test_a_table_of_ones_own_and_a_merged_history_are_sparse(books):
    books.give(
        outages="""
            outage_id,resource_id,kind,start,end,curtailed_mw,reported_on
            OPEN,U,forced,2015-01-20 00:00,,100,2015-01-20
        """
    )
    books.put("published/layout.toml", '[values]\nreported_on = "2015-02-10"\n')
    books.put(
        "published/merged.csv", f"{HEADER}\n2,U,FORCED,PLANT_TROUBLE,2014-06-01 00:00,2014-06-01 08:00,20\n"
    ).run()
    # 720 of January's 744 hours, at $1,000.
    assert not held(books) and books.lines("2015-01", "U")["availability_payment"] == "720000.00"
