"""A row of a sheet with the nodes of its values, and the way from it to whatever its formulas read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from assets.determinants.formula import Ref, specialised
from assets.determinants.node import Input, LongSum, Node, Place, Reads, Source, about_of, decimals_of, once, source_of
from assets.determinants.row_index import Positions, Row
from assets.determinants.rulebook import PARTY, SHEET, Determinant, Table
from assets.determinants.scalar import Value, always_read, evaluate

if TYPE_CHECKING:
    from assets.determinants.lineage import Lineage

_HOUR = timedelta(hours=1)
# A running total is shown in blocks, or a month of hours would have 744 × 744 ÷ 2 inputs.
_BLOCK = 24
# A sum of more terms than this makes no node for a term until it must.
_LONG_SUM = 12


class LinkedRow:
    """Its columns' formulas mostly read the same other rows, so it finds each of those once."""

    def __init__(self, lineage: "Lineage", table: Table, row: Row) -> None:
        self.lineage, self.table, self.row = lineage, table, row
        self._nodes: dict[str, Node] = {}
        self._links: dict[tuple[str, str], Any] = {}

    @once
    def place(self) -> Place:
        return Place(self.lineage, self.table, self.row)

    @once
    def about(self) -> Row:
        return about_of(self.table, self.row)

    @once
    def source(self) -> Source | None:
        return source_of(self.row)

    def forget(self) -> None:
        """It and its nodes refer to each other, so neither would be freed."""
        self._nodes.clear()
        self._links.clear()

    def node(self, column: str) -> Node:
        if (node := self._nodes.get(column)) is None:
            table = self.table
            node = self._carried(column) if table.carries else RowNode(self, table.determinants[column])
            self._nodes[column] = node
        return node

    def _carried(self, column: str) -> Node:
        other = self.lineage.of(self.row[SHEET])
        linked = other.holding(self.table.carries, self.row)
        assert linked
        node = linked.node(column)
        node.carried = True
        node.about = {**node.about, "month": f"{other.sheet.first_day:%Y-%m}"}
        return node

    def parent(self, name: str) -> "LinkedRow | None":
        """The row of that table whose key this one holds."""
        if (link := ("lookup", name)) not in self._links:
            self._links[link] = self.lineage.holding(name, self.row)
        return self._links[link]

    def members(self, name: str) -> Positions:
        """The rows of that table that hold this one's key."""
        if (link := ("group", name)) not in self._links:
            key = self.table.key
            self._links[link] = self.lineage.index[name].find(key, tuple(map(self.row.__getitem__, key)))
        return self._links[link]

    def formula(self, stored: str) -> str:
        return specialised(stored, self.parent) if "exists" in stored else stored

    def reads(self, formula: str) -> Reads:
        """What the formula reads for this row. A branch not taken is no input."""
        if (always := always_read(formula)) is not None:
            return {ref.text: self.fetch(ref) for ref in always}
        reads: Reads = {}

        def fetch(ref: Ref) -> list[Value]:
            if (terms := reads.get(ref.text)) is None:
                terms = reads[ref.text] = self.fetch(ref)
            return decimals_of(terms)

        evaluate(formula, fetch)
        return reads

    def fetch(self, ref: Ref) -> Sequence[Input]:
        match ref.mode:
            case "own":
                return [Input(ref.text, self.node(ref.column))]
            case "lookup":
                parent = self.parent(ref.table)
                return [Input(ref.text, parent.node(ref.column) if parent else self._missing(ref))]
            case "group":
                return self._terms(ref)
            case "hourly":
                return [Input(ref.text, span.node(ref.column), seconds) for span, seconds in self._spans(ref.table)]
            case "parameter":
                return [Input(ref.text, self._parameter(ref))]
            case "before":
                return self._earlier(ref)
        family, position = self._among(self.lineage.sheet.tables[ref.table].key)
        others = family[:position] if ref.mode == "smaller" else family[position + 1 :]
        return [Input(ref.text, self.lineage.node(self.table.name, member, ref.column)) for member in others]

    def nodes(self, refs: Iterable[Ref]) -> list[Node]:
        """What these read, less the rows that are missing."""
        found = []
        for ref in refs:
            if ref.mode == "lookup":
                if parent := self.parent(ref.table):
                    found.append(parent.node(ref.column))
            elif ref.mode == "hourly":
                for span, _ in self._spans(ref.table):
                    found.append(span.node(ref.column))
            else:
                found += [item.node for item in self.fetch(ref) if item.node.kind != "missing"]
        return found

    def _missing(self, ref: Ref) -> Node:
        other = self.lineage.sheet.tables[ref.table]
        sought = {key: self.row.get(key) for key in other.key}
        return Node(ref.column, "missing", None, about=sought, dataset=other.needs or other.dataset)

    def _terms(self, ref: Ref) -> Sequence[Input]:
        lineage, name, column = self.lineage, ref.table, ref.column
        if not (members := self.members(name)):
            return []
        if len(members) <= _LONG_SUM or lineage.sheet.tables[name].carries:
            return [Input(ref.text, lineage.at(name, member).node(column)) for member in members]
        rows = lineage.index[name]
        parties = set(rows.values(PARTY, members) if PARTY in rows.columns else ())
        values = rows.values(column, members)
        return LongSum(ref.text, values, parties, lambda term: lineage.at(name, members[term]).node(column))

    def _parameter(self, ref: Ref) -> Node:
        name, day = ref.column, self.row.get(self.table.day, self.lineage.sheet.first_day)
        if ref.index:
            index = self.row[ref.index]
            name += f".{int(index) if isinstance(index, float) else index}"
        return self.lineage.parameter(name, day)

    def _spans(self, name: str) -> list[tuple["LinkedRow", int]]:
        """Those in this row's hour, each with the seconds of it that it covers."""
        if (link := ("hourly", name)) in self._links:
            return self._links[link]
        start: datetime = self.row["hour"]
        end, owner, rows = start + _HOUR, self.lineage.sheet.tables[name].key[:-1], self.lineage.index[name]
        positions, starts, ends = rows.spans(owner, tuple(map(self.row.__getitem__, owner)))
        found = [
            (self.lineage.at(name, positions[at]), round((min(ends[at], end) - max(starts[at], start)).total_seconds()))
            for at in range(bisect_right(ends, start), bisect_left(starts, end))
        ]
        self._links[link] = found
        return found

    def _among(self, columns: tuple[str, ...]) -> tuple[list[Row], int]:
        """The rows of its table that agree with it in these columns, and its position among them."""
        rows, last = self.lineage.rows(self.table.name, {key: self.row[key] for key in columns}), self.table.key[-1]
        return rows, next(position for position, member in enumerate(rows) if member[last] == self.row[last])

    def _earlier(self, ref: Ref) -> list[Input]:
        lineage, name = self.lineage, self.table.name
        run, position = self._among(self.table.key[:-1])
        whole = position - position % _BLOCK
        blocks = [run[first : first + _BLOCK] for first in range(0, whole, _BLOCK)]
        subtotals = [lineage.linked(name, block[0])._subtotal(block, ref.column) for block in blocks]
        singles = [lineage.node(name, member, ref.column) for member in run[whole:position]]
        return [Input(ref.text, node) for node in (*subtotals, *singles)]

    def _subtotal(self, block: list[Row], column: str) -> Node:
        """Of the block of rows that starts with this one."""
        if (link := ("before", column)) not in self._links:
            lineage, table = self.lineage, self.table
            term, declared, order = f"{table.name}.{column}", table.determinants[column], table.key[-1]
            values = [member[column] for member in block]
            self._links[link] = Node(
                f"{column}_subtotal",
                "rule",
                None if None in values else float(sum(values)),
                declared.unit,
                "Part of a running total",
                declared.clause,
                f"sum({term})",
                {"from": block[0][order], "through": block[-1][order]},
                party=block[0].get(PARTY),
                find_inputs=lambda: [Input(term, lineage.node(table.name, member, column)) for member in block],
            )
        return self._links[link]


