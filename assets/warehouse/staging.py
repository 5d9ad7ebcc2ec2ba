"""Runs dbt in this process, so that no child can outlive a killed run and keep the warehouse locked."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from assets.database import in_words
from assets.errors import UserError
from assets.ledger.ledger import Standing
from assets.version import staging_version
from assets.warehouse.raw import Warehouse, files_digest
from assets.workspace import Workspace, write_atomically
from dbt_project import PROJECT_DIR
from validations.datasets import DATASETS

# Parsed projects, by warehouse name: parsing takes longer than most builds.
_parsed: dict[str, Any] = {}


@contextmanager
def _environment(warehouse: Path) -> Iterator[None]:
    """Without the user's own dbt settings, which are for their projects."""
    saved = dict(os.environ)
    for name in [name for name in saved if name.startswith("DBT_")]:
        del os.environ[name]
    os.environ.update(CAPSETTLE_WAREHOUSE=str(warehouse), DBT_SEND_ANONYMOUS_USAGE_STATS="false", DO_NOT_TRACK="1")
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(saved)


def invoke(workspace: Workspace, warehouse: Path, *arguments: str) -> Any:
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    locations = {
        "project-dir": PROJECT_DIR,
        "profiles-dir": PROJECT_DIR,
        "target-path": workspace.state / "dbt",
        "log-path": workspace.log.parent,
    }
    options = [word for name, path in locations.items() for word in (f"--{name}", str(path))]
    options += ["--log-level", "none", "--log-level-file", "info", "--no-write-json", "--no-version-check"]
    with _environment(warehouse):
        try:
            outcome = dbtRunner(manifest=_parsed.get(warehouse.name)).invoke([*arguments, *options])
        finally:
            DuckDBConnectionManager.close_all_connections()
    if outcome.exception:
        raise in_words(outcome.exception) or outcome.exception
    return outcome.result


def _parse(workspace: Workspace) -> Any:
    name = workspace.warehouse.name
    if name not in _parsed:
        _parsed[name] = invoke(workspace, workspace.warehouse, "parse")
    return _parsed[name]


def manifest(workspace: Workspace) -> dict[str, Any]:
    """The project's graph, for dagster-dbt."""
    path = workspace.state / "dbt" / f"manifest-{staging_version()}.json"
    if not path.exists():
        graph = _parse(workspace).writable_manifest().to_dict(omit_none=False, context={"artifact": True})
        for old in path.parent.glob("manifest-*.json"):
            old.unlink(missing_ok=True)
        write_atomically(path, json.dumps(graph | {"macros": {}}, default=str).encode())
    return json.loads(path.read_bytes())


def changed_datasets(warehouse: Warehouse, in_use: list[Standing]) -> dict[str, str]:
    """The datasets whose files are not those from which dbt last built, with the digests of their files."""
    built = warehouse.staged()
    return {name: digest for name in DATASETS if (digest := files_digest(in_use, [name])) != built.get(name)}


def _tables_below(graph: dict[str, Any], datasets: Iterable[str]) -> list[str]:
    below, edge = set[str](), {f"source.capsettle.raw.{name}" for name in datasets}
    while edge := {child for node in edge for child in graph["child_map"].get(node, ())} - below:
        below |= edge
    nodes = (graph["nodes"][node] for node in below if node in graph["nodes"])
    return sorted(node["name"] for node in nodes if node["config"]["materialized"] == "table")


def stage(
    workspace: Workspace, warehouse: Warehouse, in_use: list[Standing], say: Callable[[str], None]
) -> dict[str, str]:
    """Build and test the models downstream of the datasets whose files changed. Returns each node's status."""
    complete, changed = any(warehouse.staged().values()), changed_datasets(warehouse, in_use)
    # Marked first, so that a build that is cut short is done again.
    warehouse.set_staged(dict.fromkeys(changed, ""))
    warehouse.use(in_use)
    # A view needs building only once, since it reads the raw tables as they stand.
    tables = _tables_below(manifest(workspace), changed) if complete and changed else []
    if complete and not tables:
        warehouse.set_staged(changed)
        return {}
    selection = ["--select", *tables] if complete else []
    say("Staging with dbt")
    warehouse.close()
    _parse(workspace)
    outcome = invoke(workspace, warehouse.path, "build", "--exclude-resource-type", "unit_test", *selection)
    results = list(getattr(outcome, "results", []))
    for result in results:
        if result.status in ("error", "fail"):
            raise in_words(str(result.message)) or UserError(
                f"dbt could not build {result.node.name}: {result.message}. Nothing was posted. "
                f"Delete {warehouse.path} "
                "to have it rebuilt from the archive; if that fails too, this is a defect in Capsettle."
            )
    warehouse.set_staged(changed)
    return {result.node.unique_id: str(result.status) for result in results}
