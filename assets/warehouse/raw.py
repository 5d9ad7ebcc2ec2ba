"""Every row of every file in use, with its file and row number.

The schema `written` has the rows as the files give them. dbt reads the views of the schema `raw`, in which ids have
their declared spelling and canceled rows are left out.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import polars as pl

from assets.database import as_values, connect, in_words, insert_frame, opened
from assets.ingest.spill import without_empty_columns
from assets.ledger.ledger import Standing
from assets.threads import one_ahead
from assets.version import short_digest, staging_version
from assets.warehouse import amendments, extents, spelling
from dbt_project import memory_limit
from validations.datasets import DATASETS

_TYPES = {
    "text": "varchar",
    "month": "varchar",
    "number": "double",
    "integer": "integer",
    "boolean": "boolean",
    "date": "date",
    "instant": "timestamp",
}
# dbt's views name the database that they read.
_NAME = "warehouse"
# The tables of `written` that have rows about any file.
_BESIDE = ("ids", "impossible", "doubts", "meter_spans", "extents")


def without_zone(frame: pl.DataFrame) -> pl.DataFrame:
    """Instants are kept as plain timestamps in UTC, which spares DuckDB its time zone library."""
    return _in_zone(frame, None)


def _in_zone(frame: pl.DataFrame, zone: str | None) -> pl.DataFrame:
    has_instants = pl.Datetime in frame.dtypes
    return frame.with_columns(pl.selectors.datetime().dt.replace_time_zone(zone)) if has_instants else frame


class Piece(NamedTuple):
    """A file's rows by dataset, or some of them, with its doubts and the rows that cannot be right."""

    tables: dict[str, pl.DataFrame]
    doubts: Sequence[str] = ()
    impossible: Sequence[pl.DataFrame] = ()


