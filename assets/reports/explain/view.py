"""Lineage as one reader may see it: with files named, and with other parties' figures only as totals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from math import inf
from operator import attrgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from assets.determinants.node import Input, LongSum, Node, Place, Source
from assets.determinants.rulebook import PARTY
from assets.determinants.wording import describe, substituted, with_values
from assets.ledger.records import File
from assets.reports.text import row_ranges

SEALED = "sealed"
# A step with no more than this many values below it is small enough to repeat, or to sum up by its rows.
SMALL = 40
_party_of = attrgetter("party")


class _Summed(NamedTuple):
    """All that is below a step, itself included."""

    values: int
    sources: list[Source]


@dataclass
class View:
    file: Callable[[int], File]
    zone: str
    # None sees everything.
    party: str | None = None
    _inputs: dict[Node, list[Input]] = field(default_factory=dict)
    _summed: dict[Node, _Summed] = field(default_factory=dict)
    _large: set[Node] = field(default_factory=set)
    _citations: dict[tuple[Source, ...], str] = field(default_factory=dict)
    _described: dict[tuple[tuple[str, object], ...], str] = field(default_factory=dict)
    _worked: dict[Node, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._own = {None, self.party}

    def _is_foreign(self, party: str | None) -> bool:
        return self.party is not None and party not in self._own

    def _reads_foreign(self, node: Node) -> bool:
        for terms in node.reads.values() if self.party else ():
            if not self._own.issuperset(terms.parties if type(terms) is LongSum else [t.node.party for t in terms]):
                return True
        return False

    def inputs(self, node: Node) -> list[Input]:
        if (inputs := self._inputs.get(node)) is None:
            inputs = self._inputs[node] = self._sealed(node.inputs) if self._reads_foreign(node) else node.inputs
        return inputs

    def terms(self, node: Node) -> list[Sequence[Input]]:
        """The same inputs, with the terms of each sum together. A long sum's have no nodes yet."""
        if self._reads_foreign(node):
            return [list(terms) for _, terms in groupby(self.inputs(node), key=attrgetter("ref"))]
        return [t for t in node.reads.values() if t and (type(t) is LongSum or t[0].node.kind != "missing")]

    def worked(self, node: Node) -> str:
        """Its formula with the values put in."""
        if (text := self._worked.get(node)) is None:
            if self._reads_foreign(node):
                text = substituted(node.formula, self.inputs(node))
            else:
                text = with_values(node.formula, node.reads)
            self._worked[node] = text
        return text

    def _sealed(self, inputs: list[Input]) -> list[Input]:
        """Other parties' terms of one sum or split become a single total."""
        foreign: dict[str, list[Input]] = {}
        for item in inputs:
            if self._is_foreign(item.node.party):
                foreign.setdefault(item.ref.replace("smaller_ids.", "larger_ids."), []).append(item)
        totals = []
        for ref, items in foreign.items():
            first = items[0].node
            value = sum(item.node.value for item in items)
            totals.append(
                Input(ref, Node(first.name, SEALED, value, first.unit, "Of other parties, in total", first.clause))
            )
        return [item for item in inputs if not self._is_foreign(item.node.party)] + totals

    def choices(self, node: Node) -> list[Place]:
        return [place for place in node.choices if not self._is_foreign(place.row.get(PARTY))]

    def is_small(self, node: Node) -> bool:
        return not node.carried and (node.kind != "rule" or self._sum_up(node, SMALL) is not None)

    def _sum_up(self, node: Node, most: float) -> _Summed | None:
        """For a rule. None as soon as it is seen to rest on more than `most` values, itself included."""
        if known := self._summed.get(node):
            return known if known.values <= most else None
        if most <= SMALL and node in self._large:
            return None
        if known := self._counted(node, most):
            self._summed[node] = known
        elif most == SMALL:
            self._large.add(node)
        return known

    def _counted(self, node: Node, most: float) -> _Summed | None:
        if (ends := node.ends(most)) is None:
            return None
        passed, nodes = ends
        if self.party is not None and not self._own.issuperset(map(_party_of, nodes)):
            passed, nodes = 0, [item.node for item in self.inputs(node)]
        count, sources = 1 + passed + len(nodes), []
        for below in nodes:
            # A value from another month is taken to be large, which spares opening that month's tables.
            if below.carried:
                count += SMALL
            if count > most:
                return None
            if below.kind == "rule":
                if not (found := self._summed.get(below) or self._sum_up(below, most - count + 1)):
                    return None
                count += found.values - 1
                sources += found.sources
            elif below.source:
                sources.append(below.source)
        return _Summed(count, sources) if count <= most else None

    def sources_below(self, node: Node) -> list[Source]:
        if node.kind == "rule" and (found := self._sum_up(node, inf)):
            return list(found.sources)
        return [node.source] if node.source else []

    def rows_below(self, node: Node) -> str:
        """A small step's rows, cited. A large one has too many."""
        if node.carried:
            return ""
        if node.kind != "rule":
            return self.cite([node.source]) if node.source else ""
        return self.cite(found.sources) if (found := self._sum_up(node, SMALL)) else ""

    def cite(self, sources: list[Source]) -> str:
        """Many steps rest on the same rows, so each text is made once."""
        if (text := self._citations.get(key := tuple(sources))) is None:
            text = self._citations[key] = self._citation(key)
        return text

    def _citation(self, sources: tuple[Source, ...]) -> str:
        rows: dict[tuple[int, str | None], list[int]] = {}
        for file_id, part, numbers in sources:
            rows.setdefault((file_id, part), []).extend(numbers)
        return "; ".join(
            f"{self.file(file_id).name}{f', {part},' if part else ''} {row_ranges(numbers)}"
            for (file_id, part), numbers in rows.items()
        )

    def describe(self, about: dict[str, object], known: dict[str, object] | None = None) -> str:
        """Without what the step above has already said."""
        said = known or {}
        fresh = tuple([item for item in about.items() if said.get(item[0]) != item[1]])
        if (text := self._described.get(fresh)) is None:
            text = self._described[fresh] = self._description(dict(fresh))
        return text

    def _description(self, fresh: dict[str, object]) -> str:
        if isinstance(hour := fresh.get("hour"), datetime):
            day = hour.astimezone(ZoneInfo(self.zone)).date()
            fresh = {
                name: value
                for name, value in fresh.items()
                if name != "hour_of_day" and not (name.endswith("day") and value == day)
            }
        return describe(fresh, self.zone)
