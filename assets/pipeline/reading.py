"""Reads each new file into typed rows, or refuses it. It takes no lock.

What it finds is left in `store/work/readings/`, named by the file's id and the version of the readers.
"""

import json
import shutil
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from assets.ingest.inbox import UNREADABLE, InboxFile, inbox_paths, scan, sha256_of, size_of
from assets.ingest.problems import Refusal, UnknownLayout
from assets.ingest.spill import read_rows, write_rows
from assets.ledger import pending, records
from assets.ledger.ledger import Ledger
from assets.ledger.session import Session, scratch_folder
from assets.locks import working
from assets.threads import side_by_side
from assets.version import staging_version
from assets.warehouse.raw import Piece
from assets.workspace import Workspace, replacing, sync_file, write_atomically

_CANNOT_OPEN = "it cannot be opened; close the program that has it, or check its permissions"
# A new process takes seconds to start, so less than this is not worth one.
_BATCH_BYTES = 100 * 2**20
_PROPOSED = "`capsettle check` on the file proposes a layout.toml"


@dataclass(frozen=True)
class Reading:
    """The place of one file's reading: a summary, and if the file was accepted, a copy of it and its rows."""

    workspace: Workspace
    file: InboxFile

    @property
    def stem(self) -> str:
        return f"{self.file.file_id}-{staging_version()}"

    def path(self, part: str) -> Path:
        return _folder(self.workspace) / f"{self.stem}.{part}"

    def outcome(self) -> records.File | records.Refused | None:
        """None if the file has not been read, or some of its reading is gone."""
        if self.file.sha256 == UNREADABLE:
            return records.Refused(self.file.name, self.file.file_id, [], [_CANNOT_OPEN])
        try:
            summary = json.loads(self.path("json").read_bytes())
        except (FileNotFoundError, ValueError):
            return None
        if "problems" in summary:
            return records.Refused(**summary)
        file = records.File(**{name: summary[name] for name in records.File._fields})
        parts = ("source", *file.datasets, *summary["spilled"])
        return file if all(self.path(part).exists() for part in parts) else None

    def pieces(self, datasets: list[str]) -> Iterator[Piece]:
        summary = json.loads(self.path("json").read_bytes())
        first = Piece({name: read_rows(self.path(name)) for name in datasets}, summary["doubts"])
        return with_spilled(first, map(self.path, summary["spilled"]))

    def read(self, copy_to: Callable[[Path], object]) -> None:
        """Read a private copy, so that what is archived is just what was read."""
        file = self.file
        try:
            with replacing(self.path("source")) as copy, ThreadPoolExecutor(1) as pool:
                copy_to(copy)
                # The disk takes the copy while it is read, or a core would stand idle for that afterwards.
                syncing = pool.submit(sync_file, copy)
                summary = self._accept(copy)
                syncing.result()
        except Refusal as refusal:
            problems = refusal.problems + [_PROPOSED] * isinstance(refusal, UnknownLayout)
            summary = records.Refused(file.name, file.file_id, refusal.datasets, problems)._asdict()
        write_atomically(self.path("json"), json.dumps(summary).encode())

    def _accept(self, copy: Path) -> dict[str, Any]:
        from assets.ingest.read import read_file
        from assets.ingest.reading import EDITION

        file = self.file
        if sha256_of(copy) != file.sha256:
            raise Refusal("it changed while it was being read; run again once it is saved")
        with scratch_folder(self.workspace) as folder:
            contents = read_file(copy, file.name, file.layout, spill=folder)
            for spilled in contents.spilled:
                with replacing(self.path(spilled.name)) as draft:
                    spilled.replace(draft)
        for name, rows in contents.tables.items():
            with replacing(self.path(name)) as draft:
                write_rows(rows, draft)
        return records.File(
            file.file_id,
            file.name,
            file.sha256,
            file.layout,
            sorted(contents.tables),
            sum(table.height for table in contents.tables.values()) + contents.spilled_rows,
            "; ".join(contents.layouts),
            contents.own,
            contents.warnings,
            EDITION,
        )._asdict() | {"doubts": contents.doubts, "spilled": [spilled.name for spilled in contents.spilled]}


def with_spilled(first: Piece, spilled: Iterable[Path]) -> Iterator[Piece]:
    yield first
    yield from (Piece({"meter_data": read_rows(path)}) for path in spilled)


def _folder(workspace: Workspace) -> Path:
    return workspace.work / "readings"


def files_to_read(ledger: Ledger, inbox: list[InboxFile]) -> list[InboxFile]:
    """The new files, and the copies that will take an original's place if its new content is accepted."""
    if not pending.needs_intake(ledger, inbox):
        return []
    standings, names = ledger.standings(), {file.name for file in pending.new_files(ledger, inbox)}
    replaced = {standings[name].file.file_id for name in names if name in standings}
    names |= {name for name, s in standings.items() if s.action == records.COPY and s.original in replaced}
    return [file for file in inbox if file.name in names]


def unread_files(session: Session) -> list[InboxFile]:
    workspace = session.workspace.check()
    with working(workspace):
        files = files_to_read(session.ledger, scan(workspace, remember=True))
    return [file for file in files if Reading(workspace, file).outcome() is None]


def count_batches(session: Session) -> int:
    """How many processes the unread files are worth."""
    files, paths = unread_files(session), inbox_paths(session.workspace)
    return max(1, min(len(files), sum(size_of(paths.get(file.name)) for file in files) // _BATCH_BYTES))


def read_files(session: Session, files: Iterable[InboxFile]) -> None:
    paths = inbox_paths(session.workspace)

    def read(file: InboxFile) -> None:
        if path := paths.get(file.name):
            Reading(session.workspace, file).read(partial(_copy, path))

    # The largest go first, so that none of them is left to be read alone at the end.
    ordered = sorted(files, key=lambda file: size_of(paths.get(file.name)), reverse=True)
    with working(session.workspace):
        list(side_by_side(read, ordered, lambda file: session.say(f"Reading {file.name}")))


def _copy(path: Path, copy: Path) -> None:
    try:
        source = path.open("rb")
    except OSError:
        raise Refusal(_CANNOT_OPEN) from None
    with source, copy.open("wb") as target:
        shutil.copyfileobj(source, target, 2**20)


def discard_readings(workspace: Workspace, keep: Iterable[InboxFile]) -> None:
    """Drafts are left, since another run may be writing them."""
    stems = {Reading(workspace, file).stem for file in keep}
    for path in _folder(workspace).glob("[!.]*"):
        if path.name.partition(".")[0] not in stems:
            path.unlink(missing_ok=True)
