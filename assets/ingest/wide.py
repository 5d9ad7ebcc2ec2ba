"""Tables with a column for each hour, time or id, turned into a row for each cell."""

import re
from dataclasses import replace

import polars as pl

from assets.ingest.files.grid import Table, plain
from assets.ingest.layout import FILE_NAME, Layout, Wide
from assets.ingest.problems import HEADING, ROW, Refusal, quoted
from assets.ingest.stated.units import named_units

_HOUR = r"(?i)(?:he|hb|h|hr|hour(?:[ _]?(?:ending|beginning))?)?[ _]*(\d{1,2})( ?[x*]|:?00(?::00)?)?"
_TIME = r"(?i)(?:1899-12-31 )?\d{1,2}:\d{2}(?::00)?(?: ?[ap]m)?|\d{4}|1900-01-01 00:00:00"
_TIMES = ("hour_ending", "interval_start", "interval_end")
_TOTAL = r"(grand|daily|day)?(totals?|sum)(kwh?|mwh?)?"


def label_of(heading: str, each: str) -> str | None:
    """What a heading stands for, if it can be one of those."""
    bare = re.sub(r" ?[(\[]([^()\[\]]*)[)\]]$", lambda match: "" if named_units(match[1]) else match[0], heading)
    hour = re.fullmatch(_HOUR, bare)
    if each == "hour_ending":
        return hour[1] + "x" * bool(re.search("[xX*]", hour[2] or "")) if hour else None
    if each in ("interval_start", "interval_end"):
        return bare if re.fullmatch(_TIME, bare) else f"{hour[1]}:00" if hour and not hour[2] else None
    return None if re.fullmatch(_TOTAL, plain(bare)) else bare


def wide_columns(table: Table, layout: Layout, wide: Wide) -> dict[str, str]:
    """The heading at each position. A heading may repeat, as autumn's hour does."""
    header = dict(table.grid.head).get(table.header_row, ())
    others = {str(position): cell for position, cell in enumerate(header) if cell and cell in table.unknown}
    if lacking := [heading for heading in wide.columns if plain(heading) not in map(plain, others.values())]:
        raise Refusal(f"{table.where}: the header has no column {quoted(lacking[0])}; correct [wide] in {FILE_NAME}")
    listed, ignored = set(map(plain, wide.columns)), set(map(plain, layout.ignore))
    return {
        position: cell
        for position, cell in others.items()
        if (plain(cell) in listed if listed else plain(cell) not in ignored and _fits(table, position, cell, wide))
    }


def _fits(table: Table, position: str, heading: str, wide: Wide) -> bool:
    """Any heading could be an id, so there a column of remarks is known by its cells."""
    cells = table.grid.rows.filter(pl.col(ROW) > table.header_row)[position]
    is_remarks = wide.each not in _TIMES and cells.count() > 0 and not cells.str.contains(r"^\W*\d").any()
    return bool(label_of(heading, wide.each)) and not is_remarks


def lengthened(table: Table, cells: pl.DataFrame, headings: dict[str, str], wide: Wide) -> Table:
    """`cells` has a column for each position in `headings`. The new rows are numbered afresh."""
    labels = {position: label_of(heading, wide.each) or heading for position, heading in headings.items()}
    others = [name for name in cells.columns if name not in headings]
    long = cells.unpivot(list(headings), index=others, variable_name=HEADING, value_name=wide.value)
    if wide.each in _TIMES:
        long = long.sort(ROW, maintain_order=True)
    long = long.with_columns(
        pl.col(HEADING).replace_strict(headings, return_dtype=pl.String),
        pl.col(HEADING).replace_strict(labels, return_dtype=pl.String).alias(wide.each),
    )
    numbered = long.drop(HEADING).with_columns(pl.int_range(1, long.height + 1, dtype=pl.Int32).alias(ROW))
    return replace(table, cells=numbered, origin=long.select(ROW, HEADING))
