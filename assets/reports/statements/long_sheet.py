"""An XlsxWriter worksheet that takes a long table at once. Cell by cell, a month's hours take five times as long."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

# A cell as a workbook holds it: text or a number, and its format. None if it is blank.
Held = tuple[str | float, Format | None] | None


class LongSheet(Worksheet):
    """Text still goes through the library's table of strings, so no user's text is put into XML here."""

    _table = ""

    def end_with(self, first_row: int, rows: Sequence[Sequence[Any]], held: Callable[[Any], Held]) -> None:
        """No cell may be written in or below these rows."""
        if self._check_dimensions(first_row + len(rows) - 1, len(rows[0]) - 1):
            raise ValueError("The table is too large for a worksheet.")
        numbers, columns = list(map(str, range(first_row + 1, first_row + len(rows) + 1))), []
        for position, cells in enumerate(zip(*rows, strict=True)):
            # With their types, since Python takes True, 1 and 1.0 for the same key.
            keys, start = list(zip(cells, map(type, cells), strict=True)), f'<c r="{xl_col_to_name(position)}'
            ends = {key: self._end_of_cell(held(key[0]), uses) for key, uses in Counter(keys).items()}
            columns.append([start + number + ends[key] for number, key in zip(numbers, keys, strict=True)])
        self._table = "".join(
            [f'<row r="{number}">{"".join(cells)}</row>' for number, *cells in zip(numbers, *columns, strict=True)]
        )

    def _end_of_cell(self, cell: Held, uses: int) -> str:
        if cell is None:
            return '"/>'
        value, form = cell
        style = f' s="{form._get_xf_index()}"' if form else ""
        if isinstance(value, str):
            self.str_table.count += uses - 1  # The library counts one more.
            return f'"{style} t="s"><v>{self.str_table._get_shared_string_index(value[: self.xls_strmax])}</v></c>'
        if not isfinite(value):
            raise ValueError(f"A workbook cannot hold {value}.")
        return f'"{style}><v>{value:.16G}</v></c>'

    def _write_rows(self) -> None:
        super()._write_rows()
        self.fh.write(self._table)
        self._table = ""

    @property
    def is_written(self) -> bool:
        """False after the workbook is closed only if a later XlsxWriter no longer calls `_write_rows`."""
        return not self._table
