"""Locks and attaches the warehouse once for a whole run, where each step would do so and write it out again.

Such a run also keeps to one thread, since its worker has one core. Runs through a command, with the real dbt, or with a
fault at a write (`faults.py`) do all this as the product does.
"""

import threading
from contextlib import ExitStack, closing, contextmanager, nullcontext
from unittest import mock

from assets import threads
from assets.database import opened
from assets.warehouse import access, raw

# Whether `Desk.run` may share one.
is_shared = False


@contextmanager
def one_for_the_run(workspace):
    workspace.stamp()
    if not is_shared:
        yield
        return
    attached, lock = {}, threading.Lock()

    @contextmanager
    def step_opened(path, name, read_only=False, **settings):
        with lock:
            # A warehouse that is from other code is deleted, and made afresh.
            if path not in attached or not path.exists():
                stack.close()
                attached.clear()
                attached[path] = stack.enter_context(opened(path, name, **settings))
            cursor = attached[path].cursor().execute(f"use {name}")
        with closing(cursor):
            yield cursor.execute("begin transaction read only") if read_only else cursor

    with (
        access.warehouse_lock(workspace, True, print),
        ExitStack() as stack,
        mock.patch.object(raw, "opened", step_opened),
        mock.patch.object(threads, "THREADS", 1),
        mock.patch.object(access, "warehouse_lock", lambda *_: nullcontext()),
    ):
        yield
