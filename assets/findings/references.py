"""Ids that match nothing, and names that nearly match each other."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from assets.findings import CHECKS
from assets.findings.inspection import Inspection, Row, cite
from assets.findings.oddity import Oddity, Question
from assets.text import some
from validations.datasets import DATASETS
from validations.declare import Column, Dataset
from validations.ids import declaring_parameters, folded_sql, is_misspelling, lost_a_letter, nearest, with_a_letter_less

# Looking for the nearest id is slow in a long list, and a finding names only its first few.
_SOUGHT = 50


def _ids_in_files(inspection: Inspection, columns: list[tuple[Dataset, Column]]) -> pl.DataFrame:
    """Only of the user's own tables: a publisher's file is expected to name other people's resources."""
    is_wanted = pl.format("{}.{}", "dataset", "column").is_in([f"{d.name}.{column.name}" for d, column in columns])
    return inspection.ids.filter("own", is_wanted, pl.col("program").is_in(["", inspection.program]))


def questions(inspection: Inspection) -> Iterator[Question]:
    listed = inspection.listed
    # With no list at all, an id that need not be listed has nothing to be near.
    columns = [
        (dataset, column)
        for dataset in inspection.datasets
        for column in dataset.ids
        if column.refers in listed["kind"]
        or (column.refers and column.must_match != "false" and not dataset.program_of_row)
    ]
    kinds = {f"{dataset.name}.{column.name}": column.refers for dataset, column in columns}
    kind = pl.format("{}.{}", "dataset", "column").replace(kinds)
    ids = _ids_in_files(inspection, columns).with_columns(reference=pl.format("{} {}", kind, "folded"))
    yield Question(
        "unknown_id",
        CHECKS["unknown_id"],
        "ExpectColumnValuesToBeInSet",
        {"column": "reference", "value_set": (listed["kind"] + " " + listed["folded"]).unique().sort().to_list()},
        ids,
        ["reference"],
        partial(_unknown, inspection, ids),
    )
    parties = [
        (d, column)
        for d in inspection.datasets
        for column in d.ids
        if column.is_party and column.declares and column.refers not in listed["kind"]
    ]
    names = _ids_in_files(inspection, parties).unique("folded", keep="first", maintain_order=True)
    yield Question(
        "similar_names",
        CHECKS["similar_names"],
        "ExpectColumnValuesToBeUnique",
        {"column": "party"},
        names.with_columns(party=pl.Series(_likely_names(names["id"].to_list()), dtype=pl.String)),
        ["party"],
        partial(_similar, inspection),
    )


def _in_force(inspection: Inspection, dataset: Dataset, column: Column, ids: pl.DataFrame) -> list[dict[str, Any]]:
    """A summary of the rows that still count, for each of these ids in each of these files."""
    inspection.connection.register("sought", ids.select("src_file", "folded").unique())
    cell = f'"{column.name}"'
    each = f"unnest(string_split({cell}, '{column.joined_by}'))" if column.joined_by else cell
    rows = f"(select *, trim({each}) as id from {inspection.rows(dataset)} semi join sought using (src_file))"
    # Each id is folded once, and not once for each of its rows.
    distinct = f"(select *, {folded_sql('id')} as folded from (select distinct src_file, id from {rows}))"
    found = f"{rows} semi join (from {distinct} semi join sought using (src_file, folded)) using (src_file, id)"
    return inspection.summary(dataset, found, "id", f"bool_or({column.must_match}) as must_match")


def _unknown(inspection: Inspection, every: pl.DataFrame, unknown: pl.DataFrame) -> Iterator[Oddity]:
    """An id that several files name has one cause, most likely in its list, and so is told once."""
    uses: dict[str, list[Oddity]] = {}
    for (name, column), ids in unknown.group_by("dataset", "column", maintain_order=True):
        matched = set(every.filter(dataset=name, column=column).join(ids, on="reference", how="anti")["src_file"])
        for oddity in _unmatched(inspection, DATASETS[name], DATASETS[name].column(column), ids, matched):
            uses.setdefault(oddity.label, []).append(oddity)
    for first, *others in uses.values():
        if others:
            first = replace(
                first,
                months={month for use in (first, *others) for month in use.months},
                what=f"{first.what}. It is in {some(use.group[1] for use in others)} too",
                facts=[use.facts for use in (first, *others)],
            )
        yield first


def _unmatched(
    inspection: Inspection, dataset: Dataset, column: Column, ids: pl.DataFrame, matched: set[int]
) -> Iterator[Oddity]:
    """`matched` has the files in which some other id of the column is listed."""
    known = inspection.listed.filter(kind=column.refers)["id"].sort().to_list()
    lists = [other.name for other, _ in inspection.lists_of(dataset, column.refers)] + ["parameters"] * bool(
        declaring_parameters(column.refers)
    )
    for number, found in enumerate(_in_force(inspection, dataset, column, ids)):
        near = nearest(found["id"], known) if number < _SOUGHT else None
        # A series may hold more than is needed, but one of which nothing is read may be in the wrong folder.
        is_unread = dataset.series and found["src_file"] not in matched
        is_typo = near and (is_misspelling(found["id"], near) or lost_a_letter(found["id"], near))
        if found["must_match"] or is_unread or is_typo:
            hint = f"the nearest is {near}" if near else f"there is {some(known) or 'none'}"
            moved = f" If the file is in the wrong folder: capsettle withdraw {shlex.quote(found['file'])}"
            yield Oddity(
                "unknown_id",
                inspection.touched(dataset, found["spans"]),
                f"{cite(found)}: {column.name} {found['id']}{_entry(inspection, dataset, found)} is not in "
                f"{' or '.join(dict.fromkeys(lists))}; {hint}",
                f"Correct the id, or add the {column.refers} there.{moved * is_unread}",
                (column.name, found["id"], found["content"]),
                dataset.name,
                group=(column.name, found["file"]),
                label=found["id"],
            )


def _entry(inspection: Inspection, dataset: Dataset, found: Row) -> str:
    """The id of the first entry, such as an outage, that has the unknown id in it."""
    labels = [column.name for column in dataset.columns if column.is_label and not column.optional]
    if not labels:
        return ""
    place = "src_file = ? and src_row = ? and src_part is not distinct from ?"
    sql = f'select "{labels[0]}" from written.{dataset.name} where {place}'
    return f", of {inspection.query(sql, found['src_file'], found['src_row'][0], found['src_part'])[0, 0]},"


def _likely_names(names: list[str]) -> list[str]:
    """For each name, the first that it may be a misspelling of, or else itself."""
    seen: dict[str, list[str]] = {}
    likely = []
    for name in names:
        forms = sorted(with_a_letter_less(name.casefold()))
        near = (other for form in forms for other in seen.get(form, ()) if is_misspelling(name, other))
        likely.append(next(near, name))
        for form in forms if likely[-1] == name else ():
            seen.setdefault(form, []).append(name)
    return likely


def _similar(inspection: Inspection, names: pl.DataFrame) -> Iterator[Oddity]:
    for _, alike in names.group_by("party", maintain_order=True):
        found = [
            (dataset, summary)
            for row in alike.iter_slices(1)
            for dataset in [DATASETS[row["dataset"].item()]]
            for summary in _in_force(inspection, dataset, dataset.column(row["column"].item()), row)[:1]
        ]
        for dataset, other in found[1:]:
            first = found[0][1]
            yield Oddity(
                "similar_names",
                inspection.touched(dataset, other["spans"]),
                f"{cite(other)} names {other['id']}, and {cite(first)} names {first['id']}, so they are two parties",
                "If they are one, correct the name.",
                (first["id"], other["id"]),
            )
