"""Has Dagster give the steps of a run to the workers."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
from dagster_celery import celery_executor

from assets.ledger.pending import Scope
from assets.locks import Say
from assets.workspace import Workspace
from orchestration.books import CODE, SPREAD, TRIGGER, WORKSPACE, code_digest, scope_tags
from orchestration.cluster import REDIS, services
from orchestration.jobs import settle
from orchestration.pipeline import LOGGING, Pipeline, fail_killed_runs, job_for

_EXECUTION = {"execution": {"config": {"broker": {"env": REDIS}, "backend": {"env": REDIS}}}}


def cluster_job(root: str) -> dg.JobDefinition:
    """Each worker calls this for itself."""
    return job_for(Workspace.at(root), settle.name, dg.Definitions(jobs=[settle], executor=celery_executor))


class _Handed(logging.Handler):
    """A step's own progress is on its worker's terminal. This says each step as it is handed out."""

    def __init__(self, say: Say) -> None:
        super().__init__()
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        if "Submitting celery task" in (text := record.getMessage()):
            self._say("Handing out " + text.split('"')[1])


class ClusterPipeline(Pipeline):
    def _settle(self, scope: Scope) -> None:
        root = str(self._workspace.root)
        job = dg.build_reconstructable_job(__name__, cluster_job.__name__, (root,), None, root)
        tags = {TRIGGER: self._trigger, SPREAD: "yes", WORKSPACE: root, CODE: code_digest(), **scope_tags(scope)}
        with dg.execute_job(job, self._instance, LOGGING | _EXECUTION, tags) as result:
            self._raise_failure(result.all_events, result.success)


@contextmanager
def open_pipeline(workspace: Workspace, trigger: str, say: Say) -> Iterator[Pipeline]:
    services.require_services()
    services.require_worker()
    logger, handler = logging.getLogger("capsettle.dagster"), _Handed(say)
    logger.addHandler(handler)
    try:
        with services.open_instance(workspace) as instance:
            fail_killed_runs(instance, workspace)
            yield ClusterPipeline(workspace, instance, trigger)
    finally:
        logger.removeHandler(handler)
