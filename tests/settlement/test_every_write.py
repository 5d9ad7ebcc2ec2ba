"""As SQLite is tested: a failure, and then a kill, at every write of a correction run, with a second writer waiting."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from assets.errors import UserError
from assets.ledger import storage
from assets.locks import turn
from tests.desk import Desk
from tests.faults import at_each_write, at_write, disk_full, killed_run
from tests.settlement.amounts import amounts, assert_status_is_true, posted, states

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these use POSIX signals")
OLD, NEW = {"A": 1, "B": 2}, {"A": 5, "B": 6}


def corrected(folder, first_run):
    return Desk(folder, like=first_run).put("adjustments/later.csv", amounts(**NEW))


@pytest.fixture(scope="module")
def writes(tmp_path_factory, first_run):
    desk, labels = corrected(tmp_path_factory.mktemp("clean"), first_run), []
    with at_each_write(labels.append):
        desk.run()
    kinds = ("work/readings", "archive", "warehouse insert", "ledger.sha256", "determinants", "work/cpm", "deleting")
    assert all(any(kind in label for label in labels) for kind in kinds)
    return labels


def second_writer(desk, waiting):
    with turn(desk.workspace, lambda _: waiting.set()):
        assert posted(desk) in (OLD, NEW)
        assert_status_is_true(desk, NEW)
        desk.run()


@pytest.mark.parametrize("fault", ["failure", "kill"])
def test_a_fault_at_each_write_leaves_a_true_status_and_the_next_run_ends_right(fault, writes, first_run, tmp_path):
    for nth, label in enumerate(writes, 1):
        desk, waiting, second = corrected(tmp_path / str(nth), first_run), threading.Event(), []
        with ThreadPoolExecutor(1) as pool:

            def start_second(desk=desk, waiting=waiting, second=second, pool=pool):
                second.append(pool.submit(second_writer, desk, waiting))
                assert waiting.wait(60)

            def fail(start_second=start_second):
                start_second()
                disk_full()

            if fault == "kill":
                killed_run(desk, nth, meanwhile=start_second)
            else:
                with at_write(nth, fail), pytest.raises(UserError, match="disk is full"):
                    desk.run()
            second[0].result()
        ledger = desk.ledger
        assert posted(desk) == NEW and set(states(desk).values()) == {"settled"}, label
        assert [version.version for version in ledger.versions] == [1, 1, 2, 2], label
        assert [event.name for event in ledger.file_events] == ["adjustments/first.csv", "adjustments/later.csv"], label
        assert all(ledger.sheet(version).lines().height == 1 for version in ledger.versions), label
        assert all((desk.workspace.archive / file.sha256).exists() for file in ledger.files), label
        assert not storage.seal_problem(desk.workspace.ledger) and not list(desk.workspace.state.rglob("*.draft*"))


def test_a_kill_in_the_first_run_is_not_taken_for_a_lost_ledger(desk):
    killed_run(desk.put("adjustments/first.csv", amounts(**OLD)), 1, "before ledger.duckdb")
    assert any(desk.workspace.archive.iterdir()) and desk("status").status == 0
    assert desk.run() and posted(desk) == OLD
