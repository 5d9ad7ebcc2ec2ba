"""Reconciling statements in a counterparty's own words. They are made from the demo's lines, with known faults."""

from decimal import Decimal

import pytest

import capsettle
from tests.desk import table

UNITS = {"HARBOR_1": "Harbor Unit One", "HARBOR_2": "HBR-2"}
WORDS = {
    "availability_payment": "Availability",
    "fuel_cost": "Energy costs",
    "variable_om_cost": "Energy costs",
    "aca_charge": "Admin fees",
    "scheduling_charge": "Admin fees",
}


@pytest.fixture(scope="module")
def books(new_desk, settled_demo):
    return new_desk(settled_demo)


@pytest.fixture(scope="module")
def amounts(books):
    """Harbor Power's February, by their name for the unit and the charge."""
    found = {}
    for (month, _, party, subject, charge), amount in books.all_lines().items():
        if (month, party) == ("2015-02", "Harbor Power"):
            key = UNITS[subject], WORDS.get(charge, f"Item {len(charge)}{charge[::3]}")
            found[key] = found.get(key, 0) + amount
    assert set(WORDS.values()) <= {charge for _, charge in found}
    return found


def differences(books, text, tmp_path, *more):
    (path := tmp_path / "theirs.csv").write_text(text)
    saved = books("reconcile", path, "--save", "Harbor", "--overwrite", *more)
    assert saved.status == 0, saved.err
    numbers = [word for n in range(saved.out.count("[[suggestions]]")) for word in ("--confirm", n + 1)]
    said = books("reconcile", path, "--mapping", "Harbor", "--format", "json", *numbers, *more)
    return [(row["subject"], row["charge"], row["difference"]) for row in said.json], saved.out


def test_an_invoice_in_its_own_words_shows_only_its_two_real_differences(books, amounts, tmp_path):
    faults = {("HBR-2", "Availability"): Decimal("1500.00"), ("Harbor Unit One", "Energy costs"): Decimal("-20.25")}
    rows = [("Feb 2015", "Harbor Power LLC", *key, -amount - faults.get(key, 0)) for key, amount in amounts.items()]
    rows.append(("Feb 2015", "Harbor Power LLC", "HBR-2", "Subtotal", sum(r[4] for r in rows if r[2] == "HBR-2")))
    text = "Invoice 77\n" + table("Billing Period,Supplier,Unit,Description,Amount Due", rows)
    found, proposal = differences(books, text, tmp_path)
    assert found == [
        ("HARBOR_2", "availability_payment", "1500.00"),
        ("HARBOR_1", "fuel_cost + variable_om_cost", "-20.25"),
    ]
    assert 'theirs = ""\nours = true' in proposal and '"Harbor Power LLC" = "Harbor Power"' in proposal
    assert capsettle.open(books.workspace.root).reconcile(tmp_path / "theirs.csv", mapping="Harbor").height == 2


def test_a_column_for_each_charge_and_no_month(books, amounts, tmp_path):
    charges = sorted({charge for _, charge in amounts})
    # They write one charge with the other sign, and have another wrong for both units.
    change = {"Admin fees": lambda amount: -amount, "Availability": lambda amount: amount + 100}
    rows = [
        (unit, *(change.get(c, Decimal)(amounts[unit, c]) if (unit, c) in amounts else "" for c in charges))
        for unit in UNITS.values()
    ]
    rows = [(*row, sum(filter(None, row[1:]))) for row in rows]
    text = table(",".join(["Resource", *charges, "Total"]), rows)
    found, proposal = differences(books, text, tmp_path, "--month", "2015-02")
    assert found == [(subject, "availability_payment", "100.00") for subject in UNITS]
    assert 'theirs = "Admin fees"\nours = true' in proposal and "2015-02" not in proposal


def test_totals_only(books, amounts, tmp_path):
    totals = {unit: sum(amount for key, amount in amounts.items() if key[0] == unit) for unit in UNITS.values()}
    rows = [("2015-02", unit, total + (unit == "HBR-2")) for unit, total in totals.items()]
    assert differences(books, table("Month,Plant,Total", rows), tmp_path)[0] == [("HARBOR_2", "(all)", "1.00")]
    (path := tmp_path / "one.csv").write_text(f"party,amount\nharbor power,{sum(totals.values())}")
    said = books("reconcile", path, "--month", "2015-02")
    assert said.status == 0 and "totals are compared" in said.err
    assert "--month" in books("reconcile", path).err


def test_a_charge_can_be_left_out_and_folds_that_overlap_are_one(books, tmp_path):
    lines = books.lines("2005-07", "OFFICE_PARK")
    mnc, energy, *rest = (
        Decimal(lines.pop(c))
        for c in ("mnc_payment", "energy_payment", *set(lines) - {"mnc_payment", "energy_payment"})
    )
    others = sorted(set(books.lines("2005-07", "OFFICE_PARK")) - {"mnc_payment"})
    rows = [("A", mnc + 5), ("B", energy + sum(rest) - 5), ("Tax", 99)]
    (path := tmp_path / "theirs.csv").write_text(table("charge,amount", rows))
    (tmp_path / "mapping.toml").write_text(
        '[values]\nmonth = "2005-07"\nparty = "Summit Demand"\nsubject = "OFFICE_PARK"\n'
        f'[charges]\nA = ["mnc_payment", "energy_payment"]\nB = {others}\nTax = []'
    )
    assert {row["subject"] for row in books("reconcile", path, "--format", "json").json} == {"CEMENT_WORKS"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[charges]\nA = "availability_paymnt"', "Did you mean availability_payment"),
        ("[charges]\nA = 1", "takes text"),
        ('[parties]\nA = ["B"]', "takes one name"),
        ('[signs]\nflip = "yes"', "flip = true"),
        ("[partys]", "is not a section"),
    ],
)
def test_a_mistaken_mapping_says_what_to_write(books, tmp_path, text, said):
    (path := tmp_path / "theirs.csv").write_text("month,charge,amount\n2015-02,A,1")
    (tmp_path / "mapping.toml").write_text(text)
    assert said in books("reconcile", path).err


def test_a_mappings_name_stays_in_its_folder(books, tmp_path):
    (path := tmp_path / "theirs.csv").write_text("month,charge,amount\n2015-02,A,1")
    assert books("reconcile", path, "--save", "../up").status == 2 and not (books.workspace.root / "up.toml").exists()
    assert "There is no mapping" in books("reconcile", path, "--mapping", "../up").err
