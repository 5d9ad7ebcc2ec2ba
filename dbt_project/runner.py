"""Runs dbt in this process."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from dbt_project import PROJECT_DIR, memory_limit

# dbt keeps its settings and its connection in globals.
_ONE_AT_A_TIME = threading.RLock()


class Ran(NamedTuple):
    """What dbt did with one model, seed or test."""

    unique_id: str
    name: str
    status: str
    seconds: float
    message: str


@contextmanager
def _environment(warehouse: Path) -> Iterator[None]:
    """Leave out the user's own dbt settings, which are for their projects."""
    saved = dict(os.environ)
    for name in [name for name in saved if name.startswith("DBT_")]:
        del os.environ[name]
    os.environ.update(CAPSETTLE_WAREHOUSE=str(warehouse), CAPSETTLE_MEMORY_LIMIT=memory_limit(warehouse))
    os.environ.update(DBT_SEND_ANONYMOUS_USAGE_STATS="false", DO_NOT_TRACK="1")
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(saved)


def run_dbt(arguments: list[str], warehouse: Path, target: Path, logs: Path | None, parsed: Any = None) -> Any:
    """Returns dbt's result. With the `parsed` project, dbt does not parse it again."""
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    locations = {"project-dir": PROJECT_DIR, "profiles-dir": PROJECT_DIR, "target-path": target}
    options = [word for name, path in locations.items() for word in (f"--{name}", str(path))]
    options += ["--log-path", str(logs or target), "--log-level-file", "warn" if logs else "none"]
    options += ["--log-level", "none", "--no-write-json", "--no-version-check"]
    with _ONE_AT_A_TIME, _environment(warehouse):
        try:
            outcome = dbtRunner(manifest=parsed).invoke([*arguments, *options])
        finally:
            DuckDBConnectionManager.close_all_connections()
    if outcome.exception:
        raise outcome.exception
    return outcome.result


def warm_up(parsed: Any, target: Path) -> None:
    """dbt's first command loads much more of it, which is better done before anyone waits. This one selects nothing."""
    run_dbt(["build", "--select", "nothing"], Path(":memory:"), target, None, parsed)


def nodes_run(result: Any) -> list[Ran]:
    return [
        Ran(r.node.unique_id, r.node.name, str(r.status), r.execution_time, r.message or "") for r in result.results
    ]
