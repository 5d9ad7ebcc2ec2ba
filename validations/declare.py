"""The vocabulary in which datasets are declared.

One declaration gives a dataset its reader, pandera schema, raw table, dbt source, findings, template and manual entry.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import polars as pl

from validations.programs import PROFILES

Kind = Literal["text", "number", "integer", "boolean", "date", "month", "instant"]

PROGRAMS = tuple(PROFILES)
PACIFIC = "America/Los_Angeles"
EASTERN = "America/New_York"
INSTANT = pl.Datetime("us", "UTC")
# The years of the calendar in dbt.
FIRST_YEAR, LAST_YEAR = 1990, 2069
# The kinds of id that statement lines carry.
PARTY, SUBJECT = "party", "subject"

DTYPES: dict[Kind, pl.DataType] = {
    "text": pl.String(),
    "number": pl.Float64(),
    "integer": pl.Int32(),
    "boolean": pl.Boolean(),
    "date": pl.Date(),
    "month": pl.String(),
    "instant": INSTANT,
}

# The most that a number in each unit can be in these markets, unless its column says otherwise.
_POSSIBLE = {
    "$": 1e11,
    "$/MWh": 100_000,
    "$/MW": 100_000,
    "$/MW-hour": 100_000,
    "$/MW-month": 1e6,
    "$/kW-month": 1000,
    "$/kW-year": 10_000,
    "$/MMBtu": 1000,
    "%": 100,
    "MW": 100_000,
    "MWh": 1e9,
    "h": 8784,
}
# The most that it is likely to be.
_USUAL = {"MW": 5000, "$/kW-month": 50, "$/kW-year": 500}
_ANY_UNIT = 1e9


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    doc: str
    example: str = ""
    unit: str = ""
    key: bool = False
    optional: bool = False
    choices: tuple[str | int, ...] = ()
    # The possible range. A file with a value outside it is refused.
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    # An optional column of a dataset that most users need, which templates leave out.
    rare: bool = False
    # The likely range. A value outside it, other than 0, is a finding.
    usual: tuple[float, float] | None = None
    # Whether it is ordinary for the value to differ several times over from one month or year to the next.
    varies: bool = False
    # The kinds of id, such as "resource", of which this column's values are the list.
    declares: tuple[str, ...] = ()
    # The kind of id that it names. It is read in the list's spelling, and an id that is not listed is a finding.
    refers: str = ""
    # SQL for the rows whose id must be listed. In the others only a near miss is a finding.
    must_match: str = "true"
    # The mark between the ids of a cell that holds several.
    joined_by: str = ""
    # Whether it only tells one entry from another, so that two rows that agree in all else are one entry twice.
    is_label: bool = False
    # Whether it says what a row is for, so that a row with the same key and another text is another entry.
    is_purpose: bool = False
    # The dataset that gives it a new value from a later month.
    dated_by: str = ""

    @property
    def is_id(self) -> bool:
        return self.kind == "text" and not self.choices and bool(self.key or self.declares or self.refers)

    @property
    def is_party(self) -> bool:
        return PARTY in (*self.declares, self.refers)


@dataclass(frozen=True, eq=False)
class RowRule:
    """Something that must hold across the columns of a row. A null result passes."""

    column: str
    holds: pl.Expr
    remedy: str


@dataclass(frozen=True)
class Overlap:
    """Rows that may be one thing entered twice: they agree in the `same` columns, and their times overlap."""

    same: tuple[str, ...]
    # A further condition, as SQL on the rows `earlier` and `later`.
    when: str = "true"
    # SQL for when a row begins and ends, if its columns do not say.
    begins: str = ""
    ends: str = ""


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    doc: str
    programs: tuple[str, ...]
    columns: tuple[Column, ...]
    rules: tuple[RowRule, ...] = field(default=())
    sparse: bool = False
    repeats_keys: bool = False
    # Only some contracts need it, so `init` keeps it out of sight.
    special: bool = False
    # A series, such as prices. A month takes what it needs of it, and is held if that is not there.
    series: bool = False
    # SQL for the rows that some calculation should use. By default those are all of a sparse dataset's.
    used_if: str | None = None
    # By default, a sparse dataset's rows should not overlap if they agree in their references and choices.
    overlaps: tuple[Overlap, ...] | None = None
    # SQL for the program that a row is for, if it is not for all that read the dataset.
    program_of_row: str = ""
    # Whether an hour's row may be the mean of shorter intervals, in which case it cites all their rows.
    averaged: bool = False
    # How long a row with an `interval_start` lasts, unless it says so itself. Staging calls an hour's start `hour`.
    interval_minutes: int = 60

    @property
    def is_hourly(self) -> bool:
        return "interval_start" in self.names and self.interval_minutes == 60

    @property
    def key(self) -> list[str]:
        return [column.name for column in self.columns if column.key]

    @property
    def key_instant(self) -> str | None:
        """The column of its key that is an instant and is always given. The datasets that have one can be large."""
        return next((c.name for c in self.columns if c.key and c.kind == "instant" and not c.optional), None)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def numbers(self) -> list[str]:
        """The names of its columns of figures. In a series, the first is the series' value."""
        return [column.name for column in self.columns if column.kind == "number"]

    @property
    def ids(self) -> list[Column]:
        return [column for column in self.columns if column.is_id]

    @property
    def times(self) -> list[Column]:
        """The column that places a row in time, or the two that begin and end it. Some datasets have none."""
        dated = (c for c in self.columns if c.kind in ("date", "month", "instant") or c.name == "year")
        return [column for column in dated if not column.optional]

    @property
    def time_zone(self) -> str:
        """The zone of its local times: that of the programs that read it, or Pacific if they differ."""
        zones = {PROFILES[program].time_zone for program in self.programs}
        return zones.pop() if len(zones) == 1 else PACIFIC

    @property
    def dtypes(self) -> dict[str, pl.DataType]:
        return {column.name: DTYPES[column.kind] for column in self.columns}

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


