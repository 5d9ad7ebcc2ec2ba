"""`verify` on a record that has been damaged, even where the seal was made to match."""

import hashlib
import shutil

import duckdb
import pytest

from assets.pipeline import checking
from tests.settlement.amounts import JANUARY, amounts, posted, states


def tamper(desk, sql, reseal=True):
    with duckdb.connect(desk.workspace.ledger) as connection:
        connection.execute(sql)
    seal = desk.workspace.ledger.with_suffix(".sha256")
    seal.write_text(hashlib.sha256(desk.workspace.ledger.read_bytes()).hexdigest()) if reseal else seal.unlink(True)


def problems(desk, *arguments):
    said = desk("verify", "--format", "json", *arguments)
    found = " ".join(row["detail"] for row in said.json if row["result"] == "problem")
    assert said.status == bool(found)
    return found


@pytest.mark.parametrize("gone", [["ledger.duckdb"], ["ledger.duckdb", "ledger.sha256"]])
def test_a_lost_ledger_is_not_taken_for_a_new_workspace(started, gone):
    for name in gone:
        (started.workspace.state / name).unlink()
    assert "has been removed" in problems(started)
    for command in ("run", "status", "lines"):
        assert (said := started(command)).status == 1 and "has been removed" in said.err


def test_a_lost_store_is_not_verified(started):
    shutil.rmtree(started.workspace.state)
    assert "There is no ledger" in problems(started)


def test_deleted_versions_are_found_without_the_seal_and_a_run_puts_that_on_record(started):
    tamper(started, "delete from versions where month = '2016-01'; delete from lines where month = '2016-01'", False)
    found = problems(started, "--month", "2000-01")
    assert "ledger.sha256 is missing" in found and "cpm 2016-01 was settled, but the ledger has no version" in found
    assert started.run() == [JANUARY] and posted(started) == {"A": 1, "B": 2}
    assert "had no seal" in started("history").out


@pytest.mark.parametrize(
    "sql", ["update lines set amount = amount + 1", "update lines set party = 'Q'", "update versions set total = 0"]
)
def test_no_command_seals_lines_that_differ_from_their_sheets(started, sql):
    tamper(started, sql, reseal=False)
    for command in (("run",), ("withdraw", "adjustments/first.csv")):
        assert (said := started(*command)).status == 1 and "contradicts its stored files" in said.err
    assert not started.workspace.ledger.with_suffix(".sha256").exists()
    assert "The record is damaged" in problems(started)


@pytest.mark.parametrize(
    ("tables", "where", "said"),
    [
        ("versions lines", "version = 1 and month = '2016-01'", "versions of cpm 2016-01 are missing"),
        ("versions", "version = 2", "lines of a version 2"),
        ("versions lines", "version = 2", "is posted as 1.00, but today's files give 5.00"),
    ],
)
def test_deleted_rows_are_found_behind_a_good_seal(started, tables, where, said):
    started.put("adjustments/later.csv", amounts(A=5)).run()
    tamper(started, ";".join(f"delete from {table} where {where}" for table in tables.split()))
    assert said in problems(started, *(["--month", "2016-01" if "today" in said else "2000-01"]))


def test_a_month_that_the_check_step_overlooks_is_found(started, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checking, "_states", lambda *_: {})
        assert started.put("adjustments/later.csv", amounts(A=5, R=7)).run() == []
    assert set(states(started).values()) == {"settled"}
    found = problems(started)
    assert "cpm 2016-01 is shown as settled, yet P A adjustment is posted as 1.00, but today's files give 5.00" in found
    assert "today's files give rmr 2016-01, of which the ledger knows nothing" in found
