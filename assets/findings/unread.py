"""What the user gave and nothing reads, or what was read with a doubt."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from assets.determinants.sheet import Notice, Sheet
from assets.findings import CHECKS
from assets.findings.inspection import Inspection, cite, quoted, told
from assets.findings.oddity import Oddity, Question
from assets.ledger.pending import current_check
from assets.programs.common.periods import month_ranges, shift
from assets.text import some
from validations.datasets import DATASETS
from validations.declare import Dataset
from validations.ids import declarers

# A month further than this from all of a program's is more likely a mistyped date than an early or a late row.
_NEAR_MONTHS = 2
_PLURALS = ("day", "days", "hour", "hours", "to")
_PLACE = ["src_file", "file", "src_part", "first_month"]


def _notices(inspection: Inspection) -> dict[str, list[Notice]]:
    """What the calculation of each settled month met."""
    return {month: list(sheet.warnings) for month, sheet in inspection.sheets.items()}


def oddities(inspection: Inspection) -> Iterator[Oddity]:
    for file_id, text in inspection.query(
        "from written.doubts semi join raw.files on src_file = file_id order by all"
    ).rows():
        file = inspection.ledger.file(file_id)
        for dataset in (dataset for dataset in inspection.datasets if dataset.name in file.datasets):
            found = inspection.summary(dataset, f"{inspection.rows(dataset)} where src_file = {file_id}")
            months = inspection.touched(dataset, [span for part in found for span in part["spans"]])
            what = f"{file.name}{', ' if text.startswith(('row', 'sheet')) else ': '}{text}"
            yield Oddity("reading", months, what, "", (file.name, text), group=text, label=file.name)
    yield from _from_calculations(inspection)


def _from_calculations(inspection: Inspection) -> Iterator[Oddity]:
    """Groups the notices that have the same plain words, and labels each by the first word that sets it apart."""
    groups: dict[str, list[tuple[str, Notice]]] = {}
    for month, notices in _notices(inspection).items():
        for notice in notices:
            plain = (word for word in notice.text.split() if word.isalpha() and word.islower() and word not in _PLURALS)
            groups.setdefault(" ".join(plain), []).append((month, notice))
    for group, alike in groups.items():
        shared = set.intersection(*(set(notice.text.split()) for _, notice in alike)) | set(_PLURALS)
        for month, notice in alike:
            party = None if notice.is_private else notice.party or None
            yield Oddity(
                "calculation",
                [month],
                notice.text,
                "",
                notice.text,
                group=group,
                label=next((word.strip(":,") for word in notice.text.split() if word not in shared), month),
                bears_on=inspection.bearing(notice.party),
                party=party,
                notice=notice.text if party else "",
            )


def _used_if(dataset: Dataset) -> str:
    return dataset.used_if or str(dataset.sparse).lower()


def _keys_used(dataset: Dataset, sheet: Sheet) -> Iterator[pl.DataFrame]:
    """A table may have only some of the dataset's key, and then uses every row that agrees in those `key_columns`."""
    for table in (t for t in sheet.tables.values() if t.dataset == dataset.name and t.name in sheet.frames):
        frame = sheet.frames[table.name].rename({"hour": "interval_start"}, strict=False)
        key = [name for name in dataset.key if name in frame.columns]
        yield frame.select(*key, key_columns=pl.lit(" ".join(key))).unique()


def _given(inspection: Inspection, dataset: Dataset, columns: str) -> str:
    """SQL for the user's rows that should be used, each with a `row_id`: a line of a wide file holds several."""
    return f"""
        select {columns}, hash(src_file, src_part, src_row, {quoted(dataset.key)}) as row_id
        from {inspection.rows(dataset)} as given
        where own and ({_used_if(dataset)}) and {inspection.is_matched(dataset, "given")}"""


