"""Opens the warehouse for a step, under the locks that it needs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from assets.ledger.session import Session
from assets.locks import warehouse_lock, working, writer_lock
from assets.warehouse.raw import Warehouse


@contextmanager
def warehouse_to_read(session: Session) -> Iterator[Warehouse]:
    """Do not take the ledger's lock within this: its holder may be waiting for the warehouse."""
    with (
        working(session.workspace),
        warehouse_lock(session.workspace, False, session.say),
        closing(Warehouse(session.workspace.warehouse, read_only=True)) as warehouse,
    ):
        yield warehouse


@contextmanager
def warehouse_to_write(session: Session) -> Iterator[Warehouse]:
    with (
        working(session.workspace),
        writer_lock(session.workspace, session.say),
        warehouse_lock(session.workspace, True, session.say),
        closing(Warehouse(session.workspace.warehouse)) as warehouse,
    ):
        yield warehouse
