"""Programs that drive a run through the functions of version 0.1, which `../shared/releases/check` does not call."""

import hashlib
from contextlib import closing

import dagster as dg
import pytest

from assets.errors import UsageError
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.records import WITHDRAWN
from assets.settlement import archive
from assets.settlement.intake import Intake
from assets.settlement.lock import if_idle, writer_lock
from assets.settlement.months import Months
from assets.settlement.pending import Scope
from assets.settlement.session import Session, locked_session
from assets.settlement.steps import Steps, open_steps
from assets.warehouse.inputs import WarehouseInputs
from assets.warehouse.raw import Warehouse
from assets.warehouse.staging import changed_datasets, stage
from orchestration import automation
from orchestration.graph.settlement import settlement_assets
from orchestration.instance import UNDER_LOCK, fail_orphans, open_instance
from orchestration.pipeline import Pipeline
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts, posted


def totals(ledger):
    return {(version.program, version.month): version.total for version in ledger.current().values()}


def record(workspace):
    paths = [workspace.ledger, *workspace.archive.iterdir(), *workspace.determinants.rglob("*.*")]
    return {path: path.read_bytes() for path in paths}


def test_a_pipeline_over_open_steps_settles_and_writes_statements(started):
    workspace = started.put("adjustments/later.csv", amounts(A=5, R=7)).workspace
    with writer_lock(workspace, print), locked_session(workspace, "a script", print) as session:
        session.plausibility.start()
        with open_instance(workspace) as instance:
            pipeline = Pipeline(steps=Steps(session), instance=instance)
            pipeline.run(Scope())
            assert not (workspace.out / "index.html").exists()
            pipeline.write_statements()
        assert session.ledger.runs[-1].trigger == "a script"
    assert posted(started) == {"A": 5, "B": 2, "R": 7} and (workspace.out / "index.html").exists()


def test_a_pipeline_over_a_dry_run_settles_only_the_rehearsal(started):
    workspace = started.put("adjustments/later.csv", amounts(A=5)).workspace
    with open_steps(workspace, "a script", print, dry=True) as steps:
        Pipeline(steps, dg.DagsterInstance.ephemeral()).run(Scope())
        assert totals(steps.ledger) == {JANUARY: 5, FEBRUARY: 2}
        with pytest.raises(UsageError, match="dry"):
            Pipeline(steps.session.workspace, dg.DagsterInstance.ephemeral())
    assert posted(started) == {"A": 1, "B": 2}


@pytest.mark.parametrize("dry", [False, True])
def test_a_run_made_from_its_parts_posts_unless_its_posting_is_dry(started, dry):
    workspace = started.put("adjustments/later.csv", amounts(A=5)).workspace
    before = record(workspace)
    with writer_lock(workspace, print), closing(Warehouse(workspace.warehouse)) as warehouse:
        posting = Posting(ledger := Ledger.read(workspace), "a script", dry)
        Intake(posting, warehouse, print).run()
        posting.commit()
        assert list(changed_datasets(warehouse, ledger.in_use())) == ["adjustments"]
        stage(workspace, warehouse, ledger.in_use(), print)
        assert changed_datasets(warehouse, ledger.in_use()) == {}
        months = Months("cpm", posting, WarehouseInputs(warehouse, ledger.store))
        assert months.plan() == ["2016-01", "2016-02"] and months.due(Scope()) == ["2016-01"]
        months.settle(Scope(), print)
        assert months.outcomes["2016-01"].changed.lines()["cents"].to_list() == [500]
        assert totals(ledger) == {JANUARY: 1, FEBRUARY: 2}
        months.post()
        assert totals(ledger) == {JANUARY: 5, FEBRUARY: 2} and months.outcomes == {}
        assert [run.trigger for run in ledger.runs] == ["test", "a script"]
    assert posted(started) == {"A": 1 if dry else 5, "B": 2}
    assert record(workspace) == before if dry else started("verify").status == 0


def test_a_session_made_from_its_parts_sees_and_commits_the_entries_of_its_posting(started):
    started.put("adjustments/later.csv", amounts(A=5)).run()
    workspace = started.workspace
    with writer_lock(workspace, print), closing(Warehouse(workspace.warehouse)) as warehouse:
        posting = Posting(Ledger.read(workspace), "a script")
        session = Session(posting=posting, warehouse=warehouse, say=print, plausibility=None)
        later = session.ledger.standings()["adjustments/later.csv"].file
        session.posting.file_event(later.name, WITHDRAWN, later.file_id)
        Steps(session).settle("cpm", Scope())
        assert totals(posting.ledger) == {JANUARY: 1, FEBRUARY: 2}
        posting.note("after the steps")
        posting.commit()
    assert started.ledger.notes[-1].text == "after the steps" and started("verify").status == 0


