"""With real processes."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from assets.locks import writer_lock
from tests.desk import CAPSETTLE, Desk
from tests.faults import killed_run

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these use POSIX signals and limits")
CORRECTION = ("rmr_months/later.csv", "facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-01,120,70000\n")


def start(desk, *arguments, **options):
    command = [CAPSETTLE, *arguments, "--workspace", desk.workspace.root]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_for(process, words):
    assert any(words in line for line in process.stderr), f"it never said {words!r}"


@pytest.fixture(scope="module")
def old_and_new(new_desk, settled_demo):
    corrected = new_desk(settled_demo).put(*CORRECTION)
    corrected.run()
    assert corrected.all_lines() != settled_demo.all_lines()
    return settled_demo.all_lines(), corrected.all_lines()


def test_kill_9_around_each_commit(demo, old_and_new):
    old, new = old_and_new
    demo.put(*CORRECTION)
    for nth, words in ((1, "before ledger.duckdb"), (1, "after ledger.duckdb"), (3, ".parquet"), (1, "after ledger")):
        killed_run(demo, nth, words)
        assert demo.all_lines() in (old, new)
    demo.run()
    assert demo.all_lines() == new
    assert not list(demo.workspace.state.rglob("*.draft*"))


def test_kill_9_of_the_command_while_it_settles(demo, old_and_new):
    old, new = old_and_new
    demo.put(*CORRECTION)
    with start(demo, "run") as process:
        wait_for(process, "Settling rmr 2015-02")
        helpers = psutil.Process(process.pid).children()
        process.kill()
    assert demo.all_lines() == old
    deadline = time.monotonic() + 120
    while any(h.is_running() and h.status() != psutil.STATUS_ZOMBIE for h in helpers):
        assert time.monotonic() < deadline, "a helper outlived the run"
        time.sleep(0.1)
    assert demo("run").status == 0
    assert demo.all_lines() == new


def test_ctrl_c_stops_the_run_and_loses_nothing(demo, old_and_new):
    price = "location,interval_start,price\nHUB,2015-08-17 16:00,940.05\n"
    demo.put(*CORRECTION).put("isone_prices/later.csv", price)
    # A shell starts its background jobs deaf to Ctrl-C, and their children too.
    with start(demo, "run", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        wait_for(process, "Settling rmr 2015-01")
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130 and "Nothing that was posted is lost" in said and "Traceback" not in said
    assert demo.all_lines() == old_and_new[0]
    assert {program for program, _ in demo.run()} == {"per", "rmr"}


def test_a_second_run_waits_and_readers_do_not(demo):
    with writer_lock(demo.workspace, print), start(demo, "lines", "--month", "2015-09") as reader:
        second = start(demo, "run")
        wait_for(second, "Waiting for it to finish")
        assert "QUARRY_CC" in reader.stdout.read()
        assert demo("explain", "2015-09", "per", "QUARRY_CC", "per_adjustment").status == 0
        assert second.poll() is None
    with second:
        assert second.wait() == 0


def test_a_warehouse_held_open_by_another_program(demo, old_and_new):
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print('open', flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", hold, demo.workspace.warehouse], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        said = demo.put(*CORRECTION)("run")
        assert said.status == 1 and "Another program has the database open" in said.err
        assert demo.all_lines() == old_and_new[0]
    demo.run()
    assert demo.all_lines() == old_and_new[1]


def test_a_full_disk(demo, old_and_new):
    import resource

    # No file may grow past this, which fails writes as a full disk does and needs no privileges.
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    with start(demo.put(*CORRECTION), "run", preexec_fn=limit) as process:
        said = process.stderr.read()
    assert process.returncode == 1 and "disk is full" in said and "Traceback" not in said
    assert demo.all_lines() == old_and_new[0]
    demo.run()
    assert demo.all_lines() == old_and_new[1]


@pytest.mark.parametrize("command", ["run", "lines", "status", "verify", "init"])
def test_a_workspace_of_a_newer_format_is_refused(tmp_path, command):
    desk = Desk(tmp_path)
    desk.workspace.state.mkdir()
    (desk.workspace.state / "FORMAT").write_text("99\n")
    said = desk(command)
    assert said.status == 1 and "format version 99" in said.err
    assert [path.name for path in desk.workspace.state.iterdir()] == ["FORMAT"]
