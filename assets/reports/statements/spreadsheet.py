"""Writes the sheets of a workbook: text as text, real numbers and dates, and totals as formulas."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from assets.reports.statements.long_sheet import Held, LongSheet
from assets.reports.statements.statement import PROGRAM_NAMES, Statement

_MONEY = "#,##0.00;-#,##0.00"
FIRST_ROW = 4
# A sheet of more rows than this, and with no formula, is written at once.
_LONG = 100
# A spreadsheet counts days from here.
_DAY_ZERO = datetime(1899, 12, 30)


@dataclass(frozen=True)
class Formula:
    """With its value, for programs that read a workbook without calculating it."""

    text: str
    value: Decimal | float


class Book:
    def __init__(self, statement: Statement) -> None:
        self._buffer, self.statement = io.BytesIO(), statement
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self._book = xlsxwriter.Workbook(self._buffer, options)
        self._book.set_properties({"created": statement.run.started_at})
        styles: dict[str, dict[str, Any]] = {
            "title": {"bold": True, "font_size": 14},
            "subtitle": {"font_color": "#56616d"},
            "header": {"bold": True, "bg_color": "#eef1f4", "bottom": 1, "valign": "top"},
            "header_right": {
                "bold": True,
                "bg_color": "#eef1f4",
                "bottom": 1,
                "align": "right",
            },
            "money": {"num_format": _MONEY},
            "number": {"num_format": "#,##0.00####"},
            "date": {"num_format": "yyyy-mm-dd", "align": "left"},
            "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
            "total": {"bold": True, "top": 1, "num_format": _MONEY},
            "text": {},
        }
        self._styles = {name: self._book.add_format(style) for name, style in styles.items()}

    def sheet(
        self, name: str, title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], totals: Sequence[int] = ()
    ) -> None:
        """Data starts at row 5. `totals` are the columns to sum below it."""
        s, sheet, body = self.statement, self._book.add_worksheet(name, LongSheet), list(rows)
        state = (
            "" if s.state == "settled" else f". THIS MONTH IS {s.state.upper()}: these are its last version's figures"
        )
        sheet.write_string(0, 0, f"{s.party}: {title}", self._styles["title"])
        subtitle = (
            f"{PROGRAM_NAMES[s.version.program]}, {s.version.month}, "
            f"version {s.version.version} (run {s.run.run}){state}"
        )
        sheet.write_string(1, 0, subtitle, self._styles["subtitle"])
        for column, header in enumerate(columns):
            cells = [row[column] for row in body[:200]]
            numeric = any(isinstance(cell, Decimal | float | int | Formula) for cell in cells)
            sheet.write_string(FIRST_ROW - 1, column, header, self._styles["header_right" if numeric else "header"])
            longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
            sheet.set_column(column, column, min(max(longest + 2, len(header) + 3, 17), 110))
        if len(body) > _LONG and Formula not in map(type, chain(*body)):
            sheet.write_table(FIRST_ROW, body, self._held)
        else:
            for number, row in enumerate(body, FIRST_ROW):
                for column, cell in enumerate(row):
                    self._write(sheet, number, column, cell)
        last = FIRST_ROW + len(body)
        for column in range(len(columns)) if totals else ():
            letter = xl_col_to_name(column)
            if column in totals:
                value = sum(cell.value if isinstance(cell := row[column], Formula) else cell or 0 for row in body)
                formula = f"=SUM({letter}{FIRST_ROW + 1}:{letter}{last})" if body else "=0"
                sheet.write_formula(last, column, formula, self._styles["total"], float(value))
            else:
                sheet.write_string(last, column, "Total" if column == 0 else "", self._styles["total"])
        sheet.freeze_panes(FIRST_ROW, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(FIRST_ROW - 1)

    def _held(self, cell: Any) -> Held:
        if isinstance(cell, float):
            return cell, self._styles["number"]
        if isinstance(cell, datetime):
            return (cell.replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1), self._styles["time"]
        if isinstance(cell, date):
            return float((cell - _DAY_ZERO.date()).days), self._styles["date"]
        if isinstance(cell, bool):
            return "yes" if cell else "no", None
        if isinstance(cell, Decimal | int):
            return float(cell), self._styles["money" if isinstance(cell, Decimal) else "text"]
        return (cell, None) if cell else None

    def _write(self, sheet: Any, row: int, column: int, cell: Any) -> None:
        if isinstance(cell, Formula):
            sheet.write_formula(row, column, cell.text, self._styles["money"], float(cell.value))
        elif held := self._held(cell):
            (sheet.write_string if isinstance(held[0], str) else sheet.write_number)(row, column, *held)

    def close(self) -> bytes:
        self._book.close()
        if not all(sheet.is_written for sheet in self._book.worksheets()):
            raise RuntimeError(f"XlsxWriter {xlsxwriter.__version__} left rows out. Use that of constraints.txt.")
        return self._buffer.getvalue()


def sum_of_rows(sheet: str, column: str, positions: Sequence[int], value: Decimal) -> Formula:
    """By position, since SUMIF would read a name such as `*` or `>1` as a pattern."""
    first, last = (FIRST_ROW + 1 + position for position in (min(positions), max(positions)))
    return Formula(f"=SUM('{sheet}'!{column}{first}:{column}{last})", value)
