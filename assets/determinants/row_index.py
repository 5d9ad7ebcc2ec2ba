"""Finds rows in a sheet's tables by their values, and makes Python objects of no more of them than it must."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import repeat
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

Row = dict[str, Any]
_INSTANT, _EPOCH = pl.Datetime("us", "UTC"), datetime(1970, 1, 1, tzinfo=ZoneInfo("UTC"))
_SMALL_TABLE, _RUNS = 5000, 20_000


class RowIndex:
    def __init__(self, frames: Mapping[str, pl.DataFrame]) -> None:
        self._frames = frames
        self._indexes: dict[tuple[Any, ...], dict[tuple[Any, ...], list[Row]]] = {}
        self._heights: dict[str, int] = {}
        self._converted: dict[tuple[Any, ...], list[Row]] = {}
        self._runs: dict[tuple[str, str], dict[Any, list[tuple[int, int]]] | None] = {}

    def matching(self, table: str, columns: tuple[str, ...], values: tuple[Any, ...]) -> list[Row]:
        """The rows of a table that have these values in these columns, in key order."""
        if (height := self._heights.get(table)) is None:
            height = self._heights[table] = self._frames[table].height if table in self._frames else 0
        if not height:
            return []
        # Of a large table, only one subject's rows become Python objects.
        part = values[:1] if height > _SMALL_TABLE else ()
        if (table, columns, part) not in self._indexes:
            index: dict[tuple[Any, ...], list[Row]] = {}
            found = self._records(table, columns[:1] if part else (), part)
            keys = zip(*([row[column] for row in found] for column in columns), strict=True) if columns else repeat(())
            for key, row in zip(keys, found, strict=False):
                index.setdefault(key, []).append(row)
            self._indexes[table, columns, part] = index
        return self._indexes[table, columns, part].get(values, [])

    def count(self, table: str, columns: tuple[str, ...], values: tuple[Any, ...]) -> int:
        """How many rows `matching` would give."""
        is_large = table in self._frames and self._frames[table].height > _SMALL_TABLE
        if is_large and len(columns) == 1 and (runs := self._runs_of(table, *columns)) is not None:
            return sum(length for _, length in runs.get(values[0], ()))
        return len(self.matching(table, columns, values))

    def forget(self) -> None:
        """Let go of the rows of large tables."""
        self._indexes = {key: index for key, index in self._indexes.items() if not key[-1]}
        self._converted = {key: rows for key, rows in self._converted.items() if len(key) == 1}

    def _records(self, table: str, column: tuple[str, ...], value: tuple[Any, ...]) -> list[Row]:
        """The rows that have a value in a column, or with neither, all of them."""
        if (key := (table, *column, *value)) not in self._converted:
            frame = self._frames[table]
            if column and (runs := self._runs_of(table, *column)) is not None:
                frames = [frame.slice(*run) for run in runs.get(value[0], ())]
            else:
                frames = [frame.filter(pl.col(*column).eq_missing(*value)) if column else frame]
            self._converted[key] = [row for found in frames for row in _as_rows(found)]
        return self._converted[key]

    def _runs_of(self, table: str, column: str) -> dict[Any, list[tuple[int, int]]] | None:
        """Where each value's rows start, and how many they are. None if they are too scattered for that to pay."""
        if (table, column) not in self._runs:
            lengths, runs, start = self._frames[table][column].rle(), dict[Any, list[tuple[int, int]]](), 0
            for length, value in lengths.struct.unnest().rows() if len(lengths) <= _RUNS else ():
                runs.setdefault(value, []).append((start, length))
                start += length
            self._runs[table, column] = runs or None
        return self._runs[table, column]


@lru_cache(maxsize=2**16)
def _instant(microseconds: int | None) -> datetime | None:
    return None if microseconds is None else _EPOCH + timedelta(microseconds=microseconds)


def _as_rows(frame: pl.DataFrame) -> list[Row]:
    """As `to_dicts`, which is slow to make the same hours again for each subject."""
    columns = (
        list(map(_instant, column.to_physical().to_list())) if column.dtype == _INSTANT else column.to_list()
        for column in frame.get_columns()
    )
    return list(map(dict, map(zip, repeat(frame.columns), zip(*columns, strict=True))))
