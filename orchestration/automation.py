"""What runs unattended: a monthly close for each program, and sensors that see to whatever work is left."""

import json
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg

from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.session import open_session
from assets.locks import if_idle
from assets.pipeline.held_session import HeldSession
from assets.pipeline.steps import Steps
from assets.programs.common.periods import month_of, shift
from assets.workspace import Workspace
from orchestration.books import TRIGGER, Books, StepsOnDemand, token_of, trigger_of
from orchestration.events import STATEMENTS, ledger_key, settlement_key
from orchestration.graph.ingest import INBOX
from orchestration.graph.settlement import range_tags, shown_wrongly
from orchestration.instance import UNDER_LOCK, fail_orphan, fail_orphans, unfinished_runs
from orchestration.jobs import resettle
from orchestration.pipeline import Pipeline
from orchestration.quiet import inbox_signature, wait_until_quiet
from validations.declare import PROGRAMS

# At 06:00 on the fifth, which leaves the month's last files a few days to arrive.
_CLOSE_DAY, _CLOSE_HOUR = 5, 6
CLOSE_CRON = f"0 {_CLOSE_HOUR} {_CLOSE_DAY} * *"
QUIET_SECONDS = 5
# The waits before each try at the same work. The last one repeats.
RETRY_SECONDS = (0, 0, 60, 300, 900, 3600)
# A run that holds no lock, and has logged nothing for this long, has been killed.
SILENT_SECONDS = 120
_JOBS = (resettle.name, *(f"close_{program}" for program in PROGRAMS))


def steps_resource(workspace: Workspace) -> dg.ResourceDefinition:
    @dg.resource(description="A Capsettle workspace. An op of your own that uses it holds the workspace's lock.")
    def steps(context: dg.InitResourceContext) -> Iterator[Steps]:
        def hold() -> HeldSession:
            assert context.run and context.instance and context.log
            session = held.enter_context(open_session(workspace, trigger_of(context.run), context.log.info))
            session.token = token_of(context.run)
            fail_orphans(context.instance, context.run.run_id)
            context.instance.add_run_tags(context.run.run_id, {UNDER_LOCK: "true"})
            held.callback(context.instance.add_run_tags, context.run.run_id, {UNDER_LOCK: "false"})
            wait_until_quiet(workspace, QUIET_SECONDS)
            return session

        with ExitStack() as held:
            yield StepsOnDemand(Books(root=str(workspace.root), quiet_seconds=QUIET_SECONDS), hold)

    return steps


@dg.op(description="Does what `resettle` does, as one op of your own job.")
def settle_what_changed(context: dg.OpExecutionContext, steps: dg.ResourceParam[Steps]) -> None:
    pipeline = Pipeline(steps, context.instance)
    pipeline.run(pending.Scope())
    pipeline.write_statements()


def last_closed_month(program: str) -> str:
    """The latest month whose scheduled close has passed."""
    now = datetime.now(ZoneInfo(pending.TIME_ZONES[program]))
    return shift(month_of(now.date()), -1 if (now.day, now.hour) >= (_CLOSE_DAY, _CLOSE_HOUR) else -2)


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
    return bool(work.intake or work.stale or {*work.unchecked, *work.uninspected} - early)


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
        running = False
        for record in unfinished_runs(instance):
            run = record.dagster_run
            if TRIGGER in run.tags:  # The command line holds a lock for as long as it lives.
                fail_orphan(instance, run)
            elif run.job_name in _JOBS:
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
    @dg.sensor(job=resettle, minimum_interval_seconds=QUIET_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def inbox_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Takes in files once they have stopped changing, and makes up for failed runs and missed closes."""
        ledger, (signature, quiet_for) = Ledger.read(workspace), inbox_signature(workspace)
        # A withdrawal is news too, and so starts the tries afresh.
        signature += "".join(f"-{event.sequence}" for event in pending.waiting_events(ledger)[-1:])
        cursor = context.cursor or ""  # Version 0.1 kept only the signature.
        seen, tries, tried_at = json.loads(cursor) if cursor.startswith("[") else (cursor, 0, 0)
        if signature != seen or quiet_for < QUIET_SECONDS:
            context.update_cursor(json.dumps([signature, 0, 0]))
            return dg.SkipReason("The inbox is still changing.")
        instance = _instance(context)
        if _is_running(workspace, instance):
            return dg.SkipReason("A run is at work.")
        ledger = Ledger.read(workspace)  # Again, since a run may just have ended.
        if not _is_due(ledger, pending.work_left(ledger, scan(workspace))) and not _last_run_failed(instance):
            context.update_cursor(json.dumps([signature, 0, 0]))
            return dg.SkipReason("There is nothing to do.")
        wait = tried_at + RETRY_SECONDS[min(tries, len(RETRY_SECONDS) - 1)] - time.time()
        if wait > 0:
            return dg.SkipReason(f"{tries} runs have left work undone. The next try is in {wait:.0f} seconds.")
        context.update_cursor(json.dumps([signature, tries + 1, time.time()]))
        # Dagster never launches a key twice, even after a failure, so each try has its own.
        return dg.RunRequest(run_key=f"{signature}-{uuid.uuid4().hex[:8]}")

    return inbox_changed


def held_sensor(workspace: Workspace) -> dg.SensorDefinition:
    keys = {program: [settlement_key(program), ledger_key(program)] for program in PROGRAMS}

    @dg.sensor(
        asset_selection=[key for pair in keys.values() for key in pair], default_status=dg.DefaultSensorStatus.RUNNING
    )
    def held_months(context: dg.SensorEvaluationContext) -> list[dg.RunRequest]:
        """Has the months that are held, and only those, show as failed."""
        ledger = Ledger.read(workspace)
        if _is_running(workspace, context.instance) or pending.work_left(ledger, scan(workspace)).may_post:
            return []
        return [
            dg.RunRequest(f"{name}-{len(ledger.month_states)}", asset_selection=keys[name], tags=range_tags(months))
            for name in PROGRAMS
            if (months := shown_wrongly(context.instance, ledger, name))
        ]

    return held_months


def monthly_close(program: str, workspace: Workspace | None = None) -> dg.ScheduleDefinition:
    """Given the workspace, it skips a program that the workspace does not use."""
    assets = dg.AssetSelection.assets(ledger_key(program)).upstream() - dg.AssetSelection.assets(INBOX.key)
    job = dg.define_asset_job(
        f"close_{program}",
        assets | dg.AssetSelection.assets(STATEMENTS),
        description=f"Takes in the inbox, settles one month of {program.upper()}, and writes the statements.",
    )

    @dg.schedule(
        name=f"{program}_monthly_close",
        job=job,
        cron_schedule=CLOSE_CRON,
        execution_timezone=pending.TIME_ZONES[program],
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def close(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Closes the month that has just ended."""
        if workspace and not pending.may_have_months(Ledger.read(workspace), scan(workspace), program):
            return dg.SkipReason(f"The workspace has no files of {program.upper()}.")
        return dg.RunRequest(partition_key=shift(month_of(context.scheduled_execution_time.date()), -1))

    return close
