"""The part of a lineage that matters most, within a budget of steps."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from assets.determinants.formula import parse, ref_of
from assets.determinants.node import LongSum, Node, Place, Source, values_of
from assets.determinants.row_index import Row
from assets.determinants.wording import pretty, quantity, show, with_values
from assets.reports.explain.view import View

# A sum with no more terms than this shows them all: a year's months, or a baseline's days.
_ALL_TERMS = 12
_LARGEST_TERMS = 8
_pretty = cache(pretty)
_file_of = attrgetter("file_id")


@dataclass(eq=False, slots=True)
class Step:
    node: Node
    # What is said about its row, beyond what the step above says.
    where: str
    inputs: list["Step"] = field(default_factory=list)
    opened: bool = False
    repeated: bool = False
    omitted: list[str] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    formula: str = ""
    worked: str = ""
    # Its own row, or for a small step that is left closed, the rows below it.
    rows: str = ""
    sources: Sequence[Source] = ()

    @property
    def value(self) -> str:
        return quantity(self.node)

    @property
    def has_more(self) -> bool:
        return self.node.kind == "rule" and not self.opened and not self.repeated

    def walk(self) -> Iterator["Step"]:
        waiting = [self]
        while waiting:
            yield (step := waiting.pop())
            waiting += step.inputs[::-1]


@dataclass(frozen=True)
class Options:
    budget: int = 70
    depth: int | None = None
    all_terms: bool = False
    # A day or time to follow, in place of the largest terms.
    at: str | None = None

    @property
    def everything(self) -> bool:
        return self.all_terms or self.depth is not None


# An input of an opened step, what is said about its row, its weight, and whether it is the one that `at` asks for.
_Shown = tuple[Node, Row, float, bool]


class _Opened(NamedTuple):
    worked: str
    shown: list[_Shown]
    # What is said of the other inputs.
    omitted: list[str]


def outline(root: Node, view: View, options: Options) -> Step:
    return Outliner(view, options).outline(root)


def files_cited(tops: Iterable[Step], view: View) -> list[tuple[str, str]]:
    """The name and SHA-256 of each file that these outlines cite, for a value or for a choice."""
    ids = set[int]()
    for step in (step for top in tops for step in top.walk()):
        ids.update(map(_file_of, step.sources))
        if step.choices:
            ids.update([source.file_id for place in view.choices(step.node) if (source := place.source)])
    return sorted({(file.name, file.sha256) for file in map(view.file, ids)})


class Outliner:
    """Lines often rest on the same steps, so it chooses each step's terms once."""

    def __init__(self, view: View, options: Options) -> None:
        self._view, self._options = view, options
        self._opened: dict[Node, _Opened] = {}

    def outline(self, root: Node) -> Step:
        """Open the steps that weigh most in the result first, until the budget is spent."""
        view, options, everything = self._view, self._options, self._options.everything
        steps, opened = [Step(root, "")], set[Node]()
        queue = [(-1.0, 0, Row(), root.about, 0, options.at)]
        spent, examples = 0, set[str]()
        while queue and spent < options.budget:
            weight, number, above, about, level, at = heapq.heappop(queue)
            node = (step := steps[number]).node
            if options.depth is not None and level >= options.depth:
                continue
            # One worked example of a small step is enough: the others show their rows.
            if node.name in examples and self._cited(step):
                continue
            if node in opened:
                step.repeated = True
                continue
            opened.add(node)
            if not everything:
                examples.add(node.name)
            known = above | about
            for below, facts, share, is_found in self._open(step, known, at):
                step.inputs.append(child := Step(below, "" if facts is about else view.describe(facts, known)))
                if (below.kind != "rule" or below.name in examples) and self._cited(child):
                    continue
                if share and below.kind == "rule":
                    heapq.heappush(
                        queue, (weight * share, len(steps), known, facts, level + 1, None if is_found else at)
                    )
                steps.append(child)
            spent += 1 + len(step.inputs) + len(step.choices)
        for step in steps:
            if not (step.opened or step.sources):
                self._cited(step)
        return steps[0]

    def _cited(self, step: Step) -> bool:
        """Give a step its rows, if it is small enough."""
        if sources := self._view.sources_if_small(step.node):
            step.sources, step.rows = sources, self._view.cite(sources)
        return sources is not None

    def _open(self, step: Step, known: Row, at: str | None) -> list[_Shown]:
        node, view = step.node, self._view
        if at:
            opened = self._choose(node, known, at)
        else:
            opened = self._opened.get(node) or self._opened.setdefault(node, self._choose(node, known, None))
        step.opened, step.formula, step.worked = True, _pretty(node.formula), opened.worked
        step.omitted += opened.omitted
        if node.choices:
            step.choices = _choices(view.choices(node), view, known)
        return opened.shown

    def _choose(self, node: Node, known: Row, at: str | None) -> _Opened:
        view, least = self._view, 1e-9 if self._options.everything else 0
        reads, shown, omitted = view.sight.reads(node), list[_Shown](), []
        for terms in reads.values():
            if len(terms) == 1:
                if (below := terms[0].node).kind != "missing":
                    share = 0.9 if below.value or isinstance(below.value, bool) else 0.1
                    shown.append((*self._followed(below), share, False))
                continue
            values = values_of(terms)
            node_at = terms.node if type(terms) is LongSum else [item.node for item in terms].__getitem__
            matches = [_match(term.node.about, known, at, view.zone) for term in terms] if at else []
            if any(matches):
                shares = {position: 1.0 for position, match in enumerate(matches) if match}
            else:
                shares = _weighed(values, self._options.all_terms)
            for position, share in shares.items():
                below, about = self._followed(node_at(position))
                shown.append((below, about, share or least, bool(matches) and matches[position] == "exact"))
            if len(shares) < len(values):
                rest = list(values)
                for position in reversed(shares):
                    del rest[position]
                sums = f", which add up to {show(float(sum(rest)))}" if any(rest) else ", all 0"
                omitted.append(f"{len(rest)} more of {node_at(min(shares)).name}{sums}")
        return _Opened(with_values(node.formula, reads), shown, omitted)

    def _followed(self, node: Node) -> tuple[Node, Row]:
        """Past the steps that only take one value from another row, with all that is said about their rows."""
        view, about = self._view, node.about
        while _is_one_value(node.formula) and not node.caveats:
            (terms,) = view.sight.reads(node).values()
            if terms[0].node.kind == "missing" or (node.choices and view.choices(node)):
                break
            node = terms[0].node
            about = about | node.about
        return node, about


