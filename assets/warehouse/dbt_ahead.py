"""Loads dbt on another core while a new process is still loading Dagster and reading files.

That dbt makes one build and ends. Without it, or if it dies, dbt runs in this process.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from assets.database import in_words, writable
from assets.workspace import Workspace
from dbt_project import prebuilt
from dbt_project.runner import Ran
from validations.helper import Helper, HelperError
from validations.stack import running

_waiting: dict[Workspace, Helper] = {}


@contextmanager
def loading(workspace: Workspace) -> Iterator[None]:
    helper = Helper(running("dbt_project.helper", str(workspace.state / "dbt")), patience_seconds=None)
    try:
        with suppress(OSError):
            if prebuilt.graph_path().exists():
                helper.start()
                _waiting[workspace] = helper
        yield
    finally:
        _waiting.pop(workspace, None)
        helper.stop()


def run(workspace: Workspace, warehouse: Path, arguments: list[str]) -> list[Ran] | None:
    """None if no dbt was loaded ahead, or it died."""
    if (helper := _waiting.pop(workspace, None)) is None:
        return None
    places = {"target": workspace.state / "dbt", "logs": workspace.log.parent, "lock": workspace.dbt_lock}
    try:
        with writable(warehouse) as places["warehouse"]:
            answer = helper.ask({"arguments": arguments} | {name: str(path) for name, path in places.items()})
    except HelperError:
        return None
    finally:
        helper.stop()
    if "error" in answer:
        raise in_words(answer["error"]) or RuntimeError(answer["error"])
    return [Ran(*node) for node in answer["ran"]]
