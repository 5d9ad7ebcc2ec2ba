"""The sensor that launches a run whenever work is left."""

import json
import time
import uuid

import dagster as dg

from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.payments import are_payments_waiting
from assets.ledger.pending import last_closed_month
from assets.locks import if_idle
from assets.pipeline import quiet
from assets.pipeline.graph.names import close_job_name
from assets.workspace import Workspace
from orchestration.instance import fail_killed_runs, fail_orphan, unfinished_runs
from orchestration.jobs import resettle
from orchestration.notify import notify
from validations.declare import PROGRAMS

# The waits before each try at the same work. The last one repeats.
RETRY_SECONDS = (0, 0, 60, 300, 900, 3600)
# A run that holds no lock, and has logged nothing for this long, has been killed.
SILENT_SECONDS = 120
_JOBS = (resettle.name, *map(close_job_name, PROGRAMS))


def _is_due(ledger: Ledger, work: pending.Work) -> bool:
    """All work is, except for a month that has merely ended, which waits for the time of its close."""

    def can_wait(program: str) -> bool:
        check, now = ledger.check(program), pending.current_check(ledger, program)
        return (
            check is not None
            and check._replace(last_month=now.last_month) == now
            and check.last_month >= last_closed_month(program)
        )

    early = set(filter(can_wait, work.unchecked))
    return bool(
        work.intake or work.stale or are_payments_waiting(ledger) or {*work.unchecked, *work.uninspected} - early
    )


def _instance(context: dg.SensorEvaluationContext) -> dg.DagsterInstance | None:
    try:
        return context.instance
    except dg.DagsterInvariantViolationError:  # A sensor can be evaluated without one.
        return None


def _is_running(workspace: Workspace, instance: dg.DagsterInstance | None) -> bool:
    """Whether a run is at work or about to be. One that was killed is marked as failed."""
    with if_idle(workspace) as idle:
        if not idle or instance is None:
            return not idle
        fail_killed_runs(instance, workspace)
        running = False
        for record in unfinished_runs(instance):
            run = record.dagster_run
            if run.job_name in _JOBS:
                logged = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
                heard = logged[0].timestamp if logged else record.update_timestamp.timestamp()
                if run.status == dg.DagsterRunStatus.QUEUED or time.time() - heard < SILENT_SECONDS:
                    running = True
                else:
                    fail_orphan(instance, run)
        return running


def _last_run_failed(instance: dg.DagsterInstance | None) -> bool:
    """Such a run may have posted all its months, and not written their statements."""
    if instance is None:
        return False
    latest = [record for name in _JOBS for record in instance.get_run_records(dg.RunsFilter(job_name=name), limit=1)]
    return bool(latest) and max(latest, key=lambda r: r.storage_id).dagster_run.status == dg.DagsterRunStatus.FAILURE


def inbox_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(job=resettle, minimum_interval_seconds=5, default_status=dg.DefaultSensorStatus.RUNNING)
    def inbox_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Takes in files once they have stopped changing, and makes up for failed runs and missed closes."""
        ledger, (signature, quiet_for) = Ledger.read(workspace), quiet.inbox_signature(workspace)
        # A withdrawal is news too, and so starts the tries afresh.
        signature += "".join(f"-{event.sequence}" for event in pending.waiting_events(ledger)[-1:])
        seen, tries, tried_at = json.loads(cursor) if (cursor := context.cursor or "").startswith("[") else ("", 0, 0)
        if signature != seen or quiet_for < quiet.QUIET_SECONDS:
            context.update_cursor(json.dumps([signature, 0, 0]))
            return dg.SkipReason("The inbox is still changing.")
        instance = _instance(context)
        if _is_running(workspace, instance):
            return dg.SkipReason("A run is at work.")
        ledger = Ledger.read(workspace)  # Again, since a run may just have ended.
        is_due, has_failed = _is_due(ledger, pending.work_left(ledger, scan(workspace))), _last_run_failed(instance)
        # Work that a run is about to do needs no person.
        if has_failed or not is_due or tries > 1:
            notify(workspace, has_failed, context.log.warning)
        if not is_due and not has_failed:
            context.update_cursor(json.dumps([signature, 0, 0]))
            return dg.SkipReason("There is nothing to do.")
        wait = tried_at + RETRY_SECONDS[min(tries, len(RETRY_SECONDS) - 1)] - time.time()
        if wait > 0:
            return dg.SkipReason(f"{tries} runs have left work undone. The next try is in {wait:.0f} seconds.")
        context.update_cursor(json.dumps([signature, tries + 1, time.time()]))
        # Dagster never launches a key twice, even after a failure, so each try has its own.
        return dg.RunRequest(run_key=f"{signature}-{uuid.uuid4().hex[:8]}")

    return inbox_changed
