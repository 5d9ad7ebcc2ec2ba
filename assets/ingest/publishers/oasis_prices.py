"""OASIS's prices of energy (`PRC_LMP`, `PRC_INTVL_LMP`, `PRC_RTPD_LMP`) and of gas (`PRC_FUEL`)."""

import polars as pl

from assets.ingest.cells.clutter import without_clutter
from assets.ingest.files.grid import Table
from assets.ingest.problems import ROW, Refusal
from assets.ingest.publishers.caiso import in_gmt
from assets.ingest.publishers.locations import with_our_locations
from assets.ingest.publishers.series import published, series_parser
from assets.ingest.reading import Reading
from assets.ingest.stated.markets import MARKET, in_market
from validations.datasets import DATASETS

_PRICES, _FUEL = DATASETS["caiso_prices"], DATASETS["fuel_indices"]
_LMP = {
    "interval_start": ["INTERVALSTARTTIME_GMT"],
    "interval_end": ["INTERVALENDTIME_GMT"],
    "location": ["NODE"],
    MARKET: ["MARKET_RUN_ID"],
    "component": ["LMP_TYPE"],
    "price": ["MW", "VALUE", "PRC"],
}


@published("OASIS prices", _LMP, _PRICES.name)
def read_lmp(table: Table, reading: Reading) -> None:
    cells = without_clutter(table, _PRICES, reading.warnings).filter(pl.col("component").str.to_uppercase() == "LMP")
    if cells.is_empty():
        raise Refusal("it has the components of prices, but no row whose LMP_TYPE is LMP; download it again")
    # Real time has a five-minute market and a fifteen-minute one. Where a file has both, the first counts.
    run = pl.col(MARKET).str.to_uppercase()
    cells = cells.filter((run != "RTPD") | ~(run == "RTM").any())
    cells = with_our_locations(in_market(table, cells.drop("component"), _PRICES, reading, must_say=True))
    parser = series_parser(table, cells, _PRICES, in_gmt(reading))
    reading.add(_PRICES, parser.rows().sort("location", "interval_start"), parser.report)


@published("OASIS gas prices", {"date": ["OPR_DT"], "index": ["FUEL_REGION_ID"], "price": ["PRC"]}, _FUEL.name)
def read_fuel(table: Table, reading: Reading) -> None:
    add_gas_days(table, without_clutter(table, _FUEL, reading.warnings), reading)


def add_gas_days(table: Table, cells: pl.DataFrame, reading: Reading) -> None:
    """OASIS repeats a day's price for each hour. The day is one of flow, not of trade."""
    parser = series_parser(table, cells.with_columns(unit=pl.lit("$/MMBtu")), _FUEL, reading, if_empty=None)
    day, price = ["index", "date"], pl.col("price")
    rows = parser.rows().with_columns(hours=pl.len().over(*day, "price"), flow_start="date")
    rows = rows.sort([*day, "hours", ROW], descending=[False, False, True, False])
    parser.report.doubt(
        "price",
        rows.filter(price != price.first().over(day)).unique(day, keep="first")[ROW],
        "differs from the price of most of that day's hours, which was used; to use another, give it in fuel_indices",
    )
    reading.add(_FUEL, rows.unique(day, keep="first", maintain_order=True), parser.report)
