"""What a program's `evidence.py` declares, so that a pack is checked against more than its formulas."""

import calendar
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo


class Where(NamedTuple):
    """A row of a lineage: what is known of its columns, as JSON gives them, and its sheet's month and time zone."""

    row: Mapping[str, Any]
    first_day: date
    zone: str

    @property
    def day(self) -> date | None:
        text = self.row.get("day") or self.row.get("hour")
        return date.fromisoformat(text[:10]) if text else None

    @property
    def days(self) -> list[date]:
        count = calendar.monthrange(self.first_day.year, self.first_day.month)[1]
        return [self.first_day + timedelta(days=number) for number in range(count)]

    def hours(self, days: list[date]) -> list[str]:
        zone = ZoneInfo(self.zone)
        first, end = (datetime.combine(day, time(), zone).astimezone(UTC) for day in (days[0], days[-1] + timedelta(1)))
        count = round((end - first).total_seconds() / 3600)
        return [(first + timedelta(hours=number)).astimezone(zone).isoformat() for number in range(count)]


@dataclass(frozen=True)
class Evidence:
    # For each calendar value, as `table.name`: whether a value is right there, or None if the row cannot tell.
    facts: Mapping[str, Callable[[Where, Any], bool | None]] = field(default_factory=dict)
    # For a sum that has a term for every hour or day, as `table.other`: the terms' last keys.
    whole: Mapping[str, Callable[[Where], list[str]]] = field(default_factory=dict)
    # The same, where a parameter that the lineage does not show may call for other terms.
    usual: Mapping[str, Callable[[Where], list[str]]] = field(default_factory=dict)
    # For an input that is not a column of its dataset: its value, from the file's row.
    cells: Mapping[str, Callable[[Mapping[str, Any]], Any]] = field(default_factory=dict)
    # For a table: whether a row's key and notes can be right, and the columns that follow from them.
    rows: Mapping[str, Callable[[Where], bool]] = field(default_factory=dict)
    implied: Mapping[str, Callable[[Where], dict[str, Any]]] = field(default_factory=dict)
    # For a table whose rows may also be those of a second dataset: that dataset.
    also: Mapping[str, str] = field(default_factory=dict)
    # For a dataset: its own name for each column that a lineage calls otherwise.
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # For a column of a dataset's key: what a lineage shows where the file's cell is empty.
    blanks: Mapping[str, str] = field(default_factory=dict)
    # The tables whose rows may be those of another month or year than their own key or sheet says.
    borrows: tuple[str, ...] = ()
    # For a table with charges, the column of its key that is the party.
    parties: Mapping[str, str] = field(default_factory=dict)
    # The tables whose rows are totals of another party's, and so may be given without their working.
    totals: tuple[str, ...] = ()
    # For a table whose rows may keep the parameters of a day that has passed: the parameter whose last day that is.
    keeps: Mapping[str, str] = field(default_factory=dict)


def hours_of_day(where: Where) -> list[str]:
    return where.hours([where.day or where.first_day])


def hours_of_month(where: Where) -> list[str]:
    return where.hours(where.days)


def is_hours_in_day(where: Where, value: Any) -> bool:
    return value == len(hours_of_day(where))


def _quantity(row: Mapping[str, Any]) -> Any:
    return next(row[unit] for unit in ("mwh", "kwh", "mw", "kw") if row[unit] is not None)


def _per_mwh(row: Mapping[str, Any]) -> float:
    is_power, is_kilo = (any(row[unit] is not None for unit in units) for units in (("mw", "kw"), ("kwh", "kw")))
    return (1000 if is_kilo else 1) * (60 / row["interval_minutes"] if is_power else 1)


METER_CELLS = {"quantity": _quantity, "per_mwh": _per_mwh}
