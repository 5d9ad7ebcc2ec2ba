"""The ledger's file.

A commit writes a copy and renames it into place. So a reader is never locked out, and sees all of a commit or none
of it, however the writer ends. A seal beside the file records its SHA-256.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import duckdb

from assets.database import in_words, opened
from assets.errors import UserError
from assets.ingest.inbox import sha256_of
from assets.workspace import FORMAT_VERSION, Workspace, replacing, write_atomically

_BLOCK_BYTES = 16384
_NO_LEDGER = "none"


@contextmanager
def reading(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    try:
        with opened(path, "ledger", read_only=True) as connection:
            yield connection
    except (duckdb.Error, UnicodeDecodeError) as error:
        raise in_words(error) or UserError(f"{path} is damaged ({error}). Restore it from a backup.") from None


def format_of(connection: duckdb.DuckDBPyConnection) -> int:
    try:
        return connection.execute("from format").fetchall()[0][0]
    except duckdb.CatalogException:
        return 1


def table_names(connection: duckdb.DuckDBPyConnection) -> set[str]:
    return {name for (name,) in connection.execute("select table_name from duckdb_tables()").fetchall()}


def seal_path(path: Path) -> Path:
    return path.with_suffix(".sha256")


def _hash(path: Path) -> str:
    return sha256_of(path) if path.exists() else _NO_LEDGER


def seal_problem(path: Path, sha256: str = "") -> str | None:
    """`sha256` is the ledger's hash, if the caller has it."""
    seal = seal_path(path)
    if not seal.exists() or (sha256 or _hash(path)) in seal.read_text(errors="replace").split():
        return None
    if not path.exists():
        return _lost(path)
    return (
        f"{path} has been changed outside Capsettle: it does not match {seal.name}. "
        f"Restore both from a backup. Or delete {seal.name} and run, which seals the ledger again if it agrees with "
        "its stored files."
    )


def is_unsealed(path: Path) -> bool:
    return path.exists() and not seal_path(path).exists()


def loss(workspace: Workspace) -> str | None:
    """Why the ledger's absence is a loss, unless the workspace has simply never had one."""
    seal = seal_path(workspace.ledger)
    if seal.exists():
        had_one = _NO_LEDGER not in seal.read_text(errors="replace").split()
    else:
        # Format 1 archived its first files before it had a seal, so there only a sheet shows that it had a ledger.
        folder = workspace.determinants if workspace.stamped_version() == 1 else workspace.archive
        had_one = any(folder.glob("[!.]*"))
    # Looked at last, since a first commit may have ended in the meantime.
    return _lost(workspace.ledger) if had_one and not workspace.ledger.exists() else None


def _lost(path: Path) -> str:
    return (
        f"{path} has been removed outside Capsettle. Restore it and {seal_path(path).name} from a backup. "
        f"To start again from the inbox, with no past runs, move {path.parent} elsewhere."
    )


def seal_first(path: Path) -> None:
    """Record that there is no ledger yet, so that files archived before the first commit do not look like a loss."""
    if not path.exists() and not seal_path(path).exists():
        write_atomically(seal_path(path), f"{_NO_LEDGER}\n".encode())


@contextmanager
def writing(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """One transaction, which also brings a new or older ledger to today's format."""
    old = _hash(path)
    if problem := seal_problem(path, old):
        raise UserError(problem)
    with replacing(path) as draft:
        if path.exists():
            shutil.copyfile(path, draft)
        with opened(draft, "ledger", block_bytes=_BLOCK_BYTES) as connection:
            if not path.exists():
                connection.execute(_script("schema.sql"))
            _migrate(connection)
            connection.begin()
            yield connection
            connection.commit()
            connection.execute("checkpoint")
        new = sha256_of(draft)
        # Both are good until the rename is done.
        write_atomically(seal_path(path), f"{old}\n{new}\n".encode())
    write_atomically(seal_path(path), f"{new}\n".encode())


def _script(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _migrate(connection: duckdb.DuckDBPyConnection) -> None:
    for version in range(format_of(connection) + 1, FORMAT_VERSION + 1):
        connection.execute(_script(f"migrations/{version}.sql"))
        connection.execute(f"truncate format; insert into format values ({version})")
