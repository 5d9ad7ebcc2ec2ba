"""Walks a sheet from any value down to the file rows and parameters behind it, using only what was stored."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property, partial
from typing import Any

from assets.determinants.formula import Ref, function_of, parse
from assets.determinants.linked_row import LinkedRow, RowNode
from assets.determinants.linked_table import LinkedTables
from assets.determinants.node import Input as Input
from assets.determinants.node import LongSum, decimals_of
from assets.determinants.node import Node as Node
from assets.determinants.node import Place as Place
from assets.determinants.node import Source as Source
from assets.determinants.parameters import is_numeric
from assets.determinants.row_index import Row as Row
from assets.determinants.row_index import RowIndex
from assets.determinants.rulebook import PARAMETERS, PARTY, Table
from assets.determinants.scalar import Value, as_value, evaluate
from assets.determinants.sheet import Sheet

# A month of statements would otherwise keep every row that it walks, each with its nodes.
_ROWS_KEPT = 10_000
# The exact values that later months carry, or each would work the year to date again. They go by their sheet's digest,
# so they hold for any workspace and for good.
_CARRIED: dict[tuple[Any, ...], Value] = {}
_CARRIED_KEPT = 50_000


class Lineage:
    def __init__(self, sheet: Sheet, family: dict[str, "Lineage"] | None = None) -> None:
        self.sheet = sheet
        self.index = RowIndex(sheet.frames)
        self._family = {} if family is None else family
        self.tables = LinkedTables(self)
        self._parameters: dict[tuple[str, date], Node] = {}
        self._exact: dict[Node, Value] = {}

    def of(self, digest: str) -> "Lineage":
        """The lineage of another stored sheet. Each is opened once, so shared values are shared nodes."""
        if digest not in self._family:
            self._family[digest] = Lineage(self.sheet.open(digest), self._family)
        return self._family[digest]

    def forget(self) -> None:
        """If very many values have been walked, let them go. One that is met again is then a new node."""
        family = (self, *self._family.values())
        met = sum(table.met for lineage in family for table in list(lineage.tables.values()))
        for lineage in family if met > _ROWS_KEPT else ():
            walked, lineage.tables, lineage._exact = lineage.tables, LinkedTables(lineage), {}
            for table in list(walked.values()):
                table.forget()
            lineage.index.forget()

    def rows(self, table: str, match: Row) -> list[Row]:
        """The rows of a table that have these values, in key order."""
        rows = self.index[table]
        return rows.at(rows.find(tuple(match), tuple(match.values())))

    @cached_property
    def _charges(self) -> list[tuple[Table, list[str]]]:
        return list(self.sheet.charges())

    def line(self, party: str, subject: str, charge: str) -> Node | None:
        for table, charges in self._charges:
            if charge in charges and (rows := self.rows(table.name, {table.subject: subject, PARTY: party})):
                return self.node(table.name, rows[0], charge)
        return None

    def node(self, name: str, row: Row, column: str) -> Node:
        return self.tables[name].linked(row).node(column)

    def parameter(self, name: str, day: date) -> Node:
        if (name, day) not in self._parameters:
            node = Node(name, "missing", None, about={"day": day}, dataset=PARAMETERS)
            for found in self.rows(PARAMETERS, {"name": name, "day": day}):
                value = float(found["value"]) if is_numeric(name) else found["value"]
                node = Node(name, "parameter", value, found["unit"] or "", found["description"], found["clause"])
                node.place = Place(self, self.sheet.tables[PARAMETERS], found)
                node.source, node.dataset = node.place.source, PARAMETERS
            self._parameters[name, day] = node
        return self._parameters[name, day]

    def exact(self, table: str, row: Row, formula: str) -> float | None:
        """A formula's value for a row, worked from the files' own decimals."""
        linked = self.tables[table].linked(row)
        value = evaluate(linked.formula(formula), partial(self._exact_values, linked))
        return None if value is None else float(value)

    def _exact_values(self, linked: LinkedRow, ref: Ref) -> list[Value]:
        terms = linked.fetch(ref)
        # A value that no rule works out stands as it is stored.
        if type(terms) is LongSum and terms[0].node.kind != "rule":
            return decimals_of(terms)
        return self._weighed(terms)

    def _weighed(self, inputs: Iterable[Input]) -> list[Value]:
        return [item.weigh(self._exact_value(item.node)) for item in inputs]

    def _exact_value(self, node: Node) -> Value:
        if node.kind != "rule" or function_of(parse(node.formula)) in ("cents", "split"):
            return as_value(node.value)
        if node not in self._exact:
            self._exact[node] = self._exact_carried(node) if node.carried else self._worked_again(node)
        return self._exact[node]

    def _exact_carried(self, node: Node) -> Value:
        assert node.place
        lineage, table, row = node.place
        name = (lineage.sheet.digest, table.name, node.name, *map(row.__getitem__, table.key))
        if (value := _CARRIED.get(name)) is None:
            if len(_CARRIED) >= _CARRIED_KEPT:
                _CARRIED.clear()
            value = _CARRIED[name] = self._worked_again(node)
        return value

    def _worked_again(self, node: Node) -> Value:
        if isinstance(node, RowNode):
            return evaluate(node.formula, partial(self._exact_values, node.linked))
        return evaluate(node.formula, lambda _: self._weighed(node.inputs))
