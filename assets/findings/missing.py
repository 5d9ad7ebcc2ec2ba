"""What the months or years around have, and this one lacks."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from statistics import mean
from typing import Any, NamedTuple

import polars as pl

from assets.findings import CHECKS
from assets.findings.inspection import FIRST_PLACE, Inspection, cite, names_subject, quoted
from assets.findings.oddity import Oddity, Question
from assets.programs.common.periods import month_ranges, shift
from assets.text import some
from validations.datasets import DATASETS
from validations.declare import Dataset
from validations.ids import declarers
from validations.suspicions import declared

# The ids of one series within a dataset, such as an entity's in an area. The dataset as a whole has none.
Member = tuple[str, ...]
# A gap up to this long, in months, is more likely a lost file than a pause.
_GAP = 3
# What comes and goes is missed only if it was there in this share of the year's months so far.
_HABIT = 0.8
# With rows on this many days of a month, a month with none comes by chance less than once in a hundred.
_FREQUENT_DAYS = 5
# Rows that are less frequent are missed if at least this many months have them, and every month but one.
_UNBROKEN_MONTHS = 6
_WHOLE_MONTH = 31


class _Expected(NamedTuple):
    dataset: Dataset
    member: Member
    months: tuple[str, ...]
    # A row that it has at another time, and those months. They are none where that time is the year before.
    example: dict[str, Any]
    elsewhere: list[str]
    rows: int
    # Whether its history alone is reason to expect rows. If not, another dataset must show that there were some.
    is_firm: bool = True


def _members(dataset: Dataset) -> list[str]:
    """The columns that tell its series apart. An entry's own id does not, unless it recurs from year to year."""
    return [
        c.name
        for c in dataset.columns
        if c.key and (c.is_id or c.choices) and ("year" in dataset.key or not c.is_label)
    ]


def _days_covered(program: str, dataset: Dataset) -> str:
    """Returns SQL for how many days a group of rows covers. A row that every month should have covers all of them."""
    first, last = (quoted([dataset.times[end].name]) for end in (0, -1))
    if not dataset.sparse or dataset.times[0].kind == "month":
        occasional = declared(program, "OCCASIONAL", {}).get(dataset.name, "false")
        return f"max(if({occasional}, 1, {_WHOLE_MONTH}))"
    return f"sum({last} - {first} + 1)::bigint" if dataset.times[0].kind == "date" else f"count(distinct {first}::date)"


def _presence(inspection: Inspection, dataset: Dataset) -> dict[Member, dict[str, dict[str, Any]]]:
    """For each member, and the dataset as a whole, the months in which it has rows, with the first of them."""
    members = ", ".join(
        quoted([name]) if dataset.column(name).kind == "text" else f"'{name} ' || {quoted([name])}"
        for name in _members(dataset)
    )
    spans = inspection.query(
        f"""select list_filter([{members}]::varchar[], lambda id: id is not null) as member,
                   first_month, last_month, count(*) as count, {_days_covered(inspection.program, dataset)} as days,
                   {FIRST_PLACE} as place
            from {inspection.rows(dataset)} as given where {inspection.is_matched(dataset, "given")} group by all""",
    )
    months = _with_neighbours(tuple(inspection.months))
    presence: dict[Member, dict[str, dict[str, Any]]] = {(): {}}
    in_order = spans.unnest("place").sort("member", "file", "src_part", "src_row", nulls_last=True)
    for member, first, last, count, days, file, part, row in in_order.rows():
        for month in months[bisect_left(months, first) : bisect_right(months, last)]:
            for present in (presence[()], presence.setdefault(tuple(member), {})) if member else (presence[()],):
                if month in present:
                    present[month]["count"] += count
                    present[month]["days"] = max(days, present[month]["days"])
                else:
                    present[month] = {"file": file, "src_part": part, "src_row": row, "count": count, "days": days}
    return presence


