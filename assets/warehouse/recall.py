"""Spares queries whose models have not changed since they were last asked.

A model gets a new random stamp whenever its rows may have changed. A result is kept under its query and the stamps of
all that the query names, so one that is out of date is never found.
"""

import io
import re
import threading
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from weakref import WeakValueDictionary

import polars as pl

from assets.version import short_digest, staging_version
from assets.warehouse.raw import Warehouse
from assets.workspace import replacing

_MODELS, _TABLES = re.compile(r"\b(?:stg|int)_\w+"), re.compile(r"\b(?:raw|written)\.(\w+)")
# These have rows about every file. A query may read them only to learn about the files of the datasets that it names.
_ABOUT_FILES = ("files", "ids")
# The most that one result may take to be kept, and that all of those in memory may.
_BYTES_EACH, _BYTES_IN_MEMORY = 2**22, 2**25
# Each result and its size, with the one used longest ago first.
_in_memory: dict[str, tuple[pl.DataFrame, int]] = {}
_lock = threading.Lock()
# Two programs that ask the same thing at once take turns, and the second has the first's result.
_turns: "WeakValueDictionary[str, threading.Lock]" = WeakValueDictionary()


def models_in(sql: str) -> list[str]:
    """Those that a query names, and those that stage the raw tables that it names."""
    return [*_MODELS.findall(sql), *(f"stg_{name}" for name in _TABLES.findall(sql) if name not in _ABOUT_FILES)]


class Recall:
    """Results are kept in this process. With a `file`, `save` keeps those of this run for the next."""

    def __init__(self, warehouse: Warehouse, file: Path | None = None) -> None:
        self._warehouse, self._file = warehouse, file
        self._used: dict[str, pl.DataFrame] = {}

    @cached_property
    def _stamps(self) -> dict[str, str]:
        return self._warehouse.stamps()

    @cached_property
    def _saved(self) -> dict[str, bytes]:
        with suppress(Exception):  # However the file is damaged, its queries are only asked again.
            if self._file:
                with zipfile.ZipFile(self._file) as saved:
                    return {name: saved.read(name) for name in saved.namelist()}
        return {}

    def rows(self, models: Iterable[str], question: object, fetch: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        """What `fetch` gives, which must follow from the rows of these models and from the `question`."""
        named = sorted(set(models))
        stamps = [self._stamps.get(model) for model in named]
        if None in stamps:
            return fetch()
        key = short_digest([staging_version(), named, repr(question), stamps])
        with _lock:
            turn = _turns.setdefault(key, threading.Lock())
        with turn:
            if found := _in_memory.get(key):
                rows = found[0]
            else:
                rows = pl.read_ipc_stream(self._saved[key]) if key in self._saved else fetch()
            if rows.estimated_size() <= _BYTES_EACH:
                if self._file:
                    self._used[key] = rows
                _remember(key, rows)
        return rows.clone()

    def save(self) -> None:
        if self._file and self._used.keys() != self._saved.keys():
            with replacing(self._file) as draft, zipfile.ZipFile(draft, "w") as saved:
                for key, rows in self._used.items():
                    saved.writestr(key, self._saved.get(key) or _as_bytes(rows))


def _remember(key: str, rows: pl.DataFrame) -> None:
    with _lock:
        _in_memory.pop(key, None)
        # Even a frame with no rows takes some room.
        _in_memory[key] = rows, int(rows.estimated_size()) + 2**15
        excess = sum(map(itemgetter(1), _in_memory.values())) - _BYTES_IN_MEMORY
        while excess > 0:
            excess -= _in_memory.pop(next(iter(_in_memory)))[1]


def _as_bytes(rows: pl.DataFrame) -> bytes:
    rows.write_ipc_stream(buffer := io.BytesIO(), compression="lz4")
    return buffer.getvalue()
