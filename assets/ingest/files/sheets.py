"""Opens `.xlsx` workbooks with openpyxl and `.xls` ones with xlrd, and gives the sheets of both in one form."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import xlrd
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape

from assets.ingest.files import limits
from assets.ingest.problems import Refusal

Cell = tuple[int, int, object, str]
_TRUE = ("1", "true")


@dataclass
class Sheet:
    """Rows and columns count from 1. A cell is its row, column, value and number format."""

    name: str
    cells: Iterator[Cell]
    is_hidden: bool
    counts_from_1904: bool
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    # The left, top, right and bottom of each range.
    merged: list[Any] = field(default_factory=list)
    # The row and column of each formula that ought to have a result.
    formulas: list[tuple[int, int]] = field(default_factory=list)
    # Whether the workbook asks to be calculated when it is opened, as one that a script wrote does.
    is_uncalculated: bool = False


def sheets_of(data: bytes) -> Iterable[Sheet]:
    return _xlsx(data) if data.startswith(b"PK") else _xls(data)


def _xlsx(data: bytes) -> list[Sheet]:
    """openpyxl's streaming mode has values and formats, but leaves out what is hidden, merged or a formula."""
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.read()
    paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    outline, found = _Outline(reader), []
    outline.scan(reader.parser.workbook_part_name, Sheet("", iter(()), False, False))
    for theirs in reader.wb.worksheets:
        sheet = Sheet(theirs.title, _xlsx_cells(theirs), theirs.sheet_state != "visible", reader.wb.epoch == MAC_EPOCH)
        sheet.is_uncalculated = outline.is_uncalculated
        outline.scan(paths[sheet.name], sheet)
        found.append(sheet)
    return found


def _xlsx_cells(sheet: Any) -> Iterator[Cell]:
    sheet.reset_dimensions()
    for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
        value = unescape(cell.value) if cell.data_type == "s" else cell.value
        yield cell.row, cell.column, value, cell.number_format if cell.data_type == "n" else ""


@dataclass
class _Outline:
    """Goes through the tags of a workbook's parts, and measures its sheets before any is read."""

    reader: ExcelReader
    is_uncalculated: bool = False
    cells: int = 0

    def scan(self, path: str, sheet: Sheet) -> None:
        row, column, needs_result = 0, 0, False

        def start(tag: str, given: dict[str, str]) -> None:
            nonlocal row, column, needs_result
            tag, before = tag.rpartition(":")[2], row + column
            if tag == "c":
                column = coordinate_to_tuple(given["r"])[1] if "r" in given else column + 1
                needs_result = given.get("t") != "str" or self.is_uncalculated  # Empty text is a result.
            elif tag == "row":
                row, column, before = int(given.get("r", row + 1)), 0, row
                sheet.hidden_rows += [row] * (given.get("hidden") in _TRUE or given.get("ht") == "0")
            elif tag == "f" and needs_result:
                sheet.formulas.append((row, column))
            elif tag == "col" and "min" in given and given.get("hidden") in _TRUE:
                sheet.hidden_columns.update(span := range(int(given["min"]), min(int(given["max"]), 2**14) + 1))
                self.cells += len(span)
            elif tag == "mergeCell":
                sheet.merged.append(range_boundaries(given["ref"]))
            elif tag == "calcPr":
                self.is_uncalculated = given.get("fullCalcOnLoad") in _TRUE
            elif tag == "extLst":  # Its formulas belong to no cell.
                needs_result = False
            self.cells += abs(row + column - before)
            if self.cells > limits.WORKBOOK_CELLS:
                raise Refusal(f"its sheets span more than {limits.WORKBOOK_CELLS:,} cells; save each as CSV")

        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        with self.reader.archive.open(path) as stream:
            parser.ParseFile(stream)


def _xls(data: bytes) -> Iterator[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        yield Sheet(
            sheet.name,
            _xls_cells(book, sheet),
            sheet.visibility != 0,
            book.datemode == 1,
            [row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden],
            {column + 1 for column, about in sheet.colinfo_map.items() if about.hidden},
            [(left + 1, top + 1, right, bottom) for top, bottom, left, right in sheet.merged_cells],
        )
        book.unload_sheet(number)


def _xls_cells(book: Any, sheet: Any) -> Iterator[Cell]:
    for row, cells in enumerate(sheet.get_rows(), 1):
        for column, cell in enumerate(cells, 1):
            value, shown_as = cell.value, book.format_map.get(book.xf_list[cell.xf_index].format_key)
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < 2_958_466:
                value = from_excel(value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
            elif cell.ctype in (xlrd.XL_CELL_BOOLEAN, xlrd.XL_CELL_ERROR):
                value = bool(value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else xlrd.error_text_from_code[value]
            if value != "":
                yield row, column, value, (shown_as and shown_as.format_str) or ""
