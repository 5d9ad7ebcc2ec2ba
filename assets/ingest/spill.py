"""Typed rows, left on disk for a later step."""

from pathlib import Path

import polars as pl

# Polars is not given the path, since it would take one with `*` or `[` in it for a pattern.


def write_rows(rows: pl.DataFrame, path: Path) -> None:
    with path.open("wb") as stream:
        rows.write_ipc_stream(stream, compression="lz4")


def read_rows(path: Path) -> pl.DataFrame:
    # DuckDB ends a row group with each chunk that it is given, and would later write them all again to fill them.
    return pl.read_ipc_stream(path.read_bytes()).rechunk()
