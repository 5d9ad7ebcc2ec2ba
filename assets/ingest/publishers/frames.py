"""Prices and loads as others pass them on: the gridstatus library's frames, and EIA's copies of the ISOs' prices."""

import re
from dataclasses import replace

import polars as pl

from assets.ingest import own_tables
from assets.ingest.cells.clutter import without_clutter
from assets.ingest.files.grid import Grid, Names, Table, plain
from assets.ingest.headers import find_table
from assets.ingest.problems import ROW, Refusal
from assets.ingest.publishers.caiso import add_actual_loads, in_gmt
from assets.ingest.publishers.locations import dataset_of, our_location, with_our_locations
from assets.ingest.publishers.oasis_prices import add_gas_days
from assets.ingest.publishers.series import add_series, series_parser
from assets.ingest.reading import Reading
from assets.ingest.stated.markets import MARKET, in_market, is_priced
from validations.datasets import DATASETS

_PRICES = ("isone_prices", "caiso_prices")
# The library's own names, then those of its hosted data, then those of its early versions.
_TIMES: tuple[Names, ...] = (
    {"interval_start": ["Interval Start"], "interval_end": ["Interval End"]},
    {"interval_start": ["interval_start_utc"], "interval_end": ["interval_end_utc"]},
    {"interval_start": ["Time"]},
)


def _find(grid: Grid, names: Names, optional: Names | None = None) -> Table | None:
    needed = {"interval_start", *names}
    found = (grid.find({**times, **names, **(optional or {})}, needed.issubset) for times in _TIMES)
    return next(filter(None, found), None)


def _dataset(locations: list[str], reading: Reading) -> str | None:
    expected = reading.expected
    return dataset_of(locations) or (expected.name if expected and is_priced(expected) else None)


def read_prices(grid: Grid, reading: Reading) -> bool:
    if not (table := _find(grid, {"location": ["Location"], "price": ["LMP"]}, {MARKET: ["Market"]})):
        return False
    name = _dataset(table.cells["location"].drop_nulls().unique().to_list(), reading)
    reading.recognise("a gridstatus frame of prices", *([name] if name else _PRICES))
    if not name:
        raise Refusal(
            "its locations do not show whose prices they are; move it to inbox/isone_prices/ or caiso_prices/"
        )
    cells = without_clutter(table, DATASETS[name], reading.warnings)
    if MARKET in cells.columns and "interval_end" not in cells.columns:
        cells = cells.with_columns(interval_minutes=pl.col(MARKET).str.extract(r"(?i)(\d+)_MIN"))
    cells = in_market(table, cells, DATASETS[name], reading, must_say=True)
    add_series(table, with_our_locations(cells), DATASETS[name], reading)
    return True


def read_own_prices(grid: Grid, reading: Reading) -> bool:
    """Our two datasets of prices have the same columns, so outside their folders only the locations tell them apart."""
    table = None if reading.expected else find_table(grid, DATASETS["caiso_prices"], reading.layout)
    if not table or "location" not in table.headers:
        return False
    if not (name := dataset_of(table.cells["location"].drop_nulls().unique().to_list())):
        return False
    reading.recognise(f"{own_tables.OWN_TABLE} {name}", name)
    own_tables.read_table(table, DATASETS[name], reading)
    return True


def read_loads(grid: Grid, reading: Reading) -> bool:
    if not (table := _find(grid, {"mwh": ["Load"]}, {"tac_area": ["TAC Area Name"]})):
        return False
    if "tac_area" in table.headers:
        reading.recognise("a gridstatus frame of loads", "caiso_loads")
        add_actual_loads(replace(table, cells=table.cells.with_columns(market=pl.lit("ACTUAL"))), reading)
        return True
    # Any ISO's total load has these columns, so only the folder says that it is New England's.
    dataset = DATASETS["isone_load"]
    if reading.expected is not dataset or "interval_end" not in table.headers:
        return False
    reading.recognise("a gridstatus frame of loads", dataset.name)
    parser = series_parser(table, without_clutter(table, dataset, reading.warnings), dataset, reading)
    reading.add(dataset, parser.rows(are_means=True), parser.report)
    return True


def read_gas(grid: Grid, reading: Reading) -> bool:
    if not (table := _find(grid, {"index": ["Fuel Region Id"], "price": ["Price"]})):
        return False
    dataset = DATASETS["fuel_indices"]
    reading.recognise("a gridstatus frame of gas prices", dataset.name)
    hours = table.headed(date=table.headers["interval_start"])
    parser = series_parser(hours, without_clutter(table, dataset, reading.warnings), dataset, reading, if_empty=None)
    stamps = parser.stamps("interval_start")
    days = parser.clock("interval_start", stamps).event(stamps).dt.convert_time_zone("America/Los_Angeles").dt.date()
    parser.report.raise_problems()
    add_gas_days(hours, parser.cells.select(ROW, "index", "price", date=days.cast(pl.String)), reading)
    return True


def read_eia_prices(grid: Grid, reading: Reading) -> bool:
    """A column for each hub or zone, under a title that names the ISO, the market and the frequency."""
    if not (table := grid.find({"interval_end": ["UTC Timestamp (Interval Ending)"]})):
        return False
    columns = {match[1]: p for heading, p in table.unknown.items() if (match := re.fullmatch(r"(?i)(.+) LMP", heading))}
    title = plain(" ".join(table.titles))
    name = "isone_prices" if "isone" in title else "caiso_prices" if "caiso" in title else dataset_of(list(columns))
    if not columns or not name:
        return False
    reading.recognise("EIA's wholesale prices", name)
    length = re.search(r"(?i)\b(\d+|five|fifteen)[- ]?min", " ".join(table.titles))
    minutes = {"five": "5", "fifteen": "15"}.get(length[1].lower(), length[1]) if length else "60"
    whole = table.widened({position: f"{location} LMP" for location, position in columns.items()})
    body = without_clutter(whole, DATASETS[name], reading.warnings, tuple(columns.values()))
    for location, position in columns.items():
        one = table.headed(price=whole.headers[position])
        cells = body.select(ROW, "interval_end", price=position)
        cells = cells.with_columns(location=pl.lit(our_location(location)), interval_minutes=pl.lit(minutes))
        cells = in_market(one, cells, DATASETS[name], reading, must_say=True)
        add_series(one, cells, DATASETS[name], in_gmt(reading))
    return True
