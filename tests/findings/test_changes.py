"""Findings follow every change to the rows that they rest on."""

from tests.findings.conftest import OUTAGE, OUTAGES, RESOURCES, found

TWICE = OUTAGES + OUTAGE.format("MESA_1") + OUTAGE.format("MESA_1").replace("OUT-1", "OUT-2")


def test_a_finding_comes_and_goes_with_all_that_it_rests_on(books):
    def checks():
        return found(books).keys() & {"repeated_row", "outage_above_pmax", "no_outage_rows"}

    books.put("outages/outages.csv", TWICE)
    assert checks() == {"repeated_row"}
    assert books("cancel", "outages/outages.csv", "--row", 3).status == 0
    assert checks() == set()
    # Another dataset, which the check joins. 100 MW is twice the new PMax.
    books.put("resources/later.csv", RESOURCES + "MESA_1,Mesa Power,50,30\n")
    assert checks() == {"outage_above_pmax"}
    assert books("withdraw", "outages/outages.csv").status == 0
    assert checks() == {"no_outage_rows"}
    # A file with no rows.
    books.put("outages/none.csv", OUTAGES)
    assert checks() == set()
