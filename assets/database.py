"""Opens DuckDB files: never fetching an extension, and with failures that a user can mend put in words."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from assets.errors import UserError
from assets.workspace import replacing

if TYPE_CHECKING:
    import polars as pl

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
# Pinned, so that a newer DuckDB writes no file that an older one cannot open.
STORAGE_VERSION = "v2.0.0"
_FULL = ("no space left", "disk quota", "not enough space", "disk is full", "file too large", "disk i/o error")
_LOCKED = ("could not set lock", "being used by another process", "already open in")


def connect(path: Path, read_only: bool = False, **config: str | int) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(path, read_only=read_only, config={**_CONFIG, **config})


def literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


def as_values(rows: Iterable[Iterable[str | int]]) -> str:
    """A few rows as SQL, which DuckDB plans several times as fast as lists or a frame."""
    written = (", ".join(literal(cell) if isinstance(cell, str) else f"{cell:d}" for cell in row) for row in rows)
    return "values " + ", ".join(f"({row})" for row in written)


def insert_frame(connection: duckdb.DuckDBPyConnection, table: str, new_rows: "pl.DataFrame", also: str = "") -> None:
    """Columns are matched by name, and `also` is SQL for more of them."""
    # DuckDB finds the frame among this function's variables, in half the time that it takes to register one.
    connection.execute(f"insert into {table} by name select *, {also} from new_rows")


@contextmanager
def opened(
    path: Path, name: str, read_only: bool = False, block_bytes: int = 2**18, memory_limit: str = ""
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection whose default database is this file, under this name. A file to write is made if it is missing."""
    limit = {"memory_limit": memory_limit} if memory_limit else {}
    with (
        nullcontext(path) if read_only else writable(path) as file,
        closing(connect(Path(":memory:"), False, temp_directory=f"{path}.tmp", **limit)) as engine,
    ):
        new = f"storage_version {literal(STORAGE_VERSION)}, block_size {block_bytes}"
        options = "read_only" if read_only else "read_write" if file.exists() else new
        engine.execute(f"attach {literal(file)} as {name} (type duckdb, {options})")
        with closing(engine.cursor()) as connection:
            yield connection.execute(f"use {name}")
        # Unlike closing, this raises an error if the file cannot be written.
        engine.execute(f"detach {name}")


@contextmanager
def writable(path: Path) -> Iterator[Path]:
    """Yield the path at which to write this database, which must be closed before the block ends.

    DuckDB cannot write under a path with a `?` in it. Such a file is worked on in the temporary folder, and put back.
    """
    if "?" not in str(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="capsettle-") as folder:
        stand_in = Path(folder, path.name)
        if path.exists():
            shutil.copyfile(path, stand_in)
        yield stand_in
        if stand_in.with_name(f"{path.name}.wal").exists():  # Closing could not fold the log in, and said nothing.
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(stand_in))
        if stand_in.exists():
            with replacing(path) as draft:
                shutil.copyfile(stand_in, draft)


def in_words(error: BaseException | str) -> UserError | None:
    """The failure as a user should see it, if it is one of the machine's and not a defect."""
    if isinstance(error, UserError):
        return error
    text = str(error)
    full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if full or any(words in text.lower() for words in _FULL):
        return UserError(
            "The disk is full, or cannot be written to. Nothing that was posted is lost: free some space and run again."
        )
    if any(words in text.lower() for words in _LOCKED):
        detail = text.partition(". See also")[0].rpartition("IO Error: ")[2].strip()
        return UserError(f"Another program has the database open. Close it and try again; nothing is lost. ({detail})")
    if isinstance(error, OSError) and error.filename:
        return UserError(
            f"{error.filename}: {error.strerror}. Mend that and try again; nothing that was posted is lost."
        )
    cause = None if isinstance(error, str) else error.__cause__ or error.__context__
    return in_words(cause) if cause else None


def pass_on_interrupt(error: Exception) -> None:
    """DuckDB catches a Ctrl-C that comes during a query, and raises an error of its own in its place."""
    if isinstance(error, duckdb.InterruptException) or str(error) == "Query interrupted":
        raise KeyboardInterrupt from None


@contextmanager
def machine_faults() -> Iterator[None]:
    """Turn a failure of the machine's, such as a full disk, into an error that says what to do."""
    try:
        yield
    except Exception as error:
        pass_on_interrupt(error)
        if (explained := in_words(error)) and explained is not error:
            raise explained from None
        raise
