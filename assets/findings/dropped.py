"""Rows that have stopped counting, or now count for someone else, and files that still count though they are gone."""

import shlex
from collections.abc import Iterator
from typing import Any

import polars as pl

from assets.findings.inspection import Inspection, cite, names_subject, quoted, told
from assets.findings.oddity import Oddity
from assets.ingest.inbox import why_not_data
from assets.ledger import pending, records
from assets.programs.common.periods import month_of, months_between, shift
from assets.text import some
from assets.warehouse.amendments import canceled_rows
from validations.declare import SUBJECT, Column, Dataset
from validations.ids import declarers, folded_sql

# A row with the same values, this near in time, is the same row with its time corrected.
_CORRECTED_HOURS = 12


def oddities(inspection: Inspection) -> Iterator[Oddity]:
    ledger, deleted = inspection.ledger, pending.deleted_files(inspection.ledger)
    for dataset in inspection.datasets:
        events = pending.displacing_events(ledger, [dataset.name])
        for event in {event.displaces: event for event in events}.values():
            yield from _dropped(inspection, dataset, event)
        yield from _replaced(inspection, dataset, events)
        if ids := [file.file_id for file in deleted if dataset.name in file.datasets]:
            for found in inspection.summary(dataset, f"{inspection.rows(dataset)} where src_file in {ids}"):
                name = found["file"]
                why = why_not_data(name)
                gone = f"is not data, since {why}" if why else "is no longer in the inbox"
                yield Oddity(
                    "deleted_file",
                    inspection.touched(dataset, found["spans"]),
                    f"{name} {gone}, but its rows still count",
                    f"To stop them: capsettle withdraw {shlex.quote(name)}",
                    found["src_file"],
                    group="files",
                    label=name,
                )


def _cell(column: Column, of: str) -> str:
    return folded_sql(quoted([column.name], of)) if column.is_id else quoted([column.name], of)


def _agree(columns: list[Column], one: str = "old", other: str = "now") -> str:
    return " and ".join([f"{_cell(c, one)} is not distinct from {_cell(c, other)}" for c in columns] or ["true"])


def _earlier_content(inspection: Inspection, dataset: Dataset, event: records.FileEvent) -> str:
    """SQL for the rows that counted in the content that this event replaced."""
    assert event.displaces
    canceled = canceled_rows(inspection.connection, inspection.ledger.last_in_use(event.displaces))
    numbers = [0, *(row for name, _, _, row in canceled if name == dataset.name)]
    rows = f"(from written.{dataset.name} where src_file = {event.displaces} and src_row not in {numbers})"
    return f"(from {inspection.rows(dataset, rows)} as old where {inspection.is_matched(dataset, 'old')})"


def _is_corrected(dataset: Dataset) -> str:
    """SQL for whether the row `now`, which has a new key, is the row `old` with its time or its label corrected."""
    ids = [c for c in dataset.ids if c.key and not (c.is_label and c.optional)]
    if dataset.series or not dataset.times:
        return "false"
    if any(column.is_label for column in ids):
        return f"{_agree(ids)} and old.first_month = now.first_month"
    time, values = dataset.times[0], [column for column in dataset.columns if not column.key]
    is_near = f'abs(epoch(old."{time.name}" - now."{time.name}")) <= {_CORRECTED_HOURS} * 3600'
    return f"{_agree([*ids, *values])} and {is_near if time.kind == 'instant' else 'old.first_month = now.first_month'}"


def _dropped(inspection: Inspection, dataset: Dataset, event: records.FileEvent) -> Iterator[Oddity]:
    """A row is not lost if a file that outranks its own has its key, or if any file has the very same row."""
    current = inspection.ledger.standings()[event.name].file.file_id
    keys, values = ([column for column in dataset.columns if column.key == key] for key in (True, False))
    lost = f"""(
        with old as materialized {_earlier_content(inspection, dataset, event)},
        saved as materialized {inspection.rows(dataset, f"(from written.{dataset.name} where src_file = {current})")}
        select old.* from old
        anti join saved as now on {_agree(keys)}
        anti join (from saved as now anti join old on {_agree(keys)}) as now on {_is_corrected(dataset)}
        anti join {inspection.rows(dataset)} as now on {_agree(keys)} and (
            now.precedence > (select precedence from raw.files where file_id = {current}) or {_agree(values)}))"""
    ids = [column.name for column in keys if column.is_id and not column.optional]
    named = f"list(distinct concat_ws(' ', {quoted(ids)}))" if ids else "[]"
    cells = "[]" if dataset.times else f"flatten(list(distinct [{quoted(column.name for column in dataset.ids)}]))"
    for found in inspection.summary(dataset, lost, more=f"{named} as named, {cells} as cells"):
        which = f", for {some(sorted(found['named']))}" if found["named"] else ""
        yield Oddity(
            "dropped_rows",
            _months_then(inspection, dataset, found["spans"], event.run, set(found["cells"])),
            f"{event.name} was saved again for run {event.run} without {found['row_count']:,} of its rows{which} "
            f"(then {cite(found | {'file': None})}), which no longer count",
            f"To have them count beside the new rows: {_restore(event.name, event.run)}",
            (event.name, found["content"], sorted(map(tuple, found["spans"]), key=repr)),
            dataset.name,
        )


def _restore(name: str, run: int) -> str:
    return f"capsettle restore {shlex.quote(name)} --as-of {run - 1}"


