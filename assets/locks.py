"""The workspace's locks. The operating system frees each of them however the process ends.

`turn` is taken before `writer_lock`, and that before `warehouse_lock`, so no two processes can each wait for the other.
"""

import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, ReadWriteLock, Timeout

from assets.workspace import Workspace

Say = Callable[[str], None]
_WAITING = "Another run is using this workspace. Waiting for it to finish..."


class _AtWork(threading.local):
    """Where this thread holds `working`. A run asks for it again at every step."""

    def __init__(self) -> None:
        self.paths: set[Path] = set()


_at_work = _AtWork()


def turn(workspace: Workspace, say: Say) -> AbstractContextManager[None]:
    """Held through a `capsettle run`. It is not needed for safety: it spares a second one from doing the same work."""
    return _exclusive(workspace, "turn.lock", say)


@contextmanager
def working(workspace: Workspace) -> Iterator[None]:
    """Shared by all who are at work, so that nobody sweeps away their drafts or takes their run for a killed one."""
    if (path := workspace.state / "working.lock") in _at_work.paths:
        yield
        return
    with _shared_or_not(path, False, lambda _: None):
        _at_work.paths.add(path)
        try:
            yield
        finally:
            _at_work.paths.discard(path)


def writer_lock(workspace: Workspace, say: Say) -> AbstractContextManager[None]:
    """Held by whoever changes the ledger or the warehouse. A thread that holds it may take it again."""
    return _exclusive(workspace, "run.lock", say)


@contextmanager
def warehouse_lock(workspace: Workspace, write: bool, say: Say) -> Iterator[None]:
    """DuckDB allows many readers or one writer, and turns away the rest. This makes them wait instead."""
    with _shared_or_not(workspace.record / "warehouse.lock", write, say):
        # The dbt of a run that was just killed takes a moment to end.
        _acquired(FileLock(workspace.dbt_lock, poll_interval=0.002), say, quiet_seconds=1).release()
        yield


def _acquired(lock: BaseFileLock, say: Say, quiet_seconds: float = 0) -> BaseFileLock:
    try:
        lock.acquire(timeout=quiet_seconds)
    except Timeout:
        say(_WAITING)
        lock.acquire()
    return lock


@contextmanager
def _exclusive(workspace: Workspace, name: str, say: Say) -> Iterator[None]:
    lock = _acquired(FileLock(workspace.check().record / name, is_singleton=True), say)
    try:
        workspace.stamp()
        yield
    finally:
        lock.release()


@contextmanager
def _shared_or_not(path: Path, write: bool, say: Say) -> Iterator[None]:
    with closing(ReadWriteLock(path, is_singleton=False)) as lock:
        acquire, said = lock.acquire_write if write else lock.acquire_read, False
        while True:
            try:
                acquire(timeout=1)  # A longer wait inside SQLite would not hear Ctrl-C.
                break
            except Timeout:
                if not said:
                    say(_WAITING)
                said = True
        yield


@contextmanager
def if_idle(workspace: Workspace) -> Iterator[bool]:
    """Yields whether nobody is at work. If so, nobody starts until the block ends."""
    with closing(ReadWriteLock(workspace.state / "working.lock", is_singleton=False)) as lock:
        try:
            lock.acquire_write(blocking=False)
            idle = True
        except Timeout:
            idle = False
        yield idle


def tidy(workspace: Workspace, say: Say) -> None:
    """Remove what killed runs left, unless somebody is at work."""
    with writer_lock(workspace, say), if_idle(workspace) as idle:
        if idle:
            shutil.rmtree(workspace.scratch, ignore_errors=True)
            for pattern in ("", "archive/", "dbt/", "invoices/", "determinants/*/", "work/*/"):
                for draft in workspace.state.glob(f"{pattern}.*.draft*"):
                    draft.unlink(missing_ok=True)
