"""A session whose caller holds the lock throughout, and so may keep a warehouse and a posting open between steps."""

import shutil
import uuid
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property

import duckdb

from assets.database import machine_faults
from assets.determinants.store import SheetStore
from assets.errors import UserError
from assets.ledger import storage
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.session import Session, scratch_folder
from assets.locks import Say, tidy, warehouse_lock, working, writer_lock
from assets.warehouse.raw import Warehouse
from assets.workspace import Rehearsal, Workspace
from validations.helper import Asks


class _Writer(Warehouse):
    """From its first use until it is closed, no other process may open the file."""

    def __init__(self, workspace: Workspace, say: Say) -> None:
        super().__init__(workspace.warehouse)
        self._workspace, self._say, self.reader = workspace, say, _Reader(self)

    def _open(self) -> duckdb.DuckDBPyConnection:
        self.reader.close()
        self._open_file.enter_context(warehouse_lock(self._workspace, True, self._say))
        try:
            return super()._open()
        except BaseException:
            self.close()
            raise


class _Reader(Warehouse):
    """DuckDB would not stop one process from opening a file twice, so it reads through the writer if that is open."""

    def __init__(self, writer: Warehouse) -> None:
        super().__init__(writer.path, read_only=True)
        self._writer = writer

    @property
    def connection(self) -> duckdb.DuckDBPyConnection:
        return self._writer.connection if self._writer.is_open else super().connection


class HeldSession(Session):
    _posting: Posting | None = None

    @cached_property
    def warehouse(self) -> Warehouse:
        """For the caller, who may write to it. The next step closes it, and opens its own."""
        return _Writer(self.workspace, self.say)

    @property
    def reader(self) -> Warehouse:
        """The warehouse for a caller that only reads, so that other processes can go on computing."""
        return self.warehouse.reader if isinstance(self.warehouse, _Writer) else self.warehouse

    @property
    def posting(self) -> Posting:
        """For the caller's own entries. The next step commits them first."""
        if not self._current().has_entries:
            with self.entering():  # This checks the seal, and migrates an older ledger.
                pass
        return self._current()

    @property
    def ledger(self) -> Ledger:
        """Always the same one, which each step brings up to date."""
        return self._current().ledger

    def _current(self) -> Posting:
        if self._posting is None:
            is_dry = isinstance(self.workspace, Rehearsal)
            self._posting = Posting(Ledger.read(self.workspace), self.trigger, is_dry, self.token)
        elif not self._posting.has_entries:
            self._posting.catch_up(self.token)
        return self._posting

    def saying(self, say: Say) -> Session:
        self._step_aside()
        return super().saying(say)

    def _step_aside(self) -> None:
        """A step starts from what is on disk. DuckDB would not stop one process from opening a file twice."""
        if self._posting:
            self._posting.commit()
        self.warehouse.close()

    @contextmanager
    def entering(self) -> Iterator[Posting]:
        self._step_aside()
        try:
            with super().entering() as posting:
                yield posting
        finally:
            if self._posting:
                self._posting.catch_up(self.token)

    @contextmanager
    def warehouse_to_read(self) -> Iterator[Warehouse]:
        self._step_aside()
        with super().warehouse_to_read() as warehouse:
            yield warehouse

    @contextmanager
    def warehouse_to_write(self) -> Iterator[Warehouse]:
        self._step_aside()
        self.reader.close()
        with super().warehouse_to_write() as warehouse:
            yield warehouse


class OverPosting(HeldSession):
    """One that is made from the caller's posting and warehouse. A dry posting is moved to a rehearsal."""

    def __init__(self, posting: Posting, warehouse: Warehouse, say: Say, plausibility: Asks | None) -> None:
        ledger = posting.ledger
        if posting.dry and not isinstance(ledger.workspace, Rehearsal):
            stack = ExitStack()
            weakref.finalize(posting, stack.close)
            real, ledger.workspace = ledger.workspace, stack.enter_context(_rehearsing(ledger.workspace))
            ledger.store = SheetStore(ledger.workspace.determinants, below=real.determinants)
        super().__init__(ledger.workspace, posting.trigger, say, posting.token or uuid.uuid4().hex, plausibility)
        self._posting, self.warehouse = posting, warehouse


@contextmanager
def _rehearsing(workspace: Workspace) -> Iterator[Rehearsal]:
    if problem := storage.seal_problem(workspace.ledger) or storage.loss(workspace):
        raise UserError(problem)
    with scratch_folder(workspace) as folder:
        for path in (workspace.ledger, storage.seal_path(workspace.ledger)):
            if path.exists():
                shutil.copyfile(path, folder / path.name)
        yield Rehearsal(workspace.root, folder)


@contextmanager
def holding(workspace: Workspace, trigger: str, say: Say, dry: bool) -> Iterator[HeldSession]:
    with machine_faults(), writer_lock(workspace, say), ExitStack() as stack:
        tidy(workspace, say)
        stack.enter_context(working(workspace))
        if dry:
            workspace = stack.enter_context(_rehearsing(workspace))
        session = HeldSession(workspace, trigger, say)
        with closing(session.warehouse), closing(session.reader):
            yield session
