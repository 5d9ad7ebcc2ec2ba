"""The rows that invoices need and no settlement does: interest rates and addresses."""

import polars as pl

from assets.errors import UserError
from assets.ingest.inbox import folder_of, scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.pipeline.held_session import HeldSession
from assets.programs.common.program import Inputs

_OWN = ("parties", "interest_rates", "prime_rates")


def take_in_waiting(session: HeldSession) -> None:
    """No month rests on such files, so they are taken in here, and need no run of their own."""
    ledger, inbox = session.ledger, scan(session.workspace)
    removed = {refusal.name for refusal in ledger.refusals} - {file.name for file in inbox}
    if any(folder_of(name) in _OWN for name in (*pending.waiting_files(ledger, inbox), *removed)):
        from assets.pipeline.steps import Steps

        Steps(session).take_in()


def _require_unrefused(ledger: Ledger, datasets: tuple[str, ...]) -> None:
    for refusal in ledger.refusals:
        if not set(refusal.datasets).isdisjoint(datasets):
            raise UserError("\n  ".join([f"{refusal.name} is refused, and invoices may need it:", *refusal.problems]))


def staged(session: HeldSession, datasets: tuple[str, ...], models: tuple[str, ...]) -> Inputs:
    """The rows in force. The caller holds the lock."""
    from assets.pipeline.staging import inputs_of, stage_models

    _require_unrefused(session.ledger, datasets)
    stage_models(session, models)
    return inputs_of(session.ledger, session.reader, models)


def party_rows(session: HeldSession) -> pl.DataFrame | None:
    """None if the workspace has no file of `parties`."""
    _require_unrefused(session.ledger, ("parties",))
    is_given = any("parties" in standing.file.datasets for standing in session.ledger.in_use())
    return staged(session, ("parties",), ("stg_parties",)).rows("stg_parties") if is_given else None
