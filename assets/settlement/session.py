"""One run's hold on a workspace: the lock, the warehouse, and its entries for the ledger."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from filelock import FileLock, Timeout

from assets.database import machine_faults
from assets.determinants.store import SheetStore
from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.storage import seal_problem
from assets.warehouse.raw import Warehouse
from assets.workspace import Workspace

Say = Callable[[str], None]


@contextmanager
def writer_lock(workspace: Workspace, say: Say) -> Iterator[None]:
    """One writer at a time. The operating system frees the lock however the process ends."""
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


@dataclass
class Session:
    posting: Posting
    warehouse: Warehouse
    say: Say

    @property
    def ledger(self) -> Ledger:
        return self.posting.ledger

    @property
    def workspace(self) -> Workspace:
        return self.ledger.workspace


@contextmanager
def open_session(workspace: Workspace, trigger: str, say: Say, dry: bool = False) -> Iterator[Session]:
    """A dry session works as any other, but commits nothing and keeps its sheets in scratch."""
    with machine_faults(), writer_lock(workspace, say):
        if problem := seal_problem(workspace.ledger):
            raise UserError(problem)
        ledger = Ledger.read(workspace)
        if dry:
            ledger.store = SheetStore(workspace.scratch / "determinants", below=workspace.determinants)
        warehouse = Warehouse(workspace.warehouse)
        try:
            yield Session(Posting(ledger, trigger, dry), warehouse, say)
        finally:
            warehouse.close()