@lru_cache(maxsize=8)
def _with_neighbours(months: tuple[str, ...]) -> list[str]:
    return sorted({shift(month, step) for month in months for step in (-12, *range(-_GAP, _GAP + 1))})


@cache
def _months_from(month: str, step: int, count: int) -> list[str]:
    return [shift(month, step * n) for n in range(1, count + 1)]


def _around(month: str, present: Collection[str], months: Collection[str], regular: bool) -> list[str]:
    """The months that suggest that this one should have rows. What comes and goes needs two of them."""
    before, after = _months_from(month, -1, _GAP), _months_from(month, 1, _GAP)
    if regular:
        if before[0] in present and after[0] in present:
            return [before[0], after[0]]
        earlier, later = ([other for other in side if other in present][:1] for side in (before, after))
        is_first = before[0] not in months
        return (
            earlier + later if before[0] in present or (earlier and later) or (is_first and after[0] in present) else []
        )
    past = [other for other in _months_from(month, -1, 12) if other in months]
    if sum(other in present for other in past) < _HABIT * len(past):
        return []
    pairs = [
        [before[0], after[0]],
        *([before[:2]] * (after[0] not in months)),
        *([after[:2]] * (before[0] not in months)),
    ]
    return next((pair for pair in pairs if set(pair) <= set(present)), [])


def _is_firm(dataset: Dataset, member: Member, present: dict[str, dict[str, Any]], others: list[str]) -> bool:
    """Says whether a month without rows is unlikely to be chance. `others` are the program's months within a year."""
    if member and dataset.sparse and dataset.times[0].kind == "instant":
        return False  # Any one unit may stand idle for a month.
    if mean(found["days"] for found in present.values()) >= _FREQUENT_DAYS:
        return True
    # Entries such as outages leave no trace in another dataset, so a short history has to do.
    return all(month in present for month in others) and (len(others) >= _UNBROKEN_MONTHS or not _members(dataset))


def _monthly(inspection: Inspection, dataset: Dataset) -> Iterator[_Expected]:
    presence, months = _presence(inspection, dataset), set(inspection.months)
    holes = {shift(month, 1) for month in months if shift(month, 2) in months} - months
    subjects = [at for at, name in enumerate(_members(dataset)) if names_subject(dataset.column(name))]
    # An id that may be left empty marks an exception, which need not have been there from the start.
    is_exception = any(column.optional for column in dataset.ids if column.key)
    for member, present in presence.items():
        start, regular = min(present, default="") if is_exception else "", bool(member) and not dataset.sparse
        for month in inspection.months if member or dataset.sparse else sorted(months | holes):
            # A month with no rows at all is told once, for the dataset as a whole.
            if member and month not in presence[()]:
                continue
            if dataset.sparse and member and not all(inspection.party_of(month, member[at]) for at in subjects):
                continue
            if month >= start and (around := _around(month, present, presence[()] if regular else months, regular)):
                count = present[month]["count"] if month in present else 0
                others = [m for step in (-1, 1) for m in _months_from(month, step, 12) if m in months]
                is_firm = bool(count) or _is_firm(dataset, member, present, others)
                yield _Expected(dataset, member, (month,), present[around[0]], around, count, is_firm)


def _yearly(inspection: Inspection, dataset: Dataset) -> Iterator[_Expected]:
    presence, first = _presence(inspection, dataset), dataset.ids[0]
    lists = [d for d, _ in declarers(first.refers) if "year" in d.key and d in inspection.datasets]
    continuing = [_presence(inspection, other) for other in lists]
    for year in sorted({month[:4] for month in inspection.months}):
        months = tuple(month for month in inspection.months if month.startswith(year))
        for member, present in presence.items():
            # A unit whose contract has ended is told once, for the list of units.
            is_listed = all(months[0] in other.get(member[:1], ()) for other in continuing)
            if member and is_listed and (before := present.get(shift(months[0], -12))):
                count = present[months[0]]["count"] if months[0] in present else 0
                yield _Expected(dataset, member, months, before, [], count)


