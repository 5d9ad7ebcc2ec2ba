"""What one branch of a rule reads in every row alike, which is known from the formulas without visiting any row."""

from typing import NamedTuple

from assets.determinants.branches import Branch, trunk
from assets.determinants.formula import Ref
from assets.determinants.rulebook import Table
from assets.determinants.sheet import Sheet

CARRIED = "carried"


class End(NamedTuple):
    """Something that is read, and has a row or a branch of its own to be found."""

    ref: Ref
    # That of the determinant which is read, or `CARRIED`. A rule over its own row's inputs alone counts as an input.
    kind: str
    # The fewest values that each term rests on, itself included.
    fewest: int
    times: int = 1


class Shape(NamedTuple):
    # The rule, and the rules of its own row that it rests on and that have one branch, each time that one is read.
    rules: int
    # All else that those read, in the order in which each is first read.
    ends: tuple[End, ...]


class Shapes(dict[tuple[Table, Branch], Shape]):
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def __missing__(self, key: tuple[Table, Branch]) -> Shape:
        (table, branch), rules, ends = key, 1, dict[Ref, End]()
        for ref in branch.refs:
            inner = self._fixed(table, ref.column) if ref.mode == "own" else None
            rules += inner.rules if inner else 0
            for end in inner.ends if inner else [self._end(table, ref)]:
                ends[end.ref] = end._replace(times=end.times + ends[end.ref].times) if end.ref in ends else end
        return self.setdefault(key, Shape(rules, tuple(ends.values())))

    def _end(self, table: Table, ref: Ref) -> End:
        other = self._sheet.tables[ref.table_read(table.name)]
        if other.carries:
            return End(ref, CARRIED, 1)
        if (shape := self._fixed(other, ref.column)) is None:
            return End(ref, declared.kind if (declared := other.determinants.get(ref.column)) else "", 1)
        is_cells = {(end.ref.mode, end.kind) for end in shape.ends} == {("own", "input")}
        fewest = shape.rules + sum(end.times for end in shape.ends if end.ref.mode == "own")
        return End(ref, "input" if is_cells else "rule", fewest)

    def _fixed(self, table: Table, column: str) -> Shape | None:
        """The shape of a rule that has only one branch."""
        rule = table.determinants.get(column)
        if rule is None or rule.kind != "rule" or "exists" in rule.formula or trunk(rule.formula).question:
            return None
        return self[table, trunk(rule.formula)]