def _to_insert(piece: Piece) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each table of the schema `written`, and its rows."""
    listed = dict(piece.tables)
    yield from listed.items()
    if "meter_data" in listed:
        start = pl.col("interval_start")
        # With a row for each meter, this also serves to list the ids.
        spans = listed["meter_data"] = (
            listed["meter_data"]
            .group_by("meter_id")
            .agg(
                pl.first("src_part", "src_row"),
                first_start=start.min(),
                last_end=start.max() + pl.duration(minutes=pl.col("interval_minutes").get(start.arg_max())),
            )
        )
        yield "meter_spans", spans.drop("src_part", "src_row")
    beside = {
        "ids": [found for name, rows in listed.items() for found in spelling.ids_in(DATASETS[name], rows)],
        "extents": [found for name, rows in listed.items() for found in extents.extent_of(DATASETS[name], rows)],
        "impossible": piece.impossible,
        "doubts": [pl.DataFrame({"text": map(str, piece.doubts)})] if piece.doubts else [],
    }
    yield from ((name, pl.concat(frames)) for name, frames in beside.items() if frames)


def _prepared(piece: Piece) -> dict[str, pl.DataFrame]:
    # DuckDB ends a row group with each chunk, and would later write them all again to fill them.
    return {name: without_zone(without_empty_columns(rows).rechunk()) for name, rows in _to_insert(piece)}


class Warehouse:
    def __init__(self, path: Path, read_only: bool = False) -> None:
        """A writer starts afresh if the file is damaged or was built by other code. A reader finds nothing built."""
        self.path, self._read_only = path, read_only
        self._connection: duckdb.DuckDBPyConnection | None = None
        self._open_file = ExitStack()

    @property
    def connection(self) -> duckdb.DuckDBPyConnection:
        if self._connection is None:
            self._connection = self._open()
            # Trying these on every column takes a sixth of a load, and they are next to never chosen.
            self._connection.execute(
                "set disabled_compression_methods = 'fsst,alprd,zstd,roaring,rle'; set enable_progress_bar = false"
            )
        return self._connection

    def close(self) -> None:
        self._connection = None
        self._open_file.close()

    def query(self, sql: str, *parameters: object) -> pl.DataFrame:
        frame = pl.DataFrame(self.connection.sql(sql, params=parameters or None)).rechunk()
        return _in_zone(frame, "UTC")

    def records(self, sql: str) -> list[tuple[Any, ...]]:
        """For a few rows. DuckDB plans the query once, where for a frame it does so twice."""
        return self.connection.execute(sql).fetchall()

    def _opened(self) -> AbstractContextManager[duckdb.DuckDBPyConnection]:
        return opened(self.path, _NAME, self._read_only, memory_limit=memory_limit(self.path))

    def _open(self) -> duckdb.DuckDBPyConnection:
        if self.path.exists() and (connection := self._if_current()):
            return connection
        if self._read_only:
            connection = self._open_file.enter_context(closing(connect(Path(":memory:"))))
        else:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.with_name(self.path.name + ".wal").unlink(missing_ok=True)
            self.path.unlink(missing_ok=True)
            connection = self._open_file.enter_context(self._opened())
        return connection.execute(_schema())

    def _if_current(self) -> duckdb.DuckDBPyConnection | None:
        """A connection, unless the file is damaged or is from other code."""
        try:
            with ExitStack() as stack:
                connection = stack.enter_context(self._opened())
                if connection.execute("from raw.version").fetchall() == [(staging_version(),)]:
                    self._open_file.push(stack.pop_all())
                    return connection
        except duckdb.Error as error:
            if explained := in_words(error):
                raise explained from None
        return None

    def loaded(self) -> set[int]:
        return self._listed("loaded")

    def _listed(self, table: str) -> set[int]:
        return {file_id for (file_id,) in self.records(f"select file_id from raw.{table}")}

    def load(
        self,
        file_id: int,
        tables: dict[str, pl.DataFrame],
        doubts: Sequence[str] = (),
        impossible: Sequence[pl.DataFrame] = (),
    ) -> None:
        """A file's rows go in whole or not at all. They count only once `use` names the file."""
        self.load_files([(file_id, [Piece(tables, doubts, impossible)])])

    def load_files(self, files: Iterable[tuple[int, Iterable[Piece]]]) -> None:
        """Each id comes with its pieces. A file too large to hold in memory has several, all but one `meter_data`."""
        prepared = one_ahead((file_id, _prepared(piece)) for file_id, pieces in files for piece in pieces)
        for file_id, own in groupby(prepared, key=itemgetter(0)):
            self._insert(file_id, map(itemgetter(1), own))

    def _insert(self, file_id: int, pieces: Iterable[dict[str, pl.DataFrame]]) -> None:
        """DuckDB keeps a transaction in memory, so each piece has its own. The file is `loaded` only with the last."""
        connection = self.connection
        connection.execute("begin")
        # What a load that was cut short has left.
        for name in ("meter_data", *_BESIDE) if file_id in self._listed("loading") else ():
            connection.execute(f"delete from written.{name} where src_file = {file_id}")
        for number, piece in enumerate(pieces):
            if number:
                connection.execute(f"insert into raw.loading values ({file_id}); commit; begin")
            for name, rows in piece.items():
                insert_frame(connection, f"written.{name}", rows, f"{file_id} as src_file")
        connection.execute(
            f"delete from raw.loading where file_id = {file_id}; insert into raw.loaded values ({file_id}); commit"
        )

    def drop(self, datasets: Mapping[int, Iterable[str]]) -> None:
        """Take out the rows of these files, given by their ids. They can be loaded again from the archive."""
        tables: dict[str, list[int]] = {}
        for file_id, names in datasets.items():
            for name in (*names, *_BESIDE):
                tables.setdefault(name, []).append(file_id)
        if tables:
            deletes = [f"delete from written.{name} where src_file in {ids}" for name, ids in tables.items()]
            self.connection.execute(
                f"begin; {'; '.join(deletes)}; delete from raw.loaded where file_id in {tables['ids']}; commit"
            )

    def has_more(self, dataset: str, one: int, other: int, columns: Iterable[str] = ()) -> bool:
        """Whether one file has a row that the other lacks, in these columns or else in all."""
        compared = ", ".join(f'"{name}"' for name in dict.fromkeys(columns)) or "* exclude (src_file)"
        rows = f"select {compared} from written.{dataset} where src_file = ?"
        return bool(self.query(f"{rows} except {rows} limit 1", one, other).height)

    def same_rows(self, dataset: str, one: int, other: int) -> bool:
        return not self.has_more(dataset, one, other) and not self.has_more(dataset, other, one)

    def _file_rows(self, in_use: list[Standing]) -> pl.DataFrame:
        alone_in = extents.alone_in(self.connection, [s.file.file_id for s in in_use])
        return pl.DataFrame(
            [
                (
                    s.file.file_id,
                    s.file.name,
                    number,
                    s.is_correction,
                    s.file.own,
                    s.file.is_built_in,
                    short_digest(s.canceled),
                    alone_in.get(s.file.file_id, []),
                )
                for number, s in enumerate(in_use)
            ],
            schema={
                "file_id": pl.Int64,
                "name": pl.String,
                "precedence": pl.Int32,
                **dict.fromkeys(("is_correction", "own", "is_built_in"), pl.Boolean),
                "canceled": pl.String,
                "alone_in": pl.List(pl.String),
            },
            orient="row",
        )

    def uses(self, in_use: list[Standing]) -> bool:
        """Whether just these files, in this order of precedence, are loaded and in force."""
        is_loaded = {standing.file.file_id for standing in in_use} <= self.loaded()
        return is_loaded and self.query("from raw.files order by precedence").equals(self._file_rows(in_use))

    def use(self, in_use: list[Standing], outdated: Callable[[set[str]], list[str]]) -> None:
        """Set the files in use, given in order of precedence, and in the same commit mark models as outdated.

        `outdated` names those models, given the datasets whose ids now read otherwise.
        """
        if not outdated(set()) and self.uses(in_use):
            return
        files = self._file_rows(in_use)
        self.connection.execute("begin; truncate raw.files")
        insert_frame(self.connection, "raw.files", files)
        self.set_built(dict.fromkeys(outdated(amendments.apply(self.connection, in_use)), ""))
        self.connection.commit()

    def built(self) -> dict[str, str]:
        """For each model that exists, the digest of the files from which it was built and tested; empty if outdated."""
        return dict(self.records("select model, digest from raw.built"))

    def set_built(self, digests: dict[str, str]) -> None:
        if digests:
            self.connection.execute(f"insert or replace into raw.built {as_values(digests.items())}")


