"""The schedule that closes each program's month."""

from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg

from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.programs.common.periods import month_of, shift
from assets.workspace import Workspace
from orchestration.jobs import close_job

# At 06:00 on the fifth, which leaves the month's last files a few days to arrive.
_CLOSE_DAY, _CLOSE_HOUR = 5, 6
CLOSE_CRON = f"0 {_CLOSE_HOUR} {_CLOSE_DAY} * *"


def last_closed_month(program: str) -> str:
    """The latest month whose scheduled close has passed."""
    now = datetime.now(ZoneInfo(pending.TIME_ZONES[program]))
    return shift(month_of(now.date()), -1 if (now.day, now.hour) >= (_CLOSE_DAY, _CLOSE_HOUR) else -2)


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
