"""ICE gas prices, EIA spot prices and FRED's prime rate."""

from dataclasses import replace

import polars as pl

from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.typed import Parser, Reading
from assets.ingest.files.grid import Grid, plain
from assets.ingest.problems import ROW, Refusal, place, quoted
from validations.datasets import DATASETS

_FUEL = DATASETS["fuel_indices"]
_ICE = {
    "index": ["Price hub"],
    "date": ["Trade date"],
    "flow_start": ["Delivery start date"],
    "flow_end": ["Delivery end date"],
    "price": ["Wtd avg price $/MMBtu"],
}
_EIA_UNITS = {"dollarspergallon": "$/gal", "dollarsperbarrel": "$/bbl", "dollarspermillionbtu": "$/MMBtu"}


def read_ice(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find(_ICE)):
        return False
    reading.recognise("ICE gas prices", _FUEL.name)
    cells = without_clutter(table, _FUEL, reading.warnings).with_columns(unit=pl.lit("$/MMBtu"))
    parser = Parser(table, cells.drop_nulls("price"), _FUEL, reading, us=True)
    parser.report.warn("price", cells.filter(pl.col("price").is_null())[ROW], "is empty, so that day has no price")
    reading.add(_FUEL, parser.rows(), parser.report)
    return True


def read_eia(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find({"date": ["Sourcekey"]})):
        return False
    reading.recognise("EIA spot prices", _FUEL.name)
    body = grid.rows.filter(pl.col(ROW) > table.header_row)
    for key, position in table.unknown.items():
        title = body[position][0] if body.height else None
        unit = next((unit for words, unit in _EIA_UNITS.items() if words in plain(title)), None)
        if not unit:
            raise Refusal(
                f"{place(grid.part, table.header_row + 1)}, column {key}: the title {quoted(title)} names no price "
                "per gallon, barrel or million Btu; download the spot price workbook again"
            )
        series = table.cells.with_columns(price=body[position]).slice(1).drop_nulls("price")
        series_table = replace(table, headers={"date": "Date", "price": key})
        parser = Parser(
            series_table, series.with_columns(index=pl.lit(key), unit=pl.lit(unit)), _FUEL, reading, us=True
        )
        reading.add(_FUEL, parser.rows(), parser.report)
    return True


def read_fred(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find({"month": ["DATE", "observation_date"], "rate": ["MPRIME"]})):
        return False
    dataset = DATASETS["prime_rates"]
    reading.recognise("FRED's prime rate", dataset.name)
    # FRED marks a month with no figure by a dot, or leaves it empty.
    cells = without_clutter(table, dataset, reading.warnings).filter(pl.col("rate") != ".")
    parser = Parser(table, cells, dataset, reading, us=True)
    reading.add(dataset, parser.rows(), parser.report)
    return True
