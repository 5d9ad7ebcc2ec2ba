"""Checks the ledger against its seal and its stored files, and migrates an older ledger, before any entry."""

from assets.errors import UserError
from assets.ledger import invoice_checks, invoice_files, storage
from assets.ledger.book_register import edited_books
from assets.ledger.ledger import Ledger
from assets.ledger.posting import Posting
from assets.ledger.version_checks import damaged_versions
from assets.locks import Say
from assets.workspace import FORMAT_VERSION, Workspace

_PROBLEMS_SHOWN = 10


def require_agreement(ledger: Ledger) -> None:
    """Refuse a ledger that contradicts its stored files. One with no seal has every line checked too."""
    workspace = ledger.workspace
    problems = list(invoice_checks.edited_invoices(ledger))
    if invoice_checks.has_lost_invoices(ledger):
        problems += invoice_checks.lost_invoices(ledger)
    if not problems and storage.is_unsealed(workspace.ledger):
        problems += damaged_versions(ledger, ledger.versions)
        problems += [problem for invoice in ledger.invoices for problem in invoice_files.damage(workspace, invoice)]
        problems += invoice_checks.edited_lines(ledger)
        problems += edited_books(ledger)
    if problems:
        more = ["Verify the books to see the rest."] if problems[_PROBLEMS_SHOWN:] else []
        headline = f"{workspace.real.ledger} contradicts its stored files, so nothing was entered in it."
        raise UserError("\n  ".join([headline, *problems[:_PROBLEMS_SHOWN], *more]))


def prepare_ledger(workspace: Workspace, trigger: str, token: str, say: Say) -> None:
    """The caller holds the writer's lock."""
    path = workspace.ledger
    if problem := storage.seal_problem(path):
        raise UserError(problem)
    ledger, was_unsealed = Ledger.read(workspace), storage.is_unsealed(path)
    # A run's later steps find the ledger under the seal of its own first commit.
    if was_unsealed or not ledger.runs or ledger.runs[-1].token != token:
        require_agreement(ledger)
        if workspace.record == workspace.real.record:
            invoice_checks.register_checked(ledger)
    storage.seal_first(path)
    # Stamped first, so that an older Capsettle never meets a newer ledger.
    workspace.stamp(upgrade=True)
    if was_unsealed:
        posting = Posting(ledger, trigger, token=token)
        posting.note("The ledger had no seal. It agreed with its stored files, and every month is computed again.")
        ledger.fingerprints, ledger.checks = [], []
        posting.commit()
    elif ledger.format < FORMAT_VERSION:
        with storage.writing(path):
            say(f"Migrating the ledger from format {ledger.format} to {FORMAT_VERSION}")
