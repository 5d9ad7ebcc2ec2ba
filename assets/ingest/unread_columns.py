"""Columns of a user's table that are not read, and that may be one of ours under another heading."""

import difflib

import polars as pl

from assets.ingest.cells.words import TRUTH
from assets.ingest.files.grid import Table, plain
from assets.ingest.layout import FILE_NAME
from assets.ingest.problems import ROW, quoted
from assets.ingest.reading import Reading
from assets.ingest.stated.markets import MARKET
from validations.datasets.common import METER_UNITS
from validations.declare import Column, Dataset

_SAMPLE = 200
_NUMBER = r"^[-+($ ]*\d[\d,.' ]*([eE][-+]?\d+)?[)% -]*$"
_DATE = r"\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}|\pL{3,} \d{1,2}, \d{4}"
# Longer than this, text is a remark and not an id.
_LONGEST_ID = 24


def warn_of_unread_columns(table: Table, dataset: Dataset, reading: Reading) -> None:
    layout, where = reading.layout, table.where
    # A price's market is found under any heading.
    given = (*table.headers, *layout.values, MARKET, *((layout.wide.each, layout.wide.value) if layout.wide else ()))
    absent = [c for c in dataset.columns if c.optional and c.name not in given]
    body = table.grid.rows.filter(pl.col(ROW) > table.header_row) if table.unknown and absent else None
    for header, position in table.unknown.items():
        if body is None or plain(header) in map(plain, layout.ignore):
            continue
        cells, like = body[position].drop_nulls().head(_SAMPLE), _named_like(header, absent)
        # A meter's file gives one of the four units, so the other three are not lacking.
        fitting = like or [c.name for c in absent if not c.rare and c.name not in METER_UNITS and _fits(cells, c)]
        text = f"{where}: the column {quoted(header)} is ignored"
        if cells.len() and fitting and not set(fitting) <= set(METER_UNITS):
            question = f"did you mean {like[0]}?" if like else f"is it {' or '.join(fitting)}, which the file lacks?"
            remedy = f"If so, rename it. If not, list it as ignore = [...] under [format] in {FILE_NAME}"
            reading.doubt(f"{text}; {question} {remedy}")
        elif like:
            reading.warnings.append(f"{text}; did you mean {like[0]}?")
    for name, theirs in layout.columns.items():
        if name not in table.headers:
            text = f"{where}: {FILE_NAME} maps {name} to {quoted(theirs)}, which the file lacks"
            reading.doubt(f"{text}; mend the heading or the layout")


def _named_like(header: str, absent: list[Column]) -> list[str]:
    names = {plain(column.name): column.name for column in absent}
    near = difflib.get_close_matches(plain(header), names, n=1, cutoff=0.8)
    return [
        names[name] for name in near or [name for name in names if len(name) > 3 and plain(header).startswith(name)]
    ]


def _fits(cells: pl.Series, column: Column) -> bool:
    """Whether most of the cells could be this column's, so that a column of remarks raises no doubt."""
    if column.choices:
        fit = cells.str.to_lowercase().is_in([str(choice).lower() for choice in column.choices])
    elif column.kind == "boolean":
        fit = cells.str.to_lowercase().is_in(list(TRUTH))
    elif column.kind in ("number", "integer"):
        fit = cells.str.contains(_NUMBER)
    elif column.kind == "text":
        is_id = (cells.str.len_chars() <= _LONGEST_ID) & ~cells.str.contains(_NUMBER) & ~cells.str.contains(_DATE)
        fit = is_id & (column.is_id and not column.is_label)
    else:
        fit = cells.str.contains(_DATE)
    return 2 * fit.sum() > cells.len()
