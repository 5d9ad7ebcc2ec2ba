"""Reads the JSON replies of ISO New England's web services. None of this has been tried on a real reply."""

from dataclasses import replace

import polars as pl

from assets.ingest.cells.stamps import on_day
from assets.ingest.cells.typed import Parser
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.problems import ROW, Refusal
from assets.ingest.publishers.locations import ISONE_IDS, with_our_locations
from assets.ingest.publishers.series import add_series, published
from assets.ingest.reading import Reading, renamed
from assets.ingest.stated.markets import MARKET, REAL_TIME, in_market
from validations.datasets import DATASETS

_START, _ZONE = {"interval_start": ["BeginDate"]}, {"capacity_zone": ["Location.$"]}
_PRICES = _START | {"location": ["Location.@LocId"], "price": ["LmpTotal"]}
# Each record, a dataset that it feeds, and the fields that do.
_SERIES = (
    ("HourlySystemLoad", "isone_load", _START | {"mwh": ["Load"]}),
    ("MonthlyPeakEnergyRent", "per_history", _ZONE | {"month": ["BeginDate"], "monthly_per": ["MonthlyPER"]}),
    ("HourlyPeakEnergyRent", "isone_prices", _START | {"location": ["RTLMPLocation.$"], "price": ["RTLMP"]}),
    ("HourlyPeakEnergyRent", "isone_load", _START | {"mwh": ["SystemLoad"]}),
)
_SCORE = _ZONE | {
    "type": ["Type"],
    "date": ["TradingDate"],
    "hour": ["HourEnd"],
    "time": ["TradingInterval"],
    "balancing_ratio": ["BalancingRatio"],
}
_KIND = "an ISO-NE web service reply"


@published("ISO-NE's web service prices", _PRICES, "isone_prices")
def read_prices(table: Table, reading: Reading) -> None:
    """Hourly prices look the same for both markets. Five-minute ones exist only in real time."""
    dataset = DATASETS["isone_prices"]
    cells = table.cells.with_columns(pl.col("location").replace(ISONE_IDS))
    if "fivemin" in plain(" ".join(table.grid.notes)):
        cells = cells.with_columns(pl.lit(REAL_TIME).alias(MARKET), interval_minutes=pl.lit("5"))
    add_series(table, in_market(table, cells, dataset, reading, must_say=True), dataset, reading)


def _find(grid: Grid, record: str, fields: dict[str, list[str]]) -> Table | None:
    """Records are wrapped in their plural. A reply of one has an object in place of the list."""
    prefix = "" if record in grid.notes else f"{record}s.{record}."
    return grid.find({ours: [prefix + theirs] for ours, (theirs,) in fields.items()})


def read_reply(grid: Grid, reading: Reading) -> bool:
    found = [(name, table) for record, name, fields in _SERIES if (table := _find(grid, record, fields))]
    for name, table in found:
        reading.recognise(_KIND, name)
        cells = table.cells
        if "location" in cells.columns:
            cells = with_our_locations(cells.with_columns(pl.col("location").replace(ISONE_IDS)))
        add_series(table, cells, DATASETS[name], reading, "it is missing")
    if _find(grid, "CapacityScarcityCondition", {"interval_start": ["TradingIntervalBegin"]}):
        raise Refusal("it lists scarcity conditions without their balancing ratios; download /performancescore/FINAL")
    if scores := _find(grid, "PerformanceScore", _SCORE):
        _add_scarcity(scores, reading)
    return bool(found or scores)


def _add_scarcity(table: Table, reading: Reading) -> None:
    """The service does not say whether a TradingInterval is a start or an end. One on the hour shows it."""
    dataset = DATASETS["pfp_scarcity"]
    reading.recognise(_KIND, dataset.name)
    cells = renamed(table.cells, reading.layout).with_columns(pl.col("date").str.replace("T.*", ""))
    if cells["capacity_zone"].str.contains("(?i)nepool|new england|system|control area").any():
        raise Refusal(
            "it gives a condition for the whole pool, and pfp_scarcity needs a row for each zone; name your zone under "
            "[rename.capacity_zone] in layout.toml, or give the rows in inbox/pfp_scarcity/"
        )
    if not cells["type"].fill_null("").str.contains("(?i)^final$").all():
        reading.doubt("its balancing ratios are not all final; download /performancescore/FINAL")
    cells = cells.select(ROW, "capacity_zone", "balancing_ratio", "hour", interval_start=on_day(cells, "time"))
    table = table.headed(interval_start=table.headers["time"])
    reading = replace(reading, layout=replace(reading.layout, rename={}))
    parser = Parser(table, cells, dataset, reading)
    rows, clock = parser.rows(), parser.stamps("interval_start")["clock"]
    ahead = ((cells["hour"].cast(pl.Int64, strict=False) - clock.dt.hour()) % 24).filter(clock.dt.minute() == 0)
    if set(ahead) == {0}:
        rows = rows.with_columns(pl.col("interval_start") - pl.duration(minutes=5))
    elif set(ahead) != {1}:
        reading.doubt("each TradingInterval was read as a start, and may be an end; check the first")
    reading.add(dataset, rows, parser.report)