def _schema() -> str:
    source = "src_file bigint, src_part varchar, src_row integer, src_row2 integer"
    tables = []
    for dataset in DATASETS.values():
        columns = ", ".join(f'"{column.name}" {_TYPES[column.kind]}' for column in dataset.columns)
        tables.append(
            f"create table written.{dataset.name} ({columns}, {source}{', src_rows varchar' * dataset.averaged});"
        )
        tables.append(f"create view raw.{dataset.name} as from written.{dataset.name};")
    return f"""
        begin;
        create schema raw;
        create schema written;
        {" ".join(tables)}
        create table raw.files (
            file_id bigint, name varchar, precedence integer, is_correction boolean, own boolean, is_built_in boolean,
            canceled varchar, alone_in varchar[]
        );
        create table written.doubts (src_file bigint, text varchar);
        {extents.SCHEMA}
        {spelling.SCHEMA}
        {amendments.SCHEMA}
        create table written.meter_spans (src_file bigint, meter_id varchar, first_start timestamp, last_end timestamp);
        create view raw.meter_spans as
        select spans.* replace (coalesce(meant, meter_id) as meter_id), meter_id as written_id
        from written.meter_spans as spans left join raw.spellings on dataset = 'meter_data' and written = meter_id;
        create table raw.loaded (file_id bigint);
        create table raw.loading (file_id bigint);
        create table raw.built (model varchar primary key, digest varchar);
        create table raw.version as select '{staging_version()}' as version;
        commit;
    """
