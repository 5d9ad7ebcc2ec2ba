"""Takes in the inbox's new files, each whole or not at all."""

from collections.abc import Callable
from pathlib import Path

from assets.ingest.inbox import UNREADABLE, InboxFile, correction_order, folder_of, inbox_paths, scan
from assets.ingest.problems import Refusal
from assets.ingest.read import read_file
from assets.ledger import records
from assets.ledger.ledger import Ledger, Standing
from assets.ledger.posting import Posting
from assets.settlement import archive
from assets.settlement.pending import intake_mark, new_files
from assets.warehouse.conflicts import conflicts
from assets.warehouse.raw import Warehouse
from validations.datasets import DATASETS


def reload_missing(ledger: Ledger, warehouse: Warehouse, in_use: list[Standing]) -> None:
    """Bring a new or rebuilt warehouse up to the ledger."""
    loaded = warehouse.loaded()
    for file in (standing.file for standing in in_use if standing.file.file_id not in loaded):
        try:
            warehouse.load(
                file.file_id, read_file(archive.checked_path(ledger.workspace, file), file.name, file.layout).tables
            )
        except Refusal as refusal:
            raise Refusal(
                f"{file.name} was taken in, but can no longer be read ({refusal}). Withdraw it or save it again."
            ) from None


class Intake:
    def __init__(self, posting: Posting, warehouse: Warehouse, say: Callable[[str], None]) -> None:
        self._posting, self._ledger, self._warehouse, self._say = posting, posting.ledger, warehouse, say
        self._workspace = posting.ledger.workspace
        self._standings = self._ledger.standings()
        self._accepted: dict[str, Standing] = {}
        self._copies: dict[str, tuple[records.File, str]] = {}
        self._snapshots: dict[str, Path] = {}
        self._refused: dict[str, records.Refused] = {}

    def run(self) -> None:
        files = new_files(self._ledger, scan(self._workspace, remember=True))
        replaced = {file.name for file in files}
        reload_missing(self._ledger, self._warehouse, [s for s in self._ledger.in_use() if s.file.name not in replaced])
        if self._ledger.mark("intake") != intake_mark(files):
            paths = inbox_paths(self._workspace)
            # Of two equal files that arrive together, the correction is the one in use.
            for file in sorted(files, key=lambda file: (correction_order(file.name) is None, file.name)):
                self._say(f"Reading {file.name}")
                self._read(file, paths.get(file.name))
            self._refuse_conflicts()
            self._record([file for file in files if file.name in self._refused])
        reload_missing(self._ledger, self._warehouse, self._ledger.in_use())

    def _read(self, file: InboxFile, path: Path | None) -> None:
        try:
            if path is None or file.sha256 == UNREADABLE:
                raise Refusal("it cannot be opened; close the program that has it, or check its permissions")
            if not (copy := archive.snapshot(path, file.sha256, self._workspace.scratch / "intake")):
                raise Refusal("it changed while it was being read; run again once it is saved")
            contents = read_file(copy, file.name, file.layout)
        except Refusal as refusal:
            self._refuse(file.name, file.file_id, refusal.datasets, refusal.problems)
            return
        if file.file_id not in self._warehouse.loaded():
            self._warehouse.load(file.file_id, contents.tables)
        rows = sum(table.height for table in contents.tables.values())
        record = records.File(
            file.file_id,
            file.name,
            file.sha256,
            file.layout,
            sorted(contents.tables),
            rows,
            "; ".join(contents.layouts),
            contents.own,
            contents.warnings,
        )
        before = self._standings.get(file.name)
        known = before is not None and before.action != records.COPY
        self._snapshots[file.sha256] = copy
        if not known and (original := self._original(record)):
            self._copies[file.name] = record, original
        else:
            self._accepted[file.name] = Standing(
                record, records.TAKEN, before.arrival if before and known else self._posting.run
            )

    def _in_use(self) -> list[Standing]:
        return [standing for standing in (self._standings | self._accepted).values() if standing.in_use]

    def _original(self, file: records.File) -> str | None:
        """The file in use that this one is a copy of. Equal bytes are not enough: a name may give the meter id."""
        for other in (standing.file for standing in self._in_use()):
            if (other.sha256, other.datasets) == (file.sha256, file.datasets):
                reload_missing(self._ledger, self._warehouse, [s for s in self._standings.values() if s.file == other])
                if all(self._warehouse.same_rows(name, file.file_id, other.file_id) for name in file.datasets):
                    return other.name
        return None

    def _refuse(self, name: str, file_id: int, datasets: list[str], problems: list[str]) -> None:
        """What the file fed before is held too, since its new content is in doubt."""
        named = [folder_of(name)] if folder_of(name) in DATASETS else datasets
        fed = self._standings[name].file.datasets if named and name in self._standings else []
        self._refused[name] = records.Refused(name, file_id, sorted({*named, *fed}), problems)

    def _refuse_conflicts(self) -> None:
        # Refusing new content brings its old content back, which may conflict in turn.
        while problems := self._conflicts():
            for name, found in problems.items():
                file = self._accepted.pop(name).file
                self._refuse(name, file.file_id, file.datasets, Refusal(*found).problems)
            reload_missing(self._ledger, self._warehouse, self._in_use())
        for name, (file, original) in list(self._copies.items()):
            if original in self._refused:
                del self._copies[name]
                self._refuse(
                    name, file.file_id, file.datasets, [f"it is a copy of {original}, which is refused; remove it"]
                )

    def _conflicts(self) -> dict[str, list[str]]:
        problems: dict[str, list[str]] = {}
        groups = {(s.rank, dataset) for s in self._accepted.values() for dataset in s.file.datasets}
        for rank, dataset in sorted(groups):
            names = {
                s.file.file_id: s.file.name for s in self._in_use() if s.rank == rank and dataset in s.file.datasets
            }
            for conflict in conflicts(self._warehouse, dataset, list(names)) if len(names) > 1 else ():
                if names[conflict.file_id] in self._accepted:
                    problems.setdefault(names[conflict.file_id], []).append(conflict.in_words(names[conflict.other_id]))
        return problems

    def _record(self, refused: list[InboxFile]) -> None:
        if not self._posting.dry:
            kept = {standing.file.sha256 for standing in self._accepted.values()}
            for sha256 in kept:
                archive.keep(self._workspace, self._snapshots[sha256])
        for name, standing in sorted(self._accepted.items()):
            self._posting.add_file(
                standing.file, records.TAKEN, "replaces its earlier content" if name in self._standings else ""
            )
        for file, original in self._copies.values():
            self._posting.add_file(file, records.COPY, f"a copy of {original}, so it changes nothing")
        refusals = sorted(self._refused.values())
        for refusal in refusals:
            if refusal not in self._ledger.refusals:
                self._posting.file_event(refusal.name, records.REFUSED, refusal.file_id, refusal.problems[0])
        self._ledger.refusals = refusals
        self._posting.set_mark("intake", intake_mark(refused))
