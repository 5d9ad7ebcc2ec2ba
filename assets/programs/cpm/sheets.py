"""The sheets of a CPM workbook."""

from assets.programs.common.presentation.sheets import details_sheet, line_sheets
from assets.programs.common.presentation.spreadsheet import Book

_COLUMNS = {
    "start_date": "First day",
    "end_date": "Last day",
    "full_payment": "Payment before availability",
    "forced_availability": "Availability",
    "availability_factor": "Availability factor",
    "maintenance_share": "Share not lost to maintenance",
    "resource_id": "Resource",
}


def write(book: Book) -> None:
    line_sheets(book)
    details_sheet(book, "Designations", "designation", "designation", _COLUMNS)
