"""The rows that invoices need and no settlement does: interest rates and addresses."""

from collections.abc import Iterable
from typing import Protocol

import polars as pl

from assets.errors import UserError
from assets.ingest.inbox import folder_of, scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.session import Session
from assets.programs.common.program import Inputs

_OWN = ("parties", "interest_rates", "prime_rates")


class Prepare(Protocol):
    """Has the pipeline take in the inbox, unless told not to, and build these models."""

    def __call__(self, session: Session, *, models: Iterable[str] = (), take_in: bool = True) -> None: ...


def take_in_waiting(session: Session, prepare: Prepare, datasets: tuple[str, ...] = _OWN) -> None:
    """No month rests on such files, so they are taken in here, and need no run of their own."""
    ledger, inbox = session.ledger, scan(session.workspace)
    removed = {refusal.name for refusal in ledger.refusals} - {file.name for file in inbox}
    if any(folder_of(name) in datasets for name in (*pending.waiting_files(ledger, inbox), *removed)):
        prepare(session)


def take_in_payments(session: Session, prepare: Prepare) -> None:
    take_in_waiting(session, prepare, ("payments",))
    _require_unrefused(session.ledger, ("payments",))


def _require_unrefused(ledger: Ledger, datasets: tuple[str, ...]) -> None:
    for refusal in ledger.refusals:
        if not set(refusal.datasets).isdisjoint(datasets):
            raise UserError("\n  ".join([f"{refusal.name} is refused, and the books may need it:", *refusal.problems]))


def staged(session: Session, prepare: Prepare, datasets: tuple[str, ...], models: tuple[str, ...]) -> Inputs:
    """The rows in force. The caller holds the lock."""
    from assets.warehouse.access import warehouse_to_read
    from assets.warehouse.inputs import inputs_of

    _require_unrefused(session.ledger, datasets)
    prepare(session, models=models, take_in=False)
    with warehouse_to_read(session) as warehouse:
        inputs = inputs_of(session.ledger, warehouse, models)
        # These small models are fetched whole, and so can still be read once the warehouse is closed.
        for model in models:
            inputs.rows(model)
    return inputs


def party_rows(session: Session, prepare: Prepare) -> pl.DataFrame | None:
    """None if the workspace has no file of `parties`."""
    _require_unrefused(session.ledger, ("parties",))
    is_given = any("parties" in standing.file.datasets for standing in session.ledger.in_use())
    return staged(session, prepare, ("parties",), ("stg_parties",)).rows("stg_parties") if is_given else None
