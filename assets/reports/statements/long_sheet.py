"""An XlsxWriter worksheet that takes a long table at once. Cell by cell, a month's hours take five times as long."""

import io
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, repeat
from math import isfinite
from typing import Any, TextIO

from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

# A cell as a workbook holds it: text or a number, and its format. None if it is blank.
Held = tuple[str | float, Format | None] | None


class LongSheet(Worksheet):
    """Text still goes through the library's table of strings, so no user's text is put into XML here."""

    fh: TextIO
    # The table's XML, and the number of its last row.
    _table, _last = "", 0

    def write_table(self, first_row: int, rows: Sequence[Sequence[Any]], held: Callable[[Any], Held]) -> None:
        """No other cell may be written in these rows, nor below them unless the very next row has one."""
        self._last = first_row + len(rows)
        if self._check_dimensions(self._last - 1, len(rows[0]) - 1):
            raise ValueError("The table is too large for a worksheet.")
        numbers = list(map(str, range(first_row + 1, self._last + 1)))
        parts: list[Iterable[str]] = [repeat('<row r="'), numbers, repeat('">')]
        for position, cells in enumerate(zip(*rows, strict=True)):
            parts += repeat(f'<c r="{xl_col_to_name(position)}'), numbers, self._ends(cells, held)
        self._table = "".join(chain.from_iterable(zip(*parts, repeat("</row>"))))

    def _ends(self, cells: Sequence[Any], held: Callable[[Any], Held]) -> Iterable[str]:
        """What follows the address of each of a column's cells. Equal cells are written out once."""
        # Python takes True, 1 and 1.0 for the same key.
        is_mixed = len(set(map(type, cells))) > 1
        keys = list(zip(cells, map(type, cells), strict=True)) if is_mixed else cells
        ends = {key: self._end_of_cell(held(key[0] if is_mixed else key), uses) for key, uses in Counter(keys).items()}
        return map(ends.__getitem__, keys)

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
        """Put the table among the rows that the library writes."""
        file = self.fh
        self.fh = others = io.StringIO()
        super()._write_rows()
        above, *below = others.getvalue().partition(f'<row r="{self._last + 1}"')
        self.fh = file
        file.writelines([above, self._table, *below])
        self._table = ""

    @property
    def is_written(self) -> bool:
        """False after the workbook is closed only if a later XlsxWriter no longer calls `_write_rows`."""
        return not self._table
