"""The steps stand alone: none saves another's work, and none posts what the files no longer give."""

import os
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from assets.errors import UserError
from assets.ledger import storage
from assets.locks import writer_lock
from assets.pipeline import computing, reading
from assets.warehouse.raw import Warehouse
from assets.workspace import write_atomically
from tests.desk import Desk
from tests.faults import disk_full
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts, posted, states
from tests.settlement.stepping import STEPS, take


def test_each_step_may_run_twice_and_all_enter_one_run(started):
    started.put("adjustments/later.csv", amounts(A=5))
    take(started, *(name for name in STEPS for _ in range(2)))
    assert posted(started) == {"A": 5, "B": 2} and started.ledger.last_run == 2
    assert started.said == ["Reading adjustments/later.csv", "Settling cpm 2016-01"]
    assert not [path for path in started.workspace.work.rglob("*") if path.is_file()]


@pytest.mark.parametrize("skipped", list(STEPS))
def test_no_step_does_the_work_of_another(started, skipped):
    started.put("adjustments/later.csv", amounts(A=5))
    take(started, *(name for name in STEPS if name != skipped))
    assert posted(started) == {"A": 1, "B": 2} and states(started)[JANUARY] == "stale"


def test_reading_and_computing_need_no_lock_and_leave_the_ledger_and_warehouse_alone(started):
    def contents():
        return started.workspace.ledger.read_bytes(), started.workspace.warehouse.read_bytes()

    started.put("adjustments/later.csv", amounts(A=5))
    for heavy, light in (("read", ["record", "load", "stage", "check"]), ("compute", ["post"])):
        before = contents()
        with writer_lock(started.workspace, print), ThreadPoolExecutor(1) as pool:
            pool.submit(take, started, heavy).result(60)
        assert contents() == before
        take(started, *light)
    assert posted(started)["A"] == 5


@pytest.mark.parametrize("overtaken", ["load", "stage", "check", "compute", "post"])
def test_a_run_whose_file_is_withdrawn_under_it_posts_nothing(started, overtaken):
    started.put("adjustments/later.csv", amounts(A=5))
    for name in STEPS:
        if name == overtaken:
            started("withdraw", "later.csv")
        take(started, name)
    assert len(started.ledger.versions) == 2
    assert started.run() == [] and set(states(started).values()) == {"settled"}


def test_a_slow_run_does_not_post_over_a_later_one(started):
    take(started.put("adjustments/later.csv", amounts(A=5)), "read", "record", "load", "stage", "check", "compute")
    take(started.put("adjustments/last.csv", amounts(A=7)), "read", "record", "load", "stage", "check", token="another")
    take(started, "post")
    assert posted(started)["A"] == 1
    take(started, "compute", "post")
    assert [(v.total, v.run) for v in started.ledger.versions[2:]] == [(7, 4)]


def test_one_programs_commit_saves_nothing_of_another_that_failed_midway(started, monkeypatch):
    def fail_on_february(program, inputs, month, earlier, compute=computing.compute):
        assert (program.rules.name, month) != FEBRUARY
        return compute(program, inputs, month, earlier)

    started.put("adjustments/later.csv", amounts(A=5, B=6, R=7))
    with monkeypatch.context() as patch, pytest.raises(UserError, match=r"a defect of its own \(AssertionError"):
        patch.setattr(computing, "compute", fail_on_february)
        started.run()
    assert states(started) == {JANUARY: "stale", FEBRUARY: "stale", ("rmr", "2016-01"): "settled"}
    assert started.run() == [JANUARY, FEBRUARY] and posted(started) == {"A": 5, "B": 6, "R": 7}


def test_a_run_that_ends_just_past_intake_leaves_its_months_stale_wherever_they_are_shown(started):
    take(started.put("adjustments/later.csv", amounts(A=5)), "read", "record")
    assert set(states(started).values()) == {"stale"}
    assert "no run has finished since" in started("status").out
    assert {line["state"] for line in started("lines", "--format", "json").json} == {"stale"}
    assert "state" not in started("lines", "--as-of", 1, "--format", "json").json[0]


def test_status_looks_at_every_waiting_file(started):
    for number in range(250):
        started.put(f"caiso_prices/{number}.csv", "")
    assert set(states(started).values()) == {"settled"}
    assert set(states(started.put("outages/last.csv", "")).values()) == {"stale"}


def test_nothing_is_built_or_archived_for_programs_and_datasets_that_are_not_used(tmp_path, real_dbt):
    desk = Desk(tmp_path / "a ?#%41 [b]* é").put("adjustments/first.csv", amounts(A=1))
    assert desk.run() == [JANUARY] and [file.name for file in desk.ledger.files] == ["adjustments/first.csv"]
    warehouse = Warehouse(desk.workspace.warehouse, read_only=True)
    built = set(warehouse.built())
    warehouse.close()
    assert {"stg_adjustments", "int_outage_spans"} <= built
    assert not [name for name in built if any(word in name for word in ("rmr", "drp", "_per_", "_meter", "dispatches"))]
    # The folder's name has each character that a URL or a pattern would misread.
    assert desk.put("adjustments/later.csv", amounts(A=5))("run").status == 0 and posted(desk) == {"A": 5}
    assert desk("verify").status == 0 and list(tmp_path.iterdir()) == [desk.workspace.root]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot sync a folder")
def test_a_write_syncs_the_file_and_each_folder_that_gains_a_name(tmp_path, monkeypatch):
    synced, path = [], tmp_path / "new" / "file"
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append((os.fstat(descriptor).st_ino, path.exists())))
    write_atomically(path, b"x")
    assert synced == [(tmp_path.stat().st_ino, False), (path.stat().st_ino, False), (path.parent.stat().st_ino, True)]


def test_a_copy_that_the_disk_fails_to_take_is_not_put_in_force(started, monkeypatch):
    # A system tells of a failed write once, so a later sync of the same file succeeds.
    with monkeypatch.context() as patch, pytest.raises(UserError, match="disk is full"):
        patch.setattr(reading, "sync_file", lambda _: disk_full())
        started.put("adjustments/later.csv", amounts(A=5)).run()
    assert posted(started) == {"A": 1, "B": 2}
    assert started.run() == [JANUARY] and posted(started) == {"A": 5, "B": 2}


def test_the_ledgers_storage_version_is_ours_to_choose(desk, monkeypatch):
    monkeypatch.setattr("assets.database.STORAGE_VERSION", "v1.4.0")
    desk.put("adjustments/first.csv", amounts(A=1)).run()
    with duckdb.connect(desk.workspace.ledger, read_only=True) as connection:
        tags = connection.execute("select tags from duckdb_databases() where database_name = 'ledger'").fetchone()[0]
    assert tags["storage_version"] == "v1.4.0+"


def test_months_that_are_computed_together_open_the_ledger_once_for_their_last_lines(started, monkeypatch):
    take(started.put("adjustments/later.csv", amounts(A=5, B=6)), "read", "record", "load", "stage", "check")
    opened, read = [], storage.reading
    monkeypatch.setattr(storage, "reading", lambda path: opened.append(path) or read(path))
    take(started, "compute")
    assert opened == [started.workspace.ledger]
    take(started, "post")
    assert posted(started) == {"A": 5, "B": 6}
