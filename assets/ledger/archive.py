"""The archive: every file that was taken in, byte for byte, under its SHA-256."""

from pathlib import Path
from typing import TYPE_CHECKING

from assets.errors import UserError
from assets.ingest.inbox import sha256_of
from assets.ledger.records import File
from assets.workspace import Workspace, replacing

if TYPE_CHECKING:
    from assets.ingest.read import Contents


def path_of(workspace: Workspace, sha256: str) -> Path:
    own = workspace.archive / sha256
    return own if own.exists() else workspace.real.archive / sha256


def damage(workspace: Workspace, file: File) -> str | None:
    path = path_of(workspace, file.sha256)
    if path.exists() and sha256_of(path) == file.sha256:
        return None
    fault = "has been changed" if path.exists() else "is missing"
    return f"The archive's copy of {file.name} ({path}) {fault}. Restore it from a backup, or copy the original there."


def checked_path(workspace: Workspace, file: File) -> Path:
    if problem := damage(workspace, file):
        raise UserError(problem)
    return path_of(workspace, file.sha256)


def keep(workspace: Workspace, copy: Path, sha256: str) -> None:
    """Move into the archive a copy that is known to have this hash."""
    with replacing(workspace.archive / sha256) as draft:
        copy.replace(draft)


def read_again(workspace: Workspace, file: File, spill: Path | None = None) -> "Contents":
    """The rows of a file that was taken in, as they were read then. `spill` is as for `read_file`."""
    from assets.ingest.read import read_file

    path = checked_path(workspace, file)
    return read_file(path, file.name, file.layout, archived=True, edition=file.edition or 1, spill=spill)
