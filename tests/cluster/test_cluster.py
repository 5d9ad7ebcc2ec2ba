"""Two workers settle the demo and a DRP month of two parts. The ledger is the one that a single process writes."""

import shutil
import subprocess
import time

import pytest

from assets.samples.demo import inbox_files
from tests.benchmarks.large_year import LargeYear
from tests.cluster import services
from tests.desk import CAPSETTLE, Desk


@pytest.fixture(scope="module")
def environment():
    assert services.POSTGRES and services.REDIS, "install them: apt-get install postgresql redis-server"
    with services.services() as environment:
        yield environment


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("alone"))
    LargeYear(desk.workspace.inbox, 2.1).drp(months=["2015-01", "2015-02"], minutes=60)
    desk.put("parameters/baseline.csv", "name,from_date,value\ndrp.baseline_method,2007-01-01,paper\n")
    for name, text in inbox_files().items():
        desk.put(name.replace(".csv", "-demo.csv"), text)
    started = time.perf_counter()
    done = subprocess.run([CAPSETTLE, "run", "--workspace", desk.workspace.root], capture_output=True, text=True)
    assert done.returncode == 0 and "drp 2015-02, part 2 of 2" in done.stderr, done.stderr
    print(f"\nOne process: {time.perf_counter() - started:.0f} s")
    return desk


def record(desk):
    """All of the ledger but its times and its order. A version names its sheet by a hash of every determinant."""
    ledger = desk.ledger
    findings = {entry.program: entry.findings for entry in ledger.findings}
    return sorted(ledger.versions), ledger.file_events, sorted(ledger.fingerprints), findings, desk.all_lines()


@pytest.mark.parametrize("worker", ["kept", "killed"])
def test_the_ledger_is_that_of_one_process(worker, environment, alone, tmp_path):
    shutil.copytree(alone.workspace.inbox, tmp_path / "inbox")
    desk, run = Desk(tmp_path), [CAPSETTLE, "run", "--cluster", "--workspace", tmp_path]
    retry_after = 15 if worker == "killed" else 600
    with services.worker(environment, retry_after) as one, services.worker(environment, retry_after) as other:
        started = time.perf_counter()
        with services.running(run, "Handing out", env=environment) as driver:
            if worker == "killed":
                services.wait_for("Computing drp 2015-02, part", one, other).kill()
            assert driver.wait(600) == 0, driver.log.read_text()
        print(f"\nTwo workers, one of them {worker}: {time.perf_counter() - started:.0f} s")
        assert all("Settling" in process.log.read_text() or process.poll() for process in (one, other))
    assert record(desk) == record(alone)


def test_what_is_missing_is_named(environment, tmp_path):
    Desk(tmp_path).give(resources="resource_id,owner,pmax_mw,pmin_mw\nA,Mesa,1,0\n")
    for changed, status, words in (
        ({"CAPSETTLE_REDIS": ""}, 2, "Set CAPSETTLE_REDIS"),
        ({"CAPSETTLE_POSTGRES": environment["CAPSETTLE_POSTGRES"] + "_not"}, 1, "CAPSETTLE_POSTGRES cannot be used"),
        ({}, 1, "No worker answers"),
    ):
        run = [CAPSETTLE, "run", "--cluster", "--workspace", tmp_path]
        done = subprocess.run(run, env=environment | changed, capture_output=True, text=True)
        assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (status, True, False), done.stderr
