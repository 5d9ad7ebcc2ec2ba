"""Runs the pipeline's steps on Dagster's Celery executor. It needs the extra `cluster`, Redis and PostgreSQL."""

import os
from importlib.util import find_spec

from assets.errors import UsageError

# The addresses stay in the environment, so that no password is written to the workspace or sent with a step.
REDIS, POSTGRES = "CAPSETTLE_REDIS", "CAPSETTLE_POSTGRES"
CELERY = {"broker": {"env": REDIS}, "backend": {"env": REDIS}}
_EXAMPLES = {REDIS: "redis://:PASSWORD@HOST:6379/0", POSTGRES: "postgresql://USER:PASSWORD@HOST:5432/capsettle"}


def require_setup() -> None:
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise UsageError("A cluster needs the extra `cluster`. From Capsettle's folder: pip install '.[cluster]'")
    for name, example in _EXAMPLES.items():
        if not os.environ.get(name, "").startswith(example.partition(":")[0]):
            raise UsageError(f"Set {name} to an address like {example}, on every machine. See docs/cluster.md.")
