"""The rows that invoices need and no settlement does: interest rates and addresses."""

import polars as pl

from assets.errors import UserError
from assets.ingest.inbox import folder_of, scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.session import Session
from assets.programs.common.program import Inputs

_OWN = ("parties", "interest_rates", "prime_rates")


def take_in_waiting(session: Session) -> None:
    """No month rests on such files, so they are taken in here, and need no run of their own."""
    ledger, inbox = session.ledger, scan(session.workspace)
    removed = {refusal.name for refusal in ledger.refusals} - {file.name for file in inbox}
    if any(folder_of(name) in _OWN for name in (*pending.waiting_files(ledger, inbox), *removed)):
        from orchestration.run import prepare

        prepare(session)


def _require_unrefused(ledger: Ledger, datasets: tuple[str, ...]) -> None:
    for refusal in ledger.refusals:
        if not set(refusal.datasets).isdisjoint(datasets):
            raise UserError("\n  ".join([f"{refusal.name} is refused, and invoices may need it:", *refusal.problems]))


def staged(session: Session, datasets: tuple[str, ...], models: tuple[str, ...]) -> Inputs:
    """The rows in force. The caller holds the lock."""
    from assets.warehouse.access import warehouse_to_read
    from assets.warehouse.inputs import inputs_of
    from orchestration.run import prepare

    _require_unrefused(session.ledger, datasets)
    prepare(session, models=models)
    with warehouse_to_read(session) as warehouse:
        inputs = inputs_of(session.ledger, warehouse, models)
        for model in models:
            inputs.rows(model)
    return inputs


def party_rows(session: Session) -> pl.DataFrame | None:
    """None if the workspace has no file of `parties`."""
    _require_unrefused(session.ledger, ("parties",))
    is_given = any("parties" in standing.file.datasets for standing in session.ledger.in_use())
    return staged(session, ("parties",), ("stg_parties",)).rows("stg_parties") if is_given else None