def look_for(inspection: Inspection, explained: Collection[tuple[str, str]]) -> tuple[list[Oddity], Question]:
    """Returns the gaps that may be chance, and the expectation that there are no others.

    `explained` has each dataset and month whose loss of rows is already a finding.
    """
    expected: list[_Expected] = []
    for dataset in inspection.datasets:
        is_periodic = dataset.sparse or any(c.key and not c.name.startswith("from_") for c in dataset.times)
        if (
            dataset.times
            and is_periodic
            and not dataset.series
            and not dataset.program_of_row
            and (dataset.ids or dataset.sparse)
        ):
            if "year" not in dataset.key:
                expected += _monthly(inspection, dataset)
            elif len({month[:4] for month in inspection.months}) > 1:
                expected += _yearly(inspection, dataset)
    expected = [e for e in expected if (e.dataset.name, e.months[0]) not in explained]
    # A dataset's gaps in one month are one finding, so one firm gap brings the others with it.
    firm = {(e.dataset.name, e.months) for e in expected if e.is_firm and not e.rows}
    tentative = _gaps(e for e in expected if not e.rows and (e.dataset.name, e.months) not in firm)
    expected = [e for e in expected if e.rows or (e.dataset.name, e.months) in firm]
    return [replace(gap, is_tentative=True) for gap in tentative], Question(
        "missing_rows",
        CHECKS["missing_rows"],
        "ExpectColumnValuesToBeBetween",
        {"column": "row_count", "min_value": 1},
        pl.DataFrame({"row_count": [e.rows for e in expected]}, {"row_count": pl.Int64}).with_row_index(),
        ["row_count"],
        lambda empty: _gaps(expected[index] for index in empty["index"]),
    )


def _gaps(empty: Iterable[_Expected]) -> Iterator[Oddity]:
    groups: dict[tuple[str, tuple[str, ...]], list[_Expected]] = {}
    for lacking in empty:
        groups.setdefault((lacking.dataset.name, lacking.months), []).append(lacking)
    for (name, months), group in groups.items():
        members, first = [" ".join(lacking.member) for lacking in group if lacking.member], group[0]
        when = months[0][:4] if "year" in DATASETS[name].key else months[0]
        elsewhere = month_ranges(first.elsewhere) or int(when) - 1
        yield Oddity(
            "missing_rows",
            months,
            f"{name} has no rows{f' for {some(members)}' if members else ''} in {when}, though it has in "
            f"{elsewhere} ({cite(first.example)})",
            f"If they were forgotten, add them under inbox/{name}/.",
            (when, members),
            name,
        )


def lone_adjustments(inspection: Inspection) -> Iterator[Question]:
    """Expects each month to have more than adjustments, since a mistyped month makes a month of its own."""
    lines = inspection.posted.filter("is_current")
    months = lines.group_by("month").agg(other_lines=(pl.col("charge") != "adjustment").sum()).sort("month")
    if months["other_lines"].sum():
        yield Question(
            "lone_adjustment",
            CHECKS["lone_adjustment"],
            "ExpectColumnValuesToBeBetween",
            {"column": "other_lines", "min_value": 1},
            months,
            ["other_lines"],
            partial(_lone, inspection),
        )


def _lone(inspection: Inspection, months: pl.DataFrame) -> Iterator[Oddity]:
    dataset = DATASETS["adjustments"]
    rows = f"{inspection.rows(dataset)} where month in {months['month'].to_list()}"
    for found in inspection.summary(dataset, rows, "month"):
        yield Oddity(
            "lone_adjustment",
            [found["month"]],
            f"{cite(found)}: {inspection.program} has nothing but adjustments in {found['month']}",
            "If the month or the program is mistyped, correct it.",
            (found["month"], found["content"]),
            dataset.name,
        )
