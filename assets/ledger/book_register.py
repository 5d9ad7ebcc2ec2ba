"""The register's digest of the accruals, statements, claims, payments and locks.

It is written after each commit that adds one, outside `store/`. So it shows a row that was edited or removed, and a
ledger from an older backup, which would use a number twice. A kill can only leave it a commit behind.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from assets.ledger.invoice_files import as_text
from assets.ledger.ledger import BOOK_TABLES, Ledger
from assets.workspace import write_atomically


def _path(ledger: Ledger) -> Path:
    return ledger.workspace.register / "books" / "digests.json"


def _digest(rows: list[Any]) -> str:
    return hashlib.sha256(json.dumps([list(as_text(row).values()) for row in rows]).encode()).hexdigest()


def edited_books(ledger: Ledger) -> list[str]:
    """Name each table whose rows are not those that were registered."""
    if not (path := _path(ledger)).exists():
        return []
    try:
        registered = json.loads(path.read_bytes())
        edited = [t for t in BOOK_TABLES if _digest(getattr(ledger, t)[: registered[t][0]]) != registered[t][1]]
    except (ValueError, TypeError, LookupError):
        return [f"{path} is damaged. Restore it from a backup."]
    return [
        f"The ledger's {table.replace('_', ' ')} are not those that were entered, as {path} has them. Restore the "
        "ledger that had them. If that is lost, move that file out of the workspace, and enter them again."
        for table in edited
    ]


def register_books(ledger: Ledger) -> None:
    tables = {table: getattr(ledger, table) for table in BOOK_TABLES}
    if any(tables.values()):
        digests = {table: [len(rows), _digest(rows)] for table, rows in tables.items()}
        write_atomically(_path(ledger), json.dumps(digests, indent=2).encode())