@cache
def _is_one_value(formula: str) -> bool:
    return bool(formula) and (ref := ref_of(parse(formula))) is not None and ref.mode in ("own", "lookup")


def _weighed(values: Sequence[Any], all_terms: bool) -> dict[int, float]:
    """The weight of each term to show, by its position."""
    sizes = list(map(abs, map(float, values)))
    ranked = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    kept = (
        ranked
        if all_terms or len(sizes) <= _ALL_TERMS
        else [p for p in ranked[:_LARGEST_TERMS] if sizes[p]] or ranked[:1]
    )
    # The largest term is followed to the bottom before its like are opened.
    return {
        p: (0.9 if sizes[p] else 0.1) if p == ranked[0] else 0.02 * sizes[p] / (sizes[ranked[0]] or 1)
        for p in sorted(kept)
    }


def _match(about: Row, known: Row, at: str, zone: str) -> str | None:
    texts = [show(value, zone) for name, value in about.items() if known.get(name) != value]
    if any(text.startswith(at) for text in texts):
        return "exact"
    return "within" if any(len(text) >= len("2016-08") and at.startswith(text) for text in texts) else None


def _choices(places: list[Place], view: View, known: Row) -> list[str]:
    """Days that were passed over for one reason are listed together."""
    lines: dict[tuple[str, str, str], list[str]] = {}
    for place in places:
        about, cited = place.about, view.cite([place.source]) if place.source else ""
        outcome = str(about.pop("status", "") or about.pop("outcome", ""))
        if (text := view.describe(about, known)) or outcome or cited:
            lines.setdefault((place.table.name.replace("_", " "), outcome, cited), []).append(text)
    return [
        " ".join(
            filter(
                None,
                (
                    f"{table} {', '.join(texts)}".strip(),
                    f"— {outcome}" if outcome else "",
                    f"({cited})" if cited else "",
                ),
            )
        )
        for (table, outcome, cited), texts in lines.items()
    ]
