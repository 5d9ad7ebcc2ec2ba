"""Each kind of value is written to a workbook as what it is."""

import io
from datetime import date, datetime
from decimal import Decimal
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import openpyxl

from assets.programs.common.presentation.spreadsheet import FIRST_ROW, Book, Formula

NUMBER, MONEY, GENERAL = "#,##0.00####", "#,##0.00;-#,##0.00", "General"
SECOND_ONE_O_CLOCK = datetime(2015, 11, 1, 1, fold=1, tzinfo=ZoneInfo("America/Los_Angeles"))
# What is given, and the value, type and format that are read.
CELLS = [
    (1.0, (1, "n", NUMBER)),
    (1, (1, "n", GENERAL)),
    (True, ("yes", "s", GENERAL)),
    (Decimal("1.00"), (1, "n", MONEY)),
    (-1.25e-7, (-1.25e-7, "n", NUMBER)),
    (Decimal("-123456789012.34"), (-123456789012.34, "n", MONEY)),
    (date(2016, 2, 29), (datetime(2016, 2, 29), "d", "yyyy-mm-dd")),
    (SECOND_ONE_O_CLOCK, (datetime(2015, 11, 1, 1), "d", "yyyy-mm-dd hh:mm")),
    (Formula("=A5+1", 2.0), ("=A5+1", "f", MONEY)),
    ("=1+1", ("=1+1", "s", GENERAL)),
    (' </v></c>&" ', (' </v></c>&" ', "s", GENERAL)),
    ("", (None, "n", GENERAL)),
    (None, (None, "n", GENERAL)),
]


def written(rows, totals=()):
    book = Book(SimpleNamespace(party="P"), "February 2016", datetime(2016, 3, 1))
    book.sheet("Hours", "hours", ["Row", "Cell"], rows, totals)
    return openpyxl.load_workbook(io.BytesIO(book.close()))["Hours"]


def test_each_kind_of_cell():
    rows = written([(number, given) for number, (given, _) in enumerate(CELLS)]).iter_rows(min_row=FIRST_ROW + 1)
    assert [(cell.value, cell.data_type, cell.number_format) for _, cell in rows] == [read for _, read in CELLS]


def test_a_total_comes_after_the_last_row():
    rows = written([("line", Decimal("0.25"))] * 3, totals=[1]).iter_rows(min_row=FIRST_ROW, values_only=True)
    assert list(rows) == [("Row", "Cell"), *[("line", 0.25)] * 3, ("Total", "=SUM(B5:B7)")]
