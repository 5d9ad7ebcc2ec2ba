"""What the check of an evidence pack can work out for itself."""

from collections.abc import Mapping
from typing import Any
from zoneinfo import ZoneInfo

from assets.programs.common.evidence import Evidence, hours_of_day, is_hours_in_day
from validations.declare import PACIFIC


def _dispatch_hour(row: Mapping[str, Any]) -> float | None:
    time = row["dispatched_at"] and row["dispatched_at"].astimezone(ZoneInfo(PACIFIC))
    return time and time.hour + time.minute / 60


EVIDENCE = Evidence(
    facts={
        "designation.days_in_month": lambda where, value: value == len(where.days),
        "designation_day.hours_in_day": is_hours_in_day,
    },
    whole={"resource_day.hour": hours_of_day, "load_day.load": hours_of_day},
    cells={"dispatch_hour": _dispatch_hour},
    also={"designation": "cpm_dispatches"},
    names={"cpm_dispatches": {"day": "date", "designation_id": "dispatch_id"}},
    parties={"share": "lse_id"},
    keeps={"designation_day": "cpm.section_43_applies"},
)