def _months_then(inspection: Inspection, dataset: Dataset, spans: Any, run: int, ids: set[str]) -> list[str]:
    """The months that rested on some rows before this run. `ids` are those in the rows."""
    ledger = inspection.ledger
    if dataset.times:
        # A month that had not been closed may have lost all its rows, and so be no month of the program at all.
        then = month_of(ledger.runs[min(run, ledger.last_run) - 1].started_at.date())
        open_months = (
            []
            if dataset.series or dataset.times[0].name.startswith(("from_", "year"))
            else months_between(shift(then, -1), then)
        )
        return inspection.touched(dataset, spans, {*inspection.months, *open_months})
    lines = inspection.posted.filter(pl.col("run") < run)
    if any(column.is_party or names_subject(column) for column in dataset.ids):
        known = list(filter(None, ids))
        lines = lines.filter(pl.col("party").is_in(known) | pl.col("subject").is_in(known))
    return lines["month"].unique().sort().to_list()


def _moves_lines(column: Column) -> bool:
    """Say whether a new value changes whose a settled month's money is, or which subject it is under."""
    has_owner = any(other.is_party for listed, _ in declarers(column.refers) for other in listed.ids if not other.key)
    return not column.key and (column.is_party or has_owner or bool(column.dated_by) or SUBJECT in column.declares)


def _replaced(inspection: Inspection, dataset: Dataset, events: list[records.FileEvent]) -> Iterator[Oddity]:
    """Replacing a row is the ordinary way to correct it. This is for a row that gives way to a different thing."""
    ledger = inspection.ledger
    files = [s.file for s in ledger.in_use() if dataset.name in s.file.datasets and s.file.own]
    keys, movers = [c for c in dataset.columns if c.key], list(filter(_moves_lines, dataset.columns))
    purposes = [column for column in dataset.columns if column.is_purpose]
    times = [] if any(column.key for column in dataset.times) else dataset.times
    if not (movers or purposes or times) or not (events or len(files) > 1):
        return
    # The comparison below is slow over years of rows, and most keys are in one file only.
    # Ids are read in one spelling, except in the list whose key they are.
    by = quoted(dataset.key) if len(keys) > 1 else _cell(keys[0], "")
    shared = f"""
        select 1 from raw.{dataset.name}
        where src_file not in (select file_id from raw.files where list_contains(alone_in, '{dataset.name}'))
        group by {by} having min(src_file) != max(src_file)"""
    if not events and inspection.query(f"{shared} limit 1").is_empty():
        return
    # Every row that a key has had: in the files in use, and in their earlier contents, `saved` over for some run.
    in_use = inspection.rows(dataset, f"raw.{dataset.name}")
    olds = [
        f"""select *, 0 as saved, src_file as heir, (precedence, {len(ledger.file_events) + 1}) as age
            from {in_use} as old where own and {inspection.is_matched(dataset, "old")}""",
        *(
            f"""select old.*, {event.run}, file_id, (files.precedence, {event.sequence})
                from {_earlier_content(inspection, dataset, event)} as old
                join raw.files on file_id = {ledger.standings()[event.name].file.file_id}"""
            for event in events
        ),
    ]
    amounts = [column for column in dataset.columns if column.kind == "number"]
    # When a file is saved again, new words with the same amounts are only an edit.
    differs = [f"not ({_agree(movers)})", f"not ({_agree(purposes)}) and (old.saved = 0 or not ({_agree(amounts)}))"]
    if times:
        first, last = (quoted([column.name]) for column in (times[0], times[-1]))
        apart = f"(old.{last} < now.{first} or now.{last} < old.{first})"
        differs.append(f"{apart} and (old.first_month != now.first_month or (old.saved = 0 and not now.is_correction))")
    # A row that puts back what was there at first has undone the error.
    pairs = inspection.pairs(f"""
        with old as materialized ({" union all ".join(olds)})
        select old, now from old join {inspection.rows(dataset)} as now
            on {_agree(keys)} and now.own and (old.heir = now.src_file) = (old.saved > 0)
        where ({" or ".join(differs)}) and not exists (
            from old as older where older.age < old.age and {_agree([*keys, *movers, *purposes, *times], "older")})
        order by now.file, now.src_part, now.src_row, old.age""")
    taken = {event.file_id: event.run for event in ledger.file_events if event.action == records.TAKEN}
    for old, now in pairs:
        changed = [c for c in (*movers, *purposes, *times[:1]) if old[c.name] != now[c.name]]
        spans, ids = [(old["first_month"], old["last_month"])], {old[column.name] for column in dataset.ids}
        months = _months_then(inspection, dataset, spans, old["saved"] or taken.get(now["src_file"], 0), ids)
        shown = [column.name for column in (*changed, *(amounts[:1] if purposes else ()))]
        key, was, new = told(dataset, now, dataset.key), told(dataset, old, shown), told(dataset, now, shown)
        before = f"what it said before run {old['saved']}" if old["saved"] else cite(old)
        what = " and ".join(column.name for column in changed)
        yield Oddity(
            "replaced_row",
            months,
            f"{cite(now)} replaces {before}: the {what} of {key} was {was}, and is {new}",
            _way_back(dataset, changed, _restore(now["file"], old["saved"]) if old["saved"] else ""),
            (key, was, new),
            dataset.name,
            group=(now["file"], tuple(months)),
            label=key,
        )


def _way_back(dataset: Dataset, changed: list[Column], restore: str) -> str:
    if dated_by := next((column.dated_by for column in changed if column.dated_by), ""):
        return (
            f"That moves the settled months too. To change it from a given month, undo it and add a row to {dated_by}."
        )
    if label := next((column.name for column in dataset.columns if column.is_label), ""):
        return f"If they are two, give the new one its own {label}" + (
            f", run, and then: {restore}" if restore else "."
        )
    return "If that is an error, correct the row."
