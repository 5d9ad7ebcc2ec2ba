"""Rows of one file that share a key: harmless if they agree, and a refusal if they do not."""

import polars as pl

from assets.ingest.problems import PART, ROW, Refusal, place, quoted
from assets.ingest.reading import Reading
from validations.declare import Dataset
from validations.ids import folded
from validations.schemas import breaks_key

_SHOWN = 5


def without_repeats(dataset: Dataset, rows: pl.DataFrame, reading: Reading | None = None) -> pl.DataFrame:
    """Ids that differ only in case or spacing are one id, which takes its first spelling in the file."""
    rows = _distinct(dataset, rows)
    spellings = {c.name: found for c in dataset.ids if c.key and (found := _other_spellings(rows[c.name]))}
    if not spellings:
        return rows
    try:
        return _distinct(dataset, rows.with_columns(pl.col(name).replace(found) for name, found in spellings.items()))
    except Refusal as refusal:
        example = " and ".join(map(quoted, reversed(next(iter(next(iter(spellings.values())).items())))))
        note = f"ids that differ only in case or spacing, such as {example}, are one id"
        if reading is None or not reading.archived:
            raise Refusal(*refusal.problems, note) from None
    # An earlier release took such a file in. Rather than choose between its rows, the months that read them are held.
    rows = rows.filter(*(~pl.col(name).is_in(list(found)) for name, found in spellings.items()))
    doubled = pl.any_horizontal(pl.col(name).is_in(list(found.values())) for name, found in spellings.items())
    reading.cannot_be_right(rows.filter(doubled), pl.lit(f"another row of the file has its key, since {note}"))
    return rows


def _other_spellings(ids: pl.Series) -> dict[str, str]:
    """For each id that is not in the first spelling that it has here, that spelling."""
    distinct = ids.drop_nulls().unique(maintain_order=True).to_frame("written")
    pairs = distinct.with_columns(first=pl.col("written").first().over(folded(pl.col("written"))))
    return dict(pairs.filter(pl.col("written") != pl.col("first")).iter_rows())


def _distinct(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    if dataset.name == "meter_data":
        return _without_overlaps(dataset, rows.with_columns(pl.col("interval_minutes").fill_null(60)))
    rows = rows.unique(dataset.names, keep="first", maintain_order=True)
    first = {f"first_{name}": pl.col(name).first().over(dataset.key) for name in (ROW, PART)}
    clashes = rows.filter(breaks_key(dataset, rows)).with_columns(**first)
    clashes = clashes.filter(~pl.struct(dataset.key).is_first_distinct())
    labels = [column.name for column in dataset.columns if column.is_label and column.optional]
    or_label = f" (to keep both, give each its own {labels[0]})" if labels else ""
    _refuse(clashes, f"have the same {', '.join(dataset.key)} but different values{or_label}")
    return rows


def _without_overlaps(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    is_grouped = rows["meter_id"].rle().len() == rows["meter_id"].n_unique()
    if is_grouped and not breaks_key(dataset, rows).any():
        return rows
    rows = rows.sort(dataset.key, maintain_order=True)
    if not breaks_key(dataset, rows).any():
        return rows
    rows = rows.unique(dataset.names, keep="first", maintain_order=True)
    before = {f"first_{name}": pl.col(name).shift() for name in (ROW, PART)}
    clashes = rows.with_columns(**before).filter(breaks_key(dataset, rows))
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
