"""An invoice's files: the stored originals, its entry in the register, and the copies in `out/invoices/`.

They are written in this order, so that files which a kill left can be told from those of an invoice that went out:

1. A marker says that the invoice is not yet committed, and its files are stored under their SHA-256.
2. The ledger commits it.
3. It is entered in the register, and the marker is removed.
4. Its files are copied out.
"""

import hashlib
import json
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from assets.errors import UserError
from assets.ingest.inbox import sha256_of
from assets.ledger.records import Invoice
from assets.workspace import Workspace, write_atomically


def out_folder(workspace: Workspace) -> Path:
    return workspace.out / "invoices"


def register_path(workspace: Workspace, invoice: Invoice) -> Path:
    return workspace.register / Path(f"{invoice.number}.json").name


def stored_path(workspace: Workspace, sha256: str) -> Path:
    return workspace.real.invoices / sha256


def uncommitted_marker(workspace: Workspace, csv_sha256: str) -> Path:
    return stored_path(workspace, f"{csv_sha256}.uncommitted")


def hashes_of(invoice: Invoice) -> dict[str, str]:
    try:
        return {name: str(sha256) for name, sha256 in json.loads(invoice.files).items()}
    except (ValueError, TypeError, AttributeError):
        raise UserError(
            f"The ledger's list of {invoice.number}'s files is damaged. Restore it from a backup."
        ) from None


def csv_hash(invoice: Invoice) -> str:
    """Return the SHA-256 of the invoice's CSV, or an empty string if the ledger names none."""
    return hashes_of(invoice).get(f"{invoice.number}.csv", "")


def as_text(row: NamedTuple) -> dict[str, str]:
    """Return a row's fields as the register holds them."""
    return {name: _text(value) for name, value in row._asdict().items()}


def _text(value: object) -> str:
    """An amount is written as the ledger's file gives it back: with two decimals, and never as -0.00."""
    return f"{value + 0:.2f}" if isinstance(value, Decimal) else "" if value is None else str(value)


def stored(workspace: Workspace, invoice: Invoice, files: dict[str, bytes]) -> Invoice:
    """Store the files of an invoice that is about to be committed, and return it with their hashes."""
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    invoice = invoice._replace(files=json.dumps(hashes))
    write_atomically(uncommitted_marker(workspace, csv_hash(invoice)), b"")
    for name, data in files.items():
        write_atomically(stored_path(workspace, hashes[name]), data)
    return invoice


def register(workspace: Workspace, invoice: Invoice) -> None:
    """Record that a committed invoice has used its number. An entry is never written twice."""
    if not (path := register_path(workspace, invoice)).exists():
        write_atomically(path, json.dumps(as_text(invoice), indent=2).encode())
    uncommitted_marker(workspace, csv_hash(invoice)).unlink(missing_ok=True)


def release(workspace: Workspace, invoice: Invoice) -> None:
    """Register a committed invoice, if that is still to do, before any file of it is handed out."""
    if uncommitted_marker(workspace, csv_hash(invoice)).exists():
        register(workspace, invoice)


def has_hash(path: Path, sha256: str) -> bool:
    return path.is_file() and sha256_of(path) == sha256


def damage(workspace: Workspace, invoice: Invoice) -> list[str]:
    return [
        f"The stored copy of {name} ({path}) {'has been changed' if path.exists() else 'is missing'}. "
        "Restore it from a backup, or copy the one that was sent there."
        for name, sha256 in hashes_of(invoice).items()
        if not has_hash(path := stored_path(workspace, sha256), sha256)
    ]


def copy_out(workspace: Workspace, invoices: Iterable[Invoice], compare: bool = False) -> None:
    """Write the copies that are missing. With `compare`, a changed one moves to `.replaced/` and is written too."""
    invoices = list(invoices)
    for invoice in invoices:
        release(workspace, invoice)
    for name, sha256 in (pair for invoice in invoices for pair in hashes_of(invoice).items()):
        put_copy(out_folder(workspace), name, stored_path(workspace, sha256), compare)


def put_copy(folder: Path, name: str, original: Path, compare: bool) -> None:
    """Copy out a file that is stored under its hash. A damaged original is for `verify` to report."""
    copy, sha256 = folder / Path(name).name, original.name
    if not (has_hash(copy, sha256) if compare else copy.exists()) and has_hash(original, sha256):
        if copy.is_file():
            write_atomically(folder / ".replaced" / f"{sha256_of(copy)[:12]}-{copy.name}", copy.read_bytes())
        write_atomically(copy, original.read_bytes())
