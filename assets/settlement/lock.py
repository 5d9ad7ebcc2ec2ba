"""One writer at a time, across the command line, the daemon and backfills."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from assets.workspace import Workspace

Say = Callable[[str], None]


@contextmanager
def writer_lock(workspace: Workspace, say: Say) -> Iterator[None]:
    """The operating system frees the lock however the process ends."""
    workspace.check().stamp()
    lock = FileLock(workspace.state / "run.lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say("Another run is using this workspace. Waiting for it to finish...")
        lock.acquire()
    try:
        _tidy(workspace)
        yield
    finally:
        shutil.rmtree(workspace.scratch, ignore_errors=True)
        lock.release()


def _tidy(workspace: Workspace) -> None:
    """Remove what a killed run left."""
    shutil.rmtree(workspace.scratch, ignore_errors=True)
    for folder, pattern in ((workspace.state, ""), (workspace.archive, ""), (workspace.determinants, "*/")):
        for draft in folder.glob(f"{pattern}.*.draft*"):
            draft.unlink(missing_ok=True)
