"""Checks the ledger's seal, and migrates an older ledger, before anything is entered in it."""

from assets.errors import UserError
from assets.ledger import storage
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.locks import Say
from assets.workspace import FORMAT_VERSION, Workspace


def prepare_ledger(workspace: Workspace, trigger: str, token: str, say: Say) -> None:
    """The caller holds the writer's lock."""
    path = workspace.ledger
    if problem := storage.seal_problem(path):
        raise UserError(problem)
    ledger, was_unsealed = Ledger.read(workspace), storage.is_unsealed(path)
    storage.seal_first(path)
    # Stamped first, so that an older Capsettle never meets a newer ledger.
    workspace.stamp(upgrade=True)
    if was_unsealed:
        posting = Posting(ledger, trigger, token=token)
        posting.note("The ledger had no seal. It was accepted as it stood, and every month is computed again.")
        ledger.fingerprints, ledger.checks = [], []
        posting.commit()
    elif ledger.format < FORMAT_VERSION:
        with storage.writing(path):
            say(f"Migrating the ledger from format {ledger.format} to {FORMAT_VERSION}")
