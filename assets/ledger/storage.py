"""The ledger's file.

A commit writes a copy and renames it into place. So a reader is never locked out, and sees all of a commit or none
of it, however the writer ends. A seal beside the file records its SHA-256.
"""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path

import duckdb

from assets.database import connect, in_words
from assets.errors import UserError
from assets.ingest.inbox import sha256_of
from assets.workspace import replacing, write_atomically

_BLOCK_BYTES = 16384
_NO_LEDGER = "none"


@contextmanager
def reading(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    try:
        with closing(connect(path, read_only=True)) as connection:
            yield connection
    except (duckdb.Error, UnicodeDecodeError) as error:
        raise in_words(error) or UserError(f"{path} is damaged ({error}). Restore it from a backup.") from None


def _seal_path(path: Path) -> Path:
    return path.with_suffix(".sha256")


def _hash(path: Path) -> str:
    return sha256_of(path) if path.exists() else _NO_LEDGER


def seal_problem(path: Path) -> str | None:
    seal = _seal_path(path)
    if not seal.exists() or _hash(path) in seal.read_text(errors="replace").split():
        return None
    return (
        f"{path} has been {'changed' if path.exists() else 'removed'} outside Capsettle: it does not match "
        f"{seal.name}. "
        f"Restore both from a backup, or delete {seal.name} to accept the ledger as it is."
    )


@contextmanager
def writing(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    if problem := seal_problem(path):
        raise UserError(problem)
    old = _hash(path)
    with replacing(path) as draft:
        if path.exists():
            shutil.copyfile(path, draft)
        with closing(connect(draft, default_block_size=_BLOCK_BYTES)) as connection:
            connection.begin()
            if not path.exists():
                connection.execute(files(__package__).joinpath("schema.sql").read_text(encoding="utf-8"))
            yield connection
            connection.commit()
            connection.execute("checkpoint")
        new = sha256_of(draft)
        # Both are good until the rename is done.
        write_atomically(_seal_path(path), f"{old}\n{new}\n".encode())
    write_atomically(_seal_path(path), f"{new}\n".encode())