def identifier(name: str, doc: str, example: str, key: bool = True, **more: Any) -> Column:
    return Column(name, "text", doc, example, key=key, **more)


def quantity(name: str, unit: str, doc: str, example: str = "", optional: bool = False, **more: Any) -> Column:
    """A number that cannot be negative. Its unit gives its ranges, unless `maximum` or `usual` does."""
    ranges = {"maximum": _POSSIBLE.get(unit, _ANY_UNIT), "usual": (0, _USUAL[unit]) if unit in _USUAL else None}
    return Column(name, "number", doc, example, unit, optional=optional, **{"minimum": 0, **ranges, **more})


def positive(name: str, unit: str, doc: str, example: str = "", optional: bool = False, **more: Any) -> Column:
    return quantity(name, unit, doc, example, optional, minimum=None, above=0, **more)


def amount(name: str, unit: str, doc: str, example: str = "", optional: bool = False, **more: Any) -> Column:
    """A number of either sign."""
    column = quantity(name, unit, doc, example, optional, **{"usual": None, **more})
    return replace(column, minimum=column.maximum and -column.maximum)


def fraction(name: str, doc: str, example: str = "", **more: Any) -> Column:
    """An optional share of a whole."""
    return quantity(name, "", doc, example, optional=True, maximum=1, **more)


def year(name: str, doc: str, example: str) -> Column:
    return Column(name, "integer", doc, example, key=True, minimum=FIRST_YEAR, maximum=LAST_YEAR)


def in_order(first: str, last: str) -> RowRule:
    return RowRule(last, pl.col(last) >= pl.col(first), f"must not be before {first}")


def on_the_hour(name: str) -> RowRule:
    return RowRule(name, pl.col(name).dt.epoch("s") % 3600 == 0, "must be on the hour, since the data is hourly")


RESOURCE = identifier("resource_id", "The resource, as in `resources`", "UNIT_1", refers="resource")
MONTH = Column("month", "month", "The calendar month", "2016-08", key=True)
FROM_MONTH = Column("from_month", "month", "The first month of the new party", "2016-08", key=True)
HOUR = Column("interval_start", "instant", "Start of the hour", "2016-08-11 14:00", key=True)
HOURLY = on_the_hour("interval_start")
