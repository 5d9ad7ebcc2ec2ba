"""Runs dbt. It changes the environment and the logging of its process, so it is only called in one of its own."""

import os
from pathlib import Path
from typing import Any

from dbt_project import PROJECT_DIR, memory_limit


def run_dbt(arguments: list[str], warehouse: Path, target: Path, logs: Path, parsed: Any = None) -> Any:
    """Return dbt's result. With the `parsed` project, dbt does not parse it again."""
    # The user's own dbt settings are for their projects.
    for name in [name for name in os.environ if name.startswith("DBT_")]:
        del os.environ[name]
    os.environ.update(CAPSETTLE_WAREHOUSE=str(warehouse), CAPSETTLE_MEMORY_LIMIT=memory_limit(warehouse))
    os.environ.update(DBT_SEND_ANONYMOUS_USAGE_STATS="false", DO_NOT_TRACK="1")

    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    locations = {"project-dir": PROJECT_DIR, "profiles-dir": PROJECT_DIR, "target-path": target, "log-path": logs}
    options = [word for name, path in locations.items() for word in (f"--{name}", str(path))]
    options += ["--log-level-file", "warn", "--log-level", "none", "--no-write-json", "--no-version-check"]
    try:
        outcome = dbtRunner(manifest=parsed).invoke([*arguments, *options])
    finally:
        DuckDBConnectionManager.close_all_connections()
    if outcome.exception:
        raise outcome.exception
    return outcome.result
