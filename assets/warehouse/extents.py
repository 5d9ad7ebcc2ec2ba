"""Finds the files that cover times of their own. No other file can replace their rows, so dbt need not compare them."""

from collections import defaultdict

import duckdb
import polars as pl

from validations.declare import Dataset

SCHEMA = "create table written.extents (src_file bigint, dataset varchar, first timestamp, last timestamp);"


def extent_of(dataset: Dataset, rows: pl.DataFrame) -> list[pl.DataFrame]:
    """The first and last value of the time in its key. Meter readings have a finer measure, `meter_spans`."""
    if not dataset.key_instant or dataset.name == "meter_data" or rows.is_empty():
        return []
    time = pl.col(dataset.key_instant)
    return [rows.select(dataset=pl.lit(dataset.name), first=time.min(), last=time.max())]


def alone_in(connection: duckdb.DuckDBPyConnection, file_ids: list[int]) -> dict[int, list[str]]:
    """For each of these files, the datasets in which none of the others has a row from its first time to its last."""
    found = connection.execute(f"""
        with extents as (from written.extents where src_file in {[0, *file_ids]})
        select src_file, dataset from extents as own
        anti join extents as other
            on own.dataset = other.dataset and own.src_file != other.src_file
            and own.first <= other.last and other.first <= own.last
        order by all""").fetchall()
    datasets = defaultdict(list)
    for file_id, dataset in found:
        datasets[file_id].append(dataset)
    return datasets
