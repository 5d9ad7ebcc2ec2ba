"""Injects a fault at a chosen write of a run, in this process or in one that can really be killed."""

import errno
import multiprocessing
import os
import pathlib
import signal
from contextlib import ExitStack, contextmanager
from unittest import mock

from assets.warehouse.raw import Warehouse
from tests import attachment
from tests.desk import Desk

# Children are forked from a server that has only imported the code, so each starts at once.
PROCESSES = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
if os.name == "posix":
    PROCESSES.set_forkserver_preload(["tests.preloaded"])


@contextmanager
def at_each_write(visit):
    """Calls `visit(label)` before each rename, deletion and warehouse commit, and after the ledger's own rename.

    All that lasts is put in place by one of those, so a fault anywhere else leaves the same as one at the next.
    """
    replace, unlink = pathlib.Path.replace, pathlib.Path.unlink

    def renaming(path, target):
        if target.name != "hashes.json":  # A cache, which is written or not by how new the inbox's files are.
            visit(f"before {target}")
        replace(path, target)
        if target.name == "ledger.duckdb":
            visit(f"after {target}")

    def deleting(path, missing_ok=False):
        if not path.name.startswith(".") and path.exists():
            visit(f"deleting {path}")
        unlink(path, missing_ok)

    def committing(method):
        def visited(*arguments):
            visit(f"warehouse {method.__name__.strip('_')}")
            return method(*arguments)

        return visited

    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(attachment, "is_shared", False))
        stack.enter_context(mock.patch.multiple(pathlib.Path, replace=renaming, unlink=deleting))
        methods = (Warehouse._insert, Warehouse.drop, Warehouse.use, Warehouse.set_built)
        stack.enter_context(mock.patch.multiple(Warehouse, **{m.__name__: committing(m) for m in methods}))
        yield


def at_write(nth, fault, words=""):
    """Calls `fault()` at the nth write whose label has these words."""
    count = 0

    def visit(label):
        nonlocal count
        if all(word in label for word in words.split()) and (count := count + 1) == nth:
            fault()

    return at_each_write(visit)


def disk_full():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _die():
    os.kill(os.getpid(), signal.SIGKILL)


def _victim(folder, nth, words, pipe, command):
    def fault():
        pipe.send("there")
        pipe.recv()
        _die()

    with at_write(nth, fault, words):
        Desk(folder)(*command) if command else Desk(folder).run()


def killed_run(desk, nth, words="", meanwhile=lambda: None, command=()):
    """A run, or a command, that gets SIGKILL at that write, just after `meanwhile` has been called here."""
    ours, theirs = PROCESSES.Pipe()
    process = PROCESSES.Process(target=_victim, args=(desk.workspace.root, nth, words, theirs, command))
    process.start()
    theirs.close()
    try:
        assert ours.recv() == "there"
        meanwhile()
    finally:
        ours.send("go")
        process.join()
    assert process.exitcode == -signal.SIGKILL
