"""Finds a statement's totals and subtotals, and checks each against the rows that it sums."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from assets.ingest.problems import PART, ROW, place
from assets.ledger.ledger import LINE_KEY
from assets.reports.counterparty.mapping import folded
from assets.text import money

TOTAL = r"(?i)^(grand |sub[- ]?|net |invoice |statement )?(totals?|sum|amount due|balance)( amount)?( due)?:?$"
# The word beside a name, as in "GEN_1 subtotal" and "Total for GEN_1".
_BESIDE = re.compile(r"(?:sub ?)?totals? (?:for |of )?(.+)|(.+?) (?:sub ?)?totals?")
_NAMES = LINE_KEY[1:]
Row = dict[str, Any]


class WrongTotal(NamedTuple):
    key: tuple[str | None, ...]
    label: str
    where: str
    stated: Decimal
    summed: Decimal

    def __str__(self) -> str:
        gap = self.stated - self.summed
        return (
            f"The {self.label} in {self.where} is {money(abs(gap))} {'less' if gap < 0 else 'more'} than its lines: "
            f"it says {money(self.stated)}, and they add up to {money(self.summed)}."
        )


class _Sums:
    """Running sums of the rows that share some names, in the order of the file."""

    def __init__(self) -> None:
        self.positions: list[int] = []
        self.rounded, self.unrounded = [Decimal(0)], [0.0]

    def add(self, position: int, row: Row) -> None:
        self.positions.append(position)
        self.rounded.append(self.rounded[-1] + row["amount"])
        self.unrounded.append(self.unrounded[-1] + row["unrounded"])

    def between(self, after: int, before: int) -> tuple[Decimal, float] | None:
        first, end = bisect(self.positions, after), bisect(self.positions, before)
        if first == end:
            return None
        return self.rounded[end] - self.rounded[first], self.unrounded[end] - self.unrounded[first]


def _label_named_totals(rows: list[Row]) -> None:
    """Mark rows like "GEN_1 subtotal". The rest must be a name in other rows, since a firm may be called Total."""
    forms = {column: {name: folded(name) for name in {row[column] for row in rows} if name} for column in _NAMES}
    names = {form: (column, name) for column in _NAMES for name, form in forms[column].items()}
    for row in rows:
        for column in _NAMES:
            found = row[column] and _BESIDE.fullmatch(forms[column][row[column]])
            named = found and names.get(found[1] or found[2])
            if named or (found and re.search(r"\bsub ?total", found[0])):
                row["label"], row[column] = row[column], None
                row.update([named] if named else [])
                break
    # A last row that names nothing is a total too, though it does not say so.
    if len(rows) > 2 and not any(rows[-1][c] for c in (*_NAMES[2:], "label")) and any(rows[0][c] for c in _NAMES[2:]):
        rows[-1]["label"] = "unnamed total" if rows[-1]["party"] in (None, rows[0]["party"]) else None


def without_totals(frame: pl.DataFrame) -> tuple[pl.DataFrame, list[WrongTotal], list[str]]:
    """Return the lines, the totals that are wrong, and a remark on those that are right.

    A total sums all the rows that have its names, or those since the last total like it. One with no such rows is a
    line in its own right.
    """
    rows = frame.to_dicts()
    _label_named_totals(rows)
    totals = {position: row for position, row in enumerate(rows) if row["label"]}
    # Where only totals are given, the most detailed of them are the lines of the others.
    depths = {position: sum(row[column] is not None for column in LINE_KEY) for position, row in totals.items()}
    named = {position: tuple(column for column in LINE_KEY if row[column]) for position, row in totals.items()}
    sums: dict[tuple[Any, ...], _Sums] = defaultdict(_Sums)
    grains = set(named.values())

    def count(positions: list[int]) -> None:
        sums.clear()
        for position in positions:
            for grain in grains:
                sums[grain, *(rows[position][column] for column in grain)].add(position, rows[position])

    keys = {position: (grain, *(rows[position][column] for column in grain)) for position, grain in named.items()}
    lines = [position for position in range(len(rows)) if position not in totals]
    for depth in sorted(set(depths.values()), reverse=True):
        count(lines)
        lines = sorted([*lines, *(p for p in totals if depths[p] == depth and keys[p] not in sums)])
    count(lines)
    checked, wrong, last = sorted(set(totals) - set(lines)), [], dict[Any, int]()
    kinds = {position: (keys[position], folded(totals[position]["label"])) for position in checked}
    alike = Counter(kinds.values())
    for position in checked:
        row, own = totals[position], sums[keys[position]]
        whole, above = own.between(-1, len(rows)), own.between(last.get(kinds[position], -1), position)
        last[kinds[position]] = position
        spans = [span for span in ((above, whole) if alike[kinds[position]] > 1 else (whole, above)) if span]
        if not any(row["amount"] == cents or abs(float(row["amount"]) - exact) < 0.00501 for cents, exact in spans):
            key = tuple(row[column] for column in LINE_KEY)
            wrong.append(WrongTotal(key, row["label"], place(row[PART], row[ROW]), row["amount"], spans[0][0]))
    right = len(checked) - len(wrong)
    said = [f"{right:,} total(s) agree with the rows that they sum, and were left out."] * bool(right)
    return pl.DataFrame([rows[position] for position in lines], schema=frame.schema), wrong, said
