"""Text, choices and yes-or-no cells."""

import polars as pl

from assets.ingest.files.grid import plain
from assets.ingest.problems import ROW, UNREADABLE_CELL, Report
from validations.declare import Column

TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), False
)
_SPREADSHEET_ERROR = r"^#(N/A|ERROR!|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)$"
_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f]"


def parse_text(cells: pl.DataFrame, column: Column, report: Report) -> pl.Series:
    text = cells[column.name]
    distinct = text.drop_nulls().unique()
    for pattern, remedy in (
        (f"{_SPREADSHEET_ERROR}|{UNREADABLE_CELL}", "is a spreadsheet error; correct the formula and save again"),
        (_CONTROL, "contains a control character; type it again"),
    ):
        if distinct.str.contains(pattern).any():
            report.reject(column.name, cells[ROW].filter(text.str.contains(pattern)), remedy)
    tidy = distinct.str.normalize("NFC").str.replace_all("\u00a0", " ")
    if column.choices:
        choices = {plain(str(choice)): choice for choice in column.choices}
        tidy = pl.Series([choices.get(plain(value), value) for value in tidy], dtype=pl.String)
    return text if tidy.equals(distinct) else text.replace(distinct, tidy)


def unformatted(name: str) -> pl.Expr:
    """An id of digits, without the marks that a spreadsheet gives it when it takes it for a number."""
    return pl.col(name).str.replace(r"\.0{1,2}$", "").str.replace_all(r"[,.\s](\d{3})", "$1")


def parse_booleans(cells: pl.DataFrame, column: str, report: Report) -> pl.Series:
    truth = cells[column].str.to_lowercase().replace_strict(TRUTH, default=None, return_dtype=pl.Boolean)
    report.reject(column, cells[ROW].filter(cells[column].is_not_null() & truth.is_null()), "must be true or false")
    return truth
