"""Goes through a large file of text or Parquet a block at a time."""

import codecs
import gzip
import re
import zlib
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

import polars as pl

from assets.ingest.files import limits, records, text
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.files.markup import is_markup
from assets.ingest.layout import Layout
from assets.ingest.problems import ROW

BLOCK_BYTES = 16 * limits.MIB
_GZIP = b"\x1f\x8b"
# About what a row of readings takes as text, and how many times smaller it is when packed.
_ROW_BYTES, _PACKED = 40, 8
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_NEAR = limits.HEADER_ROWS


class Unusual(Exception):
    """The file cannot be taken a block at a time. Reading it whole then gives its rows, or says what is wrong."""


def count_blocks(path: Path) -> int:
    """Roughly."""
    with path.open("rb") as stream:
        start, size = stream.read(200), path.stat().st_size
    if records.is_parquet(start):
        size = records.parquet_rows(path) * _ROW_BYTES
    return size * (_PACKED if start.startswith(_GZIP) else 1) // BLOCK_BYTES + 1


def grid_near(path: Path, layout: Layout, rows: Collection[int]) -> Grid:
    """The top of the file, and the rows near those with these numbers."""
    grids = grids_in_blocks(path, path.name, layout, needed_from=min(rows) - _NEAR)
    is_near = pl.any_horizontal(pl.col(ROW).is_between(row - _NEAR, row + _NEAR) for row in {0, *rows})
    near: list[Grid] = []
    for grid in grids:
        near.append(replace(grid, rows=grid.rows.filter(is_near)))
        if grid.rows.height and grid.rows[ROW][-1] >= max(rows) + _NEAR:
            break
    return replace(near[0], rows=pl.concat(grid.rows for grid in near))


def grids_in_blocks(path: Path, name: str, layout: Layout, needed_from: int = 0) -> Iterator[Grid]:
    """Their rows have the file's own numbers. Only the first has a header.

    Any other may be left out if it ends before the row `needed_from`.
    """
    with path.open("rb") as stream:
        start = stream.read(200)
    if records.is_parquet(start):
        yield from records.parquet_grids(path, Member(name, None, b""), BLOCK_BYTES // _ROW_BYTES)
    elif start.startswith(_GZIP):
        member = Member(name[:-3] if name.lower().endswith(".gz") else name, None, b"")
        room = min(limits.UNPACKED_BYTES, limits.PACKING_RATIO * path.stat().st_size)
        try:
            with gzip.open(path) as packed:
                yield from _text_grids(packed, member, layout, room, needed_from)  # type: ignore[arg-type]
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise Unusual from None
    else:
        with path.open("rb") as stream:
            yield from _text_grids(stream, Member(name, None, b""), layout, limits.FILE_BYTES, needed_from)


def _text_grids(stream: IO[bytes], member: Member, layout: Layout, room: int, needed_from: int) -> Iterator[Grid]:
    before, shape = 0, None
    while block := _block(stream):
        if shape is None:
            block = block.removeprefix(codecs.BOM_UTF8)
            if layout.encoding or b"\x00" in block[:1000] or is_markup(block) or records.is_json(block):
                raise Unusual
            shape = text.shape_of(block, layout)
        if (room := room - len(block)) < 0 or not _is_utf8(block):
            raise Unusual
        limits.check_size(shape[1], last := before + block.count(b"\n"), text.SPARE)
        if limits.is_swollen(len(block) // 25, shape[1] * (last - before)):
            raise Unusual
        # Lines are rows unless a quoted cell has several, or a carriage return ends one alone.
        if before and last < needed_from and b'"' not in block and not _LONE_RETURN.search(block):
            before = last
            continue
        # A block may begin with blank lines, which count as rows only after another.
        cells = text.cells_of(b"header\n" + block if before else block, *shape)
        yield Grid(numbered(cells), member.stem, member.part, delimiter=shape[0]).following(before)
        before += cells.height - bool(before)


def _block(stream: IO[bytes]) -> bytes:
    """It ends with a whole line that is not blank, and outside any quotes."""
    parts = [stream.read(BLOCK_BYTES)]
    quotes, spare = parts[0].count(b'"'), limits.LINE_BYTES
    while line := stream.readline(limits.LINE_BYTES):
        parts.append(line)
        quotes += line.count(b'"')
        if (spare := spare - len(line)) <= 0:
            raise Unusual
        if line.strip() and quotes % 2 == 0:
            break
    return b"".join(parts)


def _is_utf8(block: bytes) -> bool:
    try:
        return block.isascii() or bool(block.decode())
    except UnicodeDecodeError:
        return False
