"""Lineage as one reader may see it: with files named, and with other parties' figures only as totals."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from zoneinfo import ZoneInfo

from assets.determinants.lineage import Input, Node, Place, Source
from assets.determinants.rulebook import PARTY
from assets.determinants.wording import describe
from assets.ledger.records import File
from assets.reports.text import row_ranges

SEALED = "sealed"
# A step with no more than this many values below it is small enough to repeat, or to sum up by its rows.
SMALL = 40


@dataclass
class View:
    file: Callable[[int], File]
    zone: str
    # None sees everything.
    party: str | None = None
    _inputs: dict[Node, list[Input]] = field(default_factory=dict)
    _small: dict[Node, bool] = field(default_factory=dict)
    _sources: dict[Node, list[Source]] = field(default_factory=dict)

    def _is_foreign(self, party: str | None) -> bool:
        return self.party is not None and party is not None and party != self.party

    def inputs(self, node: Node) -> list[Input]:
        if node not in self._inputs:
            self._inputs[node] = self._sealed(node.inputs) if self.party else node.inputs
        return self._inputs[node]

    def _sealed(self, inputs: list[Input]) -> list[Input]:
        """Other parties' terms of one sum or split become a single total."""
        if {item.node.party for item in inputs} <= {None, self.party}:
            return inputs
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
        if node not in self._small:
            self._small[node] = self._counts_small(node)
        return self._small[node]

    def _counts_small(self, node: Node) -> bool:
        """Counts level by level, which passes the limit with the fewest values looked up."""
        found = [node]
        for below in found:
            if below.kind != "rule" and not below.carried:
                continue
            # A value from another month is taken to be large, which spares opening that month's tables.
            if below.carried or self._small.get(below) is False:
                return False
            if len(found) - 1 + below.fewest_values() > SMALL:
                return False
            found += [item.node for item in self.inputs(below)]
            if len(found) > SMALL:
                return False
        return True

    def sources_below(self, node: Node) -> list[Source]:
        if node not in self._sources:
            found = self._sources[node] = [node.source] if node.source else []
            for item in self.inputs(node) if node.kind == "rule" else ():
                found += self.sources_below(item.node)
        return list(self._sources[node])

    def cite(self, sources: list[Source]) -> str:
        rows: dict[tuple[int, str | None], list[int]] = {}
        for source in sources:
            rows.setdefault((source.file_id, source.part), []).extend(source.rows)
        return "; ".join(
            f"{self.file(file_id).name}{f', {part},' if part else ''} {row_ranges(numbers)}"
            for (file_id, part), numbers in rows.items()
        )

    def describe(self, about: dict[str, object], known: dict[str, object] | None = None) -> str:
        """Without what the step above has already said."""
        said = known or {}
        fresh = {name: value for name, value in about.items() if said.get(name) != value}
        if isinstance(hour := fresh.get("hour"), datetime):
            day = hour.astimezone(ZoneInfo(self.zone)).date()
            fresh = {
                name: value
                for name, value in fresh.items()
                if name != "hour_of_day" and not (name.endswith("day") and value == day)
            }
        return describe(fresh, self.zone)
