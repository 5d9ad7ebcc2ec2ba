"""ISO New England: SMD hourly data, and the tagged reports."""

import re

import polars as pl

from assets.ingest.cells.clock import candidates
from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.missing import blanked
from assets.ingest.cells.typed import Parser
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.problems import ROW, Refusal, place
from assets.ingest.publishers.locations import ISONE_IDS, with_our_locations
from assets.ingest.publishers.series import add_series, published
from assets.ingest.reading import Reading
from validations.datasets import DATASETS
from validations.declare import EASTERN

ZONES = ("ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
_ZONE_AT_END = re.compile(rf"(?:^|[^A-Z])({'|'.join(ZONES)})(?:SS|SSBOST)?(?: ?\(\d+\))?$")
_SMD = {"date": ["Date"], "hour_ending": ["Hour", "Hr_End"], "price": ["RT_LMP"], "mwh": ["SYSLoad", "System_Load"]}
# Through this year, the price in autumn's hour ending 2 is the sum of the two hours' prices.
_LAST_SUMMED_YEAR = 2015


@published("ISO-NE SMD hourly data", _SMD, "isone_prices", "isone_load", optional=("mwh",))
def read_smd(table: Table, reading: Reading) -> None:
    cells = without_clutter(table, DATASETS["isone_prices"], reading.warnings, ("mwh", "hour_ending"))
    cells = blanked(cells, ("price", "mwh"), reading.layout)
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


def _smd_location(table: Table, reading: Reading) -> str:
    if "location" in reading.layout.values:
        return reading.layout.values["location"].replace("{file}", table.grid.stem)
    if "mwh" in table.headers:
        return "HUB"
    for name in (table.grid.sheet or "", table.grid.stem):
        if match := _ZONE_AT_END.search(name.strip().upper()):
            return match[1]
    raise Refusal(
        f"{table.where}: this is a zone's SMD sheet, but its name does not say which; "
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


# The preliminary report names its locations, and has no ids.
_PRELIMINARY = {
    "tag": ["H"],
    "date": ["Date"],
    "hour_ending": ["Hour Ending"],
    "location": ["Location"],
    "price": ["LMP"],
}
_NOT_FINAL = "its prices are preliminary, and PER uses the final ones; download the final real-time report"


def _title(grid: Grid) -> str:
    return plain(" ".join(cell or "" for _, row in grid.head if row[0] == "C" for cell in row))


def read_tagged(grid: Grid, reading: Reading) -> bool:
    found = [(name, table) for name, names in _TAGGED.items() if (table := grid.find({"tag": ["H"], **names}))]
    if not found:
        return False
    name, table = found[0]
    reading.recognise("an ISO-NE report", name)
    cells, title = _counted_rows(table, table.header_row), _title(grid)
    if name == "isone_prices":
        _check_final(title, reading)
        cells = cells.with_columns(pl.col("location").replace(ISONE_IDS))
    if name == "isone_load" and ("dayahead" in title or "forecast" in title):
        reading.refuse("its title says that it is day-ahead or forecast load; download the real-time report", since=2)
    add_series(table, cells, DATASETS[name], reading, "it is missing")
    return True


def _check_final(title: str, reading: Reading) -> None:
    if "realtime" not in title or "dayahead" in title:
        raise Refusal("its title does not say Real-Time, and PER uses real-time prices; download that report")
    if "prelim" in title:
        reading.refuse(_NOT_FINAL, since=2)


@published("an ISO-NE report", _PRELIMINARY, "isone_prices")
def read_preliminary(table: Table, reading: Reading) -> None:
    _check_final(_title(table.grid), reading)
    add_series(table, with_our_locations(_counted_rows(table)), DATASETS["isone_prices"], reading)


def _counted_rows(table: Table, counted_after: int = 0) -> pl.DataFrame:
    """The rows of data, which must be as many as the closing row says."""
    grid = table.grid
    data_rows = grid.rows.filter(pl.col("0") == "D", pl.col(ROW) > counted_after).height
    trailers = grid.rows.filter(pl.col("0") == "T")
    counts = trailers["1"].str.replace_all(",", "").str.extract(r"(\d+)").cast(pl.Int64, strict=False)
    if trailers.is_empty():
        raise Refusal("the report has no closing T row, so it was cut short; download it again")
    if counts.sum() != data_rows:
        raise Refusal(
            f"{place(grid.part, trailers[ROW][-1])} counts {counts.sum():,} rows of data, but the report has "
            f"{data_rows:,}; download it again"
        )
    return table.cells.filter(pl.col("tag") == "D").drop("tag")
