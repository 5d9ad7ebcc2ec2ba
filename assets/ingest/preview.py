"""Reads a file that is not in the inbox, and shows what it holds or how it might be read."""

from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from assets.determinants.wording import show
from assets.errors import UsageError
from assets.ingest.files.grid import Grid
from assets.ingest.headers import find_table
from assets.ingest.inbox import PUBLISHED, folder_of, layout_beside
from assets.ingest.layout import parse_layout
from assets.ingest.problems import Refusal, UnknownLayout
from assets.ingest.proposal import propose
from assets.ingest.read import Contents, grids_of, read_file
from validations.datasets import DATASETS
from validations.declare import Dataset
from validations.ids import nearest

COLUMNS = ["dataset", "rows", "first", "last", "total", "of"]


class Suggestion(NamedTuple):
    """A proposed `layout.toml`, and what the file would give under it: its contents, or else its problems."""

    dataset: str
    toml: str
    contents: Contents | None
    problems: list[str]


def preview(path: Path, dataset: str | None = None) -> tuple[Contents, list[tuple[Any, ...]]]:
    """For each dataset in the file: its rows, its first and last time, and the total of its main column."""
    if dataset and dataset not in DATASETS:
        raise UsageError(f"There is no dataset {dataset!r} in Capsettle. Did you mean {nearest(dataset, DATASETS, 0)}?")
    contents = _read(path.absolute(), dataset)
    return contents, [_summary(DATASETS[name], rows) for name, rows in sorted(contents.tables.items())]


def rows_as_read(contents: Contents, as_text: bool = False, window: tuple[int, int] | None = None) -> pl.DataFrame:
    """In the datasets' own columns, less the optional ones that are empty.

    `as_text` writes instants with offsets. `window` is how many rows to pass over, and how many to give.
    """
    frames = []
    skipped, wanted = window or (0, sum(rows.height for rows in contents.tables.values()))
    for name, rows in sorted(contents.tables.items()):
        dataset = DATASETS[name]
        local = pl.selectors.datetime().dt.convert_time_zone(dataset.time_zone)
        rows = rows.select(c.name for c in dataset.columns if not c.optional or rows[c.name].count())
        rows, skipped = rows.slice(skipped, wanted), max(skipped - rows.height, 0)
        wanted -= rows.height
        rows = rows.with_columns(local.dt.to_string("%Y-%m-%dT%H:%M:%S%:z") if as_text else local)
        frames.append(rows.select(pl.lit(name).alias("dataset"), pl.all()) if len(contents.tables) > 1 else rows)
    return pl.concat(frames, how="diagonal_relaxed") if frames else pl.DataFrame()


def suggest(path: Path, dataset: str | None = None) -> Suggestion | None:
    """For a file whose header was not recognised. None if it is no table, or looks like none of ours."""
    path = path.absolute()
    folder = folder_of(_name(path, dataset))
    try:
        grids = grids_of(path, layout_beside(path))
    except Refusal:
        return None
    if not (proposal := propose(grids, DATASETS.get(folder)) if grids else None):
        return None
    name, toml = proposal.dataset.name, proposal.toml()
    try:
        return Suggestion(name, toml, read_file(path, f"{name}/{path.name}", toml), [])
    except Refusal as refusal:
        return Suggestion(name, toml, None, refusal.problems)


def _name_in_inbox(path: Path) -> str | None:
    folders = list(path.parts[:-1])
    if "inbox" not in folders:
        return None
    name = "/".join(path.parts[len(folders) - folders[::-1].index("inbox") :])
    return name if folder_of(name) in (*DATASETS, PUBLISHED) else None


def _name(path: Path, dataset: str | None) -> str:
    """The name that it has, or would have, in the inbox."""
    if dataset is None and (name := _name_in_inbox(path)):
        return name
    named = dataset or next((name for name in (*path.parts[-2:-5:-1], path.stem.lower()) if name in DATASETS), None)
    return f"{named or PUBLISHED}/{path.name}"


def _read(path: Path, dataset: str | None) -> Contents:
    layout, name = layout_beside(path), _name(path, dataset)
    try:
        return read_file(path, name, layout)
    except UnknownLayout as refusal:
        if folder_of(name) != PUBLISHED or _name_in_inbox(path) or refusal.datasets:
            raise
        # It is no publisher's. Its header may still be that of one of our datasets.
        if not (fitting := _fitting(grids_of(path, layout), layout)):
            raise UnknownLayout(
                *refusal.problems, "to try it as one of your own tables, name the dataset with --dataset"
            ) from None
    contents = read_file(path, f"{fitting[0]}/{path.name}", layout)
    if fitting[1:]:
        contents.warnings.append(f"its columns are also those of {' and '.join(fitting[1:])}; choose with --dataset")
    return contents


def _fitting(grids: list[Grid], layout_toml: str | None) -> list[str]:
    """The datasets that have the most of its columns. One column, such as a date, shows nothing among others."""
    layout, found = parse_layout(layout_toml), {}
    for dataset in DATASETS.values():
        for table in filter(None, (find_table(grid, dataset, layout) for grid in grids)):
            if len(table.headers) > 1 or not table.unknown or layout.ours:
                found[dataset.name] = len(table.headers), sum(not column.optional for column in dataset.columns)
    return [name for name, fit in found.items() if fit == max(found.values())]


def _summary(dataset: Dataset, rows: pl.DataFrame) -> tuple[Any, ...]:
    time = next((c.name for c in dataset.columns if c.kind in ("instant", "date", "month")), None)
    ends: list[Any] = (
        [show(end, dataset.time_zone) for end in (rows[time].min(), rows[time].max())]
        if time and rows.height
        else [None, None]
    )
    number = next((name for name in dataset.numbers if rows[name].count()), None)
    return dataset.name, rows.height, *ends, round(rows[number].sum(), 6) if number else None, number
