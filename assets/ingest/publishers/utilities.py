"""The Green Button CSVs of PG&E, SDG&E and SCE, as delivered less received energy."""

import re
from dataclasses import replace
from typing import NoReturn

import polars as pl

from assets.ingest.cells.clock import Clock, candidates
from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.missing import blanked, is_marked
from assets.ingest.cells.stamps import on_day
from assets.ingest.cells.typed import Parser
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.problems import ROW, OtherData, Refusal, Report, place, quoted
from assets.ingest.publishers.meanings import meaning_of
from assets.ingest.publishers.series import published
from assets.ingest.reading import SECOND_ROW, Reading
from assets.ingest.stated.units import named_units
from validations.datasets import DATASETS

METERS = DATASETS["meter_data"]
_PGE = {
    "type": ["TYPE"],
    "date": ["DATE"],
    "from": ["START TIME"],
    "to": ["END TIME"],
    "kwh": ["USAGE (kWh)", "IMPORT (kWh)", "USAGE"],
    "received": ["EXPORT (kWh)"],
    "units": ["UNITS"],
}
_SDGE = {
    "meter_id": ["Meter Number"],
    "date": ["Date"],
    "from": ["Start Time"],
    "interval_minutes": ["Duration"],
    "kwh": ["Consumption"],
    "received": ["Generation"],
}


def meter_id(reading: Reading, stem: str, number: pl.Expr | None = None) -> pl.Expr:
    given = reading.layout.values.get("meter_id")
    return pl.lit(given.replace("{file}", stem)) if given else number if number is not None else pl.lit(stem)


def net_of_received(flows: pl.DataFrame, report: Report, reading: Reading) -> pl.DataFrame:
    """One row for each interval, from rows that are `received` or delivered. Both rows stay its sources."""
    key = ["meter_id", "interval_start", "interval_minutes"]
    delivered, received = flows.filter(~pl.col("received")), flows.filter("received")
    received = received.select(*key, back="kwh", **{SECOND_ROW: ROW})
    alone = received.join(delivered, on=key, how="anti")[SECOND_ROW]
    report.warn("kwh", alone, "is received energy with no delivered energy beside it, so the reading is missing")
    net = delivered.join(received, on=key, how="left", maintain_order="left")
    exports = pl.col("meter_id").is_in(received["meter_id"].unique().implode())
    net = _without_gaps(net, exports & pl.col(SECOND_ROW).is_null(), report, reading)
    empty = pl.col("kwh").is_null() | (pl.col(SECOND_ROW).is_not_null() & pl.col("back").is_null())
    report.warn("kwh", net.filter(empty)[ROW], "is empty, so the reading counts as missing, not as zero")
    return net.filter(~empty).with_columns(kwh=(pl.col("kwh") - pl.col("back").fill_null(0).abs()).round(9))


def _without_gaps(rows: pl.DataFrame, is_gap: pl.Expr, report: Report, reading: Reading) -> pl.DataFrame:
    """A meter that has received energy has it in every interval, so one without is missing."""
    gaps, said = rows.filter(is_gap, pl.col("kwh").is_not_null())[ROW], "has no received energy beside it"
    if gaps.is_empty() or not reading.heeds(report.describe("kwh", gaps, said), since=3):
        return rows
    report.warn("kwh", gaps, f"{said}, though other intervals have, so the reading is missing")
    return rows.filter(~pl.col(ROW).is_in(gaps.implode()))


def refuse_unit(where: str, unit: str | None) -> NoReturn:
    kind = OtherData if re.search(r"(?i)therm|[cm]cf|cubic|gal|m3", unit or "") else Refusal
    raise kind(
        f"{where}: its unit is {quoted(unit)}, not kWh; export the electric meter's energy, "
        "or map its columns in layout.toml"
    )


def meter_cells(table: Table, reading: Reading) -> tuple[Table, pl.DataFrame]:
    """The rows of data, with received energy under whatever heading it has, and missing readings empty."""
    others = [h for h in table.unknown if meaning_of(h) == "received" and set(named_units(h)) <= {"kwh"}]
    if "received" not in table.headers and others:
        received = table.beside(plain(others[0]), table.cells[ROW], reading.layout.ignore)
        if received is not None and reading.heeds(f"the column {quoted(others[0])} is received energy", since=2):
            table = replace(table.headed(received=others[0]), cells=table.cells.with_columns(received=received))
    cells = blanked(without_clutter(table, METERS, reading.warnings, ("received",)), ["kwh"], reading.layout)
    if "received" in cells.columns:
        cells = cells.with_columns(
            pl.when(~is_marked(cells["received"], reading.layout)).then(pl.col("kwh", "received"))
        )
    return table, cells


