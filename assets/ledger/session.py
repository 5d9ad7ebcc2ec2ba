"""A session: who is changing a workspace's books, and the way in which their entries reach the ledger."""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from assets.database import machine_faults
from assets.errors import UserError
from assets.ledger import storage
from assets.ledger.book_register import edited_books, register_books
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.sealing import prepare_ledger
from assets.locks import Say, tidy, warehouse_lock, working, writer_lock
from assets.workspace import Rehearsal, Workspace


@dataclass(frozen=True)
class Session:
    """It keeps nothing between steps: two sessions with the same fields, in any two processes, are the same."""

    workspace: Workspace
    trigger: str
    say: Say
    # Steps that have the same token enter their work under one run number.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def ledger(self) -> Ledger:
        """The ledger as it stands now."""
        return Ledger.read(self.workspace)

    @contextmanager
    def entering(self) -> Iterator[Posting]:
        """Take the lock, read the ledger afresh, and commit all that the block enters, or none of it."""
        with working(self.workspace), writer_lock(self.workspace, self.say):
            prepare_ledger(self.workspace, self.trigger, self.token, self.say)
            posting = Posting(Ledger.read(self.workspace), self.trigger, token=self.token)
            yield posting
            posting.commit()

    @contextmanager
    def booking(self) -> Iterator[Posting]:
        """As `entering`, for the tables that the register has a digest of."""
        with working(self.workspace), writer_lock(self.workspace, self.say):
            with self.entering() as posting:
                if problems := edited_books(posting.ledger):
                    raise UserError("\n  ".join(["Nothing was entered.", *problems]))
                yield posting
            if not isinstance(self.workspace, Rehearsal):
                register_books(posting.ledger)


@contextmanager
def scratch_folder(workspace: Workspace) -> Iterator[Path]:
    with working(workspace):
        workspace.scratch.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=workspace.scratch, ignore_cleanup_errors=True) as folder:
            yield Path(folder)


@contextmanager
def open_session(workspace: Workspace, trigger: str, say: Say, dry: bool = False) -> Iterator[Session]:
    """Yield a session that has the books to itself. A dry one has a scratch copy of them, which ends with it."""
    with machine_faults():
        tidy(workspace, say)
        if dry:
            with scratch_folder(workspace) as folder:
                _copy_books(workspace, folder, say)
                yield Session(Rehearsal(workspace.root, folder), trigger, say)
        else:
            with working(workspace), writer_lock(workspace, say):
                yield Session(workspace, trigger, say)


def _copy_books(workspace: Workspace, folder: Path, say: Say) -> None:
    """The archive and the sheets are only ever added to, so a scratch copy reads them where they are."""
    with writer_lock(workspace, say), warehouse_lock(workspace, False, say):
        if problem := storage.seal_problem(workspace.ledger) or storage.loss(workspace):
            raise UserError(problem)
        log = workspace.warehouse.with_name(f"{workspace.warehouse.name}.wal")
        for path in (workspace.ledger, storage.seal_path(workspace.ledger), workspace.warehouse, log):
            if path.exists():
                shutil.copyfile(path, folder / path.name)
