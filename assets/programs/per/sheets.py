"""The sheets of a PER workbook."""

from assets.programs.common.presentation.sheets import details_sheet, line_sheets
from assets.programs.common.presentation.spreadsheet import Book

_COLUMNS = {
    "capacity_zone": "Capacity zone",
    "cso_mw": "Capacity supply obligation",
    "per_cso_mw": "Obligation subject to PER",
    "average_per": "Average PER",
    "per_cap": "PER cap",
}


def write(book: Book) -> None:
    line_sheets(book)
    details_sheet(book, "Obligations", "obligation", "obligation", _COLUMNS, joined="zone")
