"""Keeps dbt's models up to the files in use, building only those whose files have changed."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from assets.database import in_words
from assets.errors import UserError
from assets.ledger.ledger import Standing
from assets.warehouse import dbt
from assets.warehouse.dbt import models_of
from assets.warehouse.raw import Warehouse
from assets.workspace import Workspace


@dataclass(frozen=True)
class Result:
    """What became of one model, or of one test of that model."""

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


def put_in_force(workspace: Workspace, warehouse: Warehouse, in_use: list[Standing]) -> None:
    """Tell the warehouse which of its files are in use, and mark the models that this leaves out of date."""
    models, built = models_of(workspace), warehouse.built()
    digests = models.digests(in_use)

    def outdated(respelled: set[str]) -> list[str]:
        return [
            name
            for name, digest in built.items()
            if digest and (digest != digests[name] or models[name].datasets & respelled)
        ]

    warehouse.use(in_use, outdated)


def due_models(workspace: Workspace, warehouse: Warehouse, in_use: list[Standing], wanted: Iterable[str]) -> list[str]:
    """Those of the wanted models and their ancestors that are not built from these files, with parents first."""
    models, built = models_of(workspace), warehouse.built()
    digests = models.digests(in_use)
    return [name for name in models.with_ancestors(wanted) if built.get(name) != digests[name]]


def build_models(
    workspace: Workspace,
    warehouse: Warehouse,
    in_use: list[Standing],
    wanted: Iterable[str],
    test_again: Collection[str] = (),
    say: Callable[[str], None] = lambda _: None,
) -> list[Result]:
    """Build and test the models that are due, and test those in `test_again` too. The files must be in force.

    A model that fails, or fails a test, stays due. Give the results to `require_success`.
    """
    models, built = models_of(workspace), warehouse.built()
    due = due_models(workspace, warehouse, in_use, {*wanted, *test_again})
    # A view reads the raw tables as they stand, so it is built once and only tested after that.
    selection = [name for name in due if name not in built or not models[name].is_view]
    tested = {test: name for name in (*due, *test_again) for test in models[name].tests}
    results = []
    if selection or tested:
        say("Staging with dbt")
        warehouse.close()
        results = [_result(node, tested) for node in dbt.build(workspace, warehouse.path, [*selection, *tested])]
    unsound = {result.model for result in results if not result.succeeded and result.status != "warn"}
    digests = models.digests(in_use)
    sound = {name: digests[name] for name in due if unsound.isdisjoint({name, *models[name].ancestors})}
    warehouse.set_built(dict.fromkeys(unsound & built.keys(), "") | sound)
    views = [
        Result(name, None, "success", 0, "The view shows the new rows.") for name in sound if name not in selection
    ]
    return [*views, *results]


def _result(node: dbt.Ran, tested: dict[str, str]) -> Result:
    model, test = (tested[node.name], node.name) if node.name in tested else (node.name, None)
    return Result(model, test, node.status, node.seconds, node.message)


def require_success(results: list[Result], workspace: Workspace) -> None:
    for result in (result for result in results if result.status in ("error", "fail")):
        what = f"dbt's test {result.test} failed on" if result.test else "dbt could not build"
        raise in_words(result.message) or UserError(
            f"{what} {result.model}: {result.message}. Nothing was posted. Delete {workspace.real.warehouse} "
            "to have it rebuilt from the archive; if that fails too, this is a defect in Capsettle."
        )
