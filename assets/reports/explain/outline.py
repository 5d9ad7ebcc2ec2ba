"""The part of a lineage that matters most, within a budget of steps."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from assets.determinants.formula import parse, ref_of
from assets.determinants.node import Input, Node, Place, values_of
from assets.determinants.row_index import Row
from assets.determinants.wording import pretty, quantity, show
from assets.reports.explain.view import View

# A sum with no more terms than this shows them all: a year's months, or a baseline's days.
_ALL_TERMS = 12
_LARGEST_TERMS = 8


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


def _passes_on(node: Node) -> bool:
    """Whether the step only takes one value from another row."""
    ref = ref_of(parse(node.formula)) if node.kind == "rule" else None
    return ref is not None and ref.mode in ("own", "lookup") and not node.caveats


def outline(root: Node, view: View, options: Options) -> Step:
    """Open the steps that weigh most in the result first, until the budget is spent."""
    top, order, opened = Step(root, ""), count(), set[Node]()
    queue = [(-1.0, next(order), top, root.about, 0, options.at)]
    spent, examples = 0, set[str]()
    while queue and spent < options.budget:
        weight, _, step, known, level, at = heapq.heappop(queue)
        if options.depth is not None and level >= options.depth:
            continue
        # One worked example of a small step is enough: the others show their rows.
        if step.node.name in examples and view.is_small(step.node) and not options.everything:
            continue
        if step.node in opened:
            step.repeated = True
            continue
        opened.add(step.node)
        examples.add(step.node.name)
        for item, share, found in _open(step, view, options, known, at):
            node, about = item.node, item.node.about
            while _passes_on(node) and len(view.inputs(node)) == 1 and not view.choices(node):
                node = view.inputs(node)[0].node
                about = about | node.about
            child = Step(node, view.describe(about, known))
            step.inputs.append(child)
            if node.kind == "rule" and share:
                heapq.heappush(
                    queue, (weight * share, next(order), child, known | about, level + 1, None if found else at)
                )
        spent += 1 + len(step.inputs) + len(step.choices)
    for step in top.walk():
        if not step.opened:
            step.rows = view.rows_below(step.node)
    return top


def _open(step: Step, view: View, options: Options, known: Row, at: str | None) -> list[tuple[Input, float, bool]]:
    """The inputs to show, each with its weight, and whether it is the one that `at` asks for."""
    node, least = step.node, 1e-9 if options.everything else 0
    step.opened, step.formula, step.worked = True, pretty(node.formula), view.worked(node)
    step.choices = _choices(view.choices(node), view, known) if node.choices else []
    shown = []
    for terms in view.terms(node):
        values = values_of(terms)
        matches = [_match(term.node.about, known, at, view.zone) for term in terms] if at and len(terms) > 1 else []
        shares = {p: 1.0 for p, match in enumerate(matches) if match} or _weighed(values, options.all_terms)
        shown += [(terms[p], share or least, bool(matches) and matches[p] == "exact") for p, share in shares.items()]
        if len(shares) < len(values):
            rest = [value for position, value in enumerate(values) if position not in shares]
            sums = f", which add up to {show(float(sum(rest)))}" if any(rest) else ", all 0"
            step.omitted.append(f"{len(rest)} more of {terms[0].node.name}{sums}")
    return shown


def _weighed(values: Sequence[Any], all_terms: bool) -> dict[int, float]:
    """The weight of each term to show, by its position."""
    if len(values) == 1:
        return {0: 0.9 if values[0] or isinstance(values[0], bool) else 0.1}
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
