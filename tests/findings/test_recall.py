"""The checks reuse the results of queries from run to run, and find just what they would without them."""

from tests.findings.conftest import OUTAGE, OUTAGES, RESOURCES, found

TWICE = OUTAGES + OUTAGE.format("MESA_1") + OUTAGE.format("MESA_1").replace("OUT-1", "OUT-2")


def about_outages(queries):
    return [sql for sql in queries if "stg_outages" in sql]


def test_a_dataset_is_looked_over_again_only_if_it_changed_or_the_results_are_lost(books, asked):
    assert "repeated_row" in (before := found(books.put("outages/outages.csv", TWICE))) and about_outages(asked)
    asked.clear()
    findings = books.inspect()
    assert about_outages(asked) == [] and found(books) == before
    (books.workspace.work / "cpm/inspected.zip").write_bytes(b"PK cut short")
    assert books.inspect() == findings and about_outages(asked)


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
