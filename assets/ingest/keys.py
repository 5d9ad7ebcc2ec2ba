"""Rows of one file that share a key: harmless if they agree, and a refusal if they do not."""

import polars as pl

from assets.ingest.problems import PART, ROW, Refusal, place
from validations.declare import Dataset

_SHOWN = 5


def without_repeats(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    if dataset.name == "meter_data":
        return _without_overlaps(dataset, rows.with_columns(pl.col("interval_minutes").fill_null(60)))
    rows = rows.unique(dataset.names, keep="first", maintain_order=True)
    if dataset.repeats_keys:
        return rows
    first = {f"first_{name}": pl.col(name).first().over(dataset.key) for name in (ROW, PART)}
    clashes = rows.filter(pl.len().over(dataset.key) > 1).with_columns(**first)
    clashes = clashes.filter(~pl.struct(dataset.key).is_first_distinct())
    _refuse(clashes, f"have the same {', '.join(dataset.key)} but different values")
    return rows


def _without_overlaps(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    same_meter = pl.col("meter_id") == pl.col("meter_id").shift()
    end = pl.col("interval_start") + pl.duration(minutes=pl.col("interval_minutes"))
    overlaps = same_meter & (pl.col("interval_start") < end.shift())
    grouped = rows.select((~same_meter).sum() + 1 == pl.col("meter_id").n_unique()).item()
    if grouped and not rows.select(overlaps.any()).item():
        return rows
    rows = rows.sort(dataset.key, maintain_order=True)
    if not rows.select(overlaps.any()).item():
        return rows
    rows = rows.unique(dataset.names, keep="first", maintain_order=True)
    clashes = rows.with_columns(**{f"first_{name}": pl.col(name).shift() for name in (ROW, PART)}).filter(overlaps)
    _refuse(clashes, "give different readings for one meter at the same time")
    return rows


def _refuse(clashes: pl.DataFrame, fault: str) -> None:
    problems = [
        f"{place(row[f'first_{PART}'], row[f'first_{ROW}'])} and {place(row[PART], row[ROW])} {fault}; "
        "delete the wrong one, or move the right one to a file in a corrections folder"
        for row in clashes.head(_SHOWN).iter_rows(named=True)
    ]
    if problems:
        raise Refusal(
            *problems, *([f"and {clashes.height - _SHOWN:,} more such pairs"] if clashes.height > _SHOWN else [])
        )
