"""Lineage as one reader may see it: with files named, and with other parties' figures only as totals."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from itertools import chain, filterfalse
from zoneinfo import ZoneInfo

from assets.determinants.node import Input, Node, Place, Source
from assets.determinants.rulebook import PARTY
from assets.determinants.wording import describe, with_values
from assets.ledger.records import File
from assets.reports.explain.sight import SEALED as SEALED
from assets.reports.explain.sight import Sight
from assets.text import row_ranges

# A step that rests on no more than this many values is small enough to repeat, or to sum up by its rows.
SMALL = 40


@dataclass
class View:
    file: Callable[[int], File]
    zone: str
    # None sees everything.
    party: str | None = None
    _citations: dict[tuple[Source, ...], str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sight = Sight(self.party)
        self._few: dict[Node, list[Source | None] | None] = {}

    def inputs(self, node: Node) -> list[Input]:
        return self.sight.inputs(node)

    def worked(self, node: Node) -> str:
        """Its formula with the values put in."""
        return with_values(node.formula, self.sight.reads(node))

    def choices(self, node: Node) -> list[Place]:
        return [place for place in node.choices if not self.sight.is_foreign(place.row.get(PARTY))]

    def is_small(self, node: Node) -> bool:
        return not node.carried and self.sources_if_small(node) is not None

    def sources_if_small(self, node: Node) -> list[Source] | None:
        """The rows below a step. None if it rests on too many values, or was worked out in another month."""
        if node.kind != "rule":
            return [node.source] if node.source else []
        return None if (values := self._few_values(node)) is None else list(filter(None, values))

    def _few_values(self, node: Node) -> list[Source | None] | None:
        """The source, if any, of a step and of each value below it. None if there are more than `SMALL` of them."""
        if node.carried:
            return None
        if node.kind != "rule":
            return [] if node.kind == "missing" else [node.source]
        if node not in self._few:
            self._few[node] = self._gathered(node)
        return self._few[node]

    def _gathered(self, node: Node) -> list[Source | None] | None:
        values: list[Source | None] = [None]
        reads = self.sight.reads(node).values()
        if any(len(terms) >= SMALL for terms in reads):
            return None
        for item in chain.from_iterable(reads):
            if (below := self._few_values(item.node)) is None or len(values) + len(below) > SMALL:
                return None
            values += below
        return values

    def cite(self, sources: list[Source]) -> str:
        """Many steps rest on the same rows, so each text is made once."""
        if (text := self._citations.get(key := tuple(sources))) is None:
            text = self._citations[key] = self._citation(key)
        return text

    def _citation(self, sources: tuple[Source, ...]) -> str:
        rows: dict[tuple[int, str | None], tuple[int, ...]] = {}
        for file_id, part, numbers in sources:
            rows[file_id, part] = rows.get((file_id, part), ()) + numbers
        return "; ".join(
            [_rows_of(self.file(file_id).name, part, numbers) for (file_id, part), numbers in rows.items()]
        )

    def describe(self, about: dict[str, object], known: dict[str, object] | None = None) -> str:
        """Without what the step above has already said."""
        said = (known or {}).items()
        return _description(self.zone, *filterfalse(said.__contains__, about.items()))


@lru_cache(maxsize=2**12)
def _rows_of(name: str, part: str | None, numbers: tuple[int, ...]) -> str:
    return f"{name}{f', {part},' if part else ''} {row_ranges(numbers)}"


@lru_cache(maxsize=2**14)
def _description(zone: str, *facts: tuple[str, object]) -> str:
    fresh = dict(facts)
    if isinstance(hour := fresh.get("hour"), datetime):
        day = hour.astimezone(ZoneInfo(zone)).date()
        fresh = {
            name: value
            for name, value in facts
            if name != "hour_of_day" and not (name.endswith("day") and value == day)
        }
    return describe(fresh, zone)
