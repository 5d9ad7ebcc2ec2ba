"""Dagster's own storage, kept in the workspace."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg

from assets.pipeline.graph.names import WORKSPACE
from assets.workspace import Workspace, write_atomically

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
def open_instance(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    with usable_home(workspace) as folder, dg.DagsterInstance.local_temp(str(folder), overrides=NO_CAPTURE) as instance:
        yield instance


def unfinished_runs(instance: dg.DagsterInstance) -> list[dg.RunRecord]:
    status = dg.DagsterRunStatus
    statuses = [status.QUEUED, status.NOT_STARTED, status.STARTING, status.STARTED]
    return list(instance.get_run_records(dg.RunsFilter(statuses=statuses)))


def fail_orphan(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    """A killed run cannot say that it has ended, and would show as running for ever."""
    instance.report_run_failed(run, "The process was stopped. Nothing that it had posted is lost.")


def fail_killed_runs(instance: dg.DagsterInstance, workspace: Workspace) -> None:
    """For a caller whose turn it is to run. Any earlier run's Dagster run that has not ended was therefore killed."""
    for record in unfinished_runs(instance):
        tags = record.dagster_run.tags
        # Several workspaces may share the record of a cluster or a host.
        if tags.get(WORKSPACE) == str(workspace.root):
            fail_orphan(instance, record.dagster_run)
