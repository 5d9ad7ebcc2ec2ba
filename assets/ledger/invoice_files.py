"""An invoice's files. They are stored under their SHA-256, and copied to `out/invoices/` once it is in the ledger."""

import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path

from assets.ingest.inbox import sha256_of
from assets.ledger.ledger import Ledger
from assets.ledger.records import Invoice
from assets.workspace import Workspace, write_atomically


def out_folder(workspace: Workspace) -> Path:
    return workspace.out / "invoices"


def hashes_of(invoice: Invoice) -> dict[str, str]:
    return json.loads(invoice.files)


def stored(workspace: Workspace, invoice: Invoice, files: dict[str, bytes]) -> Invoice:
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    for name, data in files.items():
        write_atomically(workspace.invoices / hashes[name], data)
    return invoice._replace(files=json.dumps(hashes))


def _has(path: Path, sha256: str) -> bool:
    return path.is_file() and sha256_of(path) == sha256


def damage(workspace: Workspace, invoice: Invoice) -> list[str]:
    return [
        f"The stored copy of {name} ({path}) {'has been changed' if path.exists() else 'is missing'}. "
        "Restore it from a backup, or copy the one that was sent there."
        for name, sha256 in hashes_of(invoice).items()
        if not _has(path := workspace.invoices / sha256, sha256)
    ]


def copy_out(workspace: Workspace, invoices: Iterable[Invoice], compare: bool = False) -> None:
    """Write the copies that are missing, as after a kill. With `compare`, those that were changed too."""
    for invoice in invoices:
        for name, sha256 in hashes_of(invoice).items():
            copy, original = out_folder(workspace) / Path(name).name, workspace.invoices / sha256
            # A damaged original is for `verify` to report.
            if not (_has(copy, sha256) if compare else copy.exists()) and _has(original, sha256):
                write_atomically(copy, original.read_bytes())


def unknown_copies(ledger: Ledger) -> list[str]:
    """A ledger restored from an older backup does not know the numbers that went out since, and would reuse them."""
    numbers = {invoice.number for invoice in ledger.invoices}
    return [
        f"{path} is an invoice that the ledger lacks, so its number could be used twice. Restore the ledger that "
        "issued it. If it was never sent, move it elsewhere."
        for path in sorted(out_folder(ledger.workspace).glob("*.pdf"))
        if path.stem not in numbers
        and (digits := re.fullmatch(r"[\w.-]*(\d{6})", path.stem))
        and int(digits[1]) > len(numbers)
        and path.with_suffix(".csv").exists()
    ]
