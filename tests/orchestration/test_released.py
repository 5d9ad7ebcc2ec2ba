"""Programs that drive a run through the functions of version 0.1, which `../shared/releases/check` does not call."""

import hashlib

import dagster as dg
import pytest

from assets.errors import UsageError
from assets.settlement import archive
from assets.settlement.lock import writer_lock
from assets.settlement.pending import Scope
from assets.settlement.session import locked_session
from assets.settlement.steps import Steps, open_steps
from orchestration.instance import UNDER_LOCK, fail_orphans, open_instance
from orchestration.pipeline import Pipeline
from tests.settlement.amounts import amounts, posted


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


def test_a_pipeline_over_a_dry_run_is_refused_rather_than_posted(started):
    with open_steps(started.workspace, "a script", print, dry=True) as steps, pytest.raises(UsageError, match="dry"):
        Pipeline(steps, dg.DagsterInstance.ephemeral())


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
