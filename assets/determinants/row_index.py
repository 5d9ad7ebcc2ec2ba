"""Finds rows in a sheet's tables by their values, and makes Python objects of no more of them than it must."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import chain, compress, count, repeat
from operator import ne
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

Row = dict[str, Any]
# The numbers of some rows of a table, counted from 0.
Positions = Sequence[int]
_Key = tuple[Any, ...]
_EPOCH = datetime(1970, 1, 1, tzinfo=ZoneInfo("UTC"))
_SMALL_TABLE, _RUNS = 5000, 20_000


class RowIndex(dict[str, "TableRows"]):
    """A table that has no rows is there too."""

    def __init__(self, frames: Mapping[str, pl.DataFrame]) -> None:
        self._frames = frames

    def __missing__(self, name: str) -> "TableRows":
        table = self[name] = TableRows(self._frames.get(name, pl.DataFrame()))
        return table

    def forget(self) -> None:
        """Let go of the rows of large tables."""
        for table in list(self.values()):
            table.forget()


class TableRows:
    """Of a large table, one subject's rows are indexed at a time, and a row becomes a dict when it is asked for."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.columns, self.height = frame.columns, frame.height
        self._is_large = frame.height > _SMALL_TABLE
        # Polars is slow to make the same days and hours again for each subject, so they are fetched as numbers.
        self._schema = frame.schema
        self._times = {name: _FROM_NUMBER[dtype] for name, dtype in self._schema.items() if dtype in _FROM_NUMBER}
        self._series = {c.name: c.to_physical() if c.name in self._times else c for c in frame.get_columns()}
        self._frame = pl.DataFrame(self._series)
        self._rows: dict[int, Row] = {}
        self._indexes: dict[_Key, Mapping[_Key, Positions]] = {}
        self._runs: dict[str, dict[Any, list[range]] | None] = {}

    def find(self, columns: tuple[str, ...], values: _Key) -> Positions:
        """The rows that have these values in these columns, in key order."""
        name = (columns, *values[:1]) if self._is_large else columns
        if (index := self._indexes.get(name)) is None:
            index = self._indexes[name] = self._index(columns, values)
        return index.get(values, ())

    def values(self, column: str, positions: Positions) -> list[Any]:
        return self._converted(column, self._cells(column, positions))

    def _cells(self, column: str, positions: Positions) -> list[Any]:
        series = self._series[column]
        part = series.slice(positions.start, len(positions)) if isinstance(positions, range) else series[positions]
        return part.to_list()

    def _converted(self, column: str, cells: list[Any]) -> list[Any]:
        return list(map(self._times[column], cells)) if column in self._times else cells

    def row(self, position: int) -> Row:
        if (row := self._rows.get(position)) is None:
            row = dict(zip(self.columns, self._frame.row(position), strict=True))
            for name, convert in self._times.items():
                row[name] = convert(row[name])
            self._rows[position] = row
        return row

    def at(self, positions: Positions) -> list[Row]:
        return list(map(self.row, positions))

    def forget(self) -> None:
        if self._is_large:
            for kept in (self._rows, self._indexes):
                kept.clear()

    def _index(self, columns: tuple[str, ...], values: _Key) -> Mapping[_Key, Positions]:
        if not (self.height and columns):
            return {(): range(self.height)}
        positions = self._subjects_rows(columns[0], values[0]) if self._is_large else range(self.height)
        if not positions or (self._is_large and len(columns) == 1):
            return {values: positions}
        cells = {column: self._cells(column, positions) for column in columns[self._is_large :]}
        # A table is in key order, so as a rule each key's rows are together, and no loop need visit each row.
        starts = sorted({0}.union(*[compress(count(1), map(ne, each, each[1:])) for each in cells.values()]))
        firsts = [self._converted(column, list(map(each.__getitem__, starts))) for column, each in cells.items()]
        keys = list(zip(*[repeat(values[0])] * self._is_large, *firsts, strict=False))
        runs = list(map(positions.__getitem__, map(slice, starts, [*starts[1:], None])))
        if len(together := dict(zip(keys, runs, strict=True))) == len(starts):
            return together
        index: dict[_Key, list[int]] = {}
        for key, run in zip(keys, runs, strict=True):
            index.setdefault(key, []).extend(run)
        return index

    def _subjects_rows(self, column: str, value: Any) -> Positions:
        series = self._series[column]
        if column not in self._runs:
            self._runs[column] = self._runs_of(column)
        if (runs := self._runs[column]) is None:
            held = series.cast(self._schema[column])
            return held.to_frame().select(pl.first().eq_missing(value).arg_true()).to_series().to_list()
        found = runs.get(value, [range(0)])
        return found[0] if len(found) == 1 else list(chain(*found))

    def _runs_of(self, column: str) -> dict[Any, list[range]] | None:
        """Where each value's rows are. None if they are too scattered for that to pay."""
        found, runs, start = self._series[column].rle().struct.unnest(), dict[Any, list[range]](), 0
        if found.height > _RUNS:
            return None
        for length, value in zip(found["len"], self._converted(column, found["value"].to_list()), strict=True):
            runs.setdefault(value, []).append(range(start, start + length))
            start += length
        return runs


@lru_cache(maxsize=2**16)
def _instant(microseconds: int | None) -> datetime | None:
    return None if microseconds is None else _EPOCH + timedelta(microseconds=microseconds)


@lru_cache(maxsize=2**14)
def _day(days: int | None) -> date | None:
    return None if days is None else _EPOCH.date() + timedelta(days)


_FROM_NUMBER: dict[pl.DataType, Callable[[int | None], Any]] = {pl.Datetime("us", "UTC"): _instant, pl.Date(): _day}
