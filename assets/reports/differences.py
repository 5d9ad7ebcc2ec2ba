"""What changed between two runs, and the input rows behind each change."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from assets.determinants.lineage import Lineage, Node, Place, Source
from assets.determinants.rulebook import PARAMETERS
from assets.determinants.sheet import Sheet
from assets.determinants.store import with_carried
from assets.determinants.wording import describe, show
from assets.ledger.balances import side_by_side
from assets.ledger.ledger import Ledger
from assets.ledger.records import Version
from assets.reports.explain.view import View
from validations.datasets import DATASETS

# What a meter reading's or a parameter's row holds, as staged.
_STAGED_VALUES = ("quantity", "unit", "value")


class Side(NamedTuple):
    value: Any
    source: Source | None


class Cause(NamedTuple):
    """One cell that differs. A side is None if the row is not there."""

    dataset: str
    key: str
    column: str
    old: Side | None
    new: Side | None


@dataclass(frozen=True)
class Change:
    month: str
    program: str
    party: str
    subject: str
    charge: str
    old: Decimal
    new: Decimal
    causes: list[Cause]
    note: str

    @property
    def difference(self) -> Decimal:
        return self.new - self.old


def cause_in_words(cause: Cause, ledger: Ledger) -> str:
    view = View(ledger.file, "UTC")
    old, new = (
        side and f"{side.value} ({view.cite([side.source]) if side.source else 'built in'})"
        for side in (cause.old, cause.new)
    )
    what = f"{cause.column} {old} → {new}" if old and new else f"added {new}" if new else f"removed {old}"
    return f"{cause.dataset} [{cause.key}]: {what}"


def changed_lines(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """`old` and `new` amounts of the lines that differ. A line that is not there is 0.00."""
    return side_by_side(old, new).filter(pl.col("old") != pl.col("new"))


def changes(
    before: Ledger, after: Ledger, program: str | None = None, month: str | None = None, only: str | None = None
) -> list[Change]:
    """`only` names a party."""
    old, new = before.current(program, month), after.current(program, month)
    found = []
    for key in sorted(old | new):
        versions = old.get(key), new.get(key)
        if versions[0] == versions[1]:
            continue
        lines = changed_lines(
            *(ledger.lines([v] if v else []) for ledger, v in zip((before, after), versions, strict=True))
        )
        lines = lines if only is None else lines.filter(party=only)
        tracers = _tracers(before, after, *versions)
        shorter, longer = sorted((before.versions, after.versions), key=len)
        upgrades = [v.reason for v in longer[len(shorter) :] if v.reason and (v.month, v.program) == key]
        for when, name, party, subject, charge, was, now in lines.iter_rows():
            causes = [cause for tracer in tracers for cause in tracer.causes(party, subject, charge)]
            note = "; ".join(upgrades)
            if not causes and not note:
                note = _without_cause(before, after) if tracers else "first posted"
            found.append(Change(when, name, party, subject, charge, was, now, list(dict.fromkeys(causes)), note))
    return found


def _without_cause(before: Ledger, after: Ledger) -> str:
    versions = [ledger.runs[-1].product_version for ledger in (before, after)]
    if versions[0] != versions[1]:
        return f"Capsettle went from version {versions[0]} to {versions[1]}"
    files = [{s.file.file_id: s.file.name for s in ledger.in_use()} for ledger in (before, after)]
    names = sorted(
        {name for own, other in (files, files[::-1]) for file_id, name in own.items() if file_id not in other}
    )
    return (
        f"no value that it reads changed, but which rows apply did; see {', '.join(names[:5])}"
        if names
        else "the rules changed"
    )


def _tracers(before: Ledger, after: Ledger, old: Version | None, new: Version | None) -> list["_Tracer"]:
    if not old or not new:
        return []
    lineages = Lineage(before.sheet(old)), Lineage(after.sheet(new))
    return [
        _Tracer(lineages[1], lineages[0], before, is_new=True),
        _Tracer(lineages[0], lineages[1], after, is_new=False),
    ]


def _identity(sheet: Sheet) -> tuple[Any, ...]:
    return sheet.book, sheet.first_day, sheet.name


class _Tracer:
    """Goes down one side's lineage, only where the other side's value differs."""

    def __init__(self, own: Lineage, other: Lineage, other_ledger: Ledger, is_new: bool) -> None:
        self._own, self._is_new = own, is_new
        self._others = {_identity(sheet): other.of(sheet.digest) for sheet in with_carried(other.sheet)}
        self._files_there = {standing.file.file_id for standing in other_ledger.in_use()}
        self._found: dict[Node, dict[Cause, None]] = {}

    def causes(self, party: str, subject: str, charge: str) -> list[Cause]:
        node = self._own.line(party, subject, charge)
        return list(self._below(node, force=True)) if node else []

    def _counterpart(self, place: Place, columns: tuple[str, ...]) -> list[Place]:
        other = self._others.get(_identity(place.lineage.sheet))
        if other is None or place.table.name not in other.sheet.tables:
            return []
        rows = other.rows(place.table.name, {name: place.row[name] for name in columns})
        return [Place(other, other.sheet.tables[place.table.name], row) for row in rows]

    def _below(self, node: Node, force: bool = False) -> dict[Cause, None]:
        if node not in self._found or force:
            causes: dict[Cause, None] = {}
            # A line whose party changed has the same value on both sides, so its own row is always compared.
            if node.place and (node.kind != "rule" or force):
                causes |= dict.fromkeys(self._compare(node.place))
            if node.kind == "rule" and (force or not self._is_same(node)):
                causes |= dict.fromkeys(cause for place in node.choices for cause in self._compare(place))
                for item in node.inputs:
                    causes |= self._below(item.node)
            self._found[node] = causes
        return self._found[node]

    def _is_same(self, node: Node) -> bool:
        for other in self._counterpart(node.place, node.place.table.key) if node.place else ():
            value = other.row.get(node.name)
            close = (
                isinstance(value, float)
                and isinstance(node.value, float)
                and abs(value - node.value) <= 1e-12 * abs(value)
            )
            return (close or value == node.value) and node.place is not None and other.about == node.place.about
        return False

    def _compare(self, place: Place) -> Iterator[Cause]:
        table = place.table
        if not place.source and table.name != PARAMETERS:
            return
        identity = table.identity or table.key
        dataset = DATASETS.get(table.dataset)
        columns = [
            n
            for n in (*(dataset.names if dataset else table.notes), *_STAGED_VALUES)
            if n in place.row and n not in identity
        ]
        columns = list(dict.fromkeys(columns))
        zone = place.lineage.sheet.time_zone
        key = (
            place.row["name"]
            if table.name == PARAMETERS
            else describe({n: place.row[n] for n in identity if place.row[n]}, zone)
        )
        name = table.dataset or table.name
        others = self._counterpart(place, identity)
        if any(all(other.row.get(n) == place.row[n] for n in columns) for other in others):
            return
        for column in columns if others else ():
            values = [Side(show(p.row.get(column), zone), p.source) for p in (others[0], place)]
            if values[0].value != values[1].value:
                yield Cause(name, key, column, *(values if self._is_new else values[::-1]))
        # A row that one side merely did not need is no cause; one from a file that the other side lacks is.
        if not others and place.source and place.source.file_id not in self._files_there:
            side = Side(
                describe({n: place.row[n] for n in columns if place.row[n] is not None}, zone, named=True), place.source
            )
            yield Cause(name, key, "", *((None, side) if self._is_new else (side, None)))
