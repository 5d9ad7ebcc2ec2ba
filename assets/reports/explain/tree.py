"""The whole lineage of a value, as JSON. docs/reference/commands.md describes the fields."""

from datetime import date, datetime
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from assets.determinants.lineage import Input, Node, Row, Source
from assets.reports.explain.view import View

Json = dict[str, Any]


class TreeWriter:
    """A large step that several others use is written once, with an `id`. Later it is a stub with `same_as`."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._written: dict[Node, Json] = {}
        self._ids = 0
        self._sources: dict[Source, list[Json]] = {}

    @property
    def files(self) -> set[int]:
        """The ids of those that it has cited."""
        return {source.file_id for source in self._sources}

    def tree(self, node: Node, depth: int | None = None) -> Json:
        if depth is None:
            self._written[node] = self._whole(node)
            return self._written[node]
        inputs = self._view.inputs(node)
        below = [self._labelled(item, self.tree(item.node, depth - 1)) for item in inputs] if depth else []
        return self._step(node) | {"inputs": below} | ({"truncated": True} if inputs and not depth else {})

    def _whole(self, node: Node) -> Json:
        return self._step(node) | {"inputs": [self._input(item) for item in self._view.inputs(node)]}

    def _input(self, item: Input) -> Json:
        node = item.node
        if node not in self._written:
            self._written[node] = self._labelled(item, self._whole(node))
            return self._written[node]
        first = self._written[node]
        # The terms of a running total recur in every later hour, however small each is.
        if node.kind != "rule" or (self._view.is_small(node) and not item.ref.startswith("before(")):
            return self._labelled(item, {name: value for name, value in first.items() if name not in ("id", "seconds")})
        if "id" not in first:
            first["id"] = self._ids = self._ids + 1
        stub = {name: first[name] for name in ("name", "kind", "value", "unit", "formula", "clause")}
        return self._labelled(item, stub | {"same_as": first["id"], "inputs": []})

    @staticmethod
    def _labelled(item: Input, step: Json) -> Json:
        step["ref"] = item.ref
        if item.seconds is not None:
            step["seconds"] = item.seconds
        return step

    def _step(self, node: Node) -> Json:
        step = {
            "name": node.name,
            "kind": node.kind,
            "value": node.value,
            "unit": node.unit,
            "formula": node.formula,
            "clause": node.clause,
        }
        if node.about:
            step["at"] = self._plain(node.about)
        if node.source:
            step["sources"] = self._cited(node.source)
        if node.kind == "rule":
            step["worked"] = self._view.worked(node)
            if node.caveats:
                step["caveats"] = list(node.caveats)
            if choices := self._view.choices(node):
                step["chosen"] = [
                    {"table": place.table.name, "at": self._plain(place.about)}
                    | ({"sources": self._cited(place.source)} if place.source else {})
                    for place in choices
                ]
        return step

    def _cited(self, source: Source) -> list[Json]:
        if source not in self._sources:
            file = self._view.file(source.file_id)
            part = {"part": source.part} if source.part else {}
            self._sources[source] = [{"file": file.name, "sha256": file.sha256, **part, "rows": list(source.rows)}]
        return self._sources[source]

    def _plain(self, about: Row) -> Json:
        zone = self._view.zone
        return {name: _in_iso(value, zone) if isinstance(value, date) else value for name, value in about.items()}


@lru_cache(maxsize=2**14)
def _in_iso(time: date, zone: str) -> str:
    return (time.astimezone(ZoneInfo(zone)) if isinstance(time, datetime) else time).isoformat()


def flattened(tree: Json) -> tuple[list[str], list[list[Any]]]:
    """The columns and rows of a table with one row for each step."""
    fields = ["name", "value", "unit", "formula", "worked", "clause"]
    rows, stack = [], [(0, tree)]
    while stack:
        level, step = stack.pop()
        source = step.get("sources", [{}])[0]
        about = "; ".join(f"{name} {value}" for name, value in step.get("at", {}).items())
        rows.append([level, *map(step.get, fields), about, *map(source.get, ("file", "sha256", "part", "rows"))])
        stack += [(level + 1, item) for item in reversed(step["inputs"])]
    return ["level", *fields, "at", "file", "sha256", "part", "rows"], rows
