"""A long sheet is written at once and a short one cell by cell. A reader must find the same in both."""

import io
import re
from datetime import date, datetime
from decimal import Decimal
from types import SimpleNamespace
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from assets.reports.statements.long_sheet import LongSheet
from assets.reports.statements.spreadsheet import FIRST_ROW, Book, Formula

NUMBER, MONEY, GENERAL = "#,##0.00####", "#,##0.00;-#,##0.00", "General"
SECOND_ONE_O_CLOCK = datetime(2015, 11, 1, 1, fold=1, tzinfo=ZoneInfo("America/Los_Angeles"))
# What is given, and the value, type and format that are read. Python takes the first four for equal.
CELLS = [
    (1.0, (1, "n", NUMBER)),
    (1, (1, "n", GENERAL)),
    (True, ("yes", "s", GENERAL)),
    (Decimal("1.00"), (1, "n", MONEY)),
    (-1.25e-7, (-1.25e-7, "n", NUMBER)),
    (Decimal("-123456789012.34"), (-123456789012.34, "n", MONEY)),
    (date(2016, 2, 29), (datetime(2016, 2, 29), "d", "yyyy-mm-dd")),
    (SECOND_ONE_O_CLOCK, (datetime(2015, 11, 1, 1), "d", "yyyy-mm-dd hh:mm")),
    ("=1+1", ("=1+1", "s", GENERAL)),
    (' </v></c>&" ', (' </v></c>&" ', "s", GENERAL)),
    ("", (None, "n", GENERAL)),
    (None, (None, "n", GENERAL)),
]


def written(rows, totals=()):
    run = SimpleNamespace(run=1, started_at=datetime(2016, 3, 1))
    version = SimpleNamespace(program="rmr", month="2016-02", version=1)
    book = Book(SimpleNamespace(run=run, version=version, party="P", state="settled"))
    book.sheet("Hours", "hours", ["Row", "Cell"], rows, totals)
    data = io.BytesIO(book.close())
    # openpyxl would forgive rows out of order, which a spreadsheet takes for damage.
    numbers = list(map(int, re.findall(rb'<row r="(\d+)"', ZipFile(data).read("xl/worksheets/sheet1.xml"))))
    assert numbers == sorted(set(numbers))
    return openpyxl.load_workbook(data)["Hours"]


@pytest.mark.parametrize("times", [1, 20])
def test_each_kind_of_cell(times):
    sheet = written([(number, given) for number, (given, _) in enumerate(CELLS * times)])
    rows = list(sheet.iter_rows(min_row=FIRST_ROW + 1))
    assert [(cell.value, cell.data_type, cell.number_format) for _, cell in rows] == [read for _, read in CELLS] * times
    assert [number.value for number, _ in rows] == list(range(len(CELLS) * times))


def test_a_formula_far_down_a_long_sheet_stays_one():
    assert written([(1, 1)] * 200 + [(1, Formula("=A5+1", 2.0))]).cell(FIRST_ROW + 201, 2).value == "=A5+1"


@pytest.mark.parametrize("count", [3, 200])
def test_a_total_comes_after_the_last_row(count):
    sheet = written([("line", Decimal("0.25"))] * count, totals=[1])
    rows = list(sheet.iter_rows(min_row=FIRST_ROW, values_only=True))
    assert rows == [("Row", "Cell"), *[("line", 0.25)] * count, ("Total", f"=SUM(B5:B{4 + count})")]


def test_what_is_not_a_number_is_not_written():
    with pytest.raises(ValueError, match="cannot hold nan"):
        written([(1, float("nan"))] * 200)


def test_rows_that_the_library_did_not_ask_for_are_an_error(monkeypatch):
    monkeypatch.delattr(LongSheet, "_write_rows")
    with pytest.raises(RuntimeError, match="left rows out"):
        written([(1, 1)] * 200)
