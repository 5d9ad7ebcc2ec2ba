"""A Green Button CSV in no layout that we have seen, read by what its columns mean."""

import re
from dataclasses import replace

import polars as pl

from assets.ingest.cells.stamps import on_day
from assets.ingest.cells.typed import Parser
from assets.ingest.cells.words import unformatted
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.publishers.meanings import meaning_of
from assets.ingest.publishers.utilities import (
    METERS,
    add_side_by_side,
    interval_lengths,
    meter_cells,
    meter_id,
    refuse_unit,
)
from assets.ingest.reading import Reading
from assets.ingest.stated.units import named_units


def _find(grid: Grid, reading: Reading) -> Table | None:
    """Under a header with a start, an end or a length, and energy. Two headings of one meaning would take a guess."""
    ignored = set(map(plain, reading.layout.ignore))
    for _, row in grid.head:
        names: dict[str, list[str]] = {}
        for heading in (cell for cell in row if cell and plain(cell) not in ignored):
            if meaning := meaning_of(heading):
                names.setdefault(meaning, []).append(heading)
        # A service agreement names the meter only where nothing else does.
        if (agreement := names.pop("agreement", None)) and reading.edition > 2:
            names.setdefault("meter_id", agreement)
        # Net energy has had the received taken off.
        if (net := names.pop("net", None)) and not {"kwh", "received"} <= set(names):
            names = {meaning: headings for meaning, headings in names.items() if meaning != "received"} | {"kwh": net}
        is_timed = "from" in names and ("to" in names or "interval_minutes" in names)
        if is_timed and "kwh" in names and all(len(headings) == 1 for headings in names.values()):
            table = grid.find(names)
            return table and replace(table, unknown={h: p for h, p in table.unknown.items() if not meaning_of(h)})
    return None


def _units(table: Table) -> list[str]:
    """Those that the headings, a column or the titles give for the energy."""
    if named := [unit for name in ("kwh", "received") for unit in named_units(table.headers.get(name, ""))]:
        return named
    if other := re.search(r"(?i)therms?|ccf|cubic|gallons?", table.headers["kwh"]):
        return [other[0]]
    if "units" in table.headers:
        return [(named_units(cell) or [cell])[0] for cell in table.cells["units"].drop_nulls().unique().sort()]
    stated = [title for title in table.titles if re.match(r"(?i)(uom|units?)\b", title)]
    return [(named_units(title) or [title])[0] for title in stated] or named_units(" ".join(table.titles))[:1]


def read_by_meaning(grid: Grid, reading: Reading) -> bool:
    if reading.layout.columns or reading.expected not in (None, METERS) or not (table := _find(grid, reading)):
        return False
    if "type" in table.headers:
        is_other = pl.col("type").fill_null("").str.contains("(?i)gas|water")
        table = replace(table, cells=table.cells.filter(~is_other | is_other.all()))
    units = _units(table)
    # Only electricity flows both ways, and SCE names no unit for it.
    if not units and "received" not in table.headers:
        return False
    reading.recognise("Green Button data", METERS.name)
    if other := [unit for unit in units if unit != "kwh"]:
        refuse_unit(table.where, other[0])
    if not units:
        reading.warnings.append("it names no unit, and was read in kWh, as the utilities' downloads are")
    table, cells = meter_cells(table, reading)
    if meaning_of(table.headers.get("meter_id", "")) == "agreement":
        cells = cells.with_columns(unformatted("meter_id"))
    times = {ours: theirs for ours, theirs in (("interval_start", "from"), ("interval_end", "to")) if theirs in cells}
    cells = cells.with_columns(
        **{ours: on_day(cells, theirs) if "date" in cells else cells[theirs] for ours, theirs in times.items()},
        meter_id=meter_id(reading, grid.stem, pl.col("meter_id") if "meter_id" in cells else None),
    )
    headed = table.headed(**{ours: table.headers[theirs] for ours, theirs in times.items()})
    cells = cells.drop("interval_minutes", strict=False) if "to" in cells else cells
    parser = Parser(headed, cells, METERS, reading, us=True)
    rows, starts = parser.plain_columns(), parser.stamps("interval_start")
    if "to" in cells:
        rows = rows.with_columns(interval_minutes=_lengths(starts, parser.stamps("interval_end")))
    clock = parser.clock("interval_start", starts, ["meter_id"])
    add_side_by_side(
        parser, rows.with_columns(interval_start=clock.starts(starts.with_columns(rows["meter_id"]))), reading
    )
    return True


def _lengths(starts: pl.DataFrame, ends: pl.DataFrame) -> pl.Series:
    """A day's or a month's total must not pass for an hour's, though an interval can be an hour out in spring."""
    minutes = (ends["clock"] - starts["clock"]).dt.total_minutes()
    is_long = (minutes > 120) | ((minutes > 60) & (2 * (minutes > 60).sum() > minutes.len()))
    is_timeless = (minutes == 0).all()
    return minutes.zip_with(is_long.fill_null(False) | is_timeless, interval_lengths(starts, ends))