def _batches(inspection: Inspection, dataset: Dataset) -> pl.DataFrame:
    """For each file and month: how many rows are given, how many some month's working uses, and which are not."""
    sql = _given(inspection, dataset, quoted([*_PLACE, "src_row", *dataset.key]))
    rows = inspection.query(sql)
    given, is_used = rows.lazy(), [pl.lit(False)]
    frames = (frame for sheet in inspection.sheets.values() for frame in _keys_used(dataset, sheet))
    keys = pl.concat([pl.DataFrame(), *frames], how="diagonal_relaxed")
    # A calculation may put a name of its own in place of an empty id.
    optional = [column.name for column in dataset.ids if column.key and column.optional and column.name in keys.columns]
    keys = keys.with_columns(pl.when(pl.col(name).is_in(rows[name].implode())).then(name) for name in optional)
    for (names,), found in keys.group_by("key_columns") if keys.height else ():
        key, flag = str(names).split(), f"in {names}"
        used = found.lazy().select(key).unique().with_columns(pl.lit(True).alias(flag))
        given = given.join(used, on=key, how="left", nulls_equal=True)
        is_used.append(pl.col(flag).is_not_null())
    return (
        given.with_columns(is_used=pl.any_horizontal(is_used))
        .group_by(_PLACE)
        .agg(
            dataset=pl.lit(dataset.name),
            rows_given=pl.len(),
            rows_used=pl.col("is_used").sum(),
            unused=pl.col("row_id").filter(~pl.col("is_used")),
            first_row=pl.col("src_row").min(),
        )
        .sort("file", "src_part", "first_row", nulls_last=True)
        .collect(engine="in-memory")
    )


def questions(inspection: Inspection) -> Iterator[Question]:
    if batches := [_batches(inspection, d) for d in inspection.own_datasets if _used_if(d) != "false"]:
        yield Question(
            "unused_rows",
            CHECKS["unused_rows"],
            "ExpectColumnPairValuesToBeEqual",
            {"column_A": "rows_given", "column_B": "rows_used"},
            pl.concat(batches, how="vertical_relaxed"),
            ["rows_given", "rows_used"],
            partial(_unused, inspection),
        )


def _unused_rows(inspection: Inspection, unequal: pl.DataFrame) -> Iterator[tuple[Dataset, pl.DataFrame]]:
    """The rows of each of these batches that nothing uses, with all their columns."""
    for (name,), batches in unequal.group_by("dataset", maintain_order=True):
        dataset = DATASETS[str(name)]
        files = batches["src_file"].unique().sort().to_list()
        given = inspection.query(f"{_given(inspection, dataset, '*')} and src_file in {files}")
        sought = batches.with_row_index("batch").select("batch", row_id="unused").explode("row_id")
        rows = given.join(sought.unique(), on="row_id").sort("batch", "src_row", *dataset.key)
        yield from ((dataset, batch) for batch in rows.partition_by("batch"))


def _unused(inspection: Inspection, unequal: pl.DataFrame) -> Iterator[Oddity]:
    notices = _notices(inspection)
    for dataset, rows in _unused_rows(inspection, unequal):
        first, spans = rows.row(0, named=True), rows.select("first_month", "last_month").unique().rows()
        months, why = inspection.touched(dataset, spans), "no calculation uses"
        remedy = "Check the ids, dates and terms against the contracts."
        if not months:
            months = _strays(inspection, dataset, first["first_month"])
            when = first.get("year", first["first_month"])
            why = f"{inspection.program} has nothing to settle in {when}, so nothing uses"
            remedy = "Correct the date, or add what that month's settlement needs."
        # A month that is held or stale has no working to look in, and one that names the dataset has said why.
        elif any(m not in notices or any(dataset.name in notice.text for notice in notices[m]) for m in months):
            continue
        keys = [told(dataset, row, dataset.key) for row in rows.head(4).iter_rows(named=True)]
        place = cite(first | {"src_row": rows["src_row"].to_list()})
        yield Oddity(
            "unused_rows",
            months,
            f"{place}: {why} {some(keys) if rows.height <= 3 else f'{keys[0]}, or the {rows.height - 1:,} others'}",
            remedy,
            rows.select(dataset.names).sort(dataset.key).write_csv(),
            dataset.name,
            group=first["file"],
            label=f"in {month_ranges(months)}",
        )


def _strays(inspection: Inspection, dataset: Dataset, month: str) -> list[str]:
    """The months on which to report rows dated in this one, which is not among the program's."""
    months, last_ended = inspection.months, current_check(inspection.ledger, inspection.program).last_month
    if "year" in dataset.key:
        lists = [
            d
            for column in dataset.ids
            for d, _ in declarers(column.refers)
            if "year" in d.key and d in inspection.datasets
        ]
        has_terms = any(
            inspection.query(f"from stg_{d.name} where year = {int(month[:4])} limit 1").height for d in lists
        )
        return [] if has_terms else months
    if last_ended < month <= shift(last_ended, 12):
        return []
    if any(shift(month, -_NEAR_MONTHS) <= other <= shift(month, _NEAR_MONTHS) for other in months):
        # Rows from just before the first month may be there for its look-back.
        return [month] if month > months[0] else []
    return [month, *(other for other in months if other[5:] == month[5:])]
