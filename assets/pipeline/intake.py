"""Under the lock, takes in the files that have been read, each whole or not at all."""

import hashlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from assets.ingest.inbox import InboxFile, correction_order, folder_of, scan
from assets.ingest.problems import Refusal
from assets.ledger import archive, pending, records, supplied
from assets.ledger.ledger import Ledger, Standing, saved_again
from assets.ledger.posting import Posting
from assets.ledger.session import Session, scratch_folder
from assets.pipeline.reading import Reading, discard_readings, files_to_read, with_spilled
from assets.warehouse.access import warehouse_to_write
from assets.warehouse.conflicts import Conflict, conflicts
from assets.warehouse.raw import Piece, Warehouse
from validations.datasets import DATASETS

_ROWS_NAMED = 3
_STANDS = "{0} ranks higher, so its value stands. To use the new one, correct or withdraw {0}"
_OUTRANKED = (
    "that older correction would outrank this one, since its name sorts later. "
    "Rename this file so that it sorts after {0}, or withdraw {0}"
)


def record_files(session: Session) -> list[records.FileEvent]:
    """Returns the events that came into force. If a file has arrived since the reading, all wait for the next run."""
    workspace = session.workspace
    with session.entering() as posting:
        ledger, inbox = posting.ledger, scan(workspace)
        outcomes = {file: Reading(workspace, file).outcome() for file in files_to_read(ledger, inbox)}
        if not pending.needs_intake(ledger, inbox) or None in outcomes.values():
            return []
        posting.start_run()
        if pending.waiting_events(ledger):
            posting.number()
        with warehouse_to_write(session) as warehouse:
            _Intake(posting, warehouse).take({file: found for file, found in outcomes.items() if found})
        still_new = pending.new_files(ledger, inbox)
        posting.set_mark("intake", pending.intake_mark(still_new))
        posting.set_mark("deleted", pending.deleted_mark(ledger, inbox))
        posting.set_mark("recorded", str(len(ledger.file_events)))
        posting.commit()
        # A file that could not be opened may open next time, so only the readings of accepted files are kept.
        discard_readings(workspace, [file for file in still_new if isinstance(outcomes.get(file), records.File)])
    return [event for event in ledger.file_events if event.run == posting.run]


def reload_missing(ledger: Ledger, warehouse: Warehouse, in_use: list[Standing]) -> None:
    """Bring a new or rebuilt warehouse up to the ledger, from the archive."""
    load_from_archive(ledger, warehouse, [standing.file for standing in in_use])


def load_from_archive(ledger: Ledger, warehouse: Warehouse, files: list[records.File]) -> None:
    def pieces(file: records.File) -> Iterator[Piece]:
        with scratch_folder(ledger.workspace) as folder:
            try:
                contents = archive.read_again(ledger.workspace, file, folder)
            except Refusal as refusal:
                raise Refusal(
                    f"{file.name} was taken in, but can no longer be read ({refusal}). Withdraw it or save it again."
                ) from None
            yield from with_spilled(Piece(contents.tables, contents.doubts, contents.impossible), contents.spilled)

    loaded = warehouse.loaded()
    warehouse.load_files({file.file_id: pieces(file) for file in files if file.file_id not in loaded}.items())


