"""Finds every reading and unconfirmed rule that some lines rest on, without opening all of their lineage."""

from collections.abc import Callable, Iterable

from assets.determinants.formula import Ref, refs
from assets.determinants.linked_row import LinkedRow, RowNode
from assets.determinants.node import Node
from assets.determinants.rulebook import SHEET
from assets.determinants.sheet import Sheet


class Caveats:
    """A step is opened only if its formula could still lead to a caveat that has not been met."""

    def __init__(self) -> None:
        self._possible: dict[tuple[str, str, str], frozenset[str]] = {}

    def below(self, lines: Iterable[Node], is_foreign: Callable[[str | None], bool]) -> list[str]:
        """It does not look below another party's figure."""
        search = _Search(self, is_foreign)
        for line in lines:
            search.node(line)
        return sorted(search.met)

    def through(self, sheet: Sheet, name: str, ref: Ref) -> frozenset[str]:
        if ref.mode in ("parameter", "exists"):
            return frozenset()
        return self._reach(sheet, ref.table_read(name), ref.column)

    def _reach(self, sheet: Sheet, name: str, column: str) -> frozenset[str]:
        """The caveats in any branch below a determinant."""
        if (key := (sheet.digest, name, column)) not in self._possible:
            table, found = sheet.tables[name], set[str]()
            if name in sheet.frames and table.carries:
                for digest in sheet.frames[name][SHEET].unique():
                    found |= self._reach(sheet.open(digest), table.carries, column)
            elif name in sheet.frames and (rule := table.determinants.get(column)):
                found.update(rule.caveats)
                for ref in refs(rule.formula) if rule.formula else ():
                    found |= self.through(sheet, name, ref)
            self._possible[key] = frozenset(found)
        return self._possible[key]


class _Search:
    def __init__(self, caveats: Caveats, is_foreign: Callable[[str | None], bool]) -> None:
        self._caveats, self._is_foreign = caveats, is_foreign
        self.met, self._seen = set[str](), set[object]()

    def node(self, node: Node) -> None:
        if type(node) is RowNode:
            self._cell(node.linked, node.name)
        elif node not in self._seen:  # Such as a part of a running total, which has no row of its own.
            self._seen.add(node)
            for item in node.inputs:
                self.node(item.node)

    def _cell(self, linked: LinkedRow, column: str) -> None:
        if linked.table.carries:
            return self.node(linked.node(column))
        rule, lineage = linked.table.determinants[column], linked.lineage
        if rule.kind != "rule" or (linked, column) in self._seen or self._is_foreign(linked.party):
            return
        self._seen.add((linked, column))
        self.met.update(rule.caveats)
        for ref in linked.branch(column).refs:
            if (possible := self._caveats.through(lineage.sheet, linked.table.name, ref)) <= self.met:
                continue
            if ref.mode == "group":
                for position in linked.terms(ref):
                    self._cell(lineage.tables[ref.table][position], ref.column)
                    if possible <= self.met:
                        break
            elif ref.mode == "own":
                self._cell(linked, ref.column)
            else:
                for item in linked.fetch(ref):
                    self.node(item.node)
