"""Compares a pack with a settlement of the same subject from the reader's own files."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from assets.determinants.wording import show
from assets.ingest.inbox import correction_order
from assets.reports.evidence.claim import CitedRow, Claim
from assets.reports.evidence.own_copies import is_same_value
from assets.text import money

_SHOWN = 8
_NIL = Decimal("0.00")


class Differences(NamedTuple):
    """Each field but the last two has a sentence for each difference of one kind."""

    amounts: list[str]
    # The reader's rows that the pack lacks, the pack's that the reader's lines do without, and those that differ.
    omitted: list[str]
    unused: list[str]
    changed: list[str]
    # Totals of other parties' figures.
    others: list[str]
    # Whether a total is of other parties for which the reader has no rows at all.
    lacks_others: bool
    # Whether the reader has a row that the pack's sender cannot be shown to have had.
    has_other_rows: bool


def differences(theirs: Claim, ours: Claim, path_of: Callable[[str], str]) -> Differences:
    """`path_of` gives the reader's own path for a file that `ours` cites."""

    def our_place(row: CitedRow) -> str:
        return _place(row, path_of(row.source["file"]))

    def in_words(stated: CitedRow, own: CitedRow, cells: str) -> str:
        how = "is replaced by the correction in" if correction_order(own.source["file"]) else "differs from"
        cited = _place(stated, stated.source["file"])
        return f"The pack cites {stated.label} from {cited}, but that row {how} {our_place(own)}: {cells}."

    amounts = [
        f"{charge} is {money(stated)} in the pack, but your files give {money(own)}."
        for charge in theirs.amounts | ours.amounts
        if (stated := theirs.amounts.get(charge, _NIL)) != (own := ours.amounts.get(charge, _NIL))
    ]
    omitted = [row for key, row in ours.rows.items() if key not in theirs.rows]
    unused = [row for key, row in theirs.rows.items() if key not in ours.rows]
    pairs = [(row, ours.rows[key]) for key, row in theirs.rows.items() if key in ours.rows]
    changed = [(stated, own, cells) for stated, own in pairs if (cells := _differing_cells(stated, own))]
    their_files = {row.source["sha256"] for row in theirs.rows.values()}
    others, lacks_others = [], False
    for key, (ref, total) in theirs.others.items():
        said = f"Other parties' {total['name']} is {show(total['value'])} in the pack"
        if key not in ours.others:
            others.append(f"{said}, and your files have none.")
            lacks_others |= ref.mode != "lookup"
        elif not is_same_value(total["value"], value := ours.others[key][1]["value"]):
            others.append(f"{said}, but your files give {show(value)}.")
    return Differences(
        amounts,
        first_of([f"The pack leaves out {row.label}, in {our_place(row)}." for row in omitted], "rows are left out"),
        first_of(
            [
                f"The pack cites {row.label}, in its {_place(row, row.source['file'])}. Your files have no such row "
                "in force, or do not call for it."
                for row in unused
            ],
            "rows are cited that your settlement does not use",
        ),
        first_of([in_words(*change) for change in changed], "rows differ"),
        first_of(others, "totals differ"),
        lacks_others,
        any(row.source["sha256"] not in their_files for row in (*omitted, *(own for _, own, _ in changed))),
    )


def _place(row: CitedRow, file: str) -> str:
    part = f", {row.source['part']}" if row.source.get("part") else ""
    return f"row {row.source['rows'][0]} of {file}{part}"


def _differing_cells(stated: CitedRow, own: CitedRow) -> str:
    def listed(values: set[Any]) -> str:
        return " and ".join(sorted("empty" if value is None else show(value) for value in values))

    def is_within(values: set[Any], others: set[Any]) -> bool:
        return values <= others or all(any(is_same_value(value, other) for other in others) for value in values)

    return "; ".join(
        f"{column} is {listed(values)} in the pack, and {listed(ours)} in yours"
        for column, values in stated.cells.items()
        if (ours := own.cells.get(column)) and not (is_within(values, ours) and is_within(ours, values))
    )


def first_of(sentences: list[str], what: str) -> list[str]:
    more = len(sentences) - _SHOWN
    return sentences[:_SHOWN] + [f"{more:,} more {what}."] * (more > 0)
