"""What happens when dbt's process, or its run, is killed in the middle of a build."""

import os
import time

import psutil
import pytest
from filelock import FileLock, Timeout

from tests.orchestration.test_events import OVERLAP, PARAMETER, last_run
from tests.settlement.amounts import amounts, assert_status_is_true, posted
from tests.settlement.test_faults import start, wait_for

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these need POSIX signals")
NEW = {"A": 5, "B": 2}


@pytest.fixture
def building(started):
    """A run, and its dbt, just as that takes the warehouse."""
    started.put(*PARAMETER).put("adjustments/later.csv", amounts(A=5))
    with start(started, "run") as run:
        while not (dbt := _dbt_at_work(run, started.workspace.dbt_lock)):
            assert run.poll() is None, "dbt never ran in a process of its own"
            time.sleep(0.005)
        yield run, dbt


def _dbt_at_work(run, lock):
    try:
        with FileLock(lock, timeout=0):
            return None
    except Timeout:
        # The run itself passes through the lock too.
        children = psutil.Process(run.pid).children()
        return next((c for c in children if str(lock) in [file.path for file in c.open_files()]), None)


def test_a_run_whose_dbt_is_killed_posts_nothing_and_the_next_ends_right(started, building):
    run, dbt = building
    dbt.kill()
    assert run.wait() == 1 and "dbt ended unexpectedly" in run.stderr.read()
    assert_status_is_true(started, NEW)
    assert started("run").status == 0 and posted(started) == NEW and last_run(started)[1][OVERLAP] is True


def test_dbt_ends_with_a_run_that_was_killed_and_the_next_run_waits_for_that(started, building):
    run, dbt = building
    dbt.suspend()
    run.kill()
    run.wait()
    assert_status_is_true(started, NEW)
    with start(started, "run") as second:
        try:
            wait_for(second, "Waiting for it to finish")
        finally:
            dbt.resume()
        assert second.wait() == 0
    assert posted(started) == NEW and (not dbt.is_running() or dbt.status() == psutil.STATUS_ZOMBIE)