def test_a_ledger_that_was_taken_from_an_open_session_follows_its_steps(started):
    with open_steps(started.put("adjustments/later.csv", amounts(A=5)).workspace, "a script", print) as steps:
        ledger = steps.session.ledger
        steps.settle("cpm", Scope())
        assert totals(ledger) == {JANUARY: 5, FEBRUARY: 2} and steps.session.posting.ledger is ledger


def test_a_step_that_fails_leaves_nothing_in_an_open_posting(started):
    with open_steps(started.workspace, "a script", print) as steps:
        steps.session.posting.note("mine")
        with pytest.raises(ZeroDivisionError), steps.session.entering() as posting:
            posting.note("half a step")
            raise ZeroDivisionError
        steps.session.posting.commit()
    assert [note.text for note in started.ledger.notes] == ["mine"]


def test_an_open_sessions_warehouse_can_be_marked_and_staged_again(started):
    with open_steps(started.workspace, "a script", print) as steps:
        warehouse, in_use = steps.session.warehouse, steps.ledger.in_use()
        stamps = warehouse.stamps()
        warehouse.set_staged({"adjustments": ""})
        assert list(changed_datasets(warehouse, in_use)) == ["adjustments"]
        stage(started.workspace, warehouse, in_use, print, ["stg_adjustments", "int_parameters"])
        assert [name for name, stamp in warehouse.stamps().items() if stamp != stamps[name]] == ["stg_adjustments"]
        assert changed_datasets(warehouse, in_use) == {}


def test_assets_take_open_steps_as_their_resource(started):
    workspace = started.put("adjustments/later.csv", amounts(A=5)).workspace
    with open_steps(workspace, "a script", print) as steps:
        resources = {"steps": dg.ResourceDefinition.hardcoded_resource(steps)}
        dg.materialize([settlement_assets("cpm")], partition_key="2016-01", resources=resources)
    assert posted(started)["A"] == 5 and started.ledger.runs[-1].trigger == "a script"


def test_a_hosts_own_op_gets_steps_that_hold_the_lock_until_its_run_ends(started, monkeypatch):
    monkeypatch.setattr(automation, "QUIET_SECONDS", 0)
    workspace = started.put("adjustments/later.csv", amounts(A=5)).workspace

    def is_locked():
        with if_idle(workspace) as idle:
            return not idle

    @dg.op(ins={"after": dg.In(dg.Nothing)})
    def seen(steps: dg.ResourceParam[Steps]):
        return totals(steps.ledger), is_locked()

    @dg.job(resource_defs={"steps": automation.steps_resource(workspace)})
    def hosts():
        seen(automation.settle_what_changed())

    instance = dg.DagsterInstance.ephemeral()
    instance.add_run(dg.DagsterRun(job_name="killed", tags={UNDER_LOCK: "true"}))
    result = hosts.execute_in_process(instance=instance)
    assert result.output_for_node("seen") == ({JANUARY: 5, FEBRUARY: 2}, True)
    assert [run.job_name for run in instance.get_runs() if run.is_failure] == ["killed"]
    assert instance.get_run_by_id(result.run_id).tags[UNDER_LOCK] == "false"
    assert not is_locked() and (workspace.out / "index.html").exists()


def test_only_other_runs_that_held_the_lock_are_failed():
    instance = dg.DagsterInstance.ephemeral()
    tags = {"killed": {UNDER_LOCK: "true"}, "own": {UNDER_LOCK: "true"}, "let_go": {UNDER_LOCK: "false"}, "other": {}}
    runs = {name: instance.add_run(dg.DagsterRun(job_name=name, tags=tags[name])) for name in tags}
    fail_orphans(instance, runs["own"].run_id)
    assert [run.job_name for run in instance.get_runs() if run.is_failure] == ["killed"]


def test_a_snapshot_is_kept_under_its_hash_unless_the_file_has_changed(started, tmp_path):
    (source := tmp_path / "a.csv").write_bytes(b"as hashed")
    sha256 = hashlib.sha256(b"as hashed").hexdigest()
    archive.keep(started.workspace, archive.snapshot(source, sha256, tmp_path / "copies"))
    assert archive.path_of(started.workspace, sha256).read_bytes() == b"as hashed"
    source.write_bytes(b"saved again")
    assert archive.snapshot(source, sha256, tmp_path / "copies") is None
