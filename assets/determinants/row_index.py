"""Finds rows in a sheet's tables by their values, and makes Python objects of no more of them than it must."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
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
_Spans = tuple[Positions, list[datetime], list[datetime]]
_INSTANT, _EPOCH = pl.Datetime("us", "UTC"), datetime(1970, 1, 1, tzinfo=ZoneInfo("UTC"))
_SMALL_TABLE, _RUNS = 5000, 20_000
# Rows are fetched this many at a time. A walk wants neighbours, and five of them one by one would take as long.
_BLOCK = 64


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
        self.columns, self._height = frame.columns, frame.height
        self._is_large = frame.height > _SMALL_TABLE
        # Polars is slow to make the same hours again for each subject, so they are fetched as numbers.
        self._instants = [column.name for column in frame.get_columns() if column.dtype == _INSTANT]
        self._series = {
            column.name: column.to_physical() if column.name in self._instants else column
            for column in frame.get_columns()
        }
        self._blocks: dict[int, list[_Key]] = {}
        self._rows: dict[int, Row] = {}
        self._indexes: dict[_Key, Mapping[_Key, Positions]] = {}
        self._spans: dict[_Key, _Spans] = {}
        self._runs: dict[str, dict[Any, list[range]] | None] = {}

    def find(self, columns: tuple[str, ...], values: _Key) -> Positions:
        """The rows that have these values in these columns, in key order."""
        name = (columns, *values[:1]) if self._is_large else columns
        if (index := self._indexes.get(name)) is None:
            index = self._indexes[name] = self._index(columns, values)
        return index.get(values, ())

    def spans(self, columns: tuple[str, ...], values: _Key) -> _Spans:
        """As `find`, with each row's start and end. One owner's spans are in order, and do not overlap."""
        if (spans := self._spans.get(values)) is None:
            found = self.find(columns, values)
            starts, ends = (self.values(edge, found) if found else [] for edge in ("span_start", "span_end"))
            spans = self._spans[values] = found, starts, ends
        return spans

    def values(self, column: str, positions: Positions) -> list[Any]:
        series = self._series[column]
        part = series.slice(positions.start, len(positions)) if isinstance(positions, range) else series[positions]
        return list(map(_instant, part.to_list())) if column in self._instants else part.to_list()

    def row(self, position: int) -> Row:
        if (row := self._rows.get(position)) is None:
            number, within = divmod(position, _BLOCK)
            if (block := self._blocks.get(number)) is None:
                rows = range(position - within, min(position - within + _BLOCK, self._height))
                columns = (self.values(name, rows) for name in self.columns)
                block = self._blocks[number] = list(zip(*columns, strict=True))
            row = self._rows[position] = dict(zip(self.columns, block[within], strict=True))
        return row

    def at(self, positions: Positions) -> list[Row]:
        return list(map(self.row, positions))

    def forget(self) -> None:
        if self._is_large:
            for kept in (self._rows, self._blocks, self._indexes, self._spans):
                kept.clear()

    def _index(self, columns: tuple[str, ...], values: _Key) -> Mapping[_Key, Positions]:
        if not (self._height and columns):
            return {(): range(self._height)}
        positions = self._subjects_rows(columns[0], values[0]) if self._is_large else range(self._height)
        if self._is_large and len(columns) == 1:
            return {values: positions}
        cells = [self.values(column, positions) for column in columns[self._is_large :]]
        keys = list(zip(*[repeat(values[0])] * self._is_large, *cells, strict=False))
        # A table is in key order, so as a rule each key's rows are together, and no loop need visit each row.
        starts = list(compress(count(), map(ne, keys, [None, *keys])))
        runs = map(positions.__getitem__, map(slice, starts, [*starts[1:], None]))
        if len(together := dict(zip(map(keys.__getitem__, starts), runs, strict=False))) == len(starts):
            return together
        index: dict[_Key, list[int]] = {}
        for key, position in zip(keys, positions, strict=True):
            index.setdefault(key, []).append(position)
        return index

    def _subjects_rows(self, column: str, value: Any) -> Positions:
        series = self._series[column]
        if column not in self._runs:
            self._runs[column] = self._runs_of(column)
        if (runs := self._runs[column]) is None:
            held = series.cast(_INSTANT) if column in self._instants else series
            return held.to_frame().select(pl.first().eq_missing(value).arg_true()).to_series().to_list()
        found = runs.get(value, [range(0)])
        return found[0] if len(found) == 1 else list(chain(*found))

    def _runs_of(self, column: str) -> dict[Any, list[range]] | None:
        """Where each value's rows are. None if they are too scattered for that to pay."""
        lengths, runs, start = self._series[column].rle(), dict[Any, list[range]](), 0
        for length, value in lengths.struct.unnest().rows() if len(lengths) <= _RUNS else ():
            runs.setdefault(_instant(value) if column in self._instants else value, []).append(
                range(start, start + length)
            )
            start += length
        return runs or None


@lru_cache(maxsize=2**16)
def _instant(microseconds: int | None) -> datetime | None:
    return None if microseconds is None else _EPOCH + timedelta(microseconds=microseconds)
