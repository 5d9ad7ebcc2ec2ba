"""What the columns of an unknown table seem to hold, from its first rows."""

import re
from collections import Counter
from typing import NamedTuple

import polars as pl

from assets.ingest.cells.missing import is_marked
from assets.ingest.cells.stamps import parse_stamps
from assets.ingest.files.grid import Grid
from assets.ingest.layout import Layout
from assets.ingest.problems import ROW, Report

INSTANT, DATE, TIME, NUMBER, TEXT = "instant", "date", "time", "number", "text"
_NUMBER = r"[-+($ ]*\d[\d,.' ]*([eE][-+]?\d+)?[)% ]*"
_TIME = r"(?i)(1899-12-31 )?\d{1,2}:\d{2}(:\d{2})? ?([ap]m)?"
_DATE = r"(?i)\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}\b.*|\d{4}-\d\d-\d\dT.*|[a-z]{3,} \d{1,2}, \d{4}.*"


class Seen(NamedTuple):
    # Counted from 1.
    position: int
    # Empty if the table has no header.
    heading: str
    # None if the column is empty.
    kind: str | None
    values: tuple[str, ...]


def _kind_of(cell: str) -> str:
    for kind, pattern in ((TIME, _TIME), (DATE, _DATE), (NUMBER, _NUMBER)):
        if re.fullmatch(pattern, cell):
            return kind
    return TEXT


def _clocks(values: tuple[str, ...]) -> pl.Series:
    cells = pl.DataFrame({"cell": values}, schema={"cell": pl.String}).with_row_index(ROW)
    return parse_stamps(cells, "cell", "instant", "mdy", Report(None, cells, {}, []))["clock"].drop_nulls()


def _column_kind(heading: str, values: tuple[str, ...]) -> str | None:
    if not values:
        return None
    kind = Counter(map(_kind_of, values)).most_common(1)[0][0]
    if kind == DATE:
        clocks = _clocks(values)
        is_lone_midnight = len(set(values)) == 1 and ":" in values[0] and not re.search("(?i)^date$|day", heading)
        return INSTANT if (clocks != clocks.dt.truncate("1d")).any() or is_lone_midnight else DATE
    is_clock = all(re.fullmatch(r"([01]\d|2[0-4])[0-5][05]", value) for value in values)
    return TIME if is_clock and re.search("(?i)time|hour|^$", heading) else kind


def columns_seen(grid: Grid) -> list[Seen]:
    """The header is the row above the first that holds data and is about as wide as any."""
    rows = [row for _, row in grid.head]
    widest = max(sum(map(bool, row)) for row in rows)
    full = [row for row in rows if 2 * sum(map(bool, row)) > widest]
    if widest < 2:
        return []

    def is_data(row: tuple[str | None, ...]) -> bool:
        kinds = Counter(_kind_of(cell) for cell in row if cell)
        return kinds[DATE] > 0 or (
            kinds[NUMBER] > 0 and not any(_kind_of(c or "") == DATE for r in full[1:2] for c in r)
        )

    first = next((number for number, row in enumerate(full) if is_data(row)), 1)
    header = full[first - 1] if first else (None,) * len(rows[0])
    body = rows[rows.index(header) + 1 :] if first else rows[rows.index(full[0]) :]
    found = []
    for position, heading in enumerate(header):
        cells = pl.Series([row[position] for row in body], dtype=pl.String).drop_nulls()
        values = tuple(cells.filter(~is_marked(cells, Layout())))
        if heading or (values and not first):
            found.append(Seen(position + 1, heading or "", _column_kind(heading or "", values), values))
    return found


def minutes_apart(seen: list[Seen]) -> list[int]:
    """The steps of up to an hour that a series keeps to, whether its times run down a column or along the header."""
    headings = tuple(one.heading for one in seen if _kind_of(one.heading) == TIME)
    for kind, values in [*((one.kind, one.values) for one in seen), (TIME, headings)]:
        if kind in (INSTANT, TIME):
            stamps = tuple(f"2000-01-01 {v.removeprefix('1899-12-31 ')}" if kind == TIME else v for v in values)
            steps = _clocks(stamps).unique().sort().diff().dt.total_minutes().drop_nulls()
            if steps.len():
                return sorted({*steps.filter(steps == steps.shift()), steps.mode().sort()[0]} & {5, 15, 30, 60})
    return []
