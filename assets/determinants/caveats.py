"""Finds every reading and unconfirmed rule that some lines rest on, without opening all of their lineage."""

from collections.abc import Callable, Iterable, Sequence

from assets.determinants.formula import refs
from assets.determinants.node import Input, LongSum, Node
from assets.determinants.rulebook import SHEET
from assets.determinants.sheet import Sheet


class Caveats:
    """A step is opened only if its formula could still lead to a caveat that has not been met."""

    def __init__(self) -> None:
        self._possible: dict[tuple[str, str, str], frozenset[str]] = {}

    def below(self, lines: Iterable[Node], terms_of: Callable[[Node], list[Sequence[Input]]]) -> list[str]:
        met, seen = set[str](), set[Node]()
        waiting: list[tuple[Sequence[Input], int]] = [([Input("", line)], 0) for line in lines]
        while waiting:
            terms, position = waiting.pop()
            node = terms[position].node
            may_lead_on = node.kind == "rule" and not self._is_spent(node, met)
            # A long sum's terms are all one determinant, so once one can add nothing, nor can the rest.
            if position + 1 < len(terms) and (may_lead_on or type(terms) is not LongSum):
                waiting.append((terms, position + 1))
            if may_lead_on and node not in seen:
                seen.add(node)
                met.update(node.caveats)
                waiting += [] if self._is_spent(node, met) else [(below, 0) for below in terms_of(node)]
        return sorted(met)

    def _is_spent(self, node: Node, met: set[str]) -> bool:
        # A part of a running total has no row of its own.
        return (place := node.place) is not None and self._reach(
            place.lineage.sheet, place.table.name, node.name
        ) <= met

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
                    if ref.mode not in ("parameter", "exists"):
                        found |= self._reach(sheet, ref.table or name, ref.column)
            self._possible[key] = frozenset(found)
        return self._possible[key]
