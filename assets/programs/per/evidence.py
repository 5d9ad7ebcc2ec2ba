"""What the check of an evidence pack can work out for itself."""

from assets.programs.common.evidence import Evidence, Where, hours_of_month
from assets.programs.common.periods import month_of, shift


def _months_before(where: Where) -> list[str]:
    return [shift(month_of(where.first_day), -back) for back in range(12, 0, -1)]


EVIDENCE = Evidence(whole={"zone.hour": hours_of_month}, usual={"zone.past": _months_before})
