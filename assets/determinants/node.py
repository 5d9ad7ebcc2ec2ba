"""A value in a lineage, and the inputs, row and source that it leads to."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from assets.determinants.row_index import Row
from assets.determinants.rulebook import Table
from assets.determinants.scalar import Value, as_value

if TYPE_CHECKING:
    from assets.determinants.lineage import Lineage

T = TypeVar("T")


class once(Generic[T]):
    """As `cached_property`, without the lock that it takes in Python 3.11. A lineage has millions of nodes."""

    def __init__(self, find: Callable[[Any], T]) -> None:
        self._find, self._name, self.__doc__ = find, find.__name__, find.__doc__

    def __get__(self, node: Any, _: type) -> T:
        if node is None:
            return self  # type: ignore[return-value]
        setattr(node, self._name, value := self._find(node))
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
        return about_of(self.table, self.row)

    @property
    def source(self) -> Source | None:
        return source_of(self.row)


def about_of(table: Table, row: Row) -> Row:
    about = {}
    for name in table.key + table.notes:
        if (value := row.get(name)) is not None:
            about[name] = value
    return about


def source_of(row: Row) -> Source | None:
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


class LongSum(Sequence[Input]):
    """The terms of a sum over many rows. Most are only added up, so a term gets its node when it is asked for."""

    def __init__(self, ref: str, values: list[Any], parties: set[str | None], term: Callable[[int], "Node"]) -> None:
        self.ref, self.values, self.parties, self.node = ref, values, parties, term

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, position: Any) -> Any:
        return Input(self.ref, self.node(position))

    def __iter__(self) -> Iterator[Input]:
        return map(self.__getitem__, range(len(self.values)))


# What a formula read, by the text of each reference.
Reads = dict[str, Sequence[Input]]


def by_ref(inputs: Iterable[Input]) -> Reads:
    reads: dict[str, Any] = {}
    for item in inputs:
        reads.setdefault(item.ref, []).append(item)
    return reads


def values_of(terms: Sequence[Input]) -> list[Any]:
    return terms.values if type(terms) is LongSum else [item.node.value for item in terms]


def decimals_of(terms: Sequence[Input]) -> list[Value]:
    """As a formula takes them."""
    return list(map(as_value, stored_of(terms)))


def stored_of(terms: Sequence[Input]) -> tuple[Any, ...]:
    """Their values, with each span's weighed by its part of the hour."""
    if terms and type(terms) is not LongSum and terms[0].seconds is not None:
        return tuple([item.weigh(as_value(item.node.value)) for item in terms])
    return tuple(values_of(terms))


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

    @once
    def all_inputs(self) -> list[Input]:
        return self.find_inputs()

    @once
    def inputs(self) -> list[Input]:
        return [item for item in self.all_inputs if item.node.kind != "missing"]

    @once
    def reads(self) -> Reads:
        """The same inputs, those that are missing too."""
        return by_ref(self.all_inputs)

    @once
    def choices(self) -> list[Place]:
        """Rows that decided what this step reads, such as the days that a baseline skipped."""
        return self.find_choices()
