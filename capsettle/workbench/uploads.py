"""Puts uploaded files in the inbox. No name reaches outside it, and no content is lost."""

import re
import shutil
import unicodedata
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

from werkzeug.datastructures import FileStorage

from assets.errors import UsageError, UserError
from assets.ingest.files import limits
from assets.ingest.files.containers import is_data
from assets.ingest.inbox import CORRECTIONS, PUBLISHED, folder_of, inbox_paths, sha256_of
from assets.ingest.layout import FILE_NAME
from assets.workspace import Workspace, replacing, write_atomically
from validations.datasets import DATASETS

_RESERVED = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"
_LONGEST_BYTES = 180


def safe_name(given: str | None) -> str:
    """The last part of the name, without what some file system would take for more than a name."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", given or ""))[-1]
    name = "".join("_" if c in '<>:"|?*' or unicodedata.category(c)[0] == "C" else c for c in name).strip().rstrip(". ")
    if not name or not is_data(name) or re.fullmatch(_RESERVED, name) or len(name.encode()) > _LONGEST_BYTES:
        raise UsageError(f"{given!r} will not do as a file's name. Rename it, with no dot in front, and try again.")
    return name


def folders(workspace: Workspace) -> list[str]:
    """Where a file may go: each dataset's folder, and the folders under those that have files already."""
    parents = {PurePosixPath(name).parent.as_posix() for name in inbox_paths(workspace)}
    known = (PUBLISHED, *DATASETS)
    return [*known, *sorted(name for name in parents - set(known) if folder_of(f"{name}/file") in known)]


def set_aside(workspace: Workspace, path: Path) -> Path:
    """Moves a file to a folder of the inbox that no run reads."""
    kept = workspace.inbox / ".removed" / f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}" / path.relative_to(workspace.inbox)
    kept.parent.mkdir(parents=True)
    shutil.move(path, kept)
    return kept


def write_upload(upload: FileStorage, draft: Path) -> None:
    upload.save(draft)
    if draft.stat().st_size > limits.FILE_BYTES:
        raise UserError(f"{upload.filename} is larger than {limits.FILE_BYTES // limits.MIB:,} MiB; split it by month.")


def save_upload(workspace: Workspace, upload: FileStorage, folder: str, is_correction: bool, may_replace: bool) -> str:
    """Returns its name under the inbox. With no `folder`, one that is named after a dataset goes to that dataset's."""
    name = safe_name(upload.filename)
    folder = folder or next((d for d in DATASETS if d == PurePosixPath(name).stem.lower()), PUBLISHED)
    if folder not in folders(workspace):
        raise UsageError(f"{folder!r} is no folder of the inbox.")
    if is_correction and CORRECTIONS not in folder.lower().split("/"):
        layout, folder = workspace.inbox / folder / FILE_NAME, f"{folder}/{CORRECTIONS}"
        # A correction is most likely laid out like the files that it corrects.
        if layout.is_file() and not (workspace.inbox / folder).exists():
            write_atomically(workspace.inbox / folder / FILE_NAME, layout.read_bytes())
    path = workspace.inbox / folder / name
    with replacing(path) as draft:
        write_upload(upload, draft)
        if path.exists() and (path.is_dir() or sha256_of(path) != sha256_of(draft)):
            if path.is_dir() or not may_replace:
                raise UserError(
                    f"{folder}/{name} is already there, with other content. Replacing it drops the rows that the new "
                    "one lacks. If that is meant, tick “Replace”; if it only adds rows, give it another name."
                )
            set_aside(workspace, path)
    return f"{folder}/{name}"


def adopt_layout(workspace: Workspace, path: Path, dataset: str, toml: str) -> str:
    """A layout applies to a whole folder, so a file that has others beside it moves to its own. Returns its name."""
    name = path.relative_to(workspace.inbox).as_posix()
    is_alone = all(other in (path, path.with_name(FILE_NAME)) or not other.is_file() for other in path.parent.iterdir())
    if not (is_alone and folder_of(name) == dataset and name.count("/") > 1):
        top = workspace.inbox / dataset / (CORRECTIONS if CORRECTIONS in name.lower().split("/") else "")
        stem = safe_name(path.stem) + "_" * (path.stem.lower() == CORRECTIONS)
        folder = next(f for n in range(1, 10_000) if not (f := top / (stem + f" {n}" * (n > 1))).exists())
        folder.mkdir(parents=True)
    else:
        folder = path.parent
    if (layout := folder / FILE_NAME).exists():
        set_aside(workspace, layout)
    write_atomically(layout, toml.replace("\r\n", "\n").encode())
    return path.replace(folder / path.name).relative_to(workspace.inbox).as_posix()
