"""Calls dbt, which has a child process so that its settings and its logging stay out of the caller's."""

from pathlib import Path
from typing import Any, NamedTuple

from assets.database import in_words, writable
from assets.errors import UserError
from assets.warehouse.models import Models, read_models
from assets.workspace import Workspace, write_atomically
from dbt_project import prebuilt
from validations.helper import Helper, HelperError

DBT = Helper(["-m", "dbt_project.helper"], patience_seconds=None)
# Past this size of warehouse, the months need the memory that an idle dbt would go on holding.
_LARGE_BYTES = 100 * 2**20


class Ran(NamedTuple):
    """What dbt did with one model, seed or test."""

    name: str
    status: str
    seconds: float
    message: str


def _ask(workspace: Workspace, warehouse: Path, nodes: list[str]) -> dict[str, Any]:
    places = {"warehouse": warehouse, "target": workspace.record / "dbt", "logs": workspace.log.parent}
    try:
        answer = DBT.ask({"nodes": nodes, "lock": str(workspace.dbt_lock)} | {k: str(v) for k, v in places.items()})
    except HelperError as error:
        raise UserError(f"dbt ended unexpectedly ({error}). Nothing was posted. Run again.") from None
    if "error" in answer:
        raise in_words(answer["error"]) or RuntimeError(answer["error"])
    return answer


def build(workspace: Workspace, warehouse: Path, nodes: list[str]) -> list[Ran]:
    """Build these models and run these tests. The caller has closed the warehouse, and holds its lock."""
    with writable(warehouse) as path:
        ran = [Ran(*node) for node in _ask(workspace, path, nodes)["ran"]]
    if warehouse.stat().st_size > _LARGE_BYTES:
        DBT.stop()
    return ran


def models_of(workspace: Workspace) -> Models:
    """The project's models. Under another version of dbt than the wheel's, it is parsed once in each workspace."""
    if prebuilt.graph_path().exists():
        return read_models(prebuilt.graph_path())
    path = workspace.state / "dbt" / f"manifest-{prebuilt.key()}.json"
    if not path.exists():
        write_atomically(path, _ask(workspace, workspace.warehouse, [])["graph"].encode())
        for old in set(path.parent.glob("manifest-*.json")) - {path}:
            old.unlink(missing_ok=True)
    return read_models(path)
