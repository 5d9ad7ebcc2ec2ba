"""Who is running the steps, and the ways in which a step may reach the ledger and the warehouse."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.sealing import prepare_ledger
from assets.locks import Say, warehouse_lock, working, writer_lock
from assets.warehouse.raw import Warehouse
from assets.workspace import Workspace
from validations.helper import HELPER, Asks

if TYPE_CHECKING:
    from assets.pipeline.held_session import HeldSession


@dataclass
class Session:
    """It keeps nothing between steps: two sessions with the same fields, in any two processes, are the same."""

    workspace: Workspace
    trigger: str
    say: Say
    # Steps that have the same token enter their work under one run number.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    # The process in which Great Expectations looks over the inputs. A dry run does without.
    plausibility: Asks | None = HELPER

    def __new__(cls, *arguments: Any, **named: Any) -> "Session":
        """Version 0.1's `Session(posting, warehouse, say, plausibility)` gives a held session."""
        if isinstance(arguments[0] if arguments else named.get("posting"), Posting):
            from assets.pipeline.held_session import OverPosting

            return object.__new__(OverPosting)
        return object.__new__(cls)

    def saying(self, say: Say) -> "Session":
        """One for the same run, which shares nothing with this and so may be on another thread."""
        return Session(self.workspace, self.trigger, say, self.token, self.plausibility)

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
    def warehouse_to_read(self) -> Iterator[Warehouse]:
        """Do not take the ledger's lock within this: its holder may be waiting for the warehouse."""
        with (
            working(self.workspace),
            warehouse_lock(self.workspace, False, self.say),
            closing(Warehouse(self.workspace.warehouse, read_only=True)) as warehouse,
        ):
            yield warehouse

    @contextmanager
    def warehouse_to_write(self) -> Iterator[Warehouse]:
        with (
            working(self.workspace),
            writer_lock(self.workspace, self.say),
            warehouse_lock(self.workspace, True, self.say),
            closing(Warehouse(self.workspace.warehouse)) as warehouse,
        ):
            yield warehouse


@contextmanager
def scratch_folder(workspace: Workspace) -> Iterator[Path]:
    with working(workspace):
        workspace.scratch.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=workspace.scratch, ignore_cleanup_errors=True) as folder:
            yield Path(folder)


def open_session(
    workspace: Workspace, trigger: str, say: Say, dry: bool = False
) -> AbstractContextManager["HeldSession"]:
    """A session that holds the lock throughout. A dry one works on a copy of the ledger, which ends with it."""
    from assets.pipeline.held_session import holding  # It builds on this module.

    return holding(workspace, trigger, say, dry)


# The released name for a caller that holds the lock already, and so may take it again.
locked_session = open_session
