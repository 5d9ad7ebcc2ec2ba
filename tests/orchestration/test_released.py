"""Programs that drive a run through the functions of version 0.1, which `../shared/releases/check` does not call."""

import hashlib
from contextlib import closing
from datetime import date

import dagster as dg
import polars as pl
import pytest

from assets.common.periods import Period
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
from orchestration.graph.inputs import inputs_asset
from orchestration.graph.settlement import settlement_assets
from orchestration.graph.statements import statements
from orchestration.instance import UNDER_LOCK, fail_orphans, open_instance
from orchestration.pipeline import Pipeline
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts, posted
from validations.declare import PACIFIC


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


class Doubled(WarehouseInputs):
    asked = 0

    def rows(self, model, period=None, matching=None):
        self.asked += 1
        rows = super().rows(model, period, matching)
        return rows.with_columns(pl.col("amount") * 2) if model == "stg_adjustments" else rows


@pytest.mark.parametrize("posts", [False, True])
def test_months_read_through_a_subclass_of_their_inputs_and_no_other_run_posts_what_that_gave(started, posts):
    with open_steps(started.put("adjustments/later.csv", amounts(A=5)).workspace, "a script", print) as steps:
        steps.stage()
        inputs = Doubled(steps.session.warehouse, steps.ledger.store)
        months = Months("cpm", steps.session.posting, inputs)
        assert months.plan() == ["2016-01", "2016-02"] and inputs.asked
        months.settle(Scope(), print)
        assert months.outcomes["2016-01"].changed.lines()["cents"].to_list() == [1000]
        assert inputs.warehouse is steps.session.warehouse
        if posts:
            months.post()
    started.run()
    assert posted(started) == {"A": 10 if posts else 5, "B": 2}
    # The files give $5.
    assert started("verify").status == posts


def test_a_recorded_read_has_four_fields_and_its_digest_follows_every_id(started):
    def recorded():
        with open_steps(started.workspace, "a script", print) as steps:
            inputs = steps.inputs(("stg_adjustments",))
            with inputs.recording() as reads:
                inputs.rows("stg_adjustments", Period.of_month("2016-01", PACIFIC), pl.DataFrame({"subject": ["B"]}))
                assert reads == {("stg_adjustments", "2016-01-01", "2016-01-31", PACIFIC)}
                inputs.parameters().value("cpm.fixed_price", date(2016, 1, 1))
            assert ("int_parameters", "", "", "") in reads and len(reads) == 2
            return inputs.digest(reads)

    before = recorded()
    started.put("adjustments/february.csv", amounts(B=3))
    assert recorded() == before
    started.put("adjustments/january.csv", amounts(A=5))
    assert recorded() != before


def test_an_open_sessions_warehouse_takes_a_table_of_the_callers_between_steps(started):
    with open_steps(started.put("adjustments/later.csv", amounts(A=5)).workspace, "a script", print) as steps:
        inputs, connection = steps.inputs(()), steps.session.warehouse.connection
        connection.execute("create table mine as select 7 as number")
        assert inputs.warehouse.query("from mine").item() == 7
        connection.execute("insert into mine values (8)")
        steps.settle("cpm", Scope())
        assert steps.session.warehouse.connection.execute("select sum(number) from mine").fetchone() == (15,)
    assert posted(started)["A"] == 5


def test_assets_are_called_as_plain_functions_with_only_their_steps(started):
    with open_steps(started.put("adjustments/later.csv", amounts(A=5)).workspace, "a script", print) as steps:
        materialized, *checks = inputs_asset("cpm")(steps=steps)
        assert materialized.metadata["stale months"].value == "2016-01"
        assert [(check.check_name, check.passed) for check in checks] == [("plausibility", True), ("schemas", True)]
        steps.settle("cpm", Scope())
        assert statements(steps=steps).metadata["statements written"].value == 2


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
