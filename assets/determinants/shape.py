"""What a determinant reads in every row alike, which is known from the formulas without visiting any row."""

from typing import NamedTuple

from assets.determinants.formula import Ref
from assets.determinants.scalar import always_read
from assets.determinants.sheet import Sheet


class Shape(NamedTuple):
    # The rules of its own row that it rests on, each time that one is read, so far as they have a shape too.
    inner: int
    # All else that it and those rules read, in order.
    ends: tuple[Ref, ...]
    # How many values it rests on outside its sums, itself included; and for each sum, its table and each term's.
    fewest: int
    sums: tuple[tuple[str, int], ...]


class Shapes(dict[tuple[str, str], Shape | None]):
    """By table and column. A value has none if no rule gives it, or if what it reads depends on its row."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def __missing__(self, key: tuple[str, str]) -> Shape | None:
        table = self._sheet.tables[key[0]]
        rule = None if table.carries else table.determinants.get(key[1])
        read = always_read(rule.formula) if rule and rule.kind == "rule" else None
        shape = self[key] = None if read is None else self._of(table.name, read)
        return shape

    def _of(self, table: str, read: tuple[Ref, ...]) -> Shape:
        inner, ends, fewest, sums = 0, list[Ref](), 1, list[tuple[str, int]]()
        for ref in read:
            if ref.mode == "own" and (below := self[table, ref.column]):
                inner += 1 + below.inner
                ends += below.ends
                fewest += below.fewest
                sums += below.sums
                continue
            ends.append(ref)
            if ref.mode == "group":
                sums.append((ref.table, self._fewest(ref.table, ref.column)))
            elif ref.mode == "own" or (ref.mode == "lookup" and ref.table in self._sheet.frames):
                fewest += self._fewest(ref.table or table, ref.column)
        return Shape(inner, tuple(ends), fewest, tuple(sums))

    def _fewest(self, table: str, column: str) -> int:
        return shape.fewest if (shape := self[table, column]) else 1
