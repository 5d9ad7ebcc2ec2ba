"""Has Dagster run the steps for the command line, in this process."""

import io
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import dagster as dg

from assets.database import in_words
from assets.errors import UsageError, UserError
from assets.ledger.ledger import Ledger
from assets.ledger.pending import Scope
from assets.locks import Say
from assets.pipeline.steps import Steps
from assets.workspace import Rehearsal, Workspace
from orchestration.books import PROGRESS, TRIGGER, WORKSPACE, Books, scope_tags
from orchestration.graph.settlement import HeldMonths, range_tags, settlement_assets, shown_wrongly
from orchestration.instance import fail_orphan, new_run, open_instance, unfinished_runs
from orchestration.jobs import settle, write_statements
from validations.declare import PROGRAMS

LOGGING: dict[str, Any] = {"loggers": {"console": {}}}


@dg.logger
def _to_log_file(_: dg.InitLoggerContext) -> logging.Logger:
    return logging.getLogger("capsettle.dagster")


class _Progress(logging.Handler):
    def __init__(self, say: Say) -> None:
        super().__init__()
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        self._say(record.getMessage())


@contextmanager
def showing_progress(say: Say) -> Iterator[None]:
    PROGRESS.addHandler(handler := _Progress(say))
    try:
        yield
    finally:
        PROGRESS.removeHandler(handler)


def job_for(over: Steps | Workspace, name: str, definitions: dg.Definitions) -> dg.JobDefinition:
    steps = Steps(over.session) if isinstance(over, Steps) else Books(root=str(over.root))
    shared = dg.Definitions(resources={"steps": steps}, loggers={"console": _to_log_file})
    return dg.Definitions.merge(definitions, shared).resolve_job_def(name)


class Pipeline:
    def __init__(self, steps: Steps | Workspace, instance: dg.DagsterInstance, trigger: str = "Python") -> None:
        """Open steps give their own workspace and trigger. A bare workspace leaves the lock free between steps."""
        if isinstance(steps, Steps):
            workspace, trigger = steps.session.workspace, steps.session.trigger
        elif isinstance(workspace := steps, Rehearsal):
            raise UsageError("The ops would post to the real workspace. For a dry run, give `Pipeline` its steps.")
        self._over, self._workspace, self._instance, self._trigger = steps, workspace, instance, trigger

    def run(self, scope: Scope) -> None:
        self._settle(scope)
        ledger = Ledger.read(self._workspace)
        for program in PROGRAMS:
            months = [m for m in shown_wrongly(self._instance, ledger, program) if scope.covers(program, m)]
            if months:
                job = dg.define_asset_job(f"settle_{program}")
                self._execute(job.name, range_tags(months), dg.Definitions([settlement_assets(program)], jobs=[job]))

    def write_statements(self) -> None:
        @dg.job
        def statements() -> None:
            write_statements()

        self._execute(statements.name, {}, dg.Definitions(jobs=[statements]))

    def _settle(self, scope: Scope) -> None:
        self._execute(settle.name, scope_tags(scope), dg.Definitions(jobs=[settle]))

    def _execute(self, name: str, tags: dict[str, str], definitions: dg.Definitions) -> None:
        # Standard output is for the command's own result, which may be JSON.
        with redirect_stdout(io.StringIO()), new_run(self._instance) as run_id:
            result = job_for(self._over, name, definitions).execute_in_process(
                run_config=LOGGING,
                instance=self._instance,
                tags={TRIGGER: self._trigger, **tags},
                raise_on_error=False,
                run_id=run_id,
            )
        self._raise_failure(result.all_events, result.success)

    def _raise_failure(self, events: Sequence[dg.DagsterEvent], succeeded: bool) -> None:
        failures = [event.step_failure_data.error for event in events if event.is_step_failure]
        for error in filter(None, failures):
            cause = error.cause or error
            if HeldMonths.__name__ not in (error.cls_name, cause.cls_name):
                raise _explained(cause.cls_name or "", cause.message, self._workspace.log)
        if not succeeded and not failures:
            raise UserError(f"The run was stopped. Nothing that was posted is lost; see {self._workspace.log}.")


def fail_killed_runs(instance: dg.DagsterInstance, workspace: Workspace) -> None:
    """For a caller whose turn it is. Any other run of the command line that has not ended was therefore killed."""
    for record in unfinished_runs(instance):
        tags = record.dagster_run.tags
        # Several workspaces may share a cluster's record.
        if TRIGGER in tags and tags.get(WORKSPACE, str(workspace.root)) == str(workspace.root):
            fail_orphan(instance, record.dagster_run)


@contextmanager
def open_pipeline(workspace: Workspace, trigger: str, say: Say) -> Iterator[Pipeline]:
    with showing_progress(say), open_instance(workspace) as instance:
        fail_killed_runs(instance, workspace)
        yield Pipeline(workspace, instance, trigger)


def _explained(kind: str, message: str, log: Path) -> UserError:
    """Dagster hands back a step's exception as text."""
    text = message.partition(": ")[2].strip()
    if kind in ("UserError", "UsageError", "Refusal", "Held", "Failure"):
        return UserError(text)
    if kind == "DagsterExecutionInterruptedError":
        return UserError("Stopped. Nothing that was posted is lost.")
    if found := re.fullmatch(r"\[Errno \d+\] (.+?): '(.+?)'( -> .+)?", text):
        return in_words(OSError(0, found[1], found[2])) or UserError(text)
    return in_words(message) or UserError(
        f"Capsettle met a defect of its own ({kind}: {text}). Nothing that was posted is lost. "
        f"Please report it, with the end of {log}."
    )
