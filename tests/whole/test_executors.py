"""The same ledger, whether the steps share a process or each has its own."""

import dagster as dg

from assets.samples.demo import inbox_files
from assets.workspace import Workspace
from orchestration import launcher
from orchestration.definitions import definitions_for
from orchestration.instance import open_instance
from tests.desk import Desk


def hosted(root, name):
    host = dg.Definitions(executor=dg.multiprocess_executor, resources={"io_manager": dg.InMemoryIOManager()})
    return dg.Definitions.merge(definitions_for(Workspace.at(root)), host).resolve_job_def(name)


def run_apart(desk, name, tags=None):
    job = dg.build_reconstructable_job(__name__, "hosted", (str(desk.workspace.root), name))
    config = {"execution": {"config": {"max_concurrent": 2}}}
    with open_instance(desk.workspace) as instance, dg.execute_job(job, instance, config, tags) as result:
        assert result.success
        assert len({event.pid for event in result.all_events if event.is_step_success}) > 3


def record(desk):
    ledger = desk.ledger
    return sorted(v[:4] + v[5:] for v in ledger.versions), ledger.file_events, desk.all_lines()


def test_a_run_and_a_close_give_the_same_ledger_under_the_multiprocess_executor(tmp_path, monkeypatch):
    together, apart = Desk(tmp_path / "together"), Desk(tmp_path / "apart")
    for name, text in inbox_files().items():
        if name.startswith(("per_", "isone_", "fuel_", "parameters", "adjustments")):
            together.put(name, text), apart.put(name, text)
    assert together("run").status == 0 and {version.program for version in together.ledger.versions} == {"rmr", "per"}
    monkeypatch.setattr(launcher, "PROCESSES", 2)
    monkeypatch.setattr(launcher.Launcher, "_is_large", lambda _, selection: selection.archive or selection.settlement)
    assert "Handing out settle_per" in apart("run").err
    assert record(apart) == record(together)
    for desk in (apart, together):
        desk.put("isone_prices/later.csv", "location,interval_start,price\nHUB,2015-08-17 16:00,900\n")
    assert together.run() == [("per", "2015-09")]
    run_apart(apart, "close_per", {"dagster/partition": "2015-09"})
    assert record(apart) == record(together)
