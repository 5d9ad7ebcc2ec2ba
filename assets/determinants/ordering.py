"""Sorts and looks up the keys of long tables.

Polars sorts one integer two or three times as fast as an id and a time, and equal ids mostly come in long runs.
"""

import operator
from collections.abc import Callable, Sequence
from functools import reduce

import polars as pl

# With fewer rows than this, numbering them takes longer than it saves.
MANY = 20_000


def in_key_order(rows: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    """As `rows.sort(key)`."""
    is_long_series = rows.height >= MANY and rows.schema[key[-1]].is_temporal()
    if not is_long_series or (numbers := _numbered(rows.select(key))) is None:
        return rows.sort(key)
    return rows if numbers.is_sorted() else rows[numbers.arg_sort()]


def positions(keys: pl.DataFrame, among: pl.DataFrame) -> pl.Series | None:
    """For each row of `keys`, the position of the row of `among` that equals it, if one does. None if two do."""
    if among.height >= MANY and keys.schema == among.schema:
        numbers = _numbered(pl.concat([among, keys], rechunk=True))
        if numbers is not None and ((listed := numbers.head(among.height)).slice(1) > listed.head(-1)).all():
            sought = numbers.slice(among.height)
            found = listed.search_sorted(sought).clip(upper_bound=among.height - 1)
            return found.set(listed.gather(found) != sought, None)
    joined = keys.lazy().join(among.lazy().with_row_index("_at"), on=among.columns, how="left", maintain_order="left")
    found = joined.collect(engine="in-memory")["_at"]
    return found if len(found) == keys.height else None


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
    def ranks(firsts: pl.DataFrame) -> pl.Series:
        return firsts.to_series().cast(pl.Enum(firsts.to_series().unique().sort())).to_physical()

    return once_for_each_run(ids.to_frame(), ranks)


def once_for_each_run(keys: pl.DataFrame, look_up: Callable[[pl.DataFrame], pl.Series]) -> pl.Series:
    """As `look_up(keys)`, which gives a value for each row from that row alone."""
    if keys.height >= MANY and (starts := run_starts(keys)).sum() < keys.height / 3:
        return look_up(keys.filter(starts)).gather(starts.cum_sum() - 1)
    return look_up(keys)


def run_starts(keys: pl.DataFrame) -> pl.Series:
    """Whether each row begins a run of equal rows."""
    changes = reduce(operator.or_, (key.slice(1).ne_missing(key.head(-1)) for key in keys))
    return pl.concat([pl.Series([True]), changes]).head(keys.height)
