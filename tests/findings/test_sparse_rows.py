"""A month without occasional rows is a finding only if there is reason to think that some were left out."""

import re

import pytest

from tests.desk import Desk, table
from tests.findings.conftest import DESIGNATIONS, OUTAGES, found
from tests.findings.rmr_year import HEADERS, MONTHS, give_year


@pytest.fixture(scope="module")
def right_year(new_desk):
    desk = give_year(new_desk())
    desk.run(plausibility=True)
    return desk


def without(desk, dataset, start):
    text, removed = re.subn(f"(?m)^{start}.*\n", "", desk.text(f"{dataset}/{dataset}.csv"))
    assert removed
    return desk.give(**{dataset: text})


def test_a_right_year_with_oil_emissions_and_preemption_raises_none(right_year):
    charges = {key[4] for key in right_year.all_lines()}
    assert {"emissions_cost", "preempted_dispatch_payment"} <= charges and not right_year.held()
    # 8,016 hours are over by December, against a target of 8,000, so the AFRR leaves little for it.
    november, december = (
        float(right_year.lines(month, "RIVER").get("availability_payment", 0)) for month in MONTHS[-2:]
    )
    assert december < november / 3
    assert right_year.findings() == []


@pytest.fixture(scope="module")
def forgetful(new_desk):
    """The rows were never there, so there is no earlier file to compare with."""
    desk = give_year(new_desk())
    without(desk, "rmr_hours", "PEAKER,2015-07")
    without(desk, "rmr_startups", "DUAL_2,2015-07")
    without(desk, "rmr_startups", "RIVER,2015-10")
    without(desk, "meter_data", "RIVER")
    without(desk, "rmr_metered_fuel", "DUAL_2,2015-01")
    preempted = [("MARKET", f"{month}-28 13:00", 100, 60, 90) for month in MONTHS if month != "2015-08"]
    desk.give(rmr_preempted_energy=table(HEADERS["rmr_preempted_energy"], preempted))
    desk.run(plausibility=True)
    assert not desk.held()
    return desk.findings()


@pytest.mark.parametrize(
    ("month", "subject", "dataset"),
    [
        ("2015-07", "PEAKER", "rmr_hours"),
        ("2015-07", "DUAL_2", "rmr_startups"),
        ("2015-10", "RIVER", "rmr_startups"),
        ("2015-01", "DUAL_2", "rmr_metered_fuel"),
        ("2015-08", "no rows in", "rmr_preempted_energy"),
    ],
)
def test_an_error_in_that_year_is_found(forgetful, month, subject, dataset):
    assert [f for f in forgetful if f.month == month and subject in f.text and dataset in f.text]


@pytest.mark.parametrize(
    ("days", "gaps", "missed"), [(1, [3], ["2015-03"]), (1, [2, 6], []), (5, [2, 8], ["2015-02", "2015-08"])]
)
def test_outages_are_missed_if_they_are_frequent_or_it_is_their_only_gap(tmp_path, designated, days, gaps, missed):
    rows = (
        f"O-{month}-{day},MESA_1,forced,2015-{month:02}-1{day} 00:00,2015-{month:02}-1{day} 01:00,10\n"
        for month in range(1, 10)
        for day in range(days)
        if month not in gaps
    )
    desk = Desk(tmp_path, like=designated).give(outages=OUTAGES + "".join(rows))
    desk.put("cpm_designations/later.csv", DESIGNATIONS + "CPM-3,MESA_1,significant_event,2015-04-01,2015-09-30,60\n")
    assert found(desk).get("missing_rows", [[]])[0] == missed
