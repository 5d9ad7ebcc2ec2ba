"""The rows of one table that a walk has met. Each is one object, whether it is found by its position or by its key."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import datetime
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from assets.determinants.linked_row import HOUR, LinkedRow
from assets.determinants.row_index import Positions, Row
from assets.determinants.rulebook import PARTY

if TYPE_CHECKING:
    from assets.determinants.lineage import Lineage

_Key = tuple[Any, ...]


class LinkedTables(dict[str, "LinkedTable"]):
    def __init__(self, lineage: "Lineage") -> None:
        self._lineage = lineage

    def __missing__(self, name: str) -> "LinkedTable":
        return self.setdefault(name, LinkedTable(self._lineage, name))


class LinkedTable(dict[int, LinkedRow]):
    """By position."""

    def __init__(self, lineage: "Lineage", name: str) -> None:
        self._lineage, self._table, self.rows = lineage, lineage.sheet.tables[name], lineage.index[name]
        self._key_of, self._owner_of = _getter(self._table.key), _getter(self._table.key[:-1])
        self._spans: dict[_Key, tuple[Positions, list[datetime], list[datetime]]] = {}
        self.has_parties = PARTY in self.rows.columns
        self._by_key: dict[_Key, LinkedRow] = {}

    def __missing__(self, position: int) -> LinkedRow:
        linked = self[position] = self.linked(self.rows.row(position))
        return linked

    def linked(self, row: Row) -> LinkedRow:
        if (linked := self._by_key.get(key := self._key_of(row))) is None:
            linked = self._by_key[key] = LinkedRow(self._lineage, self._table, row, key)
        return linked

    def held_by(self, row: Row) -> LinkedRow | None:
        """The one whose key this row, of another table, holds."""
        if not self.rows.height:
            return None
        if (linked := self._by_key.get(key := self._key_of(row))) is None:
            found = self.rows.find(self._table.key, key)
            return self[found[0]] if found else None
        return linked

    def spans_in(self, row: Row) -> Positions:
        """Those of this row's owner in its hour. One owner's spans are in order, and do not overlap."""
        if (spans := self._spans.get(owner := self._owner_of(row))) is None:
            found = self.rows.find(self._table.key[:-1], owner)
            starts, ends = (self.rows.values(edge, found) if found else [] for edge in ("span_start", "span_end"))
            spans = self._spans[owner] = found, [start - HOUR for start in starts], ends
        # A span overlaps each hour that starts before its end, and later than an hour before its start.
        found, hour_before, ends = spans
        return found[bisect_right(ends, row["hour"]) : bisect_left(hour_before, row["hour"])]

    def parties(self, positions: Positions) -> set[str | None]:
        return set(self.rows.values(PARTY, positions)) if self.has_parties else set()

    @property
    def met(self) -> int:
        return len(self._by_key)

    def forget(self) -> None:
        for linked in list(self._by_key.values()):
            linked.forget()


def _getter(columns: tuple[str, ...]) -> Callable[[Row], _Key]:
    """`itemgetter` gives a tuple only for several columns."""
    if len(columns) == 1:
        (column,) = columns
        return lambda row: (row[column],)
    return itemgetter(*columns) if columns else lambda _: ()
