"""Rows that may be one thing entered twice."""

import shlex
from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from assets.findings import CHECKS
from assets.findings.inspection import Inspection, Row, cite, quoted, told
from assets.findings.oddity import Oddity, Question
from validations.declare import Dataset, Overlap


def overlaps_of(dataset: Dataset) -> tuple[Overlap, ...]:
    if dataset.overlaps is not None:
        return dataset.overlaps
    same = tuple(column.name for column in dataset.columns if column.refers or column.choices)
    return (Overlap(same),) if dataset.sparse and len(dataset.times) > 1 else ()


def _with_peers(inspection: Inspection, dataset: Dataset, same: list[str], among: str) -> str:
    """SQL for the user's own rows that agree with another in these columns. `among` has those rows, and maybe more."""
    columns = quoted(same) or "1"
    # Most rows agree with no other, and this finds the rest from those columns alone.
    may_agree = f"hash({columns}) in (select hash({columns}) from {among} group by 1 having count(*) > 1)"
    return (
        f"from {inspection.rows(dataset, where=may_agree)} where own qualify count(*) over (partition by {columns}) > 1"
    )


def _any_shared(inspection: Inspection, same: list[str], among: str) -> bool:
    """Whether two rows may agree in these columns. Polars counts a million hashes in half DuckDB's time."""
    hashes = inspection.query(f"select hash({quoted(same) or 1}) from {among}").to_series()
    return hashes.n_unique() < hashes.len()


def _alike(inspection: Inspection, dataset: Dataset) -> Sequence[Row]:
    """The rows that may repeat another under a new label: they have its time and its other ids."""
    same = [c.name for c in (*dataset.times[:1], *dataset.ids) if not c.is_label and not c.optional]
    peers = _with_peers(inspection, dataset, same, inspection.rows(dataset))
    return inspection.query(f"{peers} order by precedence, src_part, src_row").to_dicts()


def _pairs(inspection: Inspection, dataset: Dataset, overlap: Overlap) -> Sequence[tuple[Row, ...]]:
    """The user's own rows that may overlap, with the one that begins first on the left."""
    same, raw = list(overlap.same), f"raw.{dataset.name}"
    if not _any_shared(inspection, same, raw):
        return []
    first, last = dataset.times[0], dataset.times[-1]
    begins = overlap.begins or quoted([first.name])
    ends = overlap.ends or quoted([last.name]) + " + 1" * (last.kind == "date")
    order = [first.name, "precedence", "src_part", "src_row"]
    agree = "".join(f'earlier."{name}" is not distinct from later."{name}" and ' for name in same)
    # Each row is paired with one earlier row at most: the one that ends last. Rows that are days apart are of no
    # interest, and the years have very many such pairs.
    return inspection.pairs(f"""
        with given as materialized (
            select *, {begins} as _begins, {ends} as _ends from ({_with_peers(inspection, dataset, same, raw)})
        ), near as (
            from given qualify _begins < interval 1 day + max(_ends) over (
                partition by {quoted(same) or 1} order by {quoted(order)}
                rows between unbounded preceding and 1 preceding))
        select earlier, later, {{'begins': epoch(later._begins), 'ends': epoch(earlier._ends)}}
        from given as earlier join near as later
            on {agree} later._begins < earlier._ends + interval 1 day and earlier."{first.name}" <= later."{first.name}"
            -- Whole rows are slow to compare, so that is kept for a tie.
            and if(
                earlier."{first.name}" = later."{first.name}",
                row({quoted(order, "earlier")}) < row({quoted(order, "later")}),
                true)
            and ({overlap.when})
        qualify row_number() over (
            partition by later.src_file, later.src_part, later.src_row
            order by earlier._ends desc, {quoted(order, "earlier")}) = 1
        order by {quoted(order, "later")}""")


def questions(inspection: Inspection) -> Iterator[Question]:
    repeats: list[tuple[Dataset, Row]] = []
    overlaps: list[tuple[Dataset, Row, Row]] = []
    times = []
    for dataset in inspection.own_datasets:
        if any(column.is_label for column in dataset.columns):
            repeats += [(dataset, row) for row in _alike(inspection, dataset)]
        for overlap in overlaps_of(dataset):
            for earlier, later, instants in _pairs(inspection, dataset, overlap):
                overlaps.append((dataset, earlier, later))
                times.append((instants["begins"], instants["ends"]))
    entries = pl.DataFrame(
        [(dataset.name, told(dataset, row, _substance(dataset))) for dataset, row in repeats],
        schema={"dataset": pl.String, "entry": pl.String},
        orient="row",
    )
    yield Question(
        "repeated_row",
        CHECKS["repeated_row"],
        "ExpectCompoundColumnsToBeUnique",
        {"column_list": entries.columns},
        entries.with_row_index(),
        entries.columns,
        partial(_repeated, inspection, repeats),
    )
    seconds = pl.DataFrame(times, schema={"begins": pl.Float64, "earlier_ends": pl.Float64}, orient="row")
    yield Question(
        "overlap",
        CHECKS["overlap"],
        "ExpectColumnPairValuesAToBeGreaterThanB",
        {"column_A": "begins", "column_B": "earlier_ends", "or_equal": True},
        seconds.with_row_index(),
        seconds.columns,
        lambda rows: (
            _twice(inspection, "overlap", "overlaps", *overlaps[index])
            for index in rows["index"]
            if not _is_repeat(*overlaps[index])
        ),
    )


def _substance(dataset: Dataset) -> list[str]:
    return [column.name for column in dataset.columns if not column.is_label and not column.rare]


def _is_repeat(dataset: Dataset, one: Row, other: Row) -> bool:
    labels = [column.name for column in dataset.columns if column.is_label]
    return any(one[name] != other[name] for name in labels) and all(one[n] == other[n] for n in _substance(dataset))


def _repeated(inspection: Inspection, repeats: list[tuple[Dataset, Row]], rows: pl.DataFrame) -> Iterator[Oddity]:
    for first, *others in rows.group_by("dataset", "entry", maintain_order=True).agg("index")["index"]:
        dataset, earlier = repeats[first]
        for later in (repeats[index][1] for index in others):
            if _is_repeat(dataset, earlier, later):
                yield _twice(inspection, "repeated_row", "differs only in its id from", dataset, earlier, later)


def _twice(inspection: Inspection, check: str, verb: str, dataset: Dataset, one: Row, other: Row) -> Oddity:
    old, new = sorted((one, other), key=lambda row: (row["precedence"], row["src_part"] or "", row["src_row"]))
    months = inspection.touched(dataset, [(row["first_month"], row["last_month"]) for row in (old, new)])
    return Oddity(
        check,
        months,
        f"{told(dataset, new, dataset.key)} ({cite(new)}) {verb} {told(dataset, old, dataset.key)} ({cite(old)}), "
        "and both count",
        f"If it was meant to replace that row: capsettle cancel {shlex.quote(old['file'])} --row {old['src_row']}",
        [told(dataset, row, dataset.names) for row in (old, new)],
        dataset.name,
        group=(old["file"], new["file"]),
        label=f"row {new['src_row']}",
    )
