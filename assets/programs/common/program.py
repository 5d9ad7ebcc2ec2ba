"""The contract between a program and the pipeline."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.gaps import gaps
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import RuleBook, Table
from assets.determinants.sheet import Sheet
from assets.determinants.wording import REASONS_SHOWN, shortened, show
from assets.errors import UsageError, UserError
from assets.programs.common.periods import Period
from validations.ids import folded, nearest

T = TypeVar("T")
SOURCE = ("src_file", "src_part", "src_row")
_RUNS_SHOWN = 3


class Held(UserError):
    """The month's data is incomplete. Each reason names what is missing and what to do."""

    def __init__(self, *reasons: str) -> None:
        self.reasons = list(reasons)
        super().__init__("; ".join(self.reasons))


class Inputs(Protocol):
    """All that a month may read. What it reads is remembered, and decides when the month is stale."""

    def rows(self, model: str, period: Period | None = None, matching: pl.DataFrame | None = None) -> pl.DataFrame:
        """A dbt model's rows: those in the period, and with the values of some row of `matching`."""

    def parameters(self) -> Parameters: ...

    def impossible(self) -> pl.DataFrame:
        """The place of each row in force that cannot be right, with the `reason`."""

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """A result that several months need, computed once."""

    def save(self, sheet: Sheet) -> str: ...

    def open(self, digest: str) -> Sheet: ...


class Part(NamedTuple):
    """The subjects of a month from one id up to another. A large month is computed a part at a time."""

    first: str = ""
    end: str | None = None

    def of(self, rows: pl.DataFrame, column: str) -> pl.DataFrame:
        rows = rows.filter(pl.col(column) >= self.first) if self.first else rows
        return rows if self.end is None else rows.filter(pl.col(column) < self.end)


WHOLE = Part()


@dataclass(frozen=True)
class Month:
    """One month of one program, as its rules see it."""

    inputs: Inputs
    period: Period
    # The sheets of the months that this one builds on.
    earlier: dict[str, Sheet] = field(default_factory=dict)
    part: Part = WHOLE

    def rows(self, model: str, matching: pl.DataFrame | None = None) -> pl.DataFrame:
        return self.inputs.rows(model, self.period, matching)

    def hours(self, period: Period | None = None) -> pl.DataFrame:
        """The hour spine: `hour`, with its local `day` and `hour_of_day`."""
        period = period or self.period
        years = range(period.first_day.year, period.last_day.year + 1)
        spine = pl.concat(self.inputs.shared((period.zone, year), partial(self._hours_of, year)) for year in years)
        return spine.filter(pl.col("day").is_between(period.first_day, period.last_day))

    def _hours_of(self, year: int) -> pl.DataFrame:
        whole = Period(date(year, 1, 1), date(year, 12, 31), self.period.zone)
        spine = self.inputs.rows("int_hour_spine", whole, pl.DataFrame({"time_zone": [whole.zone]}))
        return spine.drop("time_zone").sort("hour")


@dataclass(frozen=True)
class Split:
    """How a program whose subjects do not bear on each other shares them out."""

    # The column of the subjects' ids, and the id with which each part but the first begins.
    column: str
    cuts: Callable[[Month], list[str]]


@dataclass(frozen=True)
class Program:
    rules: RuleBook
    # The dbt models that it reads.
    models: tuple[str, ...]
    months: Callable[[Inputs], Sequence[str]]
    calculate: Callable[[Calculation, Month], None]
    # Whether each month builds on the earlier months of the program's year.
    cumulative: bool = False
    # Its other rule books whose values reach its lines.
    carried_rules: tuple[RuleBook, ...] = ()
    split: Split | None = None


def new_calculation(book: RuleBook, inputs: Inputs, period: Period) -> Calculation:
    return Calculation(book, period.first_day, inputs.parameters(), inputs.open)


