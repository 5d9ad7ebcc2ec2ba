"""Rows among a table's data that are not data: repeated headers, totals and lines of text."""

import polars as pl

from assets.ingest.files.grid import Table
from assets.ingest.problems import ROW, more_like_it, place, quoted
from validations.declare import Dataset

_TOTAL = r"(?i)^(grand |sub-?)?(totals?|sum):?$"
_PROSE = r"^(#\s|#$|```|\*|-{3}|={3})|(?i)^(notes?|source)\b|\b\pL{2,}[:,.]? \pL{2,}\b"


def without_clutter(table: Table, dataset: Dataset, warnings: list[str], numeric: tuple[str, ...] = ()) -> pl.DataFrame:
    """`numeric` names the table's columns of numbers that are not the dataset's own."""
    cells = table.cells
    names = cells.columns[1:]
    numbers = [name for name in names if name in numeric or dataset.dtypes.get(name) in (pl.Float64, pl.Int32)]
    labels = [name for name in names if name not in numbers]
    filled = pl.sum_horizontal(pl.col(names).is_not_null())
    label = pl.coalesce(labels or names)
    one_label = pl.sum_horizontal(pl.col(labels).is_not_null()) <= 1 if labels else pl.lit(False)
    header = pl.all_horizontal(pl.col(name).eq_missing(table.headers[name]) for name in names)
    # Only rows that lack a label, or start like the header, are examined, which keeps clean files fast.
    suspects = cells.filter(one_label | (filled <= 1) | header)
    if suspects.is_empty():
        return cells
    total = one_label & pl.any_horizontal(pl.col(names).str.contains(_TOTAL)).fill_null(False)
    text = pl.coalesce(names)
    prose = (filled == 1) & text.str.contains(_PROSE) & pl.lit(len(names) > 1)
    if len(names) == 1:
        prose = text.str.contains(_PROSE) & ~text.str.contains(r"\d{2}")
    skipped = suspects.filter(prose, ~total, ~header).select(ROW, text=text)
    if skipped.height:
        where, more = place(table.grid.part, skipped[ROW][0]), more_like_it(skipped.height - 1)
        warnings.append(f"{where}: the text {quoted(skipped['text'][0])} is not a row of data, and was skipped{more}")
    clutter = suspects.filter(header | total | prose | (filled == 0))[ROW]
    cells = cells.filter(~pl.col(ROW).is_in(clutter.implode()))
    unlabelled = bool(labels) and cells.height > 2 and cells.tail(1).select(label.is_null()).item()
    return cells.head(-1) if unlabelled and _ends_in_sums(cells, numbers) else cells


def _ends_in_sums(cells: pl.DataFrame, numbers: list[str]) -> bool:
    values = [cells[name].cast(pl.Float64, strict=False) for name in numbers]
    return all(abs(column.head(-1).sum() - column[-1]) < 0.01 for column in values if column[-1] is not None) and any(
        column[-1] is not None for column in values
    )
