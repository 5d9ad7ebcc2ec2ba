"""What the check of an evidence pack can work out for itself."""

from datetime import date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from assets.programs.common.evidence import METER_CELLS, Evidence, Where
from validations.parameters import catalogue

_USES = ("used", "dropped: lowest", "dropped: highest")


def _is_period(where: Where, value: Any) -> bool | None:
    """A holiday, or the sender's own days and peak hours, can make an hour other than it usually is."""
    hour = datetime.fromisoformat(where.row["hour"])
    if value not in ("peak", "shoulder", "other"):
        return False
    if hour.weekday() > 4:
        return value == "other" or None
    start, end = (int(catalogue()[f"drp.peak_{edge}_hour"].value) for edge in ("start", "end"))
    return value == ("peak" if start <= hour.hour < end else "other") or None


def _sampled_hour(where: Where) -> dict[str, Any]:
    day = date.fromisoformat(where.row["sample_day"])
    return {"hour": datetime.combine(day, time(where.row["hour_of_day"]), ZoneInfo(where.zone)).isoformat()}


def _is_sample(where: Where) -> bool:
    return where.row.get("use", "used") in _USES and where.row["sample_day"] < where.row["day"]


EVIDENCE = Evidence(
    facts={"event_hour.period": _is_period},
    rows={
        "sample": _is_sample,
        "like_sample": _is_sample,
    },
    implied=dict.fromkeys(("sample", "like_sample"), _sampled_hour),
    cells=METER_CELLS,
    parties={"customer": "customer"},
    totals=("pool",),
)
