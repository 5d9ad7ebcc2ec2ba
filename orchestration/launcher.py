"""Has Dagster materialize a selection of the graph, under the executor that suits it, and raises what went wrong."""

import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

import dagster as dg

from assets.errors import UserError
from assets.ledger.pending import Scope
from assets.ledger.session import Session
from assets.pipeline import reading
from assets.pipeline.computing import count_parts
from assets.pipeline.graph import intake, names
from assets.pipeline.graph.inputs import inputs_asset, plausibility_check
from assets.pipeline.graph.models import model_assets
from assets.pipeline.graph.resource import IN_THE_LEDGER, WorkspaceResource, code_digest
from assets.pipeline.graph.settlement import range_tags, settlement_asset
from assets.pipeline.graph.statements import statements_asset
from assets.pipeline.outcomes import due_months
from assets.warehouse.dbt import models_of
from assets.warehouse.models import Model
from assets.workspace import Rehearsal, Workspace
from orchestration.instance import fail_killed_runs, open_instance
from orchestration.run import Executor
from orchestration.selection import Selection
from validations.declare import PROGRAMS

_LOGGING: dict[str, Any] = {"loggers": {"console": {}}}
# Each process keeps two cores busy.
PROCESSES = (os.cpu_count() or 1) // 2


@dg.logger
def _to_log_file(_: dg.InitLoggerContext) -> logging.Logger:
    return logging.getLogger("capsettle.dagster")


@lru_cache(maxsize=64)
def _job(selection: Selection, models: tuple[Model, ...], executor: dg.ExecutorDefinition) -> dg.JobDefinition:
    assets = [intake.archive] * selection.archive + [intake.raw_tables] * selection.raw_tables
    assets += [model_assets(list(models))] if models else []
    assets += [inputs_asset(program, selection.models) for program in selection.inputs]
    assets += [settlement_asset(*selection.settlement[:2])] if selection.settlement else []
    assets += [statements_asset(PROGRAMS)] if selection.statements else []
    return dg.Definitions(
        assets=assets,
        asset_checks=[plausibility_check(program) for program in selection.checks],
        jobs=[dg.define_asset_job(selection.job, dg.AssetSelection.all() | dg.AssetSelection.all_asset_checks())],
        resources={"capsettle": dg.ResourceDefinition.none_resource()},
        loggers={"console": _to_log_file},
        executor=executor,
    ).resolve_job_def(selection.job)


def _job_in(resource: WorkspaceResource, selection: Selection, executor: dg.ExecutorDefinition) -> dg.JobDefinition:
    models = tuple(models_of(resource.workspace)[name] for name in selection.models)
    return _job(selection, models, executor).with_top_level_resources(
        {"capsettle": dg.ResourceDefinition.hardcoded_resource(resource)}
    )


def job_elsewhere(root: str, selected: str, on_cluster: bool) -> dg.JobDefinition:
    """The job as a child process or a worker makes it for itself. Its progress goes to that process's terminal."""
    selection = Selection.from_json(selected)
    resource = WorkspaceResource(Workspace.at(root), lambda message: print(message, file=sys.stderr, flush=True))
    if not on_cluster:
        return _job_in(resource, selection, dg.multiprocess_executor)
    from dagster_celery import celery_executor

    return _job_in(resource, selection, celery_executor)


