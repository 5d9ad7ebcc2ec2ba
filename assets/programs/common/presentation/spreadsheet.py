"""Writes the sheets of a workbook: text as text, real numbers and dates, and totals as formulas."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from assets.programs.common.presentation.party_lines import PartyLines

_MONEY = "#,##0.00;-#,##0.00"
FIRST_ROW = 4


@dataclass(frozen=True)
class Formula:
    """With its value, for programs that read a workbook without calculating it."""

    text: str
    value: Decimal | float


class Book:
    """A statement's workbook while it is written. Every sheet has the `subtitle` under its title."""

    def __init__(self, statement: PartyLines, subtitle: str, created: datetime) -> None:
        self._buffer, self.statement, self._subtitle = io.BytesIO(), statement, subtitle
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "remove_timezone": True}
        self._book = xlsxwriter.Workbook(self._buffer, options)
        self._book.set_properties({"created": created})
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
        }
        self._styles = {name: self._book.add_format(style) for name, style in styles.items()}

    def sheet(
        self, name: str, title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], totals: Sequence[int] = ()
    ) -> None:
        """Data starts at row 5. `totals` are the columns to sum below it."""
        sheet, body = self._book.add_worksheet(name), list(rows)
        sheet.write_string(0, 0, f"{self.statement.party}: {title}", self._styles["title"])
        sheet.write_string(1, 0, self._subtitle, self._styles["subtitle"])
        for column, header in enumerate(columns):
            cells = [row[column] for row in body[:200]]
            numeric = any(isinstance(cell, Decimal | float | int | Formula) for cell in cells)
            sheet.write_string(FIRST_ROW - 1, column, header, self._styles["header_right" if numeric else "header"])
            longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
            sheet.set_column(column, column, min(max(longest + 2, len(header) + 3, 17), 110))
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

    def _write(self, sheet: Any, row: int, column: int, cell: Any) -> None:
        if isinstance(cell, float):
            sheet.write_number(row, column, cell, self._styles["number"])
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, self._styles["time" if isinstance(cell, datetime) else "date"])
        elif isinstance(cell, bool):
            sheet.write_string(row, column, "yes" if cell else "no")
        elif isinstance(cell, Decimal):
            sheet.write_number(row, column, float(cell), self._styles["money"])
        elif isinstance(cell, int):
            sheet.write_number(row, column, cell)
        elif isinstance(cell, Formula):
            sheet.write_formula(row, column, cell.text, self._styles["money"], float(cell.value))
        elif cell:
            sheet.write_string(row, column, cell)

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


def sum_of_rows(sheet: str, column: str, positions: Sequence[int], value: Decimal) -> Formula:
    """By position, since SUMIF would read a name such as `*` or `>1` as a pattern."""
    first, last = (FIRST_ROW + 1 + position for position in (min(positions), max(positions)))
    return Formula(f"=SUM('{sheet}'!{column}{first}:{column}{last})", value)
