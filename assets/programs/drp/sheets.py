"""The sheets of a DRP workbook."""

from assets.programs.common.presentation.sheets import details_sheet, line_sheets
from assets.programs.common.presentation.spreadsheet import Book

_COLUMNS = {
    "event_id": "Event",
    "kind": "Kind",
    "hourly_mnc_mw": "Monthly nominated capacity",
    "hourly_ahc_mw": "Additional hourly capacity",
    "baseline_mw": "Baseline",
    "metered_mw": "Metered load",
    "curtailed_mw": "Curtailed",
    "mnc_failed": "MNC failed",
    "ahc_shortfall_mw": "AHC not delivered",
}
_BANDS = {"performance_ratio": "Ratio", "from_ratio": "Band from", "band_factor": "Factor"}


def write(book: Book) -> None:
    line_sheets(book)
    details_sheet(book, "Event hours", "load", "event_hour", _COLUMNS, joined="load_hour")
    details_sheet(book, "Bands", "load", "scored", _BANDS, joined="band")
