"""Counts the values below a step and gathers their sources. It goes by rows, and makes nodes only where it must."""

from collections.abc import Iterable

from assets.determinants.linked_row import LinkedRow, RowNode
from assets.determinants.node import Node, Source
from assets.determinants.shape import CARRIED
from assets.reports.explain.sight import Sight

# A step with no more than this many values below it is small enough to repeat, or to sum up by its rows.
SMALL = 40
# How many values a step rests on, itself included, and their sources in order.
Counted = tuple[int, list[Source]]


class Tally:
    """Each count is None as soon as it is seen to pass `most`. A value from another month is taken to be large."""

    def __init__(self, sight: Sight) -> None:
        self._sight, self._own = sight, None if sight.party is None else sight.own
        self._counted: dict[tuple[LinkedRow, str], Counted] = {}
        self._more_than: dict[tuple[LinkedRow, str], int] = {}

    def of_rule(self, node: Node, most: int = SMALL) -> Counted | None:
        return self._of_cell(node.linked, node.name, most) if type(node) is RowNode else self._by_nodes(node, most)

    def _of_cell(self, linked: LinkedRow, column: str, most: int) -> Counted | None:
        if counted := self._counted.get(cell := (linked, column)):
            return counted if counted[0] <= most else None
        if self._more_than.get(cell, 0) >= most:
            return None
        if counted := self._by_rows(linked, column, most):
            self._counted[cell] = counted
        else:
            self._more_than[cell] = most
        return counted

    def _by_rows(self, linked: LinkedRow, column: str, most: int) -> Counted | None:
        lineage, own, sources = linked.lineage, self._own, []
        count, ends = lineage.shapes[linked.table, linked.branch(column)]
        for ref, kind, fewest, times in ends:
            rows: Iterable[LinkedRow]
            if (mode := ref.mode) == "own":
                rows, terms, is_plain = (linked,), 1, True
            elif mode == "lookup":
                if (parent := lineage.tables[ref.table].held_by(linked.row)) is None:
                    continue
                rows, terms, is_plain = (parent,), 1, own is None or parent.party in own
            elif mode == "group" or mode == "hourly":
                if not (positions := linked.terms(ref)):
                    continue
                other = lineage.tables[ref.table]
                rows, terms = map(other.__getitem__, positions), len(positions)
                is_plain = own is None or not other.has_parties or own >= other.parties(positions)
            elif mode == "parameter":
                node = linked.parameter(ref)
                count += times * (node.kind != "missing")
                sources += [node.source] if node.source else []
                continue
            else:
                is_plain = False
            if not is_plain:
                return self._by_nodes(linked.node(column), most)
            if kind == CARRIED or (count := count + times * terms * fewest) > most:
                return None
            for row in rows:
                if kind == "rule":
                    if not (below := self._of_cell(row, ref.column, fewest + (most - count) // times)):
                        return None
                    count += times * (below[0] - fewest)
                    sources += below[1]
                elif kind == "input" and row.source:
                    sources.append(row.source)
        return (count, sources) if count <= most else None

    def _by_nodes(self, node: Node, most: int) -> Counted | None:
        """For a rule that reads a running total, a split or another party."""
        inputs, sources = self._sight.inputs(node), []
        count = 1 + len(inputs)
        for _, below, _ in inputs:
            if count > most or below.carried:
                return None
            if below.kind == "rule":
                if not (found := self.of_rule(below, most - count + 1)):
                    return None
                count += found[0] - 1
                sources += found[1]
            elif below.source:
                sources.append(below.source)
        return (count, sources) if count <= most else None
