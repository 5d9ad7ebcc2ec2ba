"""Reads the sheets of a workbook as grids of what a person sees in them."""

import re
import threading
import warnings
from bisect import bisect
from collections import defaultdict
from datetime import datetime, time, timedelta
from decimal import Decimal

import polars as pl

from assets.ingest.files import limits
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.layout import Layout, setting
from assets.ingest.problems import ROW, Refusal, place, quoted, unreadable

# A time of day with no date is written on this day.
_DAY_ZERO = datetime(1899, 12, 31)
# A spreadsheet keeps 15 digits.
_MOST_EXACT = 1e15
# Empty columns keep their places only this close to one with data, so that a stray cell costs nothing.
_WIDEST_GAP = 10
# Python's warning filters are shared by all threads.
_READING = threading.Lock()


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_grids(member: Member, layout: Layout) -> list[Grid]:
    # openpyxl warns of features that it could not write back, which do not matter here.
    with _READING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            return _grids(member, layout)
        except Refusal:
            raise
        except Exception as error:  # The libraries raise errors of any class on a damaged file.
            raise Refusal(
                f"the workbook is damaged, has a password, or is neither .xlsx nor .xls ({str(error)[:100]}); "
                "open it and save it again as .xlsx"
            ) from None


def _grids(member: Member, layout: Layout) -> list[Grid]:
    from assets.ingest.files.sheets import sheets_of

    grids, names, cells, characters = [], [], 0, 0
    for sheet in sheets_of(member.data):
        names.append(sheet.name)
        if layout.sheet not in (None, sheet.name):
            continue
        part = sheet_part(member, sheet.name)
        columns: dict[int, dict[int, str]] = defaultdict(dict)
        for row, column, value, shown_as in sheet.cells:
            columns[column][row] = text = _as_text(value, shown_as, row, column)
            characters += len(text)
            if len(text) > limits.CELL_CHARACTERS:
                raise Refusal(f"{place(part, row)} {limits.LONG_CELL}")
        _mark_uncalculated(columns, sheet.formulas, sheet.is_uncalculated)
        rows = sorted(set[int]().union(*columns.values()))
        _fill_merged(columns, sheet.merged, rows)
        first = min(columns, default=0)
        kept = sorted({max(column - gap, first) for column in columns for gap in range(_WIDEST_GAP)})
        cells += len(kept) * len(rows)
        if len(kept) > limits.COLUMNS or limits.is_swollen(len(member.data), cells, characters):
            raise Refusal(f"{part} has more than {limits.COLUMNS:,} columns, or {limits.SWOLLEN}")
        if rows:
            texts = {str(at): pl.Series([*map(columns[c].get, rows)], dtype=pl.String) for at, c in enumerate(kept)}
            frame = numbered(pl.DataFrame(texts))
            grids.append(
                Grid(
                    frame.with_columns(pl.Series(ROW, rows, pl.Int32).gather(frame[ROW] - 1)),
                    member.stem,
                    part,
                    sheet=sheet.name,
                    is_hidden=sheet.is_hidden and not layout.sheet,
                    hidden_rows=sheet.hidden_rows,
                    hidden_columns=[str(at) for at, column in enumerate(kept) if column in sheet.hidden_columns],
                    counts_from_1904=sheet.counts_from_1904,
                )
            )
    if layout.sheet and layout.sheet not in names:
        raise Refusal(f"it has no sheet {quoted(layout.sheet)}; {setting('sheet', *names[:3])}")
    return grids


def sheet_part(member: Member, name: str) -> str:
    return f"{member.part}, sheet {name}" if member.part else f"sheet {name}"


def _address(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column)}{row}"


def _as_text(value: object, shown_as: str, row: int, column: int) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if abs(value) >= _MOST_EXACT:
            return unreadable("DIGITS", _address(row, column))
        # A quoted or escaped percent sign is only a label.
        if "%" in shown_as and "%" in re.sub(r'"[^"]*"|[\\_*].|\[.*?\]', "", shown_as):
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        return repr(value).removesuffix(".0")
    if isinstance(value, time):
        return str(datetime.combine(_DAY_ZERO, value))
    return str(_DAY_ZERO + value if isinstance(value, timedelta) else value)


def _mark_uncalculated(columns: dict[int, dict[int, str]], formulas: list[tuple[int, int]], by_script: bool) -> None:
    """A script leaves its formulas with no result, or with 0."""
    placeholders = (None, "0", "0%", "false", str(_DAY_ZERO)) if by_script else (None,)
    marked = [(row, column) for row, column in formulas if columns[column].get(row) in placeholders]
    for row, column in marked:
        columns[column][row] = unreadable("UNCALCULATED", _address(row, column))
    # A last row with nothing but such formulas, under only some of the table's columns, is its totals.
    last = max(map(max, filter(None, columns.values())), default=0) if marked else 0
    totals = [column for row, column in marked if row == last]
    if len(totals) == sum(last in own for own in columns.values()) < sum(len(own) > 1 for own in columns.values()):
        for column in totals:
            del columns[column][last]


def _fill_merged(columns: dict[int, dict[int, str]], merged: list[tuple[int, int, int, int]], rows: list[int]) -> None:
    """Text that is merged down belongs to each row. A number may be each row's or their total, and so is refused."""
    for left, top, right, bottom in merged:
        if bottom > top and (text := columns.get(left, {}).get(top)):
            if re.fullmatch(r"-?[\d.]+(e-\d+)?%?", text):
                text = unreadable("MERGED", f"{_address(top, left)}:{_address(bottom, right)}")
            columns[left] |= dict.fromkeys(rows[bisect(rows, top) : bisect(rows, bottom)], text)
