"""Dagster's own storage, kept in the workspace."""

import json
import re
import sqlite3
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import dagster as dg

from assets.workspace import Workspace, write_atomically

# A host's run has this tag while its `steps` hold the workspace's lock.
UNDER_LOCK = "capsettle/under_lock"
SETTINGS = {"telemetry": {"enabled": False}, "nux": {"enabled": False}}
# Steps print nothing, and to capture that Dagster would start four more processes for each run.
NO_CAPTURE = {
    "compute_logs": {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"}
}


def home(workspace: Workspace) -> Path:
    folder = workspace.state / "dagster"
    if not (folder / "dagster.yaml").exists():
        write_atomically(folder / "dagster.yaml", json.dumps(SETTINGS, indent=2).encode())
    return folder


@contextmanager
def usable_home(workspace: Workspace) -> Iterator[Path]:
    """Dagster puts its folder's path into URLs. One that a URL would misread is reached through a link instead."""
    folder = home(workspace)
    if not re.search(r"\?|%[0-9a-fA-F]{2}", str(folder)):
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="capsettle-") as scratch:
        (link := Path(scratch, "dagster")).symlink_to(folder, target_is_directory=True)
        yield link


@contextmanager
def _kept_open(paths: Iterable[Path]) -> Iterator[None]:
    """Dagster connects anew for each event, and SQLite syncs to disk whenever its last connection closes."""
    with ExitStack() as idle:
        for path in paths:
            idle.enter_context(closing(sqlite3.connect(path))).execute("select count(*) from sqlite_master").fetchall()
        yield


@contextmanager
def open_instance(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    with (
        usable_home(workspace) as folder,
        dg.DagsterInstance.local_temp(str(folder), overrides=NO_CAPTURE) as instance,
        _kept_open([*folder.glob("history/runs.db"), *folder.glob("history/runs/index.db")]),
    ):
        yield instance


@contextmanager
def new_run(instance: dg.DagsterInstance) -> Iterator[str]:
    """Yields the id for a run, whose own file of events is kept open meanwhile."""
    run_id = str(uuid.uuid4())
    instance.get_records_for_run(run_id)  # This makes the file.
    with _kept_open(Path(instance.root_directory).glob(f"history/runs/{run_id}.db")):
        yield run_id


def unfinished_runs(instance: dg.DagsterInstance) -> list[dg.RunRecord]:
    status = dg.DagsterRunStatus
    statuses = [status.QUEUED, status.NOT_STARTED, status.STARTING, status.STARTED]
    return list(instance.get_run_records(dg.RunsFilter(statuses=statuses)))


def fail_orphan(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    """A killed run cannot say that it has ended, and would show as running for ever."""
    instance.report_run_failed(run, "The process was stopped. Nothing that it had posted is lost.")


def fail_orphans(instance: dg.DagsterInstance, own_run_id: str | None = None) -> None:
    """For a caller that holds the lock, which shows that any other run tagged as its holder was killed."""
    for run in (record.dagster_run for record in unfinished_runs(instance)):
        if run.tags.get(UNDER_LOCK) == "true" and run.run_id != own_run_id:
            fail_orphan(instance, run)
