"""What changed between two runs, and the input rows behind each change."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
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
from assets.text import some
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


# A cell that differs, and whether the line is known to read it.
_Cell = tuple[Cause, bool]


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
    # The files whose arrival, withdrawal or canceled rows gave the causes, each as a reader is told of it.
    files: tuple[str, ...] = ()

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
    found, files = [], _Files(before, after)
    for key in sorted(old | new):
        versions = old.get(key), new.get(key)
        if versions[0] == versions[1]:
            continue
        sides = (ledger.unsorted_lines([v] if v else []) for ledger, v in zip((before, after), versions, strict=True))
        lines = changed_lines(*(side if only is None else side.filter(party=only) for side in sides))
        if lines.is_empty():
            continue
        tracers = _tracers(before, after, *versions, files)
        shorter, longer = sorted((before.versions, after.versions), key=len)
        upgrades = [v.reason for v in longer[len(shorter) :] if v.reason and (v.month, v.program) == key]
        for when, name, party, subject, charge, was, now in lines.iter_rows():
            cells = [cell for tracer in tracers for cell in tracer.causes(party, subject, charge)]
            causes = list(dict.fromkeys([cause for cause, is_read in cells if is_read] or [c for c, _ in cells]))
            note = "; ".join(upgrades)
            if not causes and not note:
                note = files.without_cause(name, tracers) if tracers else "first posted"
            names = tuple(sorted({files.behind(cause) for cause in causes}))
            found.append(Change(when, name, party, subject, charge, was, now, causes, note, names))
    return found


class _Files:
    """How the files in use differ between two ledgers. It is worked out once, and only if some line has changed."""

    def __init__(self, before: Ledger, after: Ledger) -> None:
        self._before, self._after = before, after

    @cached_property
    def changed(self) -> dict[int, str]:
        """The name of each file that differs, with what happened to it unless it is new or was saved again."""
        old, new = ({s.file.file_id: s for s in ledger.in_use()} for ledger in (self._before, self._after))
        names = {standing.file.name for standing in new.values()}
        found = {file_id: new[file_id].file.name for file_id in new.keys() - old.keys()}
        for file_id, was in old.items():
            if file_id not in new:
                found[file_id] = was.file.name + " (withdrawn)" * (was.file.name not in names)
            elif (canceled := set(new[file_id].canceled)) != set(was.canceled):
                found[file_id] = f"{was.file.name} (rows {'canceled' if canceled - set(was.canceled) else 'restored'})"
        return found

    def behind(self, cause: Cause) -> str:
        """Name the file that changed a cell. When a correction is withdrawn, that is not where the new value is."""
        ids = [side.source.file_id for side in (cause.new, cause.old) if side and side.source]
        file_id = next((one for one in ids if one in self.changed), ids[0] if ids else None)
        if file_id is None:
            return "a built-in value"
        return self.changed.get(file_id) or self._after.file_name(file_id)

    def without_cause(self, program: str, tracers: list["_Tracer"]) -> str:
        """Say what changed a line in which no cell differs. Only files that its month could have read are named."""
        versions = [ledger.runs[-1].product_version for ledger in (self._before, self._after)]
        if versions[0] != versions[1]:
            return f"Capsettle went from version {versions[0]} to {versions[1]}"
        cited = [one for one in self.changed if any(one in tracer.files_cited for tracer in tracers)]
        feeding = cited or [
            one for one in self.changed if any(program in DATASETS[d].programs for d in self._after.file(one).datasets)
        ]
        if not feeding:
            return "the rules changed"
        names = some(sorted(self.changed[one] for one in feeding), 5)
        return f"no value that it reads changed, but which rows apply did; see {names}"


def _tracers(before: Ledger, after: Ledger, old: Version | None, new: Version | None, files: _Files) -> list["_Tracer"]:
    if not old or not new:
        return []
    lineages = Lineage(before.sheet(old)), Lineage(after.sheet(new))
    return [
        _Tracer(lineages[1], lineages[0], files, is_new=True),
        _Tracer(lineages[0], lineages[1], files, is_new=False),
    ]


def _identity(sheet: Sheet) -> tuple[Any, ...]:
    return sheet.book, sheet.first_day, sheet.name


class _Tracer:
    """Goes down one side's lineage, only where the other side's value differs."""

    def __init__(self, own: Lineage, other: Lineage, files: _Files, is_new: bool) -> None:
        self._own, self._files, self._is_new = own, files, is_new
        self._others = {_identity(sheet): other.of(sheet.digest) for sheet in with_carried(other.sheet)}
        self._found: dict[Node, dict[_Cell, None]] = {}

    @cached_property
    def files_cited(self) -> set[int]:
        return {
            one for sheet in with_carried(self._own.sheet) for name in sheet.frames for one in sheet.files_cited(name)
        }

    def causes(self, party: str, subject: str, charge: str) -> list[_Cell]:
        node = self._own.line(party, subject, charge)
        return list(self._below(node, force=True)) if node else []

    def _counterpart(self, place: Place, columns: tuple[str, ...]) -> list[Place]:
        other = self._others.get(_identity(place.lineage.sheet))
        if other is None or place.table.name not in other.sheet.tables:
            return []
        rows = other.rows(place.table.name, {name: place.row[name] for name in columns})
        return [Place(other, other.sheet.tables[place.table.name], row) for row in rows]

    def _below(self, node: Node, force: bool = False) -> dict[_Cell, None]:
        if node not in self._found or force:
            causes: dict[_Cell, None] = {}
            # A line whose party changed has the same value on both sides, so its own row is always compared.
            if node.place and (node.kind != "rule" or force):
                # The row's other figures are causes only where a formula reads them, and they are met there.
                unread = {d.name for d in node.place.table.determinants.values() if d.kind == "input"} - {node.name}
                causes |= dict.fromkeys((cause, cause.column not in unread) for cause in self._compare(node.place))
            if node.kind == "rule" and (force or not self._is_same(node)):
                causes |= dict.fromkeys((cause, True) for place in node.choices for cause in self._compare(place))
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
        # A row that one side merely did not need is no cause; one from a file that has changed is.
        if not others and place.source and place.source.file_id in self._files.changed:
            side = Side(
                describe({n: place.row[n] for n in columns if place.row[n] is not None}, zone, named=True), place.source
            )
            yield Cause(name, key, "", *((None, side) if self._is_new else (side, None)))
