"""Shares out a large table of readings by meter, so that it can be read a piece at a time in bounded memory.

A clock change, a repeated row or an overlap is judged within one meter's rows, so the pieces give what the whole would.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import polars as pl

from assets.ingest.files import blocks
from assets.ingest.files.blocks import Unusual
from assets.ingest.files.grid import Grid
from assets.ingest.headers import find_table
from assets.ingest.problems import ROW, Refusal
from assets.ingest.reading import Reading, renamed
from assets.ingest.spill import read_rows, write_rows
from validations.datasets import DATASETS
from validations.ids import folded

DATASET = DATASETS["meter_data"]
# A file of no more blocks than this is read whole, which is quicker.
_WHOLE_BLOCKS = 5
_MORE = r" \(and ([\d,]+) more like it\)"


def is_large(path: Path) -> bool:
    try:
        return blocks.count_blocks(path) > _WHOLE_BLOCKS
    except Refusal:
        return False


def _split(path: Path, name: str, reading: Reading) -> tuple[Grid, str, Iterator[pl.DataFrame]]:
    """The file down to its header, the column of the meters, and the rows below in blocks."""
    grids = blocks.grids_in_blocks(path, name, reading.layout)
    first = next(grids)
    table = find_table(first, DATASET, reading.layout, reading.edition)
    if table is None or "meter_id" not in table.headers or reading.layout.wide:
        raise Unusual
    position = next((p for p in first.rows.columns if _is_column_of(first, p, table.cells)), None)
    if position is None:
        raise Unusual
    # Copied, so that it does not keep the whole block in memory.
    head = pl.DataFrame(first.rows.filter(pl.col(ROW) <= table.header_row).rows(), first.rows.schema, orient="row")
    bodies = chain([first.rows.slice(head.height)], (grid.rows for grid in grids))
    return replace(first, rows=head), position, (rows for rows in bodies if rows.height)


def _below(top: Grid, rows: Iterable[pl.DataFrame]) -> Grid:
    return replace(top, rows=pl.concat([top.rows, *rows], rechunk=True))


def as_they_come(path: Path, name: str, reading: Reading) -> Iterator[Grid]:
    """As `by_meter` but quicker, for a file that has each meter's rows together.

    A later row may show that it has not, so the grids count for nothing unless they end without `Unusual`.
    """
    top, position, bodies = _split(path, name, reading)
    seen: set[str | None] = set()
    waiting, last = list[pl.DataFrame](), None
    for rows in bodies:
        lengths, written = rows[position].rle().struct.unnest()
        if written.has_nulls() or written.n_unique() < len(written):
            raise Unusual
        meters = _meters(written, reading)
        goes_on = bool(waiting) and meters[0] == last
        new, last = meters[goes_on:], meters[-1]
        if len(set(new) - seen) < len(new):
            raise Unusual
        seen.update(new)
        if goes_on:
            waiting.append(rows.head(lengths[0]))
        if new:
            if waiting:
                yield _below(top, waiting)
            waiting = [rows.slice(lengths[0] * goes_on)]
    if not waiting:
        raise Unusual
    yield _below(top, waiting)


def by_meter(path: Path, name: str, reading: Reading, folder: Path) -> Iterator[Grid]:
    """Each grid has the file's header and all the rows of some meters. The rest wait in the folder meanwhile."""
    (top, position, bodies), count = _split(path, name, reading), blocks.count_blocks(path)
    numbers: dict[str | None, int] = {}
    waiting: dict[int, list[Path]] = {}
    for block, rows in enumerate(bodies):
        written = rows[position].unique(maintain_order=True)
        for_each = [numbers.setdefault(meter, len(numbers) % count) for meter in _meters(written, reading)]
        piece = pl.col(position).replace_strict(written, for_each, return_dtype=pl.Int32)
        for (number,), own in rows.with_columns(piece=piece).partition_by("piece", as_dict=True).items():
            waiting.setdefault(number, []).append(folder / f"{number}-{block}")
            write_rows(own.drop("piece"), waiting[number][-1])
        is_last_named = rows[position][-1] is not None
    # A last row with no meter may be the sum of all the others.
    if not waiting or not is_last_named:
        raise Unusual
    del rows, own
    for _, paths in sorted(waiting.items()):
        yield _below(top, map(read_rows, paths))
        for spilled in paths:
            spilled.unlink()


def _is_column_of(grid: Grid, position: str, cells: pl.DataFrame) -> bool:
    """Whether this column of the grid is the table's `meter_id`."""
    return position != ROW and grid.rows.tail(cells.height)[position].equals(cells["meter_id"])


def _meters(written: pl.Series, reading: Reading) -> list[str | None]:
    """A form in which all the ways to write one meter's id are equal."""
    ids = renamed(written.to_frame("meter_id"), reading.layout)
    return ids.select(folded(pl.col("meter_id").str.normalize("NFKC"))).to_series().to_list()


def merged(warnings: list[str]) -> list[str]:
    """What several pieces say of their own rows is said once, of the first row and with the count of all."""
    alike: dict[str, list[str]] = {}
    for warning in dict.fromkeys(warnings):
        alike.setdefault(re.sub(rf"^row \d+|: (the text )?'.*?'|{_MORE}", "", warning), []).append(warning)
    said = []
    for group in alike.values():
        first = min(group, key=lambda warning: int(found[1]) if (found := re.match(r"row (\d+)", warning)) else 0)
        more = len(group) - 1 + sum(int(n.replace(",", "")) for warning in group for n in re.findall(_MORE, warning))
        said.append(type(first)(f"{re.sub(_MORE, '', first)} (and {more:,} more like it)") if more else first)
    return said
