"""The sheets of a DRP workbook."""

import polars as pl

from assets.programs.common.presentation.sheets import details_sheet, line_sheets, table_sheet
from assets.programs.common.presentation.spreadsheet import Book
from assets.programs.drp.party_hours import site_hours, sites_of

_COLUMNS = {
    "event_id": "Event",
    "kind": "Kind",
    "hourly_mnc_mw": "Monthly nominated capacity",
    "hourly_ahc_mw": "Additional hourly capacity",
    "baseline_mw": "Baseline",
    "metered_mw": "Metered load",
    "curtailed_mw": "Curtailed",
}
_TESTS = {"mnc_failed": "MNC failed", "ahc_shortfall_mw": "AHC not delivered"}
_BANDS = {"performance_ratio": "Ratio", "from_ratio": "Band from", "band_factor": "Factor"}


def write(book: Book) -> None:
    statement = book.statement
    line_sheets(book)
    details_sheet(book, "Portfolio hours", "portfolio", "portfolio_hour", _COLUMNS | _TESTS)
    details_sheet(book, "Portfolio bands", "portfolio", "portfolio_scored", _BANDS, joined="portfolio_band")
    if (hours := site_hours(statement, sites_of(statement))).height:
        # Only a load that stands alone is tested, and the tests bear only on its aggregator's lines.
        tests = [name for name in _TESTS if name in hours.columns and statement.own("load").height]
        is_pooled = "portfolio" in hours.columns and hours["portfolio"].count() > 0
        rows = hours.select(
            "load_id",
            "hour",
            *["portfolio"] * is_pooled,
            *(name for name in _COLUMNS if name in hours.columns),
            *(pl.when(pl.col("portfolio").is_null() if is_pooled else True).then(name) for name in tests),
        )
        table_sheet(book, "Event hours", "event hours", rows.sort("load_id", "hour"), _COLUMNS | _TESTS)
    details_sheet(book, "Bands", "load", "scored", _BANDS, joined="band")
