"""The marks that stand for a missing reading or price."""

from collections.abc import Iterable

import polars as pl

from assets.ingest.layout import Layout
from validations.declare import Dataset

_WORDS = ("nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "null", "none", "nil", "missing", "no data", "nd")
_SIGNS = (".", "-", "--", "---", "–", "—", "?", "\\N", "NaN")
_MARKS = (*_SIGNS, *(form for word in _WORDS for form in (word, word.upper(), word.title(), word.capitalize())))


def may_have_gaps(dataset: Dataset) -> bool:
    """Whether a row with no value can be left out. In a sparse dataset it would then count as zero."""
    return not dataset.sparse and ("interval_start" in dataset.names or (dataset.series and len(dataset.numbers) == 1))


def is_marked(cells: pl.Series, layout: Layout) -> pl.Series:
    marked = cells.is_in([*_MARKS, *layout.missing])
    # -999 is as likely to be saved as -999.0.
    numbers = pl.Series(layout.missing, dtype=pl.String).cast(pl.Float64, strict=False).drop_nulls()
    if numbers.len():
        marked |= cells.cast(pl.Float64, strict=False).is_in(numbers.implode())
    return marked.fill_null(False)


def blanked(cells: pl.DataFrame, columns: Iterable[str], layout: Layout) -> pl.DataFrame:
    """With those columns empty where they were marked as missing."""
    for name in columns:
        if name in cells.columns and (marked := is_marked(cells[name], layout)).any():
            cells = cells.with_columns(pl.when(~marked).then(name))
    return cells