class RowNode(Node):
    """A value in a row of a sheet. What takes a look at other rows or columns is found when it is asked for."""

    def __init__(self, linked: LinkedRow, declared: Determinant) -> None:
        row = linked.row
        self.linked, self._declared, self.name, self.kind = linked, declared, declared.name, declared.kind
        self.doc, self.clause, self.caveats = declared.doc, declared.clause, declared.caveats
        self.value, self.party = row[declared.name], row.get(PARTY)
        self.unit = declared.unit or (row.get("unit", "") if declared.name in ("price", "quantity") else "")
        self.formula = linked.formula(declared.formula) if "exists" in declared.formula else declared.formula
        self.source = linked.source if declared.kind == "input" else None

    @once
    def place(self) -> Place:
        return self.linked.place

    @once
    def dataset(self) -> str:
        return self.linked.table.needs or self.linked.table.dataset

    @once
    def about(self) -> Row:
        return self.linked.about

    @once
    def reads(self) -> Reads:
        return self.linked.reads(self.formula) if self.kind == "rule" else {}

    @once
    def inputs(self) -> list[Input]:
        return [item for terms in self.reads.values() for item in terms if item.node.kind != "missing"]

    def find_inputs(self) -> list[Input]:
        return [item for terms in self.reads.values() for item in terms]

    def find_choices(self) -> list[Place]:
        lineage, row = self.linked.lineage, self.linked.row
        return [
            Place(lineage, lineage.sheet.tables[other], found)
            for other, columns in (self._declared.because.items() if self.kind == "rule" else ())
            for found in lineage.rows(other, {column: row[column] for column in columns})
        ]

    def ends(self, most: float) -> tuple[int, list[Node]] | None:
        linked = self.linked
        if (shape := linked.lineage.shapes[linked.table.name, self.name]) is None:
            return super().ends(most)
        fewest = shape.fewest
        for table, each in shape.sums:
            fewest += each * len(linked.members(table))
        return None if fewest > most else (shape.inner, linked.nodes(shape.ends))
