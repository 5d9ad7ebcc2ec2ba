"""One run's hold on a workspace: the lock, the warehouse, and its entries for the ledger."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from assets.database import machine_faults
from assets.determinants.store import SheetStore
from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.storage import seal_problem
from assets.settlement.lock import Say, writer_lock
from assets.settlement.plausibility import Plausibility
from assets.warehouse.raw import Warehouse
from assets.workspace import Workspace


@dataclass
class Session:
    posting: Posting
    warehouse: Warehouse
    say: Say
    # A dry run does without.
    plausibility: Plausibility | None

    @property
    def ledger(self) -> Ledger:
        return self.posting.ledger

    @property
    def workspace(self) -> Workspace:
        return self.ledger.workspace


@contextmanager
def locked_session(workspace: Workspace, trigger: str, say: Say, dry: bool = False) -> Iterator[Session]:
    """For a caller that holds the lock. A dry session commits nothing, and keeps its sheets in scratch."""
    if problem := seal_problem(workspace.ledger):
        raise UserError(problem)
    ledger = Ledger.read(workspace)
    if dry:
        ledger.store = SheetStore(workspace.scratch / "determinants", below=workspace.determinants)
    with closing(Warehouse(workspace.warehouse)) as warehouse, closing(Plausibility(workspace)) as plausibility:
        yield Session(Posting(ledger, trigger, dry), warehouse, say, None if dry else plausibility)


@contextmanager
def open_session(workspace: Workspace, trigger: str, say: Say, dry: bool = False) -> Iterator[Session]:
    with machine_faults(), writer_lock(workspace, say), locked_session(workspace, trigger, say, dry) as session:
        yield session
