"""The schedule that closes each program's month."""

import dagster as dg

from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.programs.common.periods import month_of, shift
from assets.workspace import Workspace
from orchestration.jobs import close_job

CLOSE_CRON = f"0 {pending.CLOSE_HOUR} {pending.CLOSE_DAY} * *"


def monthly_close(program: str, workspace: Workspace) -> dg.ScheduleDefinition:
    @dg.schedule(
        name=f"{program}_monthly_close",
        job=close_job(program),
        cron_schedule=CLOSE_CRON,
        execution_timezone=pending.TIME_ZONES[program],
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def close(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Closes the month that has just ended."""
        if not pending.may_have_months(Ledger.read(workspace), scan(workspace), program):
            return dg.SkipReason(f"The workspace has no files of {program.upper()}.")
        return dg.RunRequest(partition_key=shift(month_of(context.scheduled_execution_time.date()), -1))

    return close
