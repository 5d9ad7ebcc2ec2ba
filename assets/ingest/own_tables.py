"""Reads a table in our own columns, or in columns that a `layout.toml` maps to ours."""

import re
from dataclasses import replace

import polars as pl

from assets.ingest.cells.clock import candidates
from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.missing import blanked, may_have_gaps
from assets.ingest.cells.stamps import on_day
from assets.ingest.cells.typed import LESS, Parser
from assets.ingest.files.grid import Table, plain
from assets.ingest.headers import check_layout
from assets.ingest.open_ends import with_open_ends
from assets.ingest.problems import ROW, Report, quoted
from assets.ingest.reading import Reading, renamed
from assets.ingest.stated import frequency, words
from assets.ingest.stated.markets import in_market, is_priced
from assets.ingest.stated.units import check_currency, check_units
from assets.ingest.unread_columns import warn_of_unread_columns
from assets.ingest.wide import lengthened, wide_columns
from validations.declare import Dataset

OWN_TABLE = "a table of"


def read_table(table: Table, dataset: Dataset, reading: Reading) -> None:
    layout = reading.layout
    check_layout(dataset, layout)
    _check_fit(table, reading)
    table, cells = _rows_of_data(table, dataset, reading)
    for name, value in layout.values.items():
        if name not in cells.columns:
            given = value.replace("{file}", table.grid.stem).strip() or None
            cells = cells.with_columns(pl.lit(given, pl.String).alias(name))
    # Values are renamed before they are typed, and so not again afterwards.
    cells, reading = renamed(cells, layout), replace(reading, layout=replace(layout, rename={}))
    if is_priced(dataset):
        cells = in_market(table, cells, dataset, reading)
        cells = cells.drop("interval_minutes", strict=False) if reading.edition < 2 else cells
    if "interval_start" in dataset.names:
        _doubt_swapped_ends(table, reading)
        if "hour_ending" not in cells.columns or {"interval_start", "interval_end"} & set(cells.columns):
            times = {"interval_start", "interval_end"} & set(cells.columns) if "date" in cells.columns else ()
            cells = cells.with_columns(on_day(cells, time) for time in times).drop("date", "hour_ending", strict=False)
    cells = _without_empty_values(table, cells, dataset, reading)
    parser = Parser(table, cells, dataset, reading)
    rows = _reckoned(parser.rows(), parser)
    check_units(table, rows, dataset, reading)
    if dataset.name == "fuel_indices":
        check_currency(table, cells, reading)
        _check_daily(table, rows, reading)
    if dataset.name == "outages":
        rows = with_open_ends(rows, parser)
    reading.add(dataset, rows, parser.report)
    if dataset.name == "meter_data":
        _doubt_running_totals(rows, parser.report)


def _check_fit(table: Table, reading: Reading) -> None:
    """A layout must not change the values of a file that lacks the headings that it was written for."""
    layout = reading.layout
    mapped = {} if layout.by_position else {o: t for o, t in layout.columns.items() if plain(o) != plain(t)}
    lacking = [ours for ours, theirs in mapped.items() if plain(table.headers.get(ours)) != plain(theirs)]
    given = set(layout.values) - set(table.headers)
    bends = layout.scale or layout.rename or layout.time_zone or layout.date_order or layout.decimal or given
    if lacking and (set(lacking) & set(layout.scale) or (bends and len(lacking) == len(mapped))):
        reading.refuse(
            f"{table.where}: the layout.toml beside it does not fit it, since it has no column "
            f"{quoted(mapped[lacking[0]])}; move it to a folder of its own",
            since=3,
        )


