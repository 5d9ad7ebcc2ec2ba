"""A row of a file among its neighbours, and the lines that use it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import polars as pl
from flask import Blueprint, render_template, request

from assets.errors import UsageError
from assets.ingest.files import blocks
from assets.ingest.files.grid import Grid
from assets.ingest.layout import parse_layout
from assets.ingest.problems import ROW, Refusal
from assets.ledger import archive
from assets.ledger.ledger import Ledger
from assets.ledger.records import File
from capsettle.workbench.bench import bench, number
from capsettle.workbench.links import paging
from capsettle.workbench.search import Search

pages = Blueprint("rows", __name__, url_prefix="/row")
_NEIGHBOURS, _MOST_CITED, _LINE_LENGTH = 6, 60, 400
_WHOLE_BLOCKS = 2


class Excerpt(NamedTuple):
    part: str | None
    # Each row's number, whether it is one of those asked for, and its cells. None stands for rows left out.
    rows: list[tuple[int, bool, tuple[str | None, ...]] | None]
    width: int


def _grids(path: Path, layout: str | None) -> list[Grid]:
    from assets.ingest.read import grids_of, lines_of

    try:
        return grids_of(path, layout) or lines_of(path)
    except Refusal:
        return lines_of(path)


def _grids_near(path: Path, sha256: str, layout: str | None, rows: list[int]) -> list[Grid]:
    """A large file is not read whole to show a few of its rows."""
    with suppress(blocks.Unusual, Refusal):
        if blocks.count_blocks(path) > _WHOLE_BLOCKS:
            return [blocks.grid_near(path, parse_layout(layout), rows)]
    return bench().kept("grids", (sha256, layout), lambda: _grids(path, layout))


def rows_around(
    path: Path, sha256: str, layout: str | None, places: list[tuple[str | None, int]], neighbours: int
) -> list[Excerpt]:
    """The top of each sheet that is named, and the rows at those places with those beside them."""
    grids, excerpts = _grids_near(path, sha256, layout, [row for _, row in places]), []
    for grid in grids:
        wanted = {
            row for part, row in places if part == grid.part or len(grids) == 1 or (not part and grid is grids[0])
        }
        if not wanted:
            continue
        numbers = grid.rows[ROW]
        # The header is the first of the fullest rows at the top.
        header = max(
            range(min(len(grid.head), 20)), key=lambda position: sum(map(bool, grid.head[position][1])), default=0
        )
        found = (int(numbers.search_sorted(row)) for row in wanted)
        near = {p for at in found for p in range(max(at - neighbours, 0), min(at + neighbours + 1, len(numbers)))}
        positions = sorted(near | {header}) if len(numbers) else []
        cells = grid.rows[positions]
        width = max((int(name) + 1 for name in cells.columns[1:] if cells[name].count()), default=1)
        cells = cells.with_columns(pl.exclude(ROW).str.head(_LINE_LENGTH))
        rows: list[tuple[int, bool, tuple[str | None, ...]] | None] = []
        for before, position, (row, *values) in zip([-1, *positions], positions, cells.rows(), strict=False):
            rows += [*([None] if position > before + 1 else []), (row, row in wanted, tuple(values[:width]))]
        excerpts.append(Excerpt(grid.part, rows, width))
    return excerpts


def _cited() -> tuple[Ledger, File, list[int]]:
    ledger, file_id = bench().ledger(), number("file")
    file = next((file for file in ledger.files if file.file_id == file_id), None)
    rows = [int(row) for row in request.args["rows"].split("-")[:_MOST_CITED] if row.isdecimal() and len(row) < 10]
    if not file or not rows:
        raise UsageError("No run has taken in such a file, or the address names no row of it.")
    return ledger, file, rows


@pages.get("")
def row() -> str:
    ledger, file, rows = _cited()
    standing = ledger.standings().get(file.name)
    is_current = bool(standing and standing.in_use and standing.file.file_id == file.file_id)
    return render_template("row.html", ledger=ledger, file=file, rows=rows, is_current=is_current)


@pages.get("/neighbours")
def neighbours() -> str:
    ledger, file, rows = _cited()
    path, places = archive.checked_path(ledger.workspace, file), [(request.args.get("part"), row) for row in rows]
    return render_template(
        "row_neighbours.html", excerpts=rows_around(path, file.sha256, file.layout, places, _NEIGHBOURS)
    )


@pages.get("/uses")
def uses() -> str:
    from assets.reports.explain.uses import lines_of_each, readers_of, targets

    ledger, file, rows = _cited()
    versions, part = readers_of(ledger, file), request.args.get("part") or None

    def look() -> Iterator[pl.DataFrame]:
        yield from lines_of_each(ledger, versions, targets(ledger, file, rows[0], part))

    key = file.file_id, part, rows[0], *((version.version, version.sheet) for version in versions)
    found = bench().kept("uses", key, lambda: Search(look)).so_far()
    lines = pl.concat([ledger.unsorted_lines([]), *found])
    page = paging(lines.height)
    shown = lines[page.start : page.end].to_dicts()
    return render_template(
        "row_uses.html", lines=shown, page=page, row=rows[0], looked=len(found), months=len(versions)
    )
