"""ICE gas prices, EIA's spot prices, and FRED's fuel prices and prime rate."""

import re
from dataclasses import replace

import polars as pl

from assets.ingest.cells.clutter import without_clutter
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.problems import ROW, OtherData, Refusal, place, quoted
from assets.ingest.publishers.series import add_series, published, series_parser
from assets.ingest.reading import Reading
from assets.ingest.stated.frequency import named_frequency, not_daily, shown_frequency
from assets.ingest.stated.units import check_currency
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
_EIA_API = {"date": ["period"], "index": ["series"], "price": ["value", "price"], "unit": ["units"]}
# FRED's files give no unit. These are its ids without their first letter, which is the frequency.
_FRED_UNITS = {
    "HHNGSP": "$/MMBtu",
    **dict.fromkeys(("COILWTICO", "COILBRENTEU"), "$/bbl"),
    **dict.fromkeys(("DFUELNYH", "DFUELUSGULF", "DFUELLA", "HOILNYH", "JFUELUSGULF", "PROPANEMBTX"), "$/gal"),
    **dict.fromkeys(("GASNYH", "GASUSGULF", "RGASLA"), "$/gal"),
}
_FRED_FREQUENCIES = {"D": None, "W": "weekly", "M": "monthly", "A": "annual"}


@published("ICE gas prices", _ICE, _FUEL.name)
def read_ice(table: Table, reading: Reading) -> None:
    cells = without_clutter(table, _FUEL, reading.warnings).with_columns(unit=pl.lit("$/MMBtu"))
    add_series(table, cells, _FUEL, reading, "that day has no price")


def _add_daily(table: Table, cells: pl.DataFrame, stated: str | None, reading: Reading) -> None:
    """These publishers leave each holiday empty. `stated` is the frequency that the file gives."""
    parser = series_parser(table, cells, _FUEL, reading, if_empty=None)
    if stated and stated != "daily":
        reading.refuse(not_daily(stated), since=2)
    rows = parser.rows()
    if not stated and (shown := shown_frequency(rows["date"])):
        reading.refuse(f"its dates show that {not_daily(shown)}", since=2)
    reading.add(_FUEL, rows, parser.report)


def _eia_frequency(grid: Grid, reading: Reading) -> str | None:
    """The workbook's Contents sheet lists each sheet's."""
    for sheet in reading.sheets:
        if contents := replace(sheet, keep={}).find({"sheet": ["Worksheet Name"], "frequency": ["Frequency"]}):
            return named_frequency(contents.cells.filter(pl.col("sheet") == (grid.sheet or ""))["frequency"])
    return None


@published("EIA spot prices", {"date": ["Sourcekey"]}, _FUEL.name)
def read_eia(table: Table, reading: Reading) -> None:
    body = table.grid.rows.filter(pl.col(ROW) > table.header_row)
    for key, position in table.unknown.items():
        title = body[position][0] if body.height else None
        unit = next((unit for words, unit in _EIA_UNITS.items() if words in plain(title)), None)
        if not unit:
            raise Refusal(
                f"{place(table.grid.part, table.header_row + 1)}, column {key}: the title {quoted(title)} names no "
                "price per gallon, barrel or million Btu; download the spot price workbook again"
            )
        series = table.cells.with_columns(price=body[position], index=pl.lit(key), unit=pl.lit(unit)).slice(1)
        stated = _eia_frequency(table.grid, reading) or named_frequency([title])
        _add_daily(replace(table, headers={"date": "Date", "price": key}), series, stated, reading)


@published("EIA spot prices", _EIA_API, _FUEL.name)
def read_eia_api(table: Table, reading: Reading) -> None:
    cells = without_clutter(table, _FUEL, reading.warnings)
    check_currency(table, cells, reading)
    stated = named_frequency(title for title in table.titles if title.startswith("frequency"))
    _add_daily(table, cells, stated, reading)


def read_fred(grid: Grid, reading: Reading) -> bool:
    dates = {"month": ["DATE", "observation_date"]}
    if not (table := grid.find(dates | {"rate": ["MPRIME"]})):
        for series, kind in (("DPRIME", "daily"), ("WPRIME", "weekly"), ("PRIME", "changes of the")):
            if reading.edition > 2 and grid.find(dates | {"rate": [series]}):
                raise OtherData(f"it is the {kind} prime rate; download the monthly series, MPRIME")
        return False
    dataset = DATASETS["prime_rates"]
    reading.recognise("FRED's prime rate", dataset.name)
    parser = series_parser(table, without_clutter(table, dataset, reading.warnings), dataset, reading, if_empty=None)
    rows = parser.rows()
    if rows["month"].n_unique() > 2 and rows["month"].str.contains("-(01|04|07|10)$").all():
        reading.refuse("its rates are means of quarters or years; download the monthly series", since=2)
    reading.add(dataset, rows, parser.report)
    return True


def read_fred_fuel(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find({"date": ["DATE", "observation_date"]})):
        return False
    ids = {heading.upper(): position for heading, position in table.unknown.items()}
    known = {name for name in ids if name[0] in _FRED_FREQUENCIES and name[1:] in _FRED_UNITS}
    is_freds = plain(table.headers["date"]) == "observationdate" and all(re.fullmatch(r"\w+", name) for name in ids)
    if not known and not (ids and is_freds):
        return False
    reading.recognise("FRED's fuel prices", _FUEL.name)
    whole = table.widened({position: name for name, position in ids.items()})
    cells = without_clutter(whole, _FUEL, reading.warnings, tuple(ids.values()))
    for name, position in ids.items():
        unit = _FRED_UNITS[name[1:]] if name in known else reading.layout.values.get("unit")
        if unit:
            series = cells.select(ROW, "date", price=position, index=pl.lit(name), unit=pl.lit(unit))
            # FRED can take means of a daily series and keep its id, so a D says nothing.
            stated = _FRED_FREQUENCIES[name[0]] if name in known else None
            stated = stated or named_frequency([grid.sheet])
            _add_daily(table.headed(price=name), series, stated, reading)
        elif known:
            reading.warnings.append(
                f"the column {quoted(name)} is not a fuel series that Capsettle knows, and is ignored"
            )
        else:
            raise Refusal(
                f"{table.where}: FRED does not give the unit of {quoted(name)}, and it is not a series that Capsettle "
                'knows; for a daily fuel price, give it like unit = "$/MMBtu" under [values] in layout.toml'
            )
    return True