class Launcher:
    """Launches the Dagster runs of one session, one at a time."""

    def __init__(self, session: Session, executor: Executor, instance: dg.DagsterInstance) -> None:
        self._session, self._executor, self._instance = session, executor, instance

    def launch(self, selection: Selection) -> None:
        session = self._session
        tags = {names.TRIGGER: session.trigger, names.TOKEN: session.token}
        tags[names.WORKSPACE] = str(session.workspace.root)
        if selection.settlement:
            tags |= range_tags(*selection.settlement[1:])
        try:
            if self._executor == "cluster":
                from orchestration.cluster import CELERY

                self._elsewhere(selection, tags | {names.CODE: code_digest()}, CELERY)
            elif self._executor == "multiprocess" and self._is_large(selection):
                self._elsewhere(selection, tags, {"max_concurrent": PROCESSES})
            else:
                self._here(selection, tags)
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None

    def _is_large(self, selection: Selection) -> bool:
        """Whether the work has several shares that each repay the start of a process."""
        if PROCESSES < 2:
            return False
        if not selection.settlement:
            return selection.archive and reading.count_batches(self._session) > 1
        program, first, last = selection.settlement
        months = due_months(self._session.ledger, program, Scope([program], first, last))
        return bool(count_parts(self._session, program, months))

    def _here(self, selection: Selection, tags: dict[str, str]) -> None:
        resource = WorkspaceResource(self._session.workspace, self._session.say)
        job = _job_in(resource, selection, dg.in_process_executor)
        self._raise_failure(job.execute_in_process(_LOGGING, self._instance, raise_on_error=False, tags=tags))

    def _elsewhere(self, selection: Selection, tags: dict[str, str], config: dict[str, Any]) -> None:
        root = str(self._session.workspace.root)
        self._session.say(f"Handing out {selection.job}")
        arguments = {"root": root, "selected": json.dumps(selection), "on_cluster": self._executor == "cluster"}
        job = dg.build_reconstructable_job(__name__, job_elsewhere.__name__, None, arguments, root)
        tags |= {names.SPREAD: "yes"}
        with dg.execute_job(job, self._instance, _LOGGING | {"execution": {"config": config}}, tags) as result:
            self._raise_failure(result)

    def _raise_failure(self, result: dg.ExecuteInProcessResult | dg.JobExecutionResult) -> None:
        """A held month or a refused file fails its step, but is no error: the ledger has it, and the run goes on."""
        log, failures = self._session.workspace.log, result.get_step_failure_events()
        if any(_was_interrupted(event) for event in result.all_events):
            raise KeyboardInterrupt
        blocked = {
            event.step_key
            for event in result.all_events
            if isinstance(data := event.event_specific_data, dg.AssetCheckEvaluation)
            and data.blocking
            and not data.passed
        }
        for failure in (event.step_failure_data for event in failures if event.step_key not in blocked):
            if not (said := failure.user_failure_data):
                error = failure.error and (failure.error.cause or failure.error)
                raise UserError(
                    f"Capsettle met a defect of its own ({error.message.strip() if error else 'a step failed'}). "
                    f"Nothing that was posted is lost. Please report it, with the end of {log}."
                )
            if IN_THE_LEDGER not in said.metadata:
                raise UserError(said.description)
        if not result.success and not failures:
            raise UserError(f"The run was stopped. Nothing that was posted is lost; see {log}.")


def _was_interrupted(event: dg.DagsterEvent) -> bool:
    """Dagster catches Ctrl-C, and ends the run as canceled or as failed for this reason."""
    if event.is_job_failure and (reason := event.job_failure_data.failure_reason):
        return reason.name == "UNEXPECTED_TERMINATION"
    return event.event_type == dg.DagsterEventType.RUN_CANCELED


@contextmanager
def open_launcher(session: Session, executor: Executor, instance: dg.DagsterInstance | None) -> Iterator[Launcher]:
    """Runs are recorded in the `instance`, or else the workspace's or the cluster's. A rehearsal's are not kept."""
    workspace = session.workspace
    with ExitStack() as stack:
        if executor == "cluster":
            from orchestration.cluster import services

            instance = stack.enter_context(services.open_instance(workspace))
        elif isinstance(workspace, Rehearsal):
            instance = stack.enter_context(dg.DagsterInstance.ephemeral())
        instance = instance or stack.enter_context(open_instance(workspace))
        fail_killed_runs(instance, workspace)
        yield Launcher(session, executor, instance)
