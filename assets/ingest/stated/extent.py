"""Checks what a table says of its own extent: hidden rows and columns, further pages, and cells past the limit."""

import re

import polars as pl

from assets.ingest.files import limits
from assets.ingest.files.grid import Grid, Table
from assets.ingest.problems import HEADING, ROW, more_like_it, place, quoted
from assets.ingest.reading import Reading

_TOTAL = r"(?i)(?:total_?(?:count|rows|records|results)?|count): (\d{1,15})"
_MORE = r"(?i)has_?(more|next_?(page)?): true|(@odata\.)?next_?(page|link|cursor|url)?: (?!none$|false$).+"


def check_grid(grid: Grid, reading: Reading) -> None:
    long = grid.rows.filter(pl.any_horizontal(pl.exclude(ROW).str.len_chars() > limits.CELL_CHARACTERS))[ROW]
    if long.len():
        reading.refuse(f"{place(grid.part, long[0])} {limits.LONG_CELL}", since=3)
    held, remedy = grid.rows.height - 1, "as if it were one page of several; check that the others are in the inbox"
    for note in grid.notes:
        if (total := re.fullmatch(_TOTAL, note)) and int(total[1]) > held:
            reading.doubt(f"it holds {held:,} of {int(total[1]):,} rows, {remedy}")
        elif re.fullmatch(_MORE, note):
            reading.doubt(f"it says that more rows follow, {remedy}")


def doubt_hidden(table: Table, cells: pl.DataFrame, reading: Reading) -> None:
    grid, remedy = table.grid, "unhide it if it is meant to count, and else delete it"
    if grid.hidden_rows and (rows := sorted(set(grid.hidden_rows).intersection(cells[ROW]))):
        more = more_like_it(len(rows) - 1)
        reading.doubt(f"{place(grid.part, rows[0])} is hidden, but was read; {remedy}{more}")
    for position in grid.hidden_columns:
        heading, *below = grid.rows.filter(pl.col(ROW) >= table.header_row)[position]
        is_read = heading in table.headers.values() or (table.origin is not None and heading in table.origin[HEADING])
        if is_read and any(below):
            reading.doubt(f"{table.where}: the column {quoted(heading)} is hidden, but was read; {remedy}")
