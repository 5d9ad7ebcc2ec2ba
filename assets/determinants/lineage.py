"""Walks a sheet from any value down to the file rows and parameters behind it, using only what was stored."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from assets.determinants.formula import Ref, function_of, parse, specialised
from assets.determinants.parameters import is_numeric
from assets.determinants.row_index import Row as Row
from assets.determinants.row_index import RowIndex
from assets.determinants.rulebook import PARAMETERS, PARTY, SHEET, Determinant, Table
from assets.determinants.scalar import Value, always_read, as_value, evaluate
from assets.determinants.sheet import Sheet

T = TypeVar("T")
_HOUR = timedelta(hours=1)
# A running total is shown in blocks, or a month of hours would have 744 × 744 ÷ 2 inputs.
_BLOCK = 24
# With their rows, these take about 300 MB.
_NODES_KEPT = 200_000
# The exact values that later months carry, or each would work the year to date again. They go by their sheet's digest,
# so they hold for any workspace and for good.
_CARRIED: dict[tuple[Any, ...], Value] = {}
_CARRIED_KEPT = 50_000


class _once(Generic[T]):
    """As `cached_property`, without the lock that it takes in Python 3.11. A lineage has millions of nodes."""

    def __init__(self, find: Callable[[Any], T]) -> None:
        self._find, self._name, self.__doc__ = find, find.__name__, find.__doc__

    def __get__(self, node: Any, _: type) -> T:
        if node is None:
            return self  # type: ignore[return-value]
        value = node.__dict__[self._name] = self._find(node)
        return value


class Source(NamedTuple):
    file_id: int
    part: str | None
    rows: tuple[int, ...]


class Place(NamedTuple):
    """A row of a table of a sheet."""

    lineage: "Lineage"
    table: Table
    row: Row

    @property
    def about(self) -> Row:
        row, table = self.row, self.table
        return {name: value for name in table.key + table.notes if (value := row.get(name)) is not None}

    @property
    def source(self) -> Source | None:
        row = self.row
        if row.get("src_file") is None:
            return None
        if row["src_row"] and not row.get("src_row2") and not row.get("src_rows"):
            return Source(row["src_file"], row["src_part"], (row["src_row"],))
        averaged = map(int, (row.get("src_rows") or "").split())
        numbers = (row["src_row"], row.get("src_row2"), *averaged)
        return Source(row["src_file"], row["src_part"], tuple(dict.fromkeys(filter(None, numbers))))


class Input(NamedTuple):
    ref: str
    node: "Node"
    # For an hourly mean: the seconds of the hour that this span covers.
    seconds: int | None = None

    def weigh(self, value: Any) -> Value:
        return value if self.seconds is None or value is None else value * self.seconds / 3600


@dataclass(eq=False)
class Node:
    """`kind` is rule, input, parameter or calendar; missing for a row that is absent; sealed for another party's."""

    name: str
    kind: str
    value: Any
    unit: str = ""
    doc: str = ""
    clause: str = ""
    formula: str = ""
    about: Row = field(default_factory=dict)
    source: Source | None = None
    dataset: str = ""
    party: str | None = None
    caveats: tuple[str, ...] = ()
    place: Place | None = None
    # Whether another month's sheet reads it.
    carried: bool = False
    find_inputs: Callable[[], list[Input]] = list
    find_choices: Callable[[], list[Place]] = list

    @_once
    def all_inputs(self) -> list[Input]:
        return self.find_inputs()

    @_once
    def inputs(self) -> list[Input]:
        return [item for item in self.all_inputs if item.node.kind != "missing"]

    @_once
    def choices(self) -> list[Place]:
        """Rows that decided what this step reads, such as the days that a baseline skipped."""
        return self.find_choices()

    def fewest_values(self) -> int:
        """About how many values it rests on at the least, itself included. It opens no step."""
        return 1


class _RowNode(Node):
    """A value in a row of a sheet. Most are only summed, so all else about it is worked out when it is asked for."""

    place: Place

    def __init__(self, place: Place, declared: Determinant) -> None:
        row, table = place.row, place.table
        self.place, self._declared, self.value, self.party = place, declared, row[declared.name], row.get(PARTY)
        self.name, self.kind, self.doc, self.clause = declared.name, declared.kind, declared.doc, declared.clause
        self.unit = declared.unit or (row.get("unit", "") if declared.name in ("price", "quantity") else "")
        self.caveats, self.dataset = declared.caveats, table.needs or table.dataset

    @_once
    def about(self) -> Row:
        return self.place.about

    @_once
    def source(self) -> Source | None:
        return self.place.source if self.kind == "input" else None

    @_once
    def formula(self) -> str:
        lineage, table, row = self.place
        return lineage._specialised(table, row, self._declared.formula) if self.kind == "rule" else ""

    def find_inputs(self) -> list[Input]:
        lineage, table, row = self.place
        return lineage._inputs(table, row, self.formula) if self.kind == "rule" else []

    def find_choices(self) -> list[Place]:
        lineage, _, row = self.place
        return [
            Place(lineage, lineage.sheet.tables[other], found)
            for other, columns in (self._declared.because.items() if self.kind == "rule" else ())
            for found in lineage.rows(other, {column: row[column] for column in columns})
        ]

    def fewest_values(self) -> int:
        lineage, table, row = self.place
        count, sums = lineage._shape(table.name, self.name)
        for other, each in sums:
            count += each * lineage._index.count(other, table.key, tuple(map(row.__getitem__, table.key)))
        return count


