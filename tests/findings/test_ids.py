import duckdb
import polars as pl
import pytest

from tests.findings.conftest import ADJUSTMENTS, DESIGNATIONS, FULL, HALF, OUTAGE, OUTAGES, RESOURCES, found, payment
from validations.datasets import DATASETS
from validations.ids import declarers, declaring_parameters, folded, folded_sql, is_misspelling, lost_a_letter

# 726 ÷ 744 is 97.58%, so the factor is 1.040 + 0.5806 × (1.073 − 1.040) = 1.05916, on $354,400.
WITH_OUTAGE = "375366.76"


def test_case_and_spacing_do_not_count_except_between_digits():
    same, others = ["MESA_CC 1", "mesa cc1", " Mesa\tCC_1", "MESACC1"], ["UNIT_1_1", "UNIT_11", "UNIT-11"]
    ids = pl.DataFrame({"id": same + others})
    forms = ids.select(folded(pl.col("id")))["id"].to_list()
    assert len(set(forms[:4])) == 1 and len(set(forms)) == 4
    assert [form for (form,) in duckdb.sql(f"select {folded_sql('id')} from ids").fetchall()] == forms


def test_a_misspelling_is_one_slip_in_a_word():
    assert is_misspelling("Harbor Power", "Harbour Power") and is_misspelling("Mesa Generation", "Mesa Generatoin")
    assert not any(is_misspelling(*pair) for pair in (("UNIT_1", "UNIT_2"), ("Plant A", "Plant B"), ("North", "South")))


def test_every_reference_has_a_list():
    kinds = {column.refers for dataset in DATASETS.values() for column in dataset.ids if column.refers}
    assert [kind for kind in kinds if not declarers(kind) and not declaring_parameters(kind)] == []


def test_a_reference_is_read_in_the_spelling_of_its_list(books):
    books.give(outages=OUTAGES + OUTAGE.format("mesa 1"))
    books.put("adjustments/later.csv", ADJUSTMENTS + "2015-02,cpm,MESA POWER,cpm-1,-250,Meter fee\n")
    assert found(books) == {}
    assert payment(books, "2015-01") == WITH_OUTAGE
    assert books.lines("2015-02", "CPM-1", "Mesa Power")["adjustment"] == "-250.00"
    assert {key[2] for key in books.all_lines()} == {"Mesa Power", "Dune Power"}
    # The list changes, and the outages' file does not.
    books.give(resources=RESOURCES + "Mesa_1,Mesa Power,100,30\nDUNE_1,Dune Power,100,30\n").run()
    assert payment(books, "2015-01") == WITH_OUTAGE and not books.held()


def test_a_spelling_is_still_read_as_meant_after_other_files_and_after_its_own_is_restored(books):
    books.put("outages/late.csv", OUTAGES + OUTAGE.format("mesa 1")).run()
    books.put("adjustments/later.csv", ADJUSTMENTS + "2015-03,cpm,Dune Power,CPM-2,-5,Fee\n").run()
    assert payment(books, "2015-01") == WITH_OUTAGE
    assert books("withdraw", "late.csv").status == 0
    assert found(books) == {} and payment(books, "2015-01") == FULL
    assert books("restore", "late.csv").status == 0
    assert found(books) == {} and payment(books, "2015-01") == WITH_OUTAGE


def test_an_id_that_matches_nothing_names_its_row_and_the_nearest_on_its_own_months(books):
    months, text = found(books.give(outages=OUTAGES + OUTAGE.format("MESA_I")))["unknown_id"]
    assert months == ["2015-01"] and payment(books, "2015-01") == FULL
    assert "outages/outages.csv, row 2: resource_id MESA_I, of OUT-1," in text and "the nearest is MESA_1" in text
    assert found(books.give(outages=OUTAGES + OUTAGE.format("MESA_1"))) == {}


def test_many_unknown_ids_in_a_file_are_one_finding(books):
    rows = "".join(OUTAGE.format(f"OTHER_{n}").replace("OUT-1", f"OUT-{n}") for n in range(9))
    found(books.give(outages=OUTAGES + rows))
    assert len({finding.id for finding in books.findings()}) == 1


def test_two_designations_that_differ_only_in_case_hold_their_months_until_one_is_canceled(books):
    books.put(
        "cpm_designations/revised.csv", DESIGNATIONS + "cpm-2,DUNE_1,significant_event,2015-01-01,2015-03-31,6\n"
    ).run()
    assert sorted(books.held()) == ["2015-01", "2015-02", "2015-03"]
    assert (
        "CPM-2 (cpm_designations/cpm_designations.csv, row 3) and cpm-2 (cpm_designations/revised.csv, row 2)"
        in books.held()["2015-02"]
    )
    assert books("cancel", "revised.csv", "--row", 2).status == 0
    assert found(books) == {} and not books.held() and payment(books, "2015-02", "CPM-2") == HALF


@pytest.mark.parametrize("second", ["one.csv", "two.csv"])
def test_one_key_in_two_spellings_with_two_values_is_refused(books, second):
    rows = ["2015-03,cpm,Mesa Power,CPM-1,5,x\n", "2015-03,cpm,mesa power,CPM-1,6,x\n"]
    books.put("adjustments/one.csv", ADJUSTMENTS + rows[0])
    books.put(f"adjustments/{second}", ADJUSTMENTS + "".join(rows[second == "two.csv" :])).run()
    assert set(books.refused()) == {"adjustments/one.csv", f"adjustments/{second}"}


def test_two_parties_a_letter_apart(books):
    books.put("resources/new.csv", RESOURCES + "MESA_2,Mesa Powre,100,30\n")
    assert "names Mesa Powre" in found(books)["similar_names"][1]


@pytest.mark.parametrize(
    ("other", "is_one_slip"),
    [
        ("Powr 1", True),
        ("Poweer 1", True),
        ("Pover 1", True),
        ("Pwoer 1", True),
        ("Owner 1", False),
        ("Power 2", False),
    ],
)
def test_what_counts_as_one_slip_of_the_hand(other, is_one_slip):
    assert is_misspelling("Power 1", other) == is_one_slip


def test_a_long_id_that_lost_a_letter_is_a_slip_though_a_lost_digit_is_not():
    assert lost_a_letter("CITYGATE_NG", "CITYGATE_NGI") and lost_a_letter("citygate_ngi", "CITYGATE_GI")
    assert not lost_a_letter("HARBOR_UNIT_1", "HARBOR_UNIT_12") and not lost_a_letter("HUB", "HUBS")
