"""Shares out a large table of readings by meter, so that it can be read a piece at a time in bounded memory.

A clock change, a repeated row or an overlap is judged within one meter's rows, so the pieces give what the whole would.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import polars as pl

from assets.ingest.files import blocks
from assets.ingest.files.blocks import Unusual
from assets.ingest.files.grid import Grid
from assets.ingest.headers import find_table
from assets.ingest.problems import ROW, Refusal, more_like_it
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


def by_meter(path: Path, name: str, reading: Reading, folder: Path) -> Iterator[Grid]:
    """Each grid has the file's header and all the rows of some meters. The rest wait in the folder meanwhile."""
    grids, count = blocks.grids_in_blocks(path, name, reading.layout), blocks.count_blocks(path)
    top = next(grids)
    table = find_table(top, DATASET, reading.layout, reading.edition)
    if table is None or "meter_id" not in table.headers or reading.layout.wide:
        raise Unusual
    position, header_row = table.positions["meter_id"], table.header_row
    bodies = chain([top.rows.filter(pl.col(ROW) > header_row)], (grid.rows for grid in grids))
    # Copied, so that it does not keep the whole block in memory.
    head = top.rows.filter(pl.col(ROW) <= header_row).rows()
    top = replace(top, rows=pl.DataFrame(head, top.rows.schema, orient="row"))
    numbers: dict[str | None, int] = {}
    waiting: dict[int, list[Path]] = {}
    for block, rows in enumerate(rows for rows in bodies if rows.height):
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
    del table, bodies, rows, own
    for _, paths in sorted(waiting.items()):
        yield replace(top, rows=pl.concat([top.rows, *map(read_rows, paths)], rechunk=True))
        for spilled in paths:
            spilled.unlink()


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
        said.append(type(first)(re.sub(_MORE, "", first) + more_like_it(more)))
    return said
