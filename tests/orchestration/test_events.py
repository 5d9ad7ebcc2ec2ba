"""What Dagster shows is what ran."""

import subprocess
import sys

import dagster as dg
import duckdb
import pytest

from assets.pipeline import computing
from assets.pipeline.graph.names import TOKEN
from assets.pipeline.graph.settlement import monthly_partitions
from assets.programs import registry as programs
from orchestration.definitions import definitions_for
from orchestration.instance import open_instance
from tests.desk import Desk
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts, posted, states
from validations import helper

pytestmark = pytest.mark.usefixtures("real_dbt")
PARAMETER = ("parameters/mine.csv", "name,from_date,value\ncpm.fixed_price,2016-01-01,80\n")
OVERLAP = "a_parameter_has_one_value_at_a_time"


def last_run(desk):
    """The assets that it materialized, with their months, and how each check came out."""
    with open_instance(desk.workspace) as instance:
        token = instance.get_runs(limit=1)[0].tags[TOKEN]
        entries = [
            e for run in instance.get_runs(dg.RunsFilter(tags={TOKEN: token})) for e in instance.all_logs(run.run_id)
        ]
        return shown([entry.dagster_event for entry in entries if entry.dagster_event])


def shown(events):
    built = {(e.asset_key.to_user_string(), e.partition) for e in events if e.is_step_materialization}
    checks = [e.event_specific_data for e in events if e.event_type == dg.DagsterEventType.ASSET_CHECK_EVALUATION]
    return built, {check.check_name: check.passed for check in checks}


def test_a_run_shows_just_what_it_built_and_tested(started):
    assert started.put(*PARAMETER).put("adjustments/later.csv", amounts(A=5))("run").status == 0
    built, checks = last_run(started)
    whole = {"archive", "raw_tables", "stg_parameters", "stg_adjustments", "int_parameters", "cpm/inputs"}
    months = {("cpm/settlement", "2016-01")}
    assert built == {(name, None) for name in whole} | months
    assert checks == {OVERLAP: True, "schemas": True, "plausibility": True}
    (started.workspace.inbox / "adjustments/later.csv").unlink()
    assert "is no longer in the inbox" in started("run").err and last_run(started)[1] == {"plausibility": False}


def test_a_failed_dbt_test_is_a_failed_check_and_nothing_below_it_is_built_or_posted(started):
    with duckdb.connect(started.workspace.warehouse) as connection:
        connection.execute("insert into tariff_parameters from tariff_parameters where name = 'cpm.fixed_price'")
    said = started.put(*PARAMETER).put("adjustments/later.csv", amounts(A=5))("run")
    assert said.status == 1 and f"dbt's test {OVERLAP} failed on int_parameters" in said.err
    built, checks = last_run(started)
    assert checks == {OVERLAP: False} and ("cpm/inputs", None) not in built
    assert posted(started)["A"] == 1 and set(states(started).values()) == {"stale"}

    # The same, when the models are materialized as assets.
    job = definitions_for(started.workspace).resolve_implicit_global_asset_job_def()
    keys = [dg.AssetKey("int_parameters"), dg.AssetKey("int_per_fuel_days")]
    result = job.execute_in_process(asset_selection=keys, raise_on_error=False)
    assert not result.success and shown(result.all_events) == ({("int_parameters", None)}, {OVERLAP: False})


def test_a_program_that_fails_does_not_stop_another(started, monkeypatch):
    def compute(program, *arguments):
        return 1 / 0 if program.rules.name == "cpm" else programs.compute(program, *arguments)

    monkeypatch.setattr(computing, "compute", compute)
    said = started.put("adjustments/later.csv", amounts(A=5, R=7))("run")
    assert said.status == 1 and "ZeroDivisionError" in said.err
    assert posted(started) == {"A": 1, "B": 2, "R": 7} and states(started)[JANUARY] == "stale"
    assert {name for name, month in last_run(started)[0] if month} == {"rmr/settlement"}


def test_a_crash_of_great_expectations_only_warns_and_is_made_up_by_the_next_run(started, monkeypatch):
    with monkeypatch.context() as patch:
        broken = helper.Helper(["-c", "raise ImportError('no such library')"])
        patch.setattr(helper.HELPER, "ask", broken.ask)
        said = started.put("adjustments/later.csv", amounts(A=5))("run")
    assert said.status == 0 and "could not run (ImportError: no such library)" in said.err
    assert posted(started)["A"] == 5 and last_run(started)[1]["plausibility"] is False
    assert "run the plausibility checks of cpm" in started("status").out
    started.run(plausibility=True)
    assert "plausibility" not in started("status").out


def test_held_months_and_only_those_show_as_failed_until_they_are_freed(started):
    def statuses():
        with open_instance(started.workspace) as instance:
            found = instance.get_status_by_partition(
                dg.AssetKey(["cpm", "settlement"]), ["2016-01", "2016-02"], monthly_partitions("cpm", "2016-01")
            )
        return [status.value for status in found.values()]

    header = "designation_id,resource_id,kind,start_date,end_date,mw\n"
    started.put("cpm_designations/x.csv", header + "D,UNKNOWN,significant_event,2016-02-01,2016-02-05,5\n")
    started.put("adjustments/later.csv", amounts(A=5))
    assert started("run").status == 1 and states(started) == {JANUARY: "settled", FEBRUARY: "held"}
    assert statuses() == ["MATERIALIZED", "FAILED"]
    assert started.put("cpm_designations/x.csv", header)("run").status == 0
    assert statuses() == ["MATERIALIZED", "MATERIALIZED"]


@pytest.mark.parametrize("executor", [dg.in_process_executor, dg.multiprocess_executor])
def test_the_definitions_merge_with_a_hosts(tmp_path, executor):
    @dg.asset
    def theirs():
        return 1

    host = dg.Definitions([theirs], resources={"io_manager": dg.InMemoryIOManager()}, executor=executor)
    merged = dg.Definitions.merge(definitions_for(Desk(tmp_path).workspace), host)
    assert merged.resolve_job_def("resettle").executor_def is executor


def test_a_run_leaves_its_host_as_it_was(tmp_path):
    script = """
import gc, os, sys
import capsettle, dagster, pandera.polars, polars

def host():
    collector = gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()
    return collector, dict(os.environ), sys.meta_path[:], sys.getswitchinterval()

before, books = host(), capsettle.open(sys.argv[1])
assert books.run().ok and books.lines().height == 1 and books.dry_run().is_empty()
assert host() == before and "dbt" not in sys.modules and "great_expectations" not in sys.modules
"""
    Desk(tmp_path).put("adjustments/first.csv", amounts(A=1))
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_dry_run_and_an_estimate_leave_the_ledger_the_warehouse_and_dagsters_record_alone(started):
    def contents():
        files = (path for path in started.workspace.state.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in files if not path.name.endswith((".log", ".lock", "hashes.json"))}

    started.put(*PARAMETER).put("adjustments/later.csv", amounts(A=5))
    before = contents()
    assert started("run", "--dry-run", "--format", "json").json[0]["new"] == "5.00"
    assert started("estimate", "2016-01", "--format", "json").json[0]["amount"] == "5.00"
    assert contents() == before
