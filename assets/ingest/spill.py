"""Typed rows, left on disk for a later step."""

import io
from pathlib import Path

import polars as pl

# A file begins with the length of its list of types, in this many bytes.
_LENGTH_BYTES = 4


def write_rows(rows: pl.DataFrame, path: Path) -> None:
    """The columns' types, and then the columns that have a value. An empty one would cost as much as a full one."""
    rows.clear().write_ipc_stream(types := io.BytesIO())
    with path.open("wb") as stream:
        stream.write(types.tell().to_bytes(_LENGTH_BYTES) + types.getvalue())
        stream.flush()
        without_empty_columns(rows).write_ipc_stream(stream, compression="lz4")


def read_rows(path: Path) -> pl.DataFrame:
    # Polars is not given the path, since it would take one with `*` or `[` in it for a pattern.
    with path.open("rb") as stream:
        types = pl.read_ipc_stream(stream.read(int.from_bytes(stream.read(_LENGTH_BYTES)))).schema
        rows = pl.read_ipc_stream(stream.read())
    return rows.with_columns(pl.lit(None, types[name]).alias(name) for name in types if name not in rows).select(*types)


def without_empty_columns(rows: pl.DataFrame) -> pl.DataFrame:
    """One is left in any case, or the number of rows would be lost."""
    # Polars keeps an empty column as a single null, until it is taken out as a series.
    nulls = rows.null_count().row(0, named=True)
    return rows.select(pl.selectors.by_name([name for name in nulls if nulls[name] < rows.height] or rows.columns))
