"""The sheets of a Pay-for-Performance workbook."""

from assets.programs.common.presentation.sheets import details_sheet, line_sheets
from assets.programs.common.presentation.spreadsheet import Book

_OBLIGATIONS = {
    "capacity_zone": "Capacity zone",
    "cso_mw": "Capacity supply obligation",
    "limited": "Subject to the stop-losses",
    "monthly_floor": "Monthly stop-loss",
    "annual_floor": "Annual stop-loss",
    "borne": "Borne",
}
_INTERVALS = {"provided_mw": "Provided", "required_mw": "Required", "score_mwh": "Score", "payment": "Payment"}


def write(book: Book) -> None:
    line_sheets(book)
    details_sheet(book, "Obligations", "obligation", "obligation", _OBLIGATIONS)
    details_sheet(book, "Scarcity intervals", "obligation", "interval", _INTERVALS, joined="performance")
