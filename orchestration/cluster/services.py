"""Reaches Redis, which carries the steps, and PostgreSQL, which keeps Dagster's record of them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
import psycopg2
import redis
from celery import Celery

from assets.errors import UserError
from assets.workspace import Workspace
from orchestration.cluster import POSTGRES, REDIS
from orchestration.instance import NO_CAPTURE, SETTINGS

_PATIENCE_SECONDS = 5
# SQLAlchemy would otherwise choose a driver that dagster-postgres does not install.
_WITH_DRIVER = f"{POSTGRES}_WITH_DRIVER"
_STORAGE = {"storage": {"postgres": {"postgres_url": {"env": _WITH_DRIVER}}}}


def require_services() -> None:
    """Celery and Dagster would each keep trying for minutes."""
    os.environ[_WITH_DRIVER] = "postgresql+psycopg2:" + os.environ[POSTGRES].partition(":")[2]
    name = REDIS
    try:
        with redis.Redis.from_url(os.environ[name], socket_connect_timeout=_PATIENCE_SECONDS) as client:
            client.ping()
        name = POSTGRES
        psycopg2.connect(os.environ[name], connect_timeout=_PATIENCE_SECONDS).close()
    except (redis.RedisError, psycopg2.Error, ValueError) as error:
        said = str(error).strip().partition("\n")[0]
        raise UserError(f"The server in {name} cannot be used ({said}). Start it, or mend the address.") from None


def require_worker() -> None:
    with Celery("dagster", broker=os.environ[REDIS]) as app:
        if not app.control.ping(timeout=_PATIENCE_SECONDS, limit=1):
            raise UserError("No worker answers. Start `capsettle worker` on each machine that is to do the work.")


@contextmanager
def open_instance(workspace: Workspace) -> Iterator[dg.DagsterInstance]:
    require_services()
    require_worker()
    (folder := workspace.state / "dagster-cluster").mkdir(parents=True, exist_ok=True)
    with dg.DagsterInstance.local_temp(str(folder), overrides=SETTINGS | NO_CAPTURE | _STORAGE) as instance:
        yield instance