class Lineage:
    def __init__(self, sheet: Sheet, family: dict[str, "Lineage"] | None = None) -> None:
        self.sheet = sheet
        self._family = {} if family is None else family
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._index = RowIndex(sheet.frames)
        self._matching = self._index.matching
        self._exact: dict[Node, Value] = {}
        self._shapes: dict[tuple[str, str], tuple[int, list[tuple[str, int]]]] = {}

    def of(self, digest: str) -> "Lineage":
        """The lineage of another stored sheet. Each is opened once, so shared values are shared nodes."""
        if digest not in self._family:
            self._family[digest] = Lineage(self.sheet.open(digest), self._family)
        return self._family[digest]

    def forget(self) -> None:
        """If very many values have been walked, let them go. One that is met again is then a new node."""
        family = (self, *self._family.values())
        for lineage in family if sum(len(member._nodes) for member in family) > _NODES_KEPT else ():
            lineage._nodes.clear()
            lineage._exact.clear()
            lineage._index.forget()

    def rows(self, table: str, match: Row) -> list[Row]:
        """The rows of a table that have these values, in key order."""
        return self._matching(table, tuple(match), tuple(match.values()))

    def line(self, party: str, subject: str, charge: str) -> Node | None:
        for table, charges in self.sheet.charges():
            if charge in charges and (rows := self.rows(table.name, {table.subject: subject, PARTY: party})):
                return self.node(table.name, rows[0], charge)
        return None

    def node(self, name: str, row: Row, column: str) -> Node:
        table = self.sheet.tables[name]
        if table.carries:
            return self._carried(table, row, column)
        identity = (name, column, *map(row.__getitem__, table.key))
        if (node := self._nodes.get(identity)) is None:
            node = self._nodes[identity] = _RowNode(Place(self, table, row), table.determinants[column])
        return node

    def exact(self, table: str, row: Row, formula: str) -> float | None:
        """A formula's value for a row, worked from the files' own decimals."""
        declared = self.sheet.tables[table]
        formula = self._specialised(declared, row, formula)
        value = evaluate(formula, partial(self._exact_values, self, declared, row))
        return None if value is None else float(value)

    def _exact_values(self, lineage: "Lineage", table: Table, row: Row, ref: Ref) -> list[Value]:
        # A value that no rule works out stands as it is stored. A year has very many, so they get no nodes.
        if ref.mode == "own" and _is_given(table, ref.column):
            return [as_value(row[ref.column])]
        if ref.mode == "group" and _is_given(lineage.sheet.tables[ref.table], ref.column):
            return [as_value(member[ref.column]) for member in lineage._members(ref.table, table, row)]
        return self._weighed(lineage._fetch(table, row, ref))

    def _weighed(self, inputs: list[Input]) -> list[Value]:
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
        if not node.place:
            return evaluate(node.formula, lambda _: self._weighed(node.inputs))
        return evaluate(node.formula, partial(self._exact_values, *node.place))

    def _specialised(self, table: Table, row: Row, formula: str) -> str:
        return specialised(formula, lambda other: bool(self._parent_rows(other, row)))

    def _parent_rows(self, name: str, row: Row) -> list[Row]:
        key = self.sheet.tables[name].key
        return self._matching(name, key, tuple(map(row.get, key)))

    def _members(self, name: str, parent: Table, row: Row) -> list[Row]:
        return self._matching(name, parent.key, tuple(map(row.__getitem__, parent.key)))

    def _shape(self, name: str, column: str) -> tuple[int, list[tuple[str, int]]]:
        """How many values a determinant always reads, outside its sums; and for each sum, its table and each term's."""
        if (name, column) not in self._shapes:
            table, count, sums = self.sheet.tables[name], 1, []
            rule = None if table.carries else table.determinants.get(column)
            for ref in (always_read(rule.formula) or ()) if rule and rule.kind == "rule" else ():
                if ref.mode == "group":
                    sums.append((ref.table, self._shape(ref.table, ref.column)[0]))
                elif ref.mode == "own" or (ref.mode == "lookup" and ref.table in self.sheet.frames):
                    count += self._shape(ref.table or name, ref.column)[0]
            self._shapes[name, column] = count, sums
        return self._shapes[name, column]

    def _carried(self, table: Table, row: Row, column: str) -> Node:
        other = self.of(row[SHEET])
        node = other.node(table.carries, other._parent_rows(table.carries, row)[0], column)
        node.carried = True
        node.about = {**node.about, "month": f"{other.sheet.first_day:%Y-%m}"}
        return node

    def _inputs(self, table: Table, row: Row, formula: str) -> list[Input]:
        """What the stored formula reads for this row. A branch not taken is no input."""
        if (always := always_read(formula)) is not None:
            return [item for ref in always for item in self._fetch(table, row, ref)]
        read: dict[str, list[Input]] = {}

        def fetch(ref: Ref) -> list[Value]:
            if ref.text not in read:
                read[ref.text] = self._fetch(table, row, ref)
            return [item.weigh(as_value(item.node.value)) for item in read[ref.text]]

        evaluate(formula, fetch)
        return [item for items in read.values() for item in items]

    def _fetch(self, table: Table, row: Row, ref: Ref) -> list[Input]:
        if ref.mode == "own":
            return [Input(ref.text, self.node(table.name, row, ref.column))]
        if ref.mode == "parameter":
            return [Input(ref.text, self._parameter(table, row, ref))]
        if ref.mode == "before":
            return self._earlier(table, row, ref)
        other = self.sheet.tables[ref.table]
        if ref.mode == "lookup":
            if found := self._parent_rows(other.name, row):
                return [Input(ref.text, self.node(other.name, found[0], ref.column))]
            sought = {key: row.get(key) for key in other.key}
            return [
                Input(ref.text, Node(ref.column, "missing", None, about=sought, dataset=other.needs or other.dataset))
            ]
        if ref.mode == "hourly":
            return self._spans(other, row, ref)
        if ref.mode == "group":
            members = self._members(other.name, table, row)
            return [Input(ref.text, self.node(other.name, member, ref.column)) for member in members]
        family = self.rows(table.name, {key: row[key] for key in other.key})
        position = _position(table, family, row)
        others = family[:position] if ref.mode == "smaller" else family[position + 1 :]
        return [Input(ref.text, self.node(table.name, member, ref.column)) for member in others]

    def _parameter(self, table: Table, row: Row, ref: Ref) -> Node:
        name, day = ref.column, row.get(table.day, self.sheet.first_day)
        if ref.index:
            index = row[ref.index]
            name += f".{int(index) if isinstance(index, float) else index}"
        if (PARAMETERS, name, day) not in self._nodes:
            node = Node(name, "missing", None, about={"day": day}, dataset=PARAMETERS)
            for found in self.rows(PARAMETERS, {"name": name, "day": day}):
                value = float(found["value"]) if is_numeric(name) else found["value"]
                node = Node(name, "parameter", value, found["unit"] or "", found["description"], found["clause"])
                node.place = Place(self, self.sheet.tables[PARAMETERS], found)
                node.source, node.dataset = node.place.source, PARAMETERS
            self._nodes[PARAMETERS, name, day] = node
        return self._nodes[PARAMETERS, name, day]

    def _spans(self, spans: Table, row: Row, ref: Ref) -> list[Input]:
        start: datetime = row["hour"]
        return [
            Input(
                ref.text,
                self.node(spans.name, span, ref.column),
                round((min(span["span_end"], start + _HOUR) - max(span["span_start"], start)).total_seconds()),
            )
            for span in self.rows(spans.name, {key: row[key] for key in spans.key[:-1]})
            if span["span_end"] > start and span["span_start"] < start + _HOUR
        ]

    def _earlier(self, table: Table, row: Row, ref: Ref) -> list[Input]:
        run = self.rows(table.name, {key: row[key] for key in table.key[:-1]})
        position = _position(table, run, row)
        whole = position - position % _BLOCK
        blocks = [self._subtotal(table, run[first : first + _BLOCK], ref.column) for first in range(0, whole, _BLOCK)]
        singles = [self.node(table.name, member, ref.column) for member in run[whole:position]]
        return [Input(ref.text, node) for node in (*blocks, *singles)]

    def _subtotal(self, table: Table, block: list[Row], column: str) -> Node:
        identity = ("subtotal", table.name, column, *(block[0][key] for key in table.key))
        if identity not in self._nodes:
            term, declared, order = f"{table.name}.{column}", table.determinants[column], table.key[-1]
            values = [member[column] for member in block]
            self._nodes[identity] = Node(
                f"{column}_subtotal",
                "rule",
                None if None in values else float(sum(values)),
                declared.unit,
                "Part of a running total",
                declared.clause,
                f"sum({term})",
                {"from": block[0][order], "through": block[-1][order]},
                party=block[0].get(PARTY),
                find_inputs=lambda: [Input(term, self.node(table.name, member, column)) for member in block],
            )
        return self._nodes[identity]


def _is_given(table: Table, column: str) -> bool:
    declared = table.determinants.get(column)  # A table with no rows has none.
    return declared is not None and declared.kind != "rule" and not table.carries


def _position(table: Table, rows: list[Row], row: Row) -> int:
    last = table.key[-1]
    return next(position for position, member in enumerate(rows) if member[last] == row[last])
