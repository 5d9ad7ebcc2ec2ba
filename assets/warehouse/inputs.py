"""Gives a program its rows, and remembers what it read. That record is the month's fingerprint."""

import hashlib
import json
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any, TypeVar

import polars as pl

from assets.common.periods import Period, month_of
from assets.determinants.sheet import Sheet
from assets.determinants.store import SheetStore
from assets.warehouse.raw import Warehouse, without_zone

T = TypeVar("T")
# A model, with the first and last day and the time zone of the period read. They are empty if it was read whole.
Read = tuple[str, str, str, str]

# The first of these that a model has is the column that places its rows in time.
_TIME_COLUMNS = ("month", "day", "interval_start", "hour", "start")
_ALWAYS_READ = ("int_parameters", "int_hour_spine", "stg_adjustments")
# These follow from other models that their readers read too, and are costly to hash.
_DERIVED = ("int_hour_spine", "int_hourly_availability")


class WarehouseInputs:
    """Valid for as long as the files in use stay the same."""

    def __init__(self, warehouse: Warehouse, store: SheetStore, models: Iterable[str] | None = None) -> None:
        """`models` are those that the reader declares, so that the asset graph cannot drift from what it reads."""
        self._warehouse, self._store = warehouse, store
        self._models = None if models is None else {*models, *_ALWAYS_READ}
        self._reads: set[Read] = set()
        self._results: dict[Hashable, tuple[Any, set[Read]]] = {}
        self._frames: dict[Hashable, pl.DataFrame] = {}
        self._time_columns: dict[str, str | None] = {}

    def rows(self, model: str, period: Period | None = None, matching: pl.DataFrame | None = None) -> pl.DataFrame:
        if self._models is not None and model not in self._models:
            raise ValueError(f"{model} is read, but is not among the program's models")
        if model not in _DERIVED:
            self._reads.add((model, str(period.first_day), str(period.last_day), period.zone) if period else (model, "", "", ""))
        if period is None and matching is None:
            return self._cached(model, f"from {model}")
        sql, bounds = f"from {model}", self._bounds(model, period) if period else ()
        if matching is not None:
            self._warehouse.connection.register("matching", without_zone(matching))
            sql += f" semi join matching using ({', '.join(matching.columns)})"
        if period:
            sql += f" where {model}.{self._time_column(model)} between ? and ?"
        return self._warehouse.query(sql, *bounds)

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._results:
            with self.recording() as reads:
                self._results[key] = compute(), reads
        result, reads = self._results[key]
        self._reads |= reads
        return result

    def save(self, sheet: Sheet) -> str:
        return self._store.save(sheet)

    def open(self, digest: str) -> Sheet:
        return self._store.open(digest)

    @contextmanager
    def recording(self) -> Iterator[set[Read]]:
        outer, self._reads = self._reads, set()
        try:
            yield self._reads
        finally:
            outer |= self._reads
            self._reads = outer

    def digest(self, reads: Iterable[Read]) -> str:
        """Of all the rows now in force in the scope of these reads, so that a late row counts too."""
        return hashlib.sha256(json.dumps([(read, self._hash(read)) for read in sorted(reads)]).encode()).hexdigest()

    def _hash(self, read: Read) -> str:
        if read not in self._results:
            model, first, last, zone = read
            column = self._time_column(model)
            moment = "null" if not column else column if column in ("month", "day") else f"date_trunc('hour', {column})"
            hashes = self._cached((model, "hashes"), f"select {moment} as moment, sum(hash(t) >> 24)::ubigint as hash from {model} t group by 1")
            if first:
                low, high = self._bounds(model, Period(date.fromisoformat(first), date.fromisoformat(last), zone))
                stamps = pl.col("moment").dt.replace_time_zone(None) if column not in ("month", "day") else pl.col("moment")
                hashes = hashes.filter(stamps.is_between(pl.lit(low), pl.lit(high)))
            self._results[read] = str(hashes["hash"].sum()), set()
        return self._results[read][0]

    def _cached(self, key: Hashable, sql: str) -> pl.DataFrame:
        if key not in self._frames:
            self._frames[key] = self._warehouse.query(sql)
        return self._frames[key]

    def _time_column(self, model: str) -> str | None:
        if model not in self._time_columns:
            columns = self._warehouse.connection.table(model).columns
            self._time_columns[model] = next((name for name in _TIME_COLUMNS if name in columns), None)
        return self._time_columns[model]

    def _bounds(self, model: str, period: Period) -> tuple[Any, Any]:
        column = self._time_column(model)
        if column == "month":
            return month_of(period.first_day), month_of(period.last_day)
        if column == "day":
            return period.first_day, period.last_day
        return period.start.replace(tzinfo=None), period.end.replace(tzinfo=None) - timedelta(microseconds=1)
