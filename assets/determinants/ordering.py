"""Sorts a table by its key. Polars sorts one integer two or three times as fast as an id and a time."""

from collections.abc import Sequence

import polars as pl

# With fewer rows than this, numbering them takes longer than it saves.
MANY = 20_000


def in_key_order(rows: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    """As `rows.sort(key)`."""
    is_long_series = rows.height >= MANY and rows.schema[key[-1]].is_temporal()
    if not is_long_series or (numbers := _numbered(rows.select(key))) is None:
        return rows.sort(key)
    return rows if numbers.is_sorted() else rows[numbers.arg_sort()]


def _numbered(keys: pl.DataFrame) -> pl.Series | None:
    """An integer for each row, which sorts as the row does. None if 63 bits cannot hold one."""
    numbers, size = None, 1
    for column in keys:
        is_whole = column.dtype.is_signed_integer() or column.dtype.is_temporal()
        if column.has_nulls() or not (is_whole or column.dtype == pl.String):
            return None
        values = (column.to_physical() if is_whole else _ranks(column)).cast(pl.Int64)
        low, high = values.to_frame().select(low=pl.first().min(), high=pl.first().max()).row(0)
        if (size := size * (high - low + 1)) >= 2**63:
            return None
        numbers = values - low if numbers is None else numbers * (high - low + 1) + (values - low)
    return numbers


def _ranks(ids: pl.Series) -> pl.Series:
    """Ids mostly come in long runs, so only the first of each is looked up."""
    starts = ids.ne_missing(ids.shift())
    firsts = ids.filter(starts)
    return firsts.cast(pl.Enum(firsts.unique().sort())).to_physical().gather(starts.cum_sum() - 1)
