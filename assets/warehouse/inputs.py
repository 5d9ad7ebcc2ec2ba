"""Gives a program its rows, and remembers what it read. That record is the month's fingerprint."""

import hashlib
import json
import threading
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from typing import Any, TypeVar

import polars as pl

from assets.determinants.parameters import Parameters
from assets.determinants.sheet import Sheet
from assets.determinants.store import SheetStore
from assets.ledger.ledger import Ledger
from assets.programs.common.periods import Period
from assets.warehouse.dbt import models_of
from assets.warehouse.digests import PARAMETERS, ROW_HASH, Digests
from assets.warehouse.raw import Warehouse, without_zone
from assets.warehouse.reads import Read, bounds, time_column, within
from validations.datasets import DATASETS

T = TypeVar("T")
# Given a list of ids, DuckDB leaves other rows out before it works a view, where a join does so after. A longer list
# than this is slower than the join.
_LISTED = 500
_IMPOSSIBLE = "raw.impossible"
ALWAYS_READ = (PARAMETERS, "int_hour_spine", "stg_adjustments")
# These follow from other models that their readers read too, and are costly to hash.
_DERIVED = ("int_hour_spine", "int_hourly_availability")
# Asked for a period at a time. Any other model is fetched once, whole, which is quicker than many small queries.
_LARGE = (
    *_DERIVED,
    *("int_rmr_readings", "int_drp_readings", "int_meter_days", "int_drp_load_days"),
    *("int_outage_spans", "stg_caiso_loads", "stg_caiso_prices", "stg_rmr_hours"),
)


@cache
def _no_rows(model: str) -> pl.DataFrame:
    """The columns of a plain staging model."""
    source = {"src_file": pl.Int64(), "src_part": pl.String(), "src_row": pl.Int32(), "_hash": pl.UInt64()}
    dataset = DATASETS[model.removeprefix("stg_")]
    return pl.DataFrame(schema=dataset.dtypes | source).rename({"interval_start": "hour"} if dataset.is_hourly else {})


def _ids_of(matching: pl.DataFrame | None) -> pl.Series | None:
    """None unless rows are asked for by one id and nothing else."""
    return matching.to_series() if matching is not None and matching.dtypes == [pl.String] else None


class _Record(threading.local):
    """Months may be computed side by side, each on its own thread."""

    def __init__(self) -> None:
        self.reads: set[Read] = set()

    def note(self, *reads: Read) -> None:
        self.reads.update(reads)


class WarehouseInputs:
    """Valid for as long as the files in use stay the same."""

    def __init__(
        self, warehouse: Warehouse, store: SheetStore, models: Iterable[str] | None = None, empty: Collection[str] = ()
    ) -> None:
        """`models` are those that the reader declares, so that the asset graph cannot drift from what it reads.

        The `empty` ones stage a dataset that has no file, and so dbt may not have built them.
        """
        self.warehouse, self._store, self._empty = warehouse, store, empty
        self._models = None if models is None else {*models, *ALWAYS_READ}
        self._record, self._querying = _Record(), threading.RLock()
        self._digests = Digests(warehouse, store, self._whole)
        self._results: dict[Hashable, tuple[Any, set[Read]]] = {}
        self._computing: dict[Hashable, threading.Lock] = {}
        self._frames: dict[str, pl.DataFrame] = {}
        self._time_columns: dict[str, str] = {}

    def rows(self, model: str, period: Period | None = None, matching: pl.DataFrame | None = None) -> pl.DataFrame:
        if self._models is not None and model not in self._models:
            raise ValueError(f"{model} is read, but is not among the program's models")
        if (rows := self._whole(model)) is None:
            if model not in _DERIVED:
                self._record.note(Read.of(model, period))
            with self._querying:
                return self._fetch(model, period, matching)
        # A large model is here only while it has no file. Once it has one, its rows are hashed by time and not by id.
        ids = None if model in _LARGE else _ids_of(matching)
        only = "" if ids is None else self._store.save_ids(ids)
        self._record.note(Read.of(model, period, only))
        rows = within(rows, period).drop("_hash")
        return rows if matching is None else rows.join(matching, on=matching.columns, how="semi")

    def _whole(self, model: str) -> pl.DataFrame | None:
        if model in self._empty:
            return _no_rows(model)
        if model not in _LARGE and model not in self._frames:
            with self._querying:
                if model not in self._frames:
                    self._frames[model] = self.warehouse.query(f"select *, {ROW_HASH} as _hash from {model}")
        return self._frames.get(model)

    def _fetch(self, model: str, period: Period | None, matching: pl.DataFrame | None) -> pl.DataFrame:
        sql, tests, values = f"from {model}", ["true"], list[object]()
        connection = self.warehouse.connection
        if (ids := _ids_of(matching)) is not None and len(ids) <= _LISTED:
            tests.append(f"{ids.name} in ?::varchar[]")
            values.append(ids.to_list())
        elif matching is not None:
            connection.register("matching", without_zone(matching))
            sql += f" semi join matching using ({', '.join(matching.columns)})"
        if period:
            if model not in self._time_columns:
                self._time_columns[model] = time_column(connection.table(model).columns)
            column = self._time_columns[model]
            tests.append(f"{model}.{column} between ? and ?")
            values += [end.replace(tzinfo=None) if isinstance(end, datetime) else end for end in bounds(column, period)]
        return self.warehouse.query(f"{sql} where {' and '.join(tests)}", *values)

    def parameters(self) -> Parameters:
        def note(names: str, first: date, last: date) -> None:
            self._record.note(Read(PARAMETERS, str(first), str(last), "", names))

        def fetch() -> Parameters:
            periods = self._whole(PARAMETERS)
            assert periods is not None
            return Parameters(periods.drop("_hash"), note)

        return self.shared(Parameters, fetch)

    def impossible(self) -> pl.DataFrame:
        self._record.note(Read(_IMPOSSIBLE))
        rows = self._whole(_IMPOSSIBLE)
        assert rows is not None
        return rows.drop("_hash")

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._computing.setdefault(key, threading.Lock()):
            if key not in self._results:
                with self.recording() as reads:
                    self._results[key] = compute(), reads
        result, reads = self._results[key]
        self._record.note(*reads)
        return result

    def save(self, sheet: Sheet) -> str:
        return self._store.save(sheet)

    def open(self, digest: str) -> Sheet:
        return self._store.open(digest)

    @contextmanager
    def recording(self) -> Iterator[set[Read]]:
        """Yield the set to which all that the block reads is added."""
        record = self._record
        outer, record.reads = record.reads, set()
        try:
            yield record.reads
        finally:
            outer |= record.reads
            record.reads = outer

    def digest(self, reads: Iterable[Iterable[str]]) -> str:
        """Of all the rows now in force in the scope of these reads, so that a late row counts too."""
        with self._querying:
            hashes = [(read, self._digests.of(read)) for read in sorted(Read(*read) for read in reads)]
        return hashlib.sha256(json.dumps(hashes).encode()).hexdigest()


def inputs_of(
    ledger: Ledger, warehouse: Warehouse, models: Iterable[str] | None, store: SheetStore | None = None
) -> WarehouseInputs:
    """The rows in force of these models, or of any. The caller has had them built from the ledger's files."""
    empty = models_of(ledger.workspace).empty(ledger.in_use())
    return WarehouseInputs(warehouse, store or ledger.store, models, empty)
