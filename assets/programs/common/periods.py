"""Months and runs of days, in a market's local prevailing time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

# CAISO began in 1998. The calendar in dbt starts early enough for any look-back from there.
FIRST_MONTH, LAST_MONTH = "1998-01", "2069-12"
DAY = timedelta(days=1)


def is_month(text: str) -> bool:
    return bool(re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", text))


def shift(month: str, months: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + months, 12)
    return f"{year:04}-{index + 1:02}"


def month_of(day: date) -> str:
    return day.isoformat()[:7]


def months_between(first: str, last: str) -> list[str]:
    count = (int(last[:4]) - int(first[:4])) * 12 + int(last[5:]) - int(first[5:])
    return [shift(first, step) for step in range(count + 1)]


def month_ranges(months: Iterable[str]) -> str:
    spans: list[list[str]] = []
    for month in sorted(set(months)):
        if spans and month == shift(spans[-1][1], 1):
            spans[-1][1] = month
        else:
            spans.append([month, month])
    return ", ".join(first if first == last else f"{first} to {last}" for first, last in spans)


def last_ended_month(zone: str) -> str:
    return shift(month_of(datetime.now(ZoneInfo(zone)).date()), -1)


@dataclass(frozen=True)
class Period:
    first_day: date
    last_day: date
    zone: str

    @classmethod
    def of_month(cls, month: str, zone: str) -> "Period":
        return cls(date.fromisoformat(f"{month}-01"), date.fromisoformat(f"{shift(month, 1)}-01") - DAY, zone)

    @property
    def month(self) -> str:
        return month_of(self.first_day)

    @property
    def start(self) -> datetime:
        return datetime.combine(self.first_day, time(), ZoneInfo(self.zone)).astimezone(UTC)

    @property
    def end(self) -> datetime:
        return datetime.combine(self.last_day + DAY, time(), ZoneInfo(self.zone)).astimezone(UTC)

    def since(self, first_day: date) -> "Period":
        return replace(self, first_day=first_day)

    def days(self) -> pl.DataFrame:
        return pl.date_range(self.first_day, self.last_day, eager=True).to_frame("day")