def completed(calculation: Calculation, also: dict[Table, list[str]] | None = None) -> Sheet:
    """Return the finished sheet, unless it is held, or a charge or one of the determinants named has no value."""
    wanted = {table: names for table, names in (also or {}).items() if calculation.has(table)}
    for table, names in wanted.items():
        calculation.get(table, *names)
    sheet = calculation.finish()
    explained, found = calculation.explained if calculation.reasons else None, dict[str, str]()
    for table, names in (*sheet.charges(), *wanted.items()):
        for reason in gaps(sheet, table.name, names, explained=explained):
            found.setdefault(reason.partition(" (needed for ")[0], reason)
    hold([*calculation.reasons, *found.values()])
    return sheet


def impossible_among(inputs: Inputs, frames: Iterable[pl.DataFrame]) -> list[str]:
    """Return reasons to hold, for those of these rows that cannot be right."""
    if (impossible := inputs.impossible()).is_empty():
        return []
    places = (
        frame.select(SOURCE).cast(impossible.select(SOURCE).schema)
        for frame in frames
        if set(SOURCE) <= set(frame.columns)
    )
    read = [impossible.join(rows, on=SOURCE, how="semi", nulls_equal=True) for rows in places]
    return shortened([reason for rows in read for reason in rows.sort(SOURCE)["reason"]])


def named(name: str | None, rows: pl.DataFrame, column: str, what: str) -> pl.DataFrame:
    """The rows of the one id that a command names, in any case or spacing; or all of them if it names none."""
    if name is None:
        return rows
    if (found := rows.filter(folded(pl.col(column)) == folded(pl.lit(name)))).is_empty():
        near = nearest(name, rows[column].unique())
        raise UsageError(f"There is no {what} {name!r}.{f' Did you mean {near}?' if near else ''}")
    return found


def hold(reasons: Sequence[str]) -> None:
    """Stop at once if there are reasons. Where the work can go on without what is missing, use `Calculation.hold`."""
    if reasons:
        raise Held(*dict.fromkeys(reasons))


def absent(rows: pl.DataFrame, others: pl.DataFrame, key: str, dataset: str, named_in: str) -> list[str]:
    """Reasons to hold, for each value of `key` in `rows` that `others` lacks."""
    return shortened(
        [
            f"{named_in} names {key} {value}, which is not in {dataset}; "
            f"add it under inbox/{dataset}/, or correct the id"
            for value in rows.join(others, on=key, how="anti")[key].unique().sort()
        ]
    )


def runs(moments: pl.Series, zone: str) -> str:
    """Days or hours, with consecutive ones joined: `3 hours (2016-08-11 14:00 EDT to 2016-08-11 16:00 EDT)`."""
    unit = "day" if moments.dtype == pl.Date else "hour"
    moment = pl.col("moment")
    step = pl.duration(days=1) if unit == "day" else pl.duration(hours=1)
    frame = moments.unique().sort().to_frame("moment")
    spans = frame.group_by((moment.diff() != step).fill_null(True).cum_sum().alias("run"), maintain_order=True)
    ends: list[tuple[Any, ...]] = spans.agg(first=moment.min(), last=moment.max()).rows()
    shown = [show(a, zone) if a == b else f"{show(a, zone)} to {show(b, zone)}" for _, a, b in ends[:_RUNS_SHOWN]]
    more = ", ..." if len(ends) > _RUNS_SHOWN else ""
    return f"{frame.height:,} {unit}{'s' if frame.height > 1 else ''} ({', '.join(shown)}{more})"


def missing_hours(lacking: pl.DataFrame, by: list[str], zone: str, sentence: str) -> list[str]:
    """One reason for each group of hours. `sentence` names the `by` columns, and `{hours}`, in braces."""
    groups = lacking.group_by(by).agg("hour").sort(by)
    reasons = [
        sentence.format(**{name: row[name] for name in by}, hours=runs(pl.Series(row["hour"]), zone))
        for row in groups.head(REASONS_SHOWN - 1).iter_rows(named=True)
    ]
    return reasons + ([f"and {groups.height - len(reasons):,} more like these"] if groups.height > len(reasons) else [])
