"""The sheets of a workbook, as grids."""

import io
import re
import zipfile
import zlib

import fastexcel
import polars as pl

from assets.ingest.files import limits
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.layout import Layout, setting
from assets.ingest.problems import Refusal, quoted

ERROR_CELL = "#ERROR!"
_CELL_WITH_VALUE = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_grids(member: Member, layout: Layout, warnings: list[str]) -> list[Grid]:
    try:
        if member.data.startswith(b"PK"):
            _inspect(member.data)
        book = fastexcel.read_excel(member.data)
        if layout.sheet and layout.sheet not in book.sheet_names:
            raise Refusal(f"it has no sheet {quoted(layout.sheet)}; {setting('sheet', *book.sheet_names[:3])}")
        grids = []
        for name in [layout.sheet] if layout.sheet else book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if sheet.visible != "visible" and not layout.sheet:
                warnings.append(f"the hidden sheet {quoted(name)} was not read")
            elif sheet.width and sheet.height:
                part = f"{member.part}, sheet {name}" if member.part else f"sheet {name}"
                grids.append(Grid(numbered(_cells(book, sheet)), member.stem, part, sheet=name))
        return grids
    except (
        fastexcel.FastExcelError,
        pl.exceptions.PanicException,
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        ValueError,
        EOFError,
    ) as error:
        reason = str(error).partition("\n")[0]
        raise Refusal(f"the workbook is damaged or has a password ({reason}); open it and save it again") from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Each Rust extension has a class of its own by this name.
            raise
        raise Refusal("the workbook is damaged; open it and save it again") from None


def _inspect(data: bytes) -> None:
    """Measure each sheet first: the reader allocates its whole rectangle, however empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            width = height = 0
            tail = b""
            with archive.open(name) as stream:
                while block := stream.read(limits.MIB):
                    cells = _CELL_WITH_VALUE.findall(tail + block)
                    width = max([width, *map(_column_number, {letters for letters, _ in cells})])
                    height = max([height, *map(int, {row for _, row in cells})])
                    _refuse_uncalculated(tail + block)
                    tail = block[-200:]
            if width > limits.COLUMNS or width * height > limits.SHEET_CELLS:
                raise Refusal(
                    f"a sheet spans {width:,} columns and {height:,} rows, past the limit of {limits.COLUMNS:,} "
                    f"columns or {limits.SHEET_CELLS:,} cells; delete the stray cells, or save it as CSV"
                )


def _refuse_uncalculated(xml: bytes) -> None:
    for match in _UNCALCULATED.finditer(xml):
        cell = xml[max(xml.rfind(b"<c ", 0, match.start()), 0) : match.end()]
        # A formula whose result is empty text is typed "str".
        if b't="str"' not in cell and b"SUM(" not in cell and (where := re.search(rb'r="(\w+)"', cell)):
            raise Refusal(
                f"cell {where[1].decode()} holds a formula that was never calculated; "
                "open the workbook in a spreadsheet and save it again"
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _cells(book: fastexcel.ExcelReader, sheet: fastexcel.ExcelSheet) -> pl.DataFrame:
    batch, errors = sheet.to_arrow_with_errors()
    numbers = book.load_sheet(sheet.name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    failed: dict[int, list[int]] = {}
    for error in errors.errors if errors else []:
        failed.setdefault(error.position[1], []).append(error.position[0])
    columns = {}
    for position, (text, number) in enumerate(zip(pl.DataFrame(batch), numbers, strict=True)):
        # As text, the reader keeps only nine decimals, which would turn a small coefficient into 0.
        rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
        exact = number.cast(pl.String).zip_with(rounded, text)
        columns[str(position)] = exact.scatter(failed[position], ERROR_CELL) if position in failed else exact
    return pl.DataFrame(columns)
