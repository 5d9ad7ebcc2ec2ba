"""The archive: every file that was taken in, byte for byte, under its SHA-256."""

import shutil
from pathlib import Path

from assets.errors import UserError
from assets.ingest.inbox import sha256_of
from assets.ledger.records import File
from assets.workspace import Workspace, replacing


def path_of(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive / sha256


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


def snapshot(source: Path, sha256: str, folder: Path) -> Path | None:
    """A copy that nobody else can change while it is read; None if the file is no longer the one that was hashed."""
    folder.mkdir(parents=True, exist_ok=True)
    copy = Path(shutil.copyfile(source, folder / sha256))
    return copy if sha256_of(copy) == sha256 else None


def keep(workspace: Workspace, copy: Path) -> None:
    with replacing(path_of(workspace, copy.name)) as draft:
        copy.replace(draft)
