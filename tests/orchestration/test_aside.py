"""A program that is computed in a process of its own posts what it would have, whatever becomes of that process."""

import sys

import psutil
import pytest

from assets.ledger.session import Session
from assets.pipeline import computing
from assets.workspace import Rehearsal
from orchestration import aside
from tests.settlement.amounts import amounts, posted
from tests.settlement.stepping import take

MONTHS = ["2016-01", "2016-02"]


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(aside, "THREADS", 2)
    monkeypatch.setattr(aside, "_WAREHOUSE_BYTES", 0)


@pytest.fixture
def computed_here(monkeypatch):
    months, compute = [], computing.compute

    def recorded(program, inputs, month, earlier):
        months.append((program.rules.name, month))
        return compute(program, inputs, month, earlier)

    monkeypatch.setattr(computing, "compute", recorded)
    return months


def others():
    return [child for child in psutil.Process().children() if aside.__name__ in child.cmdline()]


def test_a_run_posts_and_announces_what_the_other_process_computed(desk, any_size, computed_here, monkeypatch):
    monkeypatch.setattr(aside, "_MONTHS", 2)
    said = desk.put("adjustments/a.csv", amounts(A=1, R=2, S=3))("run")
    assert said.status == 0 and said.err.count("Settling rmr 2016-02") == 1
    assert computed_here == [("cpm", "2016-01")] and not others()
    assert posted(desk) == {"A": 1, "R": 2, "S": 3}


def test_what_a_killed_process_left_is_computed_here(desk, computed_here):
    def say(message):
        for process in others() if MONTHS[1] in message else ():
            process.kill()
            process.wait()
            monkeypatch.setattr(sys, "executable", "no such program")  # Nor can it be started again.

    take(desk.put("adjustments/a.csv", amounts(R=1, S=2)), "read", "record", "stage", "check")
    with pytest.MonkeyPatch.context() as monkeypatch:
        aside.compute(Session(desk.workspace, "test", say), "rmr", MONTHS)
    assert computed_here == [("rmr", "2016-02")]
    desk.run()
    assert posted(desk) == {"R": 1, "S": 2} and len(computed_here) == 1


def test_a_run_that_is_stopped_takes_the_process_with_it(desk):
    def say(message):
        assert others()
        raise KeyboardInterrupt

    take(desk.put("adjustments/a.csv", amounts(R=1)), "read", "record", "stage", "check")
    with pytest.raises(KeyboardInterrupt):
        aside.compute(Session(desk.workspace, "test", say), "rmr", MONTHS)
    assert not others()


def test_only_a_long_year_beside_other_work_gets_a_process(empty, any_size, monkeypatch, tmp_path):
    year, workspace = ["2016-01", "2016-02", "2016-03"], empty.workspace
    assert aside.chosen(workspace, {"cpm": year, "rmr": year}) == ["rmr"]
    for due in ({"rmr": year}, {"cpm": year, "drp": year}, {"cpm": year, "rmr": year[:1]}):
        assert aside.chosen(workspace, due) == []
    # The other process would write to the real workspace.
    assert aside.chosen(Rehearsal(workspace.root, tmp_path), {"cpm": year, "rmr": year}) == []
    monkeypatch.setattr(aside, "_WAREHOUSE_BYTES", workspace.warehouse.stat().st_size + 1)
    assert aside.chosen(workspace, {"cpm": year, "rmr": year}) == []
