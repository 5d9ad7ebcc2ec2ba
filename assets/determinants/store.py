"""Sheets on disk. Every file is named by its SHA-256, so none is ever changed and equal parts are kept once."""

import hashlib
import io
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, astuple, replace
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from assets.determinants.rulebook import SHEET, Determinant, Table
from assets.determinants.sheet import LazyMap, Notice, Sheet, files_in
from assets.errors import UserError
from assets.threads import overlapped
from assets.workspace import write_atomically

# A correction rewrites only the chunks that it touches.
_CHUNK_ROWS = 50_000
_WRITERS = 3
_IDS = ".ids.json"
# By a chunk's digest, so it holds for any workspace and for good.
_FILES_CITED: dict[str, frozenset[int]] = {}


class SheetStore:
    def __init__(self, folder: Path, below: Path | None = None) -> None:
        """Sheets are written to `folder`, and read from there or from `below`."""
        self.folder, self._below = folder, below
        self._manifests: dict[str, dict[str, Any]] = {}
        self._same: dict[tuple[str, str], bool] = {}

    def path(self, digest: str, suffix: str) -> Path:
        own = self.folder / digest[:2] / f"{digest}{suffix}"
        return self._below / digest[:2] / own.name if self._below and not own.exists() else own

    def _put(self, data: bytes, suffix: str) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if not self.path(digest, suffix).exists():
            write_atomically(self.folder / digest[:2] / f"{digest}{suffix}", data)
        return digest

    def _put_frame(self, frame: pl.DataFrame) -> list[str]:
        return [self._put(_parquet(chunk), ".parquet") for chunk in frame.iter_slices(_CHUNK_ROWS)]

    def save_ids(self, ids: pl.Series) -> str:
        """A fingerprint names a list of ids by its digest, since many months have the same."""
        return self._put(json.dumps([ids.name, ids.drop_nulls().unique().sort().to_list()]).encode(), _IDS)

    def ids(self, digest: str) -> pl.Series | None:
        """None if the list is lost, which costs only the computing of its months again."""
        try:
            name, ids = json.loads(self.path(digest, _IDS).read_bytes())
        except (FileNotFoundError, ValueError):
            return None
        return pl.Series(name, ids, pl.String)

    def read(self, digest: str, suffix: str) -> bytes:
        path = self.path(digest, suffix)
        data = path.read_bytes() if path.exists() else None
        if data is None or hashlib.sha256(data).hexdigest() != digest:
            fault = "is missing" if data is None else "has been changed"
            raise UserError(f"{path} {fault}: it held determinants of the ledger. Restore it from a backup.")
        return data

    def save(self, sheet: Sheet) -> str:
        if sheet.digest and self.path(sheet.digest, ".json").exists():
            return sheet.digest
        # Compressing one table and waiting for the disk on another can overlap.
        chunks = overlapped(self._put_frame, sheet.frames.values(), _WRITERS)
        sheet.chunks.update(zip(sheet.frames, chunks, strict=True))
        return self._put_manifest(sheet)

    def _put_manifest(self, sheet: Sheet) -> str:
        manifest = {
            "book": sheet.book,
            "name": sheet.name,
            "first_day": sheet.first_day.isoformat(),
            "time_zone": sheet.time_zone,
            "tables": [asdict(table) for table in sheet.tables.values()],
            "chunks": sheet.chunks,
            "warnings": [astuple(notice) for notice in sheet.warnings],
        }
        sheet.digest = self._put(json.dumps(manifest, separators=(",", ":")).encode(), ".json")
        return sheet.digest

    def open(self, digest: str) -> Sheet:
        if digest not in self._manifests:
            manifest = json.loads(self.read(digest, ".json"))
            self._manifests[digest] = manifest | {"tables": list(map(stored_table, manifest["tables"]))}
        manifest = self._manifests[digest]
        chunks = manifest["chunks"]
        return Sheet(
            manifest["book"],
            date.fromisoformat(manifest["first_day"]),
            manifest["time_zone"],
            {table.name: table for table in manifest["tables"]},
            LazyMap(list(chunks), lambda name: self._frame(chunks[name])),
            self.open,
            [Notice(*notice) for notice in manifest["warnings"]],
            manifest["name"],
            digest,
            chunks,
            lambda name: frozenset[int]().union(*map(self._files_cited, chunks[name])),
        )

    def _files_cited(self, chunk: str) -> frozenset[int]:
        if chunk not in _FILES_CITED:
            data = self.read(chunk, ".parquet")
            has_sources = "src_file" in pl.read_parquet_schema(data)
            _FILES_CITED[chunk] = files_in(
                pl.read_parquet(data, columns=["src_file"]) if has_sources else pl.DataFrame()
            )
        return _FILES_CITED[chunk]

    def _frame(self, chunks: list[str]) -> pl.DataFrame:
        # In a sheet that was joined from parts, a column that one part never needed is empty there.
        scans = [pl.scan_parquet(self.read(chunk, ".parquet")) for chunk in chunks]
        return pl.concat(scans, how="diagonal_relaxed").collect(engine="in-memory")

    def join(self, parts: list[Sheet], column: str) -> Sheet:
        """Store as one sheet the stored parts of a month, which share out the values of `column`.

        A table with that column keeps the parts' files as they are, so the large tables are not even read.
        """
        tables: dict[str, Table] = {}
        for table in (table for part in parts for table in part.tables.values()):
            used = tables[table.name].determinants if table.name in tables else {}
            tables[table.name] = replace(table, determinants=used | table.determinants)
        chunks: dict[str, list[str]] = {}
        for name, table in tables.items():
            files = [chunk for part in parts for chunk in part.chunks.get(name, ())]
            if files and column not in pl.read_parquet_schema(self.read(files[0], ".parquet")):
                rows = self._frame(files).group_by(table.key).agg(pl.all().drop_nulls().first())
                files = self._put_frame(rows.sort(table.key))
            chunks |= {name: files} if files else {}
        warnings = sorted({notice for part in parts for notice in part.warnings})
        return self.open(self._put_manifest(replace(parts[0], tables=tables, chunks=chunks, warnings=warnings)))

    def same(self, old: Sheet, new: Sheet, file_name: Callable[[int], str]) -> bool:
        """Whether the values, formulas, warnings and source files' names agree.

        A file saved again under its name is the same source for the rows whose values did not change.
        """
        if old.warnings != new.warnings or _formulas(old) != _formulas(new) or set(old.frames) != set(new.frames):
            return False
        changed = [name for name in new.frames if not new.digest or old.chunks[name] != new.chunks[name]]
        # A month that is computed again with the same amounts most often differs in what it carries.
        changed.sort(key=lambda name: not new.tables[name].carries)
        return all(self._same_frame(old.frames[name], new.frames[name], file_name) for name in changed)

    def same_inputs(self, old: Sheet, new: Sheet, file_name: Callable[[int], str]) -> bool:
        """Whether two stored sheets read the same rows of files, whatever they carry from other sheets."""

        def read(sheet: Sheet) -> dict[str, pl.DataFrame]:
            return {
                name: rows.drop(SHEET, *(d.name for d in table.determinants.values() if d.formula), strict=False)
                for name, table in sheet.tables.items()
                if not table.carries and "src_file" in (rows := sheet.frames.get(name, pl.DataFrame())).columns
            }

        was, now = read(old), read(new)
        return was.keys() == now.keys() and all(self._same_frame(was[name], now[name], file_name) for name in now)

    def _same_frame(self, old: pl.DataFrame, new: pl.DataFrame, file_name: Callable[[int], str]) -> bool:
        if old.height != new.height or set(old.columns) != set(new.columns):
            return False
        for name in old.columns:
            a, b = old[name], new[name]
            if name in ("src_row", "src_row2", "src_rows", "src_part") or a.equals(b):
                continue
            pairs = pl.DataFrame({"a": a, "b": b}).filter(a.ne_missing(b)).unique() if a.dtype == b.dtype else None
            if pairs is None or pairs["a"].has_nulls() or pairs["b"].has_nulls():
                return False
            if name == "src_file":
                agree = all(file_name(x) == file_name(y) for x, y in pairs.iter_rows())
            elif name == SHEET:
                agree = all(self._same_stored(x, y, file_name) for x, y in pairs.iter_rows())
            else:  # Sums may differ in their last bits with the order of addition.
                agree = a.dtype.is_float() and pairs["a"].is_close(pairs["b"], rel_tol=1e-13, abs_tol=1e-11).all()
            if not agree:
                return False
        return True

    def _same_stored(self, old: str, new: str, file_name: Callable[[int], str]) -> bool:
        if (old, new) not in self._same:
            self._same[old, new] = self.same(self.open(old), self.open(new), file_name)
        return self._same[old, new]


def with_carried(sheet: Sheet, seen: set[str] | None = None) -> Iterator[Sheet]:
    """A stored sheet, and every sheet that it carries values from, less those already `seen`."""
    seen = set() if seen is None else seen
    if sheet.digest in seen:
        return
    seen.add(sheet.digest)
    yield sheet
    for table in sheet.tables.values():
        if table.carries and table.name in sheet.frames:
            for digest in sheet.frames[table.name][SHEET].unique(maintain_order=True):
                if digest not in seen:
                    yield from with_carried(sheet.open(digest), seen)


def _parquet(frame: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.rechunk().write_parquet(buffer, compression="zstd", compression_level=1, statistics=False)
    return buffer.getvalue()


def _formulas(sheet: Sheet) -> set[tuple[str, ...]]:
    return {(t.name, d.name, d.formula, d.clause) for t in sheet.tables.values() for d in t.determinants.values()}


def stored_table(stored: dict[str, Any]) -> Table:
    def tuples(fields: dict[str, Any]) -> dict[str, Any]:
        return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}

    determinants = {
        name: Determinant(**tuples(fields) | {"because": tuples(fields["because"])})
        for name, fields in stored["determinants"].items()
    }
    return Table(**tuples(stored) | {"determinants": determinants})
