"""A session whose caller holds the lock throughout, and so may keep a warehouse and a posting open between steps."""

import shutil
import uuid
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property, wraps
from typing import Any

from assets.database import machine_faults
from assets.determinants.store import SheetStore
from assets.errors import UserError
from assets.findings.asking import Plausibility
from assets.ledger import storage
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.settlement.lock import Say, tidy, warehouse_lock, working, writer_lock
from assets.settlement.session import Session, scratch_folder
from assets.warehouse.raw import Warehouse
from assets.workspace import Rehearsal, Workspace
from validations.helper import Asks


def _writing(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def write(self: "_SharedWarehouse", *arguments: Any, **named: Any) -> Any:
        self.close()
        with warehouse_lock(self.workspace, True, self.say), closing(Warehouse(self.path)) as writable:
            return method(writable, *arguments, **named)

    return write


class _SharedWarehouse(Warehouse):
    """Open only to read, so that other processes can go on computing, except for the length of each write."""

    def __init__(self, workspace: Workspace, say: Say) -> None:
        super().__init__(workspace.warehouse, read_only=True)
        self.workspace, self.say = workspace, say

    load_files = _writing(Warehouse.load_files)
    drop = _writing(Warehouse.drop)
    use = _writing(Warehouse.use)
    set_built = _writing(Warehouse.set_built)
    set_staged = _writing(Warehouse.set_staged)


class HeldSession(Session):
    _posting: Posting | None = None

    @cached_property
    def warehouse(self) -> Warehouse:
        """For the caller. Each step opens its own."""
        return _SharedWarehouse(self.workspace, self.say)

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
        if not isinstance(self.warehouse, _SharedWarehouse):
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
        self.warehouse.close()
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
        session = HeldSession(workspace, trigger, say, plausibility=None if dry else Plausibility(workspace))
        with closing(session.warehouse):
            yield session
