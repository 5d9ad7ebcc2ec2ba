"""A Celery worker that does one step at a time."""

import os
import socket

from dagster_celery.app import app

from assets.locks import Say
from orchestration.cluster import REDIS
from orchestration.cluster.services import require_services


def work(retry_after_seconds: int, say: Say) -> None:
    """Until it is stopped. A step that has had no result for that long is given out again, which is harmless."""
    require_services()
    app.conf.update(
        broker_url=os.environ[REDIS],
        result_backend=os.environ[REDIS],
        # Redis then keeps a step until it has ended, so a killed worker loses none.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_transport_options={
            "visibility_timeout": retry_after_seconds,
            "unacked_restore_interval": max(1, retry_after_seconds // 10),
            "unacked_restore_throttle": 1,
            "unacked_mutex_expire": retry_after_seconds,
        },
        worker_redirect_stdouts=False,
        worker_hijack_root_logger=False,
    )
    name = f"capsettle-{os.getpid()}@{socket.gethostname()}"
    say(f"{name} is waiting for steps. Ctrl-C stops it.")
    # A thread, since Polars does not survive a fork.
    options = ["--pool=threads", "--concurrency=1", f"--hostname={name}", "--without-gossip", "--without-mingle"]
    app.worker_main(["--quiet", "worker", *options, "--loglevel=ERROR"])
