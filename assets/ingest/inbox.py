"""The inbox as it stands: its files, their hashes and their layouts."""

import hashlib
import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

from assets.ingest.files.names import is_hidden, passed_over_as, why_not_data
from assets.ingest.layout import FILE_NAME
from assets.threads import side_by_side
from assets.workspace import Workspace, write_atomically

PUBLISHED = "published"
CORRECTIONS = "corrections"
UNREADABLE = "unreadable"
# A file changed this recently could change again within one tick of the file system's clock.
_SETTLED_NS = 2 * 10**9
# Hashing a file this large is worth a thread.
_LARGE_BYTES = 2**22


@dataclass(frozen=True)
class InboxFile:
    name: str
    sha256: str
    layout: str | None

    @property
    def file_id(self) -> int:
        """The same in every workspace, so that a replay gives the same lineage."""
        digest = hashlib.sha256(json.dumps([self.name, self.sha256, self.layout]).encode()).digest()
        return int.from_bytes(digest[:8]) >> 1


def folder_of(name: str) -> str:
    """The dataset, or `published`, that a file's place in the inbox names."""
    folders = [part.lower() for part in PurePosixPath(name).parts[:-1]]
    return next((folder for folder in folders if folder != CORRECTIONS), "")


@cache
def correction_order(name: str) -> tuple[str, str] | None:
    """Where a file stands among the corrections; None if it is not one."""
    parts = PurePosixPath(name).parts
    folders = [part.lower() for part in parts[:-1]]
    return ("/".join(parts[folders.index(CORRECTIONS) + 1 :]).casefold(), name) if CORRECTIONS in folders else None


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def size_of(path: Path | None) -> int:
    """In bytes. A file that has gone has none."""
    try:
        return path.stat().st_size if path else 0
    except OSError:
        return 0


def layout_beside(path: Path) -> str | None:
    """The text of the folder's layout. Bytes that are not UTF-8 become U+FFFD, for which the reader refuses it."""
    layout = path.with_name(FILE_NAME)
    return layout.read_bytes().decode("utf-8-sig", errors="replace") if layout.is_file() else None


def inbox_paths(workspace: Workspace) -> dict[str, Path]:
    """Every file that matters, layouts included, by name."""
    return {name: path for name, path in _visible_paths(workspace).items() if not passed_over_as(name)}


def passed_over(workspace: Workspace) -> list[str]:
    """A sentence for each backup, unfinished download or temporary file in the inbox."""
    names = filter(passed_over_as, _visible_paths(workspace))
    return [f"{name} was passed over, since {why_not_data(name)}." for name in names]


def _visible_paths(workspace: Workspace) -> dict[str, Path]:
    """Linked folders are followed, each once."""
    found: dict[str, Path] = {}
    seen: set[Path] = set()
    folders = [(workspace.inbox, "")] if workspace.inbox.is_dir() else []
    while folders:
        folder, within = folders.pop(0)
        if (real := folder.resolve()) in seen:
            continue
        seen.add(real)
        for path in sorted(folder.iterdir()):
            name = within + path.name.encode(errors="replace").decode()
            if is_hidden(name):
                continue
            if path.is_dir():
                folders.append((path, f"{name}/"))
            elif path.is_file() or path.is_symlink():
                found[name] = path
    return dict(sorted(found.items()))


def scan(workspace: Workspace, remember: bool = False) -> list[InboxFile]:
    """Only files whose size or times have changed are hashed again. `remember` is for the writer."""
    cache_path = workspace.state / "hashes.json"
    try:
        known = json.loads(cache_path.read_text())
    except (OSError, ValueError):
        known = {}
    paths = {name: path for name, path in inbox_paths(workspace).items() if path.name != FILE_NAME}
    started_ns = time.time_ns()
    stats: dict[str, os.stat_result] = {}
    for name, path in paths.items():
        with suppress(OSError):
            stats[name] = path.stat()
    marks = {name: [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino] for name, stat in stats.items()}
    hashes = {name: known[name][1] for name, mark in marks.items() if name in known and known[name][0] == mark}

    def look_at(name: str) -> InboxFile:
        try:
            return InboxFile(name, hashes.get(name) or sha256_of(paths[name]), layout_beside(paths[name]))
        except OSError:
            return InboxFile(name, UNREADABLE, None)

    large = [name for name, stat in stats.items() if name not in hashes and stat.st_size > _LARGE_BYTES]
    hashed = dict(zip(large, side_by_side(look_at, large), strict=True))
    files = [hashed.get(name) or look_at(name) for name in paths]
    settled = {name for name, stat in stats.items() if started_ns - stat.st_ctime_ns > _SETTLED_NS}
    fresh = {f.name: [marks[f.name], f.sha256] for f in files if f.name in settled and f.sha256 != UNREADABLE}
    if remember and fresh != known:
        write_atomically(cache_path, json.dumps(fresh).encode())
    return files
