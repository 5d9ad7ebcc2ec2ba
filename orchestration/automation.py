"""What runs unattended: a monthly close for each program, and a sensor on the inbox."""

import hashlib
import time
from collections.abc import Iterator

import dagster as dg

from assets.common.periods import month_of, shift
from assets.ingest.inbox import inbox_paths, scan
from assets.ledger.ledger import Ledger
from assets.settlement import pending
from assets.settlement.steps import Steps, open_steps
from assets.workspace import Workspace
from orchestration.graph.ingest import INBOX
from orchestration.graph.settlement import ledger_key
from orchestration.graph.statements import statements
from orchestration.instance import UNDER_LOCK, fail_orphans
from orchestration.pipeline import Pipeline

# At 06:00 on the fifth, which leaves the month's last files a few days to arrive.
CLOSE_CRON = "0 6 5 * *"
QUIET_SECONDS = 5
_LONGEST_WAIT_SECONDS = 600


def inbox_signature(workspace: Workspace) -> tuple[str, float]:
    """Changes whenever a file does; and the seconds since one last did."""
    marks, newest = [], 0.0
    for name, path in inbox_paths(workspace).items():
        try:
            stat = path.stat()
        except OSError:
            continue
        marks.append((name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
        # A time in the future comes from another machine's clock, and says nothing.
        newest = max([newest, *(moment for moment in (stat.st_mtime, stat.st_ctime) if moment <= time.time())])
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16], time.time() - newest


def _wait_until_quiet(workspace: Workspace) -> None:
    """A file may have begun to arrive since the run was asked for."""
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while inbox_signature(workspace)[1] < QUIET_SECONDS and time.monotonic() < deadline:
        time.sleep(1)


def steps_resource(workspace: Workspace) -> dg.ResourceDefinition:
    @dg.resource(description="Holds the workspace's lock from a run's first step to its last.")
    def steps(context: dg.InitResourceContext) -> Iterator[Steps]:
        assert context.run and context.instance and context.log
        tags = context.run.tags
        triggers = {
            "dagster/sensor_name": "sensor",
            "dagster/schedule_name": "schedule",
            "dagster/backfill": "backfill",
        }
        trigger = next((name for tag, name in triggers.items() if tag in tags), "web UI")
        with open_steps(workspace, trigger, context.log.info) as opened:
            fail_orphans(context.instance, context.run.run_id)
            context.instance.add_run_tags(context.run.run_id, {UNDER_LOCK: "true"})
            _wait_until_quiet(workspace)
            try:
                yield opened
            finally:
                context.instance.add_run_tags(context.run.run_id, {UNDER_LOCK: "false"})

    return steps


@dg.op(description="Takes in the inbox, then runs the graph for the months that it touches.")
def settle_what_changed(context: dg.OpExecutionContext, steps: dg.ResourceParam[Steps]) -> None:
    # Which months a file touches is known only once it is read, so their runs are started from here.
    pipeline = Pipeline(steps, context.instance)
    pipeline.run(pending.Scope())
    pipeline.write_statements()


@dg.job(description="Does what `capsettle run` does, and writes the statements that changed.")
def resettle() -> None:
    settle_what_changed()


def inbox_sensor(workspace: Workspace) -> dg.SensorDefinition:
    @dg.sensor(job=resettle, minimum_interval_seconds=QUIET_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def inbox_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Takes in files once they have stopped changing, and resettles what they touch."""
        signature, quiet_for = inbox_signature(workspace)
        steady = signature == context.cursor and quiet_for >= QUIET_SECONDS
        context.update_cursor(signature)
        if not steady:
            return dg.SkipReason("The inbox is still changing.")
        ledger, files = Ledger.read(workspace), scan(workspace)
        if not (files or ledger.runs) or not pending.needs_intake(ledger, files):
            return dg.SkipReason("There is nothing new in the inbox.")
        return dg.RunRequest(run_key=f"{signature}-{len(ledger.file_events)}")

    return inbox_changed


def monthly_close(program: str) -> dg.ScheduleDefinition:
    assets = dg.AssetSelection.assets(ledger_key(program)).upstream() - dg.AssetSelection.assets(INBOX.key)
    job = dg.define_asset_job(
        f"close_{program}",
        assets | dg.AssetSelection.assets(statements),
        description=f"Takes in the inbox, settles one month of {program.upper()}, and writes the statements.",
    )

    @dg.schedule(
        name=f"{program}_monthly_close",
        job=job,
        cron_schedule=CLOSE_CRON,
        execution_timezone=pending.TIME_ZONES[program],
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def close(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        """Closes the month that has just ended."""
        return dg.RunRequest(partition_key=shift(month_of(context.scheduled_execution_time.date()), -1))

    return close
