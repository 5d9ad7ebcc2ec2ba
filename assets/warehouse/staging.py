"""Has dbt build and test the models that are wanted, and are not already built from the files in use."""

import json
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assets.database import in_words, writable
from assets.errors import UserError
from assets.ledger.ledger import Standing
from assets.warehouse import dbt_ahead
from assets.warehouse.models import Models, read_models
from assets.warehouse.raw import Warehouse, files_digest
from assets.workspace import Workspace, write_atomically
from dbt_project import prebuilt
from dbt_project.runner import Ran, nodes_run, run_dbt, warm_up
from validations.datasets import DATASETS

# The parsed project, by its key.
_parsed: dict[str, Any] = {}


@dataclass(frozen=True)
class Result:
    """What dbt did with one model, or with one test of that model."""

    model: str
    test: str | None
    status: str
    seconds: float
    message: str

    @property
    def succeeded(self) -> bool:
        return self.status in ("success", "pass")

    @property
    def ran(self) -> bool:
        return self.status != "skipped"


def _run(workspace: Workspace, warehouse: Path, arguments: list[str], parsed: Any) -> Any:
    try:
        return run_dbt(arguments, warehouse, workspace.state / "dbt", workspace.log.parent, parsed)
    except Exception as error:
        raise in_words(error) or error from None


def _parse(workspace: Workspace) -> Any:
    if prebuilt.key() not in _parsed:
        _parsed[prebuilt.key()] = prebuilt.load() or _run(workspace, workspace.warehouse, ["parse"], None)
    return _parsed[prebuilt.key()]


def load_dbt(target: Path) -> None:
    """For a process that will run it many times. `target` is a scratch folder."""
    if parsed := _parsed.get(prebuilt.key()) or prebuilt.load():
        warm_up(_parsed.setdefault(prebuilt.key(), parsed), target)


def invoke(workspace: Workspace, warehouse: Path, *arguments: str) -> Any:
    with writable(warehouse) as path:
        return _run(workspace, path, list(arguments), _parse(workspace))


def _build(workspace: Workspace, warehouse: Path, nodes: list[str]) -> list[Ran]:
    arguments = ["build", "--indirect-selection", "empty", "--select", *nodes]
    ran = dbt_ahead.run(workspace, warehouse, arguments)
    return nodes_run(invoke(workspace, warehouse, *arguments)) if ran is None else ran


def _manifest_path(workspace: Workspace) -> Path:
    if prebuilt.graph_path().exists():
        return prebuilt.graph_path()
    path = workspace.state / "dbt" / f"manifest-{prebuilt.key()}.json"
    if not path.exists():
        write_atomically(path, prebuilt.graph_text(_parse(workspace)))
        for old in set(path.parent.glob("manifest-*.json")) - {path}:
            old.unlink(missing_ok=True)
    return path


def manifest(workspace: Workspace) -> dict[str, Any]:
    """The project's graph, for dagster-dbt."""
    return json.loads(_manifest_path(workspace).read_bytes())


def models_of(workspace: Workspace) -> Models:
    return read_models(_manifest_path(workspace))


def changed_datasets(warehouse: Warehouse, in_use: list[Standing]) -> dict[str, str]:
    """The datasets whose files are not those from which dbt last built, with the digests of their files."""
    feeding: dict[str, list[Standing]] = {name: [] for name in DATASETS}
    for standing in in_use:
        for name in standing.file.datasets:
            feeding[name].append(standing)
    staged = warehouse.staged()
    return {name: digest for name in DATASETS if (digest := files_digest(feeding[name], [name])) != staged.get(name)}


def stage(
    workspace: Workspace,
    warehouse: Warehouse,
    in_use: list[Standing],
    say: Callable[[str], None],
    wanted: Iterable[str] | None = None,
    again: Collection[str] = (),
    test_again: Collection[str] = (),
    report: Callable[[Result], None] = lambda _: None,
) -> dict[str, str]:
    """Bring the `wanted` models, or else all, up to the files in use. Returns the status of each node that dbt ran.

    Even if they are up to date, the models in `again` are built and tested, and those in `test_again` are tested.
    Each result is reported, and then a failure is raised.
    """
    models, built = models_of(workspace), warehouse.built()
    digests = models.digests(in_use)
    outdated = {name for name, digest in built.items() if digest != digests[name] or name in again}
    marked = {dataset for dataset, digest in warehouse.staged().items() if not digest}
    outdated |= {name for name in built if models[name].datasets & marked}

    def newly_outdated(respelled: set[str]) -> list[str]:
        return [name for name in built if built[name] and (name in outdated or models[name].datasets & respelled)]

    # Marked first, so that a build that is cut short is done again.
    outdated.update(warehouse.use(in_use, newly_outdated))
    names = models.with_ancestors({*(models if wanted is None else wanted), *again, *test_again})
    due = [name for name in names if name in outdated or name not in built]
    # A view reads the raw tables as they stand, so it is built once and only tested after that.
    selection = [name for name in due if name not in built or not models[name].is_view or name in again]
    due += [name for name in test_again if name not in due]
    tested = {test: name for name in due for test in models[name].tests}
    ran = []
    if selection or tested:
        say("Staging with dbt")
        warehouse.close()
        ran = _build(workspace, warehouse.path, [*selection, *tested])
    results = [_result(node, tested) for node in ran]
    unsound = {result.model for result in results if not result.succeeded and result.status != "warn"}
    sound = {name: digests[name] for name in due if unsound.isdisjoint({name, *models[name].ancestors})}
    warehouse.set_built(dict.fromkeys(unsound & built.keys(), "") | sound)
    for result in results:
        report(result)
    for result in results:
        if result.status in ("error", "fail"):
            raise in_words(result.message) or _failure(result, warehouse)
    warehouse.set_staged(changed_datasets(warehouse, in_use))
    return {node.unique_id: node.status for node in ran}


def _result(node: Ran, tested: dict[str, str]) -> Result:
    model, test = (tested[node.name], node.name) if node.name in tested else (node.name, None)
    return Result(model, test, node.status, node.seconds, node.message)


def _failure(result: Result, warehouse: Warehouse) -> UserError:
    what = f"dbt's test {result.test} failed on" if result.test else "dbt could not build"
    return UserError(
        f"{what} {result.model}: {result.message}. Nothing was posted. Delete {warehouse.path} "
        "to have it rebuilt from the archive; if that fails too, this is a defect in Capsettle."
    )
