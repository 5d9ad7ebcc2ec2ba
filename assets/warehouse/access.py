"""Opens the warehouse for a step, under the locks that it needs."""

from contextlib import AbstractContextManager

from assets.ledger.session import Session
from assets.warehouse.raw import Warehouse


def warehouse_to_read(session: Session) -> AbstractContextManager[Warehouse]:
    return session.warehouse_to_read()
