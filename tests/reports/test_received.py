"""A statement never agrees by accident. Ours are 100 and -30 for GEN_1 and GEN_2 in January, and 110 and -30 next."""

from datetime import UTC, datetime

import polars as pl
import pytest

import capsettle
from assets.errors import UserError
from assets.reports.counterparty.mapping import Mapping, parse_mapping
from assets.reports.counterparty.received import compare, read_received
from tests.desk import table

HEAD = "Period,Supplier,Unit,Amount\n"
ISO = "C,Title\nC,Date: 01/01/2016 and Version: 02/12/2016 14:05:00 GMT\nH,Empty\nH,$\nH,Asset,Credit\nH,String,$\n"


@pytest.fixture(scope="module")
def desk(new_desk):
    amounts = [
        ("2016-01", "GEN_1", 100),
        ("2016-02", "GEN_1", 110),
        ("2016-01", "GEN_2", -30),
        ("2016-02", "GEN_2", -30),
    ]
    rows = [(month, "per", "Mesa", unit, amount, "x") for month, unit, amount in amounts]
    desk = new_desk().give(adjustments=table("month,program,party,subject,amount,reason", rows))
    desk.run()
    return desk


@pytest.mark.parametrize(
    ("text", "differences"),
    [
        (HEAD + "2016-01,Mesa LLC,Gen 1 plant,100\n2016-01,Mesa LLC,Gen 2 plant,-30", []),
        (HEAD + "2016-01,Mesa,Gen 2 plant,100\n2016-01,Mesa,Gen 1 plant,-30", [-130, 130]),
        (HEAD + "2016-01,Other,GEN_1,100\n2016-01,Other,GEN_2,-30", [100, -30]),
        (HEAD + "2016-01,Mesa,GEN_1,-100\n2016-01,Mesa,GEN_2,30", [-200, 60]),
        (HEAD + "2016-01,Mesa,GEN_1,100 CR\n2016-01,Mesa,GEN_2,30", []),
        (HEAD + "2016-01,Mesa,GEN_1,100\n2016-01,Mesa,GEN_1 subtotal,100\n2016-01,Mesa,GEN_2,-30\nTotal,,,70", []),
        (HEAD + "2016-01,Mesa,GEN_1,100\n2016-01,Mesa,GEN_2,-30\n,,Total,79", [9]),
        ("Period,Unit,Debit,Credit\n2016-01,GEN_1,,100\n2016-01,GEN_2,30,", []),
    ],
)
def test_a_proposal_hides_no_difference(desk, tmp_path, text, differences):
    (path := tmp_path / "theirs.csv").write_text(text)
    books = capsettle.open(desk.workspace.root)
    assert books.reconcile(path, mapping=books.proposal(path))["difference"].to_list() == differences


def test_a_saved_mapping_carries_no_month_and_is_not_overwritten_unasked(desk, tmp_path):
    (path := tmp_path / "theirs.csv").write_text("Unit,Amount\nGEN_1,110\nGEN_2,-30")
    (folder := desk.workspace.root / "mappings").mkdir(exist_ok=True)
    (folder / "old.toml").write_text('[columns]\nsubject = "Unit"\n[values]\nmonth = "2016-01"')
    assert "does not say which month" in desk("reconcile", path, "--mapping", "old").err
    assert desk("reconcile", path, "--mapping", "old", "--month", "2016-02").status == 0
    assert "--overwrite" in desk("reconcile", path, "--save", "old").err
    path.write_text("Unit,Amount\nGEN_1,100\nGEN_2,-30")
    assert desk("reconcile", path, "--mapping", "old").status == 0


def test_any_iso_report_is_read_by_section_and_its_count_is_checked(desk, tmp_path):
    mapping = parse_mapping('[report]\nsection = 2\n[columns]\nsubject = "Asset"\namount = "Credit"')
    (path := tmp_path / "report.csv").write_text(ISO + "D,GEN_1,100\nD,GEN_2,-31\nT,2 lines")
    received = read_received(desk.ledger, path, mapping)
    assert received.stamp == datetime(2016, 2, 12, 14, 5, tzinfo=UTC)
    assert compare(desk.ledger, received.lines).differences()["difference"].to_list() == [-1]
    path.write_text(ISO + "D,GEN_1,100\nT,2 lines")
    with pytest.raises(UserError, match="counts 2 lines, but it has 1"):
        read_received(desk.ledger, path, mapping)


def test_the_supply_credit_report_needs_no_mapping(desk, shared):
    lines = read_received(desk.ledger, shared / "statements/invented_fcm_supply_credit.csv", Mapping()).lines
    assert lines["amount"].sum() == 716_000 + 140_600 and set(lines["charge"]) == {"base_payment"}


def test_charge_codes_and_opposite_signs(desk, tmp_path):
    (path := tmp_path / "caiso.csv").write_text(
        "Trade Date,Resource,Charge Code,Amount\n01/31/2016,GEN_1,7891,-100\n01/31/2016,GEN_2,7891,30"
    )
    books, given = capsettle.open(desk.workspace.root), '[charges]\n7891 = "adjustment"\n[signs]\nflip = true'
    assert books.reconcile(path, mapping=books.proposal(path, mapping=parse_mapping(given))).is_empty()


def test_with_no_file_the_received_lines_are_compared_and_one_charge_may_cover_several(desk, monkeypatch):
    books = capsettle.open(desk.workspace.root)
    stored = books.lines(month="2016-01").with_columns(
        charge=pl.lit("adjustment + per_adjustment"), amount=pl.col("amount") + 1, statement=pl.lit("ST-000001")
    )
    monkeypatch.setattr(type(books), "latest_statement_lines", lambda *_: stored)
    assert books.reconcile().select("finding", "difference").rows() == [("differs", 1), ("differs", 1)]
