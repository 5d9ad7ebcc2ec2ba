"""Dagster's own storage, kept in the workspace."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import dagster as dg

from assets.workspace import Workspace, write_atomically

UNDER_LOCK = "capsettle/under_lock"
_SETTINGS = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    # Nothing is printed by steps, and capturing output would swallow the command line's progress.
    "compute_logs": {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"},
}


def home(workspace: Workspace) -> Path:
    folder = workspace.state / "dagster"
    if not (folder / "dagster.yaml").exists():
        write_atomically(folder / "dagster.yaml", json.dumps(_SETTINGS, indent=2).encode())
    return folder


@contextmanager
def open_instance(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    folder = home(workspace)
    with dg.DagsterInstance.from_config(str(folder)) as instance, ExitStack() as idle:
        # Dagster connects anew for each event, and SQLite syncs to disk whenever its last connection closes.
        for path in (*folder.glob("history/runs.db"), *folder.glob("history/runs/index.db")):
            idle.enter_context(closing(sqlite3.connect(path))).execute("select count(*) from sqlite_master").fetchall()
        yield instance


def fail_orphans(instance: dg.DagsterInstance, own_run_id: str | None = None) -> None:
    """Called with the lock held, so any other run that had taken it was killed."""
    started = dg.RunsFilter(
        statuses=[dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.NOT_STARTED], tags={UNDER_LOCK: "true"}
    )
    for run in instance.get_runs(started):
        if run.run_id != own_run_id:
            instance.report_run_failed(run, "The process was stopped. Nothing that it had posted is lost.")
