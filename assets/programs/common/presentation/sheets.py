"""The kinds of sheet from which a program's own `sheets.py` makes up its workbook."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import polars as pl

from assets.programs.common.presentation.party_lines import SUBJECT_NAMES
from assets.programs.common.presentation.spreadsheet import Book, sum_of_rows
from assets.text import words

FIGURE_HEADINGS = ["Quantity", "Quantity in", "Rate", "Rate in", "Basis"]


def line_sheets(book: Book) -> None:
    """Add a sheet of each subject's total, and one of the lines."""
    statement = book.statement
    lines, subject = statement.lines, SUBJECT_NAMES[statement.program]
    month = date.fromisoformat(f"{statement.month}-01")
    subjects = lines.with_row_index().group_by("subject", maintain_order=True).agg("index", pl.col("amount").sum())
    totals = [(name, sum_of_rows("Lines", "E", positions, total)) for name, positions, total in subjects.rows()]
    book.sheet("Summary", "summary", [subject, "Amount, $"], totals, totals=[1])
    rows = [
        (month, name, charge, statement.clauses[charge], amount, *statement.figures[name, charge])
        for name, charge, amount in lines.select("subject", "charge", "amount").rows()
    ]
    book.sheet(
        "Lines",
        "lines (a positive amount is paid to the party)",
        ["Month", subject, "Charge", "Clause", "Amount, $", *FIGURE_HEADINGS],
        rows,
        totals=[4],
    )


def _heading(column: str, unit: str | None, headings: Mapping[str, str]) -> str:
    name = headings.get(column) or words(column.removesuffix("_id").removesuffix(f"_{unit}".lower()))
    return f"{name}, {unit}" if unit else name


def _values(column: pl.Series) -> list[Any]:
    """Polars is slow to make times that have a zone, and a workbook keeps only the clock's reading."""
    return (column.dt.replace_time_zone(None) if column.dtype == pl.Datetime else column).to_list()


def table_sheet(
    book: Book, name: str, title: str, rows: pl.DataFrame, headings: Mapping[str, str] = {}, blank: str = ""
) -> None:
    """`headings` are for columns whose names do not read as words. Hours are local, with their zone beside them."""
    sheet = book.statement.sheet
    if "hour" in rows.columns:
        local = pl.col("hour").dt.convert_time_zone(sheet.time_zone)
        rows = rows.with_columns(local).insert_column(
            rows.columns.index("hour") + 1, local.dt.strftime("%Z").alias("time_zone")
        )
    units = {d.name: d.unit for table in sheet.tables.values() for d in table.determinants.values() if d.unit}
    columns = ([blank if cell is None else cell for cell in _values(column)] for column in rows.get_columns())
    cells = zip(*columns, strict=True)
    book.sheet(name, title, [_heading(column, units.get(column), headings) for column in rows.columns], cells)


def details_sheet(book: Book, name: str, subjects: str, shown: str, columns: dict[str, str], joined: str = "") -> None:
    """Add the rows of the table `shown` that belong to the statement's rows of the table `subjects`.

    `columns` gives each one's heading. They may also come from the table `joined`, whose key each row holds.
    """
    statement = book.statement
    frames, tables, own = statement.sheet.frames, statement.sheet.tables, statement.own(subjects)
    if own.is_empty() or shown not in frames:
        return
    rows = frames[shown].join(own, on=tables[subjects].key, how="semi")
    if joined:
        rows = rows.join(frames[joined], on=tables[joined].key)
    key = tables[shown].key
    table_sheet(
        book, name, name.lower(), rows.select(*key, *(c for c in columns if c in rows.columns)).sort(key), columns
    )
