"""Lineage as one reader may see it: with files named, and with other parties' figures only as totals."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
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
    _small: dict[Node, bool] = field(default_factory=dict)
    _summed: dict[Node, _Summed] = field(default_factory=dict)
    _cited: dict[Node, str] = field(default_factory=dict)
    _citations: dict[tuple[Source, ...], str] = field(default_factory=dict)
    _described: dict[tuple[tuple[str, object], ...], str] = field(default_factory=dict)
    _worked: dict[Node, str] = field(default_factory=dict)

    def _is_foreign(self, party: str | None) -> bool:
        return self.party is not None and party is not None and party != self.party

    def _reads_foreign(self, node: Node) -> bool:
        for terms in node.reads.values() if self.party else ():
            if type(terms) is LongSum:
                if not terms.parties <= {None, self.party}:
                    return True
                continue
            for item in terms:
                if (party := item.node.party) is not None and party != self.party:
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
        if (small := self._small.get(node)) is None:
            small = self._small[node] = not node.carried and (node.kind != "rule" or self._counts_small(node))
        return small

    def _counts_small(self, node: Node) -> bool:
        """Counts level by level, which passes the limit with the fewest values looked up."""
        count, waiting = 1, [node]
        for rule in waiting:
            if known := self._summed.get(rule):
                count += known.values - 1
            elif self._small.get(rule) is False or count - 1 + rule.fewest_values() > SMALL:
                return False
            else:
                for _, below, _ in self.inputs(rule):
                    # A value from another month is taken to be large, which spares opening that month's tables.
                    if below.carried:
                        return False
                    if below.kind == "rule":
                        waiting.append(below)
                    count += 1
            if count > SMALL:
                return False
        self._sum_up(node)  # Its like mostly rest on the same steps, which then need no counting.
        return True

    def sources_below(self, node: Node) -> list[Source]:
        return list(self._sum_up(node).sources)

    def files_below(self, nodes: Iterable[Node]) -> list[tuple[str, str]]:
        """Each one's name and SHA-256."""
        ids = {file_id for node in nodes for file_id, _, _ in self._sum_up(node).sources}
        return sorted({(file.name, file.sha256) for file in map(self.file, ids)})

    def _sum_up(self, node: Node) -> _Summed:
        if node.kind != "rule":
            return _Summed(1, [node.source] if node.source else [])
        if (known := self._summed.get(node)) is None:
            count, sources = 1, []
            for _, below, _ in self.inputs(node):
                if below.kind == "rule":
                    values, more = self._summed.get(below) or self._sum_up(below)
                    count += values
                    sources += more
                else:
                    count += 1
                    sources += [source] if (source := below.source) else []
                count += SMALL * below.carried
            known = self._summed[node] = _Summed(count, sources)
        return known

    def rows_below(self, node: Node) -> str:
        """A small step's rows, cited. A large one has too many."""
        if (text := self._cited.get(node)) is None:
            text = self._cited[node] = self.cite(self._sum_up(node).sources) if self.is_small(node) else ""
        return text

    def cite(self, sources: list[Source]) -> str:
        """Many steps rest on the same rows, so each text is made once."""
        if (text := self._citations.get(distinct := tuple(dict.fromkeys(sources)))) is None:
            text = self._citations[distinct] = self._citation(distinct)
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
