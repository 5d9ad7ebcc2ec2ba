"""Hashes the rows that are now in the scope of a read.

A row counts by its values and its file's name. So saving a file again with more rows leaves the others' months alone.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import cached_property

import polars as pl

from assets.determinants.store import SheetStore
from assets.version import short_digest
from assets.warehouse.raw import Warehouse
from assets.warehouse.reads import INSTANTS, LASTING, Read, bounds, time_column, within

PARAMETERS = "int_parameters"
# SQL for a row's hash, short enough for DuckDB's sums to fit in 64 bits.
ROW_HASH = "hash(hash(*columns(lambda name: not starts_with(name, 'src_') and name != 'built_from'))) >> 24"
# dbt has hashed each meter's readings by day, so that years of them need not be gone through again.
_HASHED_IN = {"int_drp_readings": "int_drp_meter_days", "int_rmr_readings": "int_rmr_meter_days"}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Digests:
    def __init__(self, warehouse: Warehouse, store: SheetStore, whole: Callable[[str], pl.DataFrame | None]) -> None:
        """`whole` gives a model's rows with the `_hash` of each, or None if it is too large to fetch."""
        self._warehouse, self._store, self._whole = warehouse, store, whole
        self._found: dict[Read, object] = {}
        self._hashes: dict[str, pl.DataFrame] = {}
        self._totals: dict[str, tuple[pl.Series, pl.Series]] = {}
        self._periods: dict[str, list[tuple[str, ...]]] = {}

    def of(self, read: Read) -> object:
        if read not in self._found:
            self._found[read] = self._of_parameters(read) if read.model == PARAMETERS and read.only else self._sum(read)
        return self._found[read]

    def _sum(self, read: Read) -> int | None:
        rows, period = self._hashed(read.model), read.period
        if rows.is_empty():
            return 0
        if read.only:
            if (ids := self._store.ids(read.only)) is None:
                return None
            rows = rows.filter(pl.col(ids.name).is_in(ids.implode()))
        elif period and (column := time_column(rows.columns)) not in LASTING:
            times, totals = self._running_totals(read.model, column)
            low, high = bounds(column, period)
            if column in INSTANTS:
                low, high = ((end - _EPOCH) // timedelta(microseconds=1) for end in (low, high))
            return (totals[bisect_right(times, high)] - totals[bisect_left(times, low)]) % 2**64
        return int(within(rows, period)["_hash"].sum())

    def _running_totals(self, model: str, column: str) -> tuple[pl.Series, pl.Series]:
        """The rows' times in order, with instants as microseconds, and the sum of the hashes before each."""
        if model not in self._totals:
            rows = self._hashed(model).select(column, "_hash").drop_nulls().sort(column)
            times = rows[column].dt.epoch("us") if column in INSTANTS else rows[column]
            self._totals[model] = times, pl.zeros(1, pl.UInt64, eager=True).append(rows["_hash"].cum_sum()).rechunk()
        return self._totals[model]

    def _hashed(self, model: str) -> pl.DataFrame:
        if model not in self._hashes:
            rows = self._whole(model)
            if rows is None:
                rows = self._summed(model)
            if "src_file" in rows.columns and rows.height:
                # A product, so that it is the same whether or not the rows were summed first.
                rows = rows.with_columns(pl.col("_hash") * self._file_factor)
            self._hashes[model] = rows
        return self._hashes[model]

    def _summed(self, model: str) -> pl.DataFrame:
        if model in _HASHED_IN:
            sql = f"select day, sum(readings_hash >> 24)::ubigint as _hash from {_HASHED_IN[model]} group by all"
            return self._warehouse.query(sql)
        columns = self._warehouse.connection.table(model).columns
        kept = ", ".join([time_column(columns), *["src_file"] * ("src_file" in columns)])
        return self._warehouse.query(f"select {kept}, sum({ROW_HASH})::ubigint as _hash from {model} group by {kept}")

    @cached_property
    def _names(self) -> dict[int, str]:
        return dict(self._warehouse.records("select file_id, name from raw.files"))

    @cached_property
    def _file_factor(self) -> pl.Expr:
        factors = {file_id: int(short_digest(name), 16) | 1 for file_id, name in self._names.items()}
        return pl.col("src_file").replace_strict(factors, default=1, return_dtype=pl.UInt64)

    def _periods_of(self, names: str) -> list[tuple[str, ...]]:
        """Of the parameters whose names begin like this."""
        if names not in self._periods:
            periods = self._hashed(PARAMETERS).filter(pl.col("name").str.starts_with(names))
            rows = periods.select("name", "from_date", "to_date", "value", "src_file").rows()
            self._periods[names] = sorted((*map(str, row), self._names.get(file_id, "")) for *row, file_id in rows)
        return self._periods[names]

    def _of_parameters(self, read: Read) -> str:
        """Each period is cut to the days read, since a value that is added for later days ends the one before it."""
        return short_digest(
            [
                (name, max(first, read.first_day), min(last, read.last_day), value, file)
                for name, first, last, value, file in self._periods_of(read.only)
                if first <= read.last_day and last >= read.first_day
            ]
        )
