"""ISO New England: SMD hourly data, and the tagged reports."""

import re

import polars as pl

from assets.ingest.cells.clock import candidates
from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.typed import Parser, Reading
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.problems import ROW, Refusal, place
from validations.datasets import DATASETS
from validations.declare import EASTERN

ZONES = ("ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
_LOCATION_IDS = {str(4000 + number): name for number, name in enumerate(("HUB", *ZONES))}
_ZONE_AT_END = re.compile(rf"(?:^|[^A-Z])({'|'.join(ZONES)})(?:SS|SSBOST)?(?: ?\(\d+\))?$")
_SMD = {"date": ["Date"], "hour_ending": ["Hour", "Hr_End"], "price": ["RT_LMP"], "mwh": ["SYSLoad", "System_Load"]}
# Through this year, the price in autumn's hour ending 2 is the sum of the two hours' prices.
_LAST_SUMMED_YEAR = 2015


def read_smd(grid: Grid, reading: Reading) -> bool:
    table = grid.find(_SMD, lambda found: found >= {"date", "hour_ending", "price"})
    if not table:
        return False
    reading.recognise("ISO-NE SMD hourly data", "isone_prices", "isone_load")
    cells = without_clutter(table, DATASETS["isone_prices"], reading.warnings, ("mwh", "hour_ending"))
    parser = Parser(table, cells, DATASETS["isone_prices"], reading, us=True)
    hour, day = pl.col("hour"), pl.col("clock")
    rows = parser.stamps("date", "date").with_columns(
        hour=cells["hour_ending"]
        .str.replace(r"(?i)^0?2X$", "2")
        .cast(pl.Float64, strict=False)
        .cast(pl.Int32, strict=False),
        extra=cells["hour_ending"].str.to_uppercase().str.ends_with("X"),
        **{name: parser.numbers(name) for name in ("price", "mwh") if name in cells.columns},
    )
    bad = rows.filter(~hour.is_between(1, 24).fill_null(False))[ROW]
    parser.report.reject("hour_ending", bad, "must be an hour ending from 1 to 24")
    parser.report.raise_problems()
    # The ISO has no hour ending 2 in spring; its hour ending 3 starts at 01:00.
    spring = candidates(rows.with_columns(day + pl.duration(hours=2)), EASTERN)["earlier"].is_null()
    rows = rows.with_columns(spring=spring).with_columns(
        placeholder=pl.col("spring") & (hour == 2) & (hour == 3).any().over(day)
    )
    start = day + pl.duration(hours=hour - 1 - (pl.col("spring") & (hour == 3)).cast(pl.Int32))
    rows = rows.filter(~pl.col("placeholder")).with_columns(listed=pl.len().over(day, hour) > 1, clock=start)
    rows = candidates(rows, EASTERN).with_columns(both=(pl.col("earlier") != pl.col("later")) & ~pl.col("listed"))
    summed = pl.col("both") & (day.dt.year() <= _LAST_SUMMED_YEAR)
    rows = rows.with_columns(price=pl.col("price") / pl.when(summed).then(2).otherwise(1))
    rows = pl.concat(
        [
            rows.with_columns(interval_start=pl.when("extra").then("later").otherwise("earlier")),
            rows.filter("both").with_columns(interval_start="later"),
        ]
    )
    prices = rows.with_columns(location=pl.lit(_smd_location(table, reading)))
    for dataset, frame, column in (("isone_prices", prices, "price"), ("isone_load", rows, "mwh")):
        if column in frame.columns:
            parser.report.warn(column, frame.filter(pl.col(column).is_null())[ROW], "is empty, so the hour is missing")
            reading.add(DATASETS[dataset], frame.drop_nulls(column), parser.report)
    return True


def _smd_location(table: Table, reading: Reading) -> str:
    if "location" in reading.layout.values:
        return reading.layout.values["location"].replace("{file}", table.grid.stem)
    if "mwh" in table.headers:
        return "HUB"
    for name in (table.grid.sheet or "", table.grid.stem):
        if match := _ZONE_AT_END.search(name.strip().upper()):
            return match[1]
    raise Refusal(
        f"{place(table.grid.part, table.header_row)}: this is a zone's SMD sheet, but its name does not say which; "
        f"end the name with one of {', '.join(ZONES)}, or set location under [values] in layout.toml"
    )


_TAGGED = {
    "isone_load": {"date": ["Date"], "hour_ending": ["Hour Ending"], "mwh": ["Total Load"]},
    "isone_prices": {
        "date": ["Date"],
        "hour_ending": ["Hour Ending"],
        "location": ["Location ID"],
        "price": ["Locational Marginal Price"],
    },
    "per_history": {
        "month": ["Trading Month"],
        "capacity_zone": ["Capacity Zone Name"],
        "monthly_per": ["Monthly PER"],
    },
}


def read_tagged(grid: Grid, reading: Reading) -> bool:
    found = [(name, table) for name, names in _TAGGED.items() if (table := grid.find({"tag": ["H"], **names}))]
    if not found:
        return False
    name, table = found[0]
    reading.recognise("an ISO-NE report", name)
    cells = table.cells.filter(pl.col("tag") == "D").drop("tag")
    _check_trailer(grid, cells.height)
    if name == "isone_prices":
        title = plain(" ".join(cell or "" for _, row in grid.head if row[0] == "C" for cell in row))
        if "realtime" not in title or "dayahead" in title:
            raise Refusal("its title does not say Real-Time, and PER uses real-time prices; download that report")
        cells = cells.with_columns(pl.col("location").replace(_LOCATION_IDS))
    value = cells.columns[[column in ("mwh", "price", "monthly_per") for column in cells.columns].index(True)]
    parser = Parser(table, cells.drop_nulls(value), DATASETS[name], reading, us=True)
    parser.report.warn(value, cells.filter(pl.col(value).is_null())[ROW], "is empty, so it is missing")
    reading.add(DATASETS[name], parser.rows(), parser.report)
    return True


def _check_trailer(grid: Grid, data_rows: int) -> None:
    trailers = grid.rows.filter(pl.col("0") == "T")
    counts = trailers["1"].str.replace_all(",", "").str.extract(r"(\d+)").cast(pl.Int64, strict=False)
    if trailers.is_empty():
        raise Refusal("the report has no closing T row, so it was cut short; download it again")
    if counts.sum() != data_rows:
        raise Refusal(
            f"{place(grid.part, trailers[ROW][-1])} counts {counts.sum():,} rows of data, but the report has "
            f"{data_rows:,}; download it again"
        )