class _Intake:
    """Decides which of the files that were read are taken, which are copies, and which conflict."""

    def __init__(self, posting: Posting, warehouse: Warehouse) -> None:
        self._posting, self._ledger, self._warehouse = posting, posting.ledger, warehouse
        self._before = self._ledger.standings()
        self._candidates: dict[str, records.File] = {}
        self._refused: dict[str, records.Refused] = {}
        # The decision so far. `_originals` names the file that a copy, whether taken or not, is a copy of.
        self._taken: dict[str, Standing] = {}
        self._originals: dict[str, records.File] = {}

    def take(self, outcomes: dict[InboxFile, records.File | records.Refused]) -> None:
        loaded, known = self._warehouse.loaded(), {file.file_id: file for file in self._ledger.files}
        new: list[records.File] = []
        # Of two equal files that arrive together, the correction is the one in use.
        for _, found in sorted(outcomes.items(), key=lambda item: (not correction_order(item[0].name), item[0].name)):
            if isinstance(found, records.Refused):
                self._refuse(*found)
            elif (first := known.get(found.file_id)) and first.edition != found.edition:
                # One id is one set of rows, so content that comes back is read as it was the first time.
                archive.keep(self._ledger.workspace, self._reading(found).path("source"), found.sha256)
                load_from_archive(self._ledger, self._warehouse, [first])
                self._candidates[found.name] = first
            else:
                self._candidates[found.name] = found
                new += [found] * (found.file_id not in loaded)
        self._load(*new)
        # Refusing new content brings its old content back, which may conflict in turn.
        while problems := self._decide():
            for name, texts in problems.items():
                file = self._candidates.pop(name)
                self._refuse(name, file.file_id, file.datasets, Refusal(*texts).problems)
        self._enter()
        for supply in supplied.due(self._ledger, self._ledger.in_use()):
            self._supply(supply)

    def _reading(self, file: records.File) -> Reading:
        return Reading(self._ledger.workspace, InboxFile(file.name, file.sha256, file.layout))

    def _load(self, *files: records.File) -> None:
        self._warehouse.load_files((file.file_id, self._reading(file).pieces(file.datasets)) for file in files)

    def _refuse(self, name: str, file_id: int, datasets: list[str], problems: list[str]) -> None:
        """What the file fed before is held too, since its new content is in doubt."""
        named = [folder_of(name)] if folder_of(name) in DATASETS else datasets
        fed = self._before[name].file.datasets if named and name in self._before else []
        self._refused[name] = records.Refused(name, file_id, sorted({*named, *fed}), problems)

    def _in_use(self) -> list[Standing]:
        return [standing for standing in (self._before | self._taken).values() if standing.in_use]

    def _decide(self) -> dict[str, list[str]]:
        """Give each candidate its standing. Returns the problems of those that cannot have it."""
        run, self._originals = self._posting.run, {}
        self._taken = {
            name: saved_again(self._before[name], file, run)
            for name, file in self._candidates.items()
            if name in self._before and not self._before[name].original
        }
        for name, file in self._candidates.items():
            if name in self._taken:
                continue
            if original := self._twin(file, self._in_use()):
                self._originals[name] = original.file
            elif original := self._former_original(file):
                self._originals[name], self._taken[name] = original.file, original.successor(file, run)
            else:
                self._taken[name] = Standing(file, records.TAKEN, run)
        problems = self._outranked() | self._conflicts()
        for name, source in self._originals.items():
            if source.name in problems and source == self._candidates[source.name]:
                problems[name] = [f"it is a copy of {source.name}, which is refused; remove it"]
        return problems

    def _twin(self, file: records.File, others: list[Standing]) -> Standing | None:
        """The one that this file is a copy of. Equal bytes are not enough: a name may give the meter id."""
        for other in others:
            if (other.file.sha256, other.file.datasets) == (file.sha256, file.datasets):
                reload_missing(self._ledger, self._warehouse, [other])
                if all(self._warehouse.same_rows(name, file.file_id, other.file.file_id) for name in file.datasets):
                    return other
        return None

    def _former_original(self, file: records.File) -> Standing | None:
        """What this file is a copy of, if that has been withdrawn or is being replaced."""
        before = self._before.get(file.name)
        if before and before.original and before.file.file_id == file.file_id:
            return self._ledger.last_in_use(before.original)
        return self._twin(file, [standing for standing in self._before.values() if standing.in_use])

    def _conflicts(self) -> dict[str, list[str]]:
        problems: dict[str, list[str]] = {}
        in_use = [(standing.rank, standing) for standing in self._in_use()]
        for rank, dataset in sorted({(s.rank, name) for s in self._taken.values() for name in s.file.datasets}):
            peers = [s for own, s in in_use if own == rank and dataset in s.file.datasets]
            if len(peers) > 1:
                reload_missing(self._ledger, self._warehouse, peers)
                names = {peer.file.file_id: peer.file.name for peer in peers}
                for conflict in conflicts(self._warehouse, dataset, list(names)):
                    if (name := names[conflict.file_id]) in self._taken:
                        problems.setdefault(name, []).append(conflict.in_words(names[conflict.other_id]))
        return problems

    def _losing(self, new: Standing) -> Iterator[tuple[Conflict, str]]:
        """The file's new or changed rows that lose to those of a file already in use, each with that file's name."""
        before = self._before.get(new.file.name)
        earlier = [before] if before and before.in_use else []
        changed = (earlier[0].file.file_id, new.file.file_id) if earlier else None
        older = [s for name, s in self._before.items() if s.in_use and s.rank > new.rank and name not in self._taken]
        for dataset in new.file.datasets if new.file.name not in self._originals else ():
            if higher := {s.file.file_id: s for s in older if dataset in s.file.datasets}:
                reload_missing(self._ledger, self._warehouse, [*higher.values(), *earlier])
                for conflict in conflicts(self._warehouse, dataset, [new.file.file_id, *higher], changed):
                    if conflict.file_id == new.file.file_id:
                        yield conflict, higher[conflict.other_id].file.name

    def _outranked(self) -> dict[str, list[str]]:
        """The problems of new corrections that would lose to an older one, only because its name sorts later."""
        found = {
            name: [conflict.in_words(other, _OUTRANKED.format(other)) for conflict, other in self._losing(new)]
            for name, new in self._taken.items()
            if new.is_correction
        }
        return {name: problems for name, problems in found.items() if problems}

    def _enter(self) -> None:
        for name, standing in sorted(self._taken.items()):
            # An export that repeats a value which was corrected is usual, so this is no reason to refuse it.
            for conflict, other in islice(self._losing(standing), 0 if standing.is_correction else _ROWS_NAMED):
                self._posting.note(f"{name}, {conflict.in_words(other, _STANDS.format(other))}.")
            if original := self._originals.get(name):
                self._add(standing.file, f"takes the place of {original.name}, of which it was a copy", original)
            elif before := self._before.get(name):
                self._add(standing.file, "replaces its earlier content", displaces=self._displaced(before, standing))
            else:
                self._add(standing.file, "")
        for name, original in self._originals.items():
            file, before = self._candidates[name], self._before.get(name)
            is_known = before and (before.file.file_id, before.original) == (file.file_id, original.file_id)
            if name not in self._taken and not is_known:
                detail = f"a copy of {original.name}, so it changes nothing"
                self._posting.add_file(file, records.COPY, detail, original.file_id)
        refusals = sorted(self._refused.values())
        for refusal in refusals:
            if refusal not in self._ledger.refusals:
                self._posting.file_event(refusal.name, records.REFUSED, refusal.file_id, refusal.problems[0])
        self._ledger.refusals = refusals

    def _displaced(self, old: Standing, new: Standing) -> int | None:
        """The old content's id if the new one drops or reassigns any of its rows, so that it is kept for comparison."""
        if not old.in_use:
            return None
        reload_missing(self._ledger, self._warehouse, [old])
        for dataset in map(DATASETS.__getitem__, old.file.datasets):
            dated = (column for column in dataset.columns if column.dated_by)
            columns = [*dataset.key, *(column.name for column in (*dataset.ids, *dataset.times, *dated))]
            if self._warehouse.has_more(dataset.name, old.file.file_id, new.file.file_id, columns):
                return old.file.file_id
        return None

    def _add(
        self, file: records.File, detail: str, original: records.File | None = None, displaces: int | None = None
    ) -> None:
        archive.keep(self._ledger.workspace, self._reading(file).path("source"), file.sha256)
        self._posting.add_file(file, records.TAKEN, detail, original.file_id if original else None, displaces=displaces)

    def _supply(self, supply: supplied.Supply) -> None:
        before, text = self._before.get(supply.name), supply.text()
        sha256 = hashlib.sha256(text.encode()).hexdigest()
        if before is None or before.file.sha256 != sha256:
            reading = Reading(self._ledger.workspace, InboxFile(supply.name, sha256, None))
            reading.read(partial(_write, text))
            file = reading.outcome()
            assert isinstance(file, records.File), file
            if file.file_id not in self._warehouse.loaded():
                self._load(file)
            old = archive.checked_path(self._ledger.workspace, before.file).read_text("utf-8") if before else text
            self._add(file, "; ".join([f"built in, from {supply.source}", *_changes(old, text)]))
        self._posting.set_mark(*supply.mark)


def _write(text: str, path: Path) -> None:
    path.write_bytes(text.encode())


def _changes(old: str, new: str) -> list[str]:
    """The rows that one text of a file has and the other lacks, in words."""
    was, now = set(old.splitlines()), set(new.splitlines())
    return [
        f"it {verb} {' and '.join(map(repr, sorted(rows)[:_ROWS_NAMED]))}"
        + (f" and {len(rows) - _ROWS_NAMED:,} more rows" if len(rows) > _ROWS_NAMED else "")
        for verb, rows in (("adds", now - was), ("drops", was - now))
        if rows
    ]