def _doubt_running_totals(rows: pl.DataFrame, report: Report) -> None:
    """A meter's register rises for most of a day or more, and falls only when it is reset, at most daily."""
    for name in (name for name in ("kwh", "mwh") if name in rows.columns):
        value, time = pl.col(name), pl.col("interval_start").dt.epoch("s")
        step = value.diff() * time.diff().sign()
        is_reset = 4 * pl.min_horizontal(value, value.shift()) < pl.max_horizontal(value, value.shift())
        rises, falls, hours = (step > 0).mean(), (step < 0).sum(), (time.max() - time.min()) // 3600
        resets = (falls <= hours // 24 + 1) & (hours >= 47) & (rises > 0.66) & (is_reset | (step >= 0)).all()
        is_total = (pl.len() >= 20) & (hours >= 20) & (((falls == 0) & (rises > 0.33)) | resets)
        first = rows.group_by("meter_id").agg(pl.col(ROW).min(), is_total=is_total).filter("is_total")[ROW]
        said = "has readings that look like a running total, but each was taken as one interval's energy"
        report.doubt("meter_id", first, f"{said}; give the differences between them")


def _rows_of_data(table: Table, dataset: Dataset, reading: Reading) -> tuple[Table, pl.DataFrame]:
    wide, less = reading.layout.wide, tuple(name for name in table.headers if name.startswith(LESS))
    if not wide:
        warn_of_unread_columns(table, dataset, reading)
        return table, without_clutter(table, dataset, reading.warnings, less)
    headings = wide_columns(table, reading.layout, wide)
    unknown = {cell: position for cell, position in table.unknown.items() if cell not in headings.values()}
    table = replace(table, unknown=unknown)
    warn_of_unread_columns(table, dataset, reading)
    cells = without_clutter(table.widened(headings), dataset, reading.warnings, (*less, *headings))
    table = lengthened(table, cells, headings, wide)
    return table, table.cells


def _reckoned(rows: pl.DataFrame, parser: Parser) -> pl.DataFrame:
    """With the layout's subtractions and factors. The rounding drops only the error of binary fractions."""
    for name in (name for name in parser.layout.subtract if name in rows.columns):
        less = parser.numbers(LESS + name)
        lone = rows[ROW].filter(parser.cells[LESS + name].is_null() & rows[name].is_not_null())
        parser.report.reject(LESS + name, lone, f"needs a value, since it is subtracted from {name}; write 0 for none")
        rows = rows.with_columns((pl.col(name) - less.fill_null(0)).round(9))
    factors = {name: factor for name, factor in parser.layout.scale.items() if name in rows.columns}
    return rows.with_columns((pl.col(name) * factor).round_sig_figs(15) for name, factor in factors.items())


def _doubt_swapped_ends(table: Table, reading: Reading) -> None:
    for name, other, pattern in (
        ("interval_start", "interval_end", r"\b(end|ending|ends|he)\b"),
        ("interval_end", "interval_start", r"\b(start|starting|begin|beginning)\b"),
    ):
        heading = table.headers.get(name, "")
        if re.search(pattern, words(heading), re.I) and name.removeprefix("interval_") not in heading.lower():
            said = f"{table.where}: the column {quoted(heading)} is read as {name}, but its heading says otherwise"
            reading.doubt(f"{said}; if the heading is right, map {other} to it in layout.toml")


def _check_daily(table: Table, rows: pl.DataFrame, reading: Reading) -> None:
    """A price with its days of flow may well be for a week or a month."""
    if "flow_start" in rows.columns and rows["flow_start"].count():
        return
    column = table.beside("frequency", rows[ROW], reading.layout.ignore)
    titles = [title for title in table.titles if title.lower().startswith("frequency")]
    stated = frequency.named_frequency([*(() if column is None else column.unique().sort()), *titles])
    is_mapped = bool(reading.layout.columns or reading.layout.wide)
    if stated and stated != "daily":
        reading.refuse(frequency.not_daily(stated), since=2)
    elif not stated and is_mapped and (shown := frequency.shown_frequency(rows["date"])):
        reading.doubt(f"its dates suggest that {frequency.not_daily(shown)}")


def _without_empty_values(table: Table, cells: pl.DataFrame, dataset: Dataset, reading: Reading) -> pl.DataFrame:
    """In a series, an empty value is missing, never zero. Any table may leave an hour empty that its day lacks."""
    values = [name for name in dataset.numbers if name in cells.columns]
    is_series, is_wide = may_have_gaps(dataset), table.origin is not None
    if is_series:
        cells = blanked(cells, [*values, *(LESS + name for name in values)], reading.layout)
        lessened = [name for name in values if LESS + name in cells.columns]
        cells = cells.with_columns(pl.when(pl.col(LESS + name).is_not_null()).then(name) for name in lessened)
    if (
        not values
        or not cells[values[0]].has_nulls()
        or not (is_series or is_wide or "interval_start" in dataset.names)
    ):
        return cells
    empty = cells.filter(pl.all_horizontal(pl.col(values).is_null()))
    probe = Parser(table, empty, dataset, Reading(reading.layout, edition=reading.edition), us=True)
    is_lost = _is_lost_hour(probe) if "interval_start" in dataset.names else pl.repeat(False, empty.height, eager=True)
    if is_series:
        probe.report.warnings = reading.warnings
        what = "reading" if dataset.name == "meter_data" else "value"
        probe.report.warn(
            values[0], empty[ROW].filter(~is_lost), f"is empty, so the {what} counts as missing, not as zero"
        )
    dropped = empty[ROW] if is_series or is_wide else empty[ROW].filter(is_lost)
    return cells.filter(~pl.col(ROW).is_in(dropped.implode()))


def _is_lost_hour(probe: Parser) -> pl.Series:
    """Which rows are of the hour that spring skips, or of a 25th hour on a day that has none."""
    cells = probe.cells
    if "hour_ending" in cells.columns:
        days = probe.stamps("date", "date")
        at_two = candidates(days.with_columns(pl.col("clock") + pl.duration(hours=2)), probe.zone)["earlier"]
        at_one = candidates(days.with_columns(pl.col("clock") + pl.duration(hours=1)), probe.zone)
        near_change = cells["hour_ending"].cast(pl.Float64, strict=False).is_in([2.0, 3.0])
        is_spare = cells["hour_ending"].str.contains(r"(?i)^25$|[x*]$") & (at_one["earlier"] == at_one["later"])
        return (near_change & at_two.is_null() & days["clock"].is_not_null() | is_spare).fill_null(False)
    stamps = probe.stamps("interval_start" if "interval_start" in cells.columns else "interval_end")
    lost = candidates(stamps, probe.zone)["earlier"].is_null() & stamps["clock"].is_not_null()
    if "interval_start" not in cells.columns:
        before = candidates(stamps.with_columns(pl.col("clock") - pl.duration(seconds=1)), probe.zone)
        lost |= before["earlier"].is_null() & stamps["clock"].is_not_null()
    return lost
