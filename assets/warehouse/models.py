"""dbt's project as a graph: each model's parents, datasets and tests. It is read without importing dbt."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial
from graphlib import TopologicalSorter
from pathlib import Path

from assets.ledger.ledger import Standing, files_digest

# Raw tables that only sum up a dataset, and are loaded with it.
SUMMARIES = {"meter_spans": "meter_data"}


@dataclass(frozen=True)
class Model:
    """A model or a seed."""

    name: str
    description: str
    is_view: bool
    # Whether it only picks a dataset's rows in force, so that with no file its rows are known: there are none.
    is_plain: bool
    parents: tuple[str, ...]
    # All the models that it descends from, and all the datasets.
    ancestors: frozenset[str]
    datasets: frozenset[str]
    tests: tuple[str, ...]


class Models(dict[str, Model]):
    """By name, with parents before their children."""

    def with_ancestors(self, names: Iterable[str]) -> list[str]:
        wanted = {other for name in names for other in (name, *self[name].ancestors)}
        return [name for name in self if name in wanted]

    def empty(self, in_use: list[Standing]) -> set[str]:
        """The plain models of the datasets that have no file."""
        fed = {dataset for standing in in_use for dataset in standing.file.datasets}
        return {name for name, model in self.items() if model.is_plain and model.datasets.isdisjoint(fed)}

    def need_dbt(self, datasets: Iterable[str]) -> bool:
        """Whether new rows of these datasets mean a table to build or a test to run. A view just shows them."""
        changed = set(datasets)
        return any(model.datasets & changed and (model.tests or not model.is_view) for model in self.values())

    def digests(self, in_use: list[Standing]) -> dict[str, str]:
        """For each model, the digest of the files that feed it."""
        fed = {dataset for standing in in_use for dataset in standing.file.datasets}
        digest = cache(partial(files_digest, in_use))
        return {name: digest(model.datasets & fed) for name, model in self.items()}


@cache
def read_models(manifest: Path) -> Models:
    graph = json.loads(manifest.read_bytes())
    nodes, models = graph["nodes"], Models()
    for unique_id in TopologicalSorter(graph["parent_map"]).static_order():
        node = nodes.get(unique_id)
        if node is None or node["resource_type"] not in ("model", "seed"):
            continue
        parents = [models[nodes[parent]["name"]] for parent in graph["parent_map"][unique_id] if parent in nodes]
        sources = {SUMMARIES.get(table, table) for _, table in node.get("sources", ())} - {"files"}
        models[node["name"]] = Model(
            node["name"],
            node["description"],
            node["config"]["materialized"] == "view",
            "generated" in node["fqn"],
            tuple(parent.name for parent in parents),
            frozenset(name for parent in parents for name in (parent.name, *parent.ancestors)),
            frozenset(sources).union(*(parent.datasets for parent in parents)),
            tuple(
                test["name"]
                for child in graph["child_map"][unique_id]
                if (test := nodes.get(child, {})).get("resource_type") == "test"
                and (test.get("attached_node") or test["depends_on"]["nodes"][-1]) == unique_id
            ),
        )
    return models
