"""What the check of an evidence pack can work out for itself."""

from datetime import date
from typing import Any

from assets.programs.common.evidence import METER_CELLS, Evidence, Where, hours_of_month, is_hours_in_day
from assets.programs.rmr.c_thermal import FACILITY_METER
from assets.programs.rmr.contracts import hours_in_year


def _is_contract_months(where: Where, value: Any) -> bool | None:
    """A contract with no start date begins with its first month of data, which one month's pack does not show."""
    if value not in range(13 - where.first_day.month, 13):
        return False
    return value == 12 or None


def _hours_under_contract(where: Where) -> list[str]:
    first, last = (date.fromisoformat(where.row.get(name) or "0001-01-01") for name in ("start_date", "end_date"))
    last = last if "end_date" in where.row else date.max
    return [hour for hour in hours_of_month(where) if first <= date.fromisoformat(hour[:10]) <= last]


EVIDENCE = Evidence(
    facts={
        "unit.hours_in_year": lambda where, value: value == hours_in_year(where.first_day.year),
        "unit.is_december": lambda where, value: value is (where.first_day.month == 12),
        "unit.months_left": lambda where, value: value == 13 - where.first_day.month,
        "unit.contract_months": _is_contract_months,
        "draw.is_earlier": lambda where, value: value is (where.row["month"] < f"{where.first_day:%Y-%m}"),
        "past_day.hours_in_day": is_hours_in_day,
        "half_year.half": lambda where, value: value == where.row["half"],
        "loss.hours": lambda where, value: None if 0 < value <= hours_in_year(where.first_day.year) else False,
    },
    whole={"unit.hour": _hours_under_contract},
    cells=METER_CELLS,
    names={"rmr_requested_energy": {"past_month": "month"}},
    blanks={"fuel_meter_id": FACILITY_METER},
    borrows=("past_terms",),
)