def interval_lengths(starts: pl.DataFrame, ends: pl.DataFrame) -> pl.Series:
    """An interval's length, though its end be stamped at :59, past midnight or across a clock change."""
    minutes = ((ends["clock"] - starts["clock"]).dt.total_seconds() / 300).ceil().cast(pl.Int64) * 5 % 1440
    hour_out = (minutes > 60) & (minutes <= 120) | (minutes > 1380) | (minutes == 0)
    return ((minutes - 1) % 60 + 1).zip_with(hour_out, minutes)


def add_side_by_side(parser: Parser, rows: pl.DataFrame, reading: Reading) -> None:
    """For layouts with received energy in the same row, where an empty column means none."""
    if "received" in parser.cells.columns:
        rows, back = rows.with_columns(back=parser.numbers("received")), pl.col("back")
        rows = _without_gaps(rows, back.is_null() & (back.count().over("meter_id") > 0), parser.report, reading)
        rows = rows.with_columns(kwh=(pl.col("kwh") - back.fill_null(0).abs()).round(9)).drop("back")
    reading.add(METERS, net_of_received(rows.with_columns(received=False), parser.report, reading), parser.report)


@published("PG&E Green Button data", _PGE, METERS.name, optional=("received", "units"))
def read_pge(table: Table, reading: Reading) -> None:
    table, cells = meter_cells(table, reading)
    cells = cells.filter(~pl.col("type").fill_null("").str.contains("(?i)gas"))
    cells = cells.with_columns(
        meter_id=meter_id(reading, table.grid.stem),
        interval_start=on_day(cells, "from"),
        interval_end=on_day(cells, "to"),
    )
    parser = Parser(table, cells, METERS, reading, us=True)
    if "units" in cells.columns:
        parser.report.reject("units", cells.filter(pl.col("units").str.to_lowercase() != "kwh")[ROW], "must be kWh")
    starts = parser.stamps("interval_start")
    minutes = interval_lengths(starts, parser.stamps("interval_end"))
    # On the spring day, PG&E labels the hour from 03:00 as 02:00.
    skipped = candidates(starts, parser.zone)["earlier"].is_null()
    starts = starts.with_columns(pl.col("clock") + pl.duration(hours=pl.lit(skipped).cast(pl.Int64)))
    instants = Clock(parser.zone, "interval_start", [], parser.report, reading).starts(starts)
    add_side_by_side(
        parser, parser.plain_columns().with_columns(interval_start=instants, interval_minutes=minutes), reading
    )


@published("SDG&E Green Button data", _SDGE, METERS.name, optional=("received",))
def read_sdge(table: Table, reading: Reading) -> None:
    for number, row in table.grid.head:
        if plain(row[0]) == "uom" and plain(row[1]) != "kwh":
            refuse_unit(place(table.grid.part, number), row[1])
    table, cells = meter_cells(table, reading)
    cells = cells.with_columns(
        meter_id=meter_id(reading, table.grid.stem, pl.col("meter_id")), interval_start=on_day(cells, "from")
    )
    parser = Parser(table, cells, METERS, reading, us=True)
    add_side_by_side(parser, parser.rows(), reading)


def read_sce(grid: Grid, reading: Reading) -> bool:
    if not any(plain(row[0]) in ("energydeliveredtimeperiod", "energyconsumptiontimeperiod") for _, row in grid.head):
        return False
    reading.recognise("SCE Green Button data", METERS.name)
    period = pl.col("0").str.replace_all(r"\s+", " ")
    title = pl.when(period.str.contains("(?i)^energy .*time period")).then(period + " " + pl.col("1")).forward_fill()
    cells = grid.rows.select(
        ROW,
        title=title.str.to_lowercase(),
        interval_start=period.str.extract(r"^(\d.*) to "),
        interval_end=period.str.extract(r"^\d.* to (.*)$"),
        kwh="1",
        meter_id=meter_id(reading, grid.stem),
    ).drop_nulls(["title", "interval_start"])
    cells = blanked(cells, ["kwh"], reading.layout)
    headers = {"interval_start": "time period", "interval_end": "time period", "kwh": "Usage"}
    parser = Parser(Table(grid, 0, cells, headers, {}), cells, METERS, reading, us=True)
    other_unit = cells.filter(~pl.col("title").str.contains("kilowatt-hours|kwh"))[ROW].head(1)
    parser.report.reject("kwh", other_unit, "is under a title that does not say kilowatt-hours; export energy")
    starts = parser.stamps("interval_start").with_columns(received=cells["title"].str.contains("received"))
    flows = parser.plain_columns().with_columns(
        starts["received"],
        interval_start=Clock(parser.zone, "interval_start", ["received"], parser.report, reading).starts(starts),
        interval_minutes=interval_lengths(starts, parser.stamps("interval_end")),
    )
    reading.add(METERS, net_of_received(flows, parser.report, reading), parser.report)
    return True
