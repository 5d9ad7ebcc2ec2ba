"""A row of a sheet with the nodes of its values, and the way from it to whatever its formulas read."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from assets.determinants.branches import Branch, Stored, trunk
from assets.determinants.formula import Ref, specialised
from assets.determinants.node import Input, LongSum, Node, Place, Reads, about_of, once, source_of, stored_of
from assets.determinants.row_index import Positions, Row
from assets.determinants.rulebook import PARTY, SHEET, Determinant, Table

if TYPE_CHECKING:
    from assets.determinants.lineage import Lineage

HOUR = timedelta(hours=1)
# A running total is shown in blocks, or a month of hours would have 744 × 744 ÷ 2 inputs.
_BLOCK = 24
# A sum of more terms than this makes no node for a term until it must.
_LONG_SUM = 12


class LinkedRow:
    __slots__ = ("_about", "_nodes", "key", "lineage", "party", "row", "source", "table")

    def __init__(self, lineage: "Lineage", table: Table, row: Row, key: tuple[Any, ...]) -> None:
        self.lineage, self.table, self.row = lineage, table, row
        self.key, self.party, self.source = key, row.get(PARTY), source_of(row) if "src_file" in row else None
        self._nodes: dict[str, Node] = {}
        self._about: Row | None = None

    def about(self) -> Row:
        if self._about is None:
            self._about = about_of(self.table, self.row)
        return self._about

    def forget(self) -> None:
        """It and its nodes refer to each other, so neither would be freed."""
        self._nodes.clear()

    def node(self, column: str) -> Node:
        if (node := self._nodes.get(column)) is None:
            table = self.table
            node = self._carried(column) if table.carries else RowNode(self, table.determinants[column])
            self._nodes[column] = node
        return node

    def _carried(self, column: str) -> Node:
        other = self.lineage.of(self.row[SHEET])
        linked = other.tables[self.table.carries].held_by(self.row)
        assert linked
        node = linked.node(column)
        node.carried = True
        node.about = {**node.about, "month": f"{other.sheet.first_day:%Y-%m}"}
        return node

    def parent(self, name: str) -> "LinkedRow | None":
        """The row of that table whose key this one holds."""
        return self.lineage.tables[name].held_by(self.row)

    def terms(self, ref: Ref) -> Positions:
        """For a sum, the rows that hold this one's key. For an hourly mean, the spans in this row's hour."""
        other = self.lineage.tables[ref.table]
        return other.rows.find(self.table.key, self.key) if ref.mode == "group" else other.spans_in(self.row)

    def formula(self, declared: str) -> str:
        return specialised(declared, self.parent) if "exists" in declared else declared

    def branch(self, column: str) -> Branch:
        """What a rule reads for this row."""
        branch = trunk(self.formula(self.table.determinants[column].formula))
        return branch.taken(self.stored) if branch.question else branch

    def stored(self, ref: Ref) -> Stored:
        """The values that `fetch` would give, with no node made where none is needed."""
        if ref.mode == "own":
            return (self.row[ref.column],)
        if ref.mode == "lookup":
            return (parent.row[ref.column],) if (parent := self.parent(ref.table)) else ()
        if ref.mode == "group" and (terms := self.terms(ref)):
            return tuple(self.lineage.index[ref.table].values(ref.column, terms))
        return stored_of(self.fetch(ref))

    def fetch(self, ref: Ref) -> Sequence[Input]:
        match ref.mode:
            case "own":
                return [Input(ref.text, self.node(ref.column))]
            case "lookup":
                parent = self.parent(ref.table)
                return [Input(ref.text, parent.node(ref.column) if parent else self._missing(ref))]
            case "group":
                return self._summed(ref)
            case "hourly":
                spans = map(self.lineage.tables[ref.table].__getitem__, self.terms(ref))
                return [Input(ref.text, span.node(ref.column), self._seconds_in(span.row)) for span in spans]
            case "parameter":
                return [Input(ref.text, self.parameter(ref))]
            case "before":
                return self._earlier(ref)
        family, position = self._among(self.lineage.sheet.tables[ref.table].key)
        others = family[:position] if ref.mode == "smaller" else family[position + 1 :]
        return [Input(ref.text, self.lineage.node(self.table.name, member, ref.column)) for member in others]

    def _missing(self, ref: Ref) -> Node:
        other = self.lineage.sheet.tables[ref.table]
        sought = {key: self.row.get(key) for key in other.key}
        return Node(ref.column, "missing", None, about=sought, dataset=other.needs or other.dataset)

    def _summed(self, ref: Ref) -> Sequence[Input]:
        other, terms, column = self.lineage.tables[ref.table], self.terms(ref), ref.column
        if len(terms) <= _LONG_SUM or self.lineage.sheet.tables[ref.table].carries:
            return [Input(ref.text, other[term].node(column)) for term in terms]
        values = other.rows.values(column, terms)
        return LongSum(ref.text, values, other.parties(terms), lambda term: other[terms[term]].node(column))

    def parameter(self, ref: Ref) -> Node:
        name, day = ref.column, self.row.get(self.table.day, self.lineage.sheet.first_day)
        if ref.index:
            index = self.row[ref.index]
            name += f".{int(index) if isinstance(index, float) else index}"
        return self.lineage.parameter(name, day)

    def _seconds_in(self, span: Row) -> int:
        """How much of this row's hour a span covers."""
        start: datetime = self.row["hour"]
        return round((min(span["span_end"], start + HOUR) - max(span["span_start"], start)).total_seconds())

    def _among(self, columns: tuple[str, ...]) -> tuple[list[Row], int]:
        """The rows of its table that agree with it in these columns, and its position among them."""
        rows, last = self.lineage.rows(self.table.name, {key: self.row[key] for key in columns}), self.table.key[-1]
        return rows, next(position for position, member in enumerate(rows) if member[last] == self.row[last])

    def _earlier(self, ref: Ref) -> list[Input]:
        lineage, name = self.lineage, self.table.name
        run, position = self._among(self.table.key[:-1])
        whole = position - position % _BLOCK
        blocks = [run[first : first + _BLOCK] for first in range(0, whole, _BLOCK)]
        subtotals = [lineage.tables[name].linked(block[0])._subtotal(block, ref.column) for block in blocks]
        singles = [lineage.node(name, member, ref.column) for member in run[whole:position]]
        return [Input(ref.text, node) for node in (*subtotals, *singles)]

    def _subtotal(self, block: list[Row], column: str) -> Node:
        """Of the block of rows that starts with this one."""
        if (name := f"before({column})") not in self._nodes:
            lineage, table = self.lineage, self.table
            term, declared, order = f"{table.name}.{column}", table.determinants[column], table.key[-1]
            values = [member[column] for member in block]
            self._nodes[name] = Node(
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
        return self._nodes[name]


class RowNode(Node):
    """A value in a row of a sheet. What takes a look at other rows or columns is found when it is asked for."""

    __slots__ = ("about", "carried", "formula", "kind", "linked", "name", "party", "source", "unit", "value")

    def __init__(self, linked: LinkedRow, declared: Determinant) -> None:
        row = linked.row
        self.linked, self._declared, self.name, self.kind = linked, declared, declared.name, declared.kind
        self.doc, self.clause, self.caveats = declared.doc, declared.clause, declared.caveats
        self.value, self.party = row[declared.name], linked.party
        self.unit = declared.unit or (row.get("unit", "") if declared.name in ("price", "quantity") else "")
        self.formula = linked.formula(declared.formula) if "exists" in declared.formula else declared.formula
        self.source = linked.source if declared.kind == "input" else None
        self.about, self.carried = linked.about(), False

    @once
    def place(self) -> Place:
        return Place(self.linked.lineage, self.linked.table, self.linked.row)

    @once
    def dataset(self) -> str:
        return self.linked.table.needs or self.linked.table.dataset

    @once
    def reads(self) -> Reads:
        if self.kind != "rule":
            return {}
        linked = self.linked
        return {ref.text: linked.fetch(ref) for ref in trunk(self.formula).taken(linked.stored).refs}

    @once
    def inputs(self) -> list[Input]:
        return [item for terms in self.reads.values() for item in terms if item.node.kind != "missing"]

    def find_inputs(self) -> list[Input]:
        return [item for terms in self.reads.values() for item in terms]

    def find_choices(self) -> list[Place]:
        if not self._declared.because:
            return []
        lineage, row = self.linked.lineage, self.linked.row
        return [
            Place(lineage, lineage.sheet.tables[other], found)
            for other, columns in self._declared.because.items()
            for found in lineage.rows(other, {column: row[column] for column in columns})
        ]
