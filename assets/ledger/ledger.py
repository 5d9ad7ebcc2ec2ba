"""Reads the ledger, as it stands or as it stood after any run."""

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from assets.database import as_values
from assets.determinants.ordering import run_starts
from assets.determinants.sheet import Sheet
from assets.determinants.store import SheetStore
from assets.errors import UsageError, UserError
from assets.ingest.inbox import correction_order
from assets.ledger import records, storage
from assets.ledger.records import File, FileEvent, Finding, MonthState, Version
from assets.programs.common.periods import shift
from assets.version import short_digest
from assets.workspace import FORMAT_VERSION, Workspace
from validations.programs import PROFILES

# The tables that `book_register` has a digest of.
BOOK_TABLES: dict[str, Any] = {
    "billed_elsewhere": records.Invoice,
    "accruals": records.Accrual,
    "statements": records.Statement,
    "claims": records.Claim,
    "claim_events": records.ClaimEvent,
    "payments": records.Payment,
    "locks": records.Lock,
}
TABLES: dict[str, Any] = {
    "runs": records.Run,
    "files": File,
    "file_events": FileEvent,
    "versions": Version,
    "month_states": MonthState,
    "findings": records.FindingList,
    "refusals": records.Refused,
    "fingerprints": records.Fingerprint,
    "marks": records.Mark,
    "checks": records.Check,
    "notes": records.Note,
    "acceptances": records.Acceptance,
    "invoices": records.Invoice,
    **BOOK_TABLES,
}
# The last part of a rank. A copy that takes a file's place has the number of the run instead, which is lower.
_OWN_PLACE = sys.maxsize
# A program, a month and a version.
_LinesByVersion = dict[tuple[str, str, int], pl.DataFrame]
_last_read: dict[tuple[object, ...], tuple[int, dict[str, list[Any]], _LinesByVersion]] = {}
LINE_KEY = ["month", "program", "party", "subject", "charge"]
MONEY = pl.Decimal(18, 2)
LINE_SCHEMA: dict[str, Any] = {**dict.fromkeys(LINE_KEY, pl.String), "amount": MONEY, "version": pl.Int32}


class Standing(NamedTuple):
    """Where a name in the inbox stands. `arrival` is the run that first took it in."""

    file: File
    action: str
    arrival: int
    # For a copy, the file that it is a copy of. It keeps this when it is withdrawn.
    original: int | None = None
    # For a copy that took its original's place, the rank that it got by that.
    inherited: tuple[Any, ...] | None = None
    # Whether it is an earlier content of another name, which keeps its place below that name even among corrections.
    is_recovered: bool = False
    # The `row_values` of its canceled rows.
    canceled: tuple[str, ...] = ()

    @property
    def in_use(self) -> bool:
        return self.action in (records.TAKEN, records.RESTORED)

    @property
    def rank(self) -> tuple[Any, ...]:
        """A higher rank prevails. Files of equal rank may not disagree."""
        if not self.is_recovered and (order := correction_order(self.file.name)):
            return 1, *order, _OWN_PLACE
        return self.inherited or (-1 if self.file.is_built_in else 0, self.arrival, _OWN_PLACE)

    @property
    def is_correction(self) -> bool:
        return self.rank[0] == 1

    def successor(self, copy: File, run: int) -> "Standing":
        """The standing of a copy that takes this file's place: just below whatever is saved under this name next."""
        place = self.rank[-1]
        rank = (*self.rank[:-1], place if place < _OWN_PLACE else run)
        return Standing(copy, records.TAKEN, run, inherited=rank, canceled=self.canceled)


class _Replay(NamedTuple):
    """What the first so many file events come to."""

    events: int
    standings: dict[str, Standing]
    last_in_use: dict[int, Standing]
    in_use: list[Standing]


@dataclass
class Ledger:
    workspace: Workspace
    runs: list[records.Run] = field(default_factory=list)
    files: list[File] = field(default_factory=list)
    file_events: list[FileEvent] = field(default_factory=list)
    versions: list[Version] = field(default_factory=list)
    month_states: list[MonthState] = field(default_factory=list)
    findings: list[records.FindingList] = field(default_factory=list)
    refusals: list[records.Refused] = field(default_factory=list)
    fingerprints: list[records.Fingerprint] = field(default_factory=list)
    marks: list[records.Mark] = field(default_factory=list)
    checks: list[records.Check] = field(default_factory=list)
    notes: list[records.Note] = field(default_factory=list)
    acceptances: list[records.Acceptance] = field(default_factory=list)
    invoices: list[records.Invoice] = field(default_factory=list)
    # These have no number. The `sequence` of each is the number of invoices that came before it.
    billed_elsewhere: list[records.Invoice] = field(default_factory=list)
    accruals: list[records.Accrual] = field(default_factory=list)
    statements: list[records.Statement] = field(default_factory=list)
    claims: list[records.Claim] = field(default_factory=list)
    claim_events: list[records.ClaimEvent] = field(default_factory=list)
    payments: list[records.Payment] = field(default_factory=list)
    locks: list[records.Lock] = field(default_factory=list)
    format: int = FORMAT_VERSION
    # Whether this is how things stood after some run, and so says nothing of what is left to do.
    is_past: bool = False

    def __post_init__(self) -> None:
        self.store = SheetStore(self.workspace.determinants, below=self.workspace.real.determinants)
        # The lines of versions that a run has posted but not yet committed.
        self.uncommitted: _LinesByVersion = {}
        # Those already read from the file. A version's lines never change.
        self._lines: _LinesByVersion = {}
        self._files: dict[int, File] = {}
        self._replay = _Replay(0, {}, {}, [])

    @classmethod
    def read(cls, workspace: Workspace) -> "Ledger":
        if not workspace.ledger.exists():
            if problem := storage.loss(workspace):
                raise UserError(problem)
            return cls(workspace)
        identity = _identity(workspace.ledger)
        version, tables, lines = _last_read.get(identity) or (*_stored(workspace.ledger), {})
        copies: dict[str, Any] = {name: list(rows) for name, rows in tables.items()}
        ledger = cls(workspace, format=version, **copies)
        ledger._lines = lines
        ledger.remember(identity)
        return ledger

    def remember(self, identity: tuple[object, ...] | None = None) -> None:
        """Spare this process's next step from reading the file again. Every commit makes a new file."""
        tables = {name: list(getattr(self, name)) for name in TABLES}
        _last_read.clear()
        _last_read[identity or _identity(self.workspace.ledger)] = self.format, tables, self._lines

    @property
    def last_run(self) -> int:
        return len(self.runs)

    @property
    def locked_through(self) -> date | None:
        return self.locks[-1].through if self.locks else None

    def as_of(self, run: int | None) -> "Ledger":
        if run is None:
            return self
        if not 1 <= run <= self.last_run:
            runs = f"the runs are 1 to {self.last_run}" if self.runs else "there are no runs yet"
            raise UsageError(f"There is no run {run}: {runs}. The history lists them.")
        dated = ("runs", "file_events", "versions", "month_states", "findings", "notes", "acceptances", "invoices")
        tables: dict[str, Any] = {
            name: [row for row in getattr(self, name) if row.run <= run] for name in (*dated, *BOOK_TABLES)
        }
        past = Ledger(self.workspace, files=self.files, is_past=True, **tables)
        past._lines = self._lines
        return past

    def after_run(self, run: int) -> "Ledger":
        """As `as_of`, but run 0 gives the empty ledger that the first run found."""
        return self.as_of(run) if run else Ledger(self.workspace, is_past=True)

    def file(self, file_id: int) -> File:
        if file_id not in self._files:
            self._files = {file.file_id: file for file in self.files}
        return self._files[file_id]

    def file_name(self, file_id: int) -> str:
        return self.file(file_id).name

    def mark(self, name: str) -> str | None:
        return next((mark.value for mark in self.marks if mark.name == name), None)

    def check(self, program: str) -> records.Check | None:
        return next((check for check in self.checks if check.program == program), None)

    def fingerprints_of(self, program: str) -> dict[str, records.Fingerprint]:
        return {f.month: f for f in self.fingerprints if f.program == program}

    def standings(self) -> dict[str, Standing]:
        return dict(self._replayed().standings)

    def last_in_use(self, file_id: int) -> Standing:
        """How a file stood when it was last in use."""
        return self._replayed().last_in_use[file_id]

    def _replayed(self) -> _Replay:
        if self._replay.events == (count := len(self.file_events)):
            return self._replay
        standings: dict[str, Standing] = {}
        used: dict[int, Standing] = {}
        taken_at: dict[int, int] = {}
        for event in (event for event in self.file_events if event.action != records.REFUSED):
            file, before = self.file(event.file_id), standings.get(event.name)
            if event.action == records.COPY:
                # Format 1 did not record the original.
                earlier = (*standings.values(), *reversed(used.values()))
                alike = (s.file.file_id for s in earlier if s.in_use and s.file.sha256 == file.sha256)
                standing = Standing(file, event.action, event.run, event.original or next(alike, None))
            elif before and event.row_values:
                others = tuple(row for row in before.canceled if row != event.row_values)
                standing = before._replace(canceled=others + (event.row_values,) * (event.action == records.CANCELED))
            elif event.action == records.RECOVERED and event.original:
                # Of several earlier contents of one name, the later prevails.
                standing = used[event.original].successor(file, taken_at[event.original])._replace(is_recovered=True)
            elif event.original:
                standing = used[event.original].successor(file, event.run)
            elif before and event.action != records.TAKEN:
                is_copy_again = event.action == records.RESTORED and before.original
                standing = before._replace(action=records.COPY if is_copy_again else event.action)
            else:
                standing = saved_again(before, file, event.run)
            standings[event.name] = standing
            if standing.in_use:
                used[file.file_id] = standing
                taken_at.setdefault(file.file_id, event.run)
        self._replay = _Replay(count, standings, used, by_precedence([s for s in standings.values() if s.in_use]))
        return self._replay

    def in_use(self) -> list[Standing]:
        return list(self._replayed().in_use)

    def current(self, program: str | None = None, month: str | None = None) -> dict[tuple[str, str], Version]:
        """The latest version of each month and program."""
        latest = {
            (v.month, v.program): v for v in self.versions if program in (None, v.program) and month in (None, v.month)
        }
        return dict(sorted(latest.items()))

    def states(self) -> dict[tuple[str, str], MonthState]:
        latest = {(state.month, state.program): state for state in self.month_states}
        return {key: state for key, state in sorted(latest.items()) if state.state != records.GONE}

    def months_of(self, program: str) -> dict[str, str]:
        """The state of each of the program's months, in order."""
        return {month: state.state for (month, name), state in self.states().items() if name == program}

    def findings_of(self, program: str) -> list[Finding]:
        lists = [entry.findings for entry in self.findings if entry.program == program]
        return _parsed_findings(lists[-1], program) if lists else []

    def findings_for(self, program: str, month: str) -> list[Finding]:
        return [finding for finding in self.findings_of(program) if finding.month in ("", month)]

    def accepted(self) -> dict[str, records.Acceptance]:
        """By the finding's id, which changes with its facts."""
        return {acceptance.finding: acceptance for acceptance in self.acceptances}

    def sheet(self, version: Version) -> Sheet:
        return self.store.open(version.sheet)

    def versions_with_lines(self) -> set[tuple[str, str, int]]:
        if not self.workspace.ledger.exists():
            return set()
        with storage.reading(self.workspace.ledger) as connection:
            return set(connection.execute("select distinct program, month, version from lines").fetchall())

    def lines(self, versions: Sequence[Version]) -> pl.DataFrame:
        """The posted lines of these versions. Lines of 0.00 are not posted."""
        return self.unsorted_lines(versions).sort(LINE_KEY)

    def unsorted_lines(self, versions: Sequence[Version]) -> pl.DataFrame:
        """For a caller that only sums them."""
        keys = [(v.program, v.month, v.version) for v in versions]
        none = pl.DataFrame(schema=LINE_SCHEMA)
        if unread := [key for key in keys if key not in self.uncommitted and key not in self._lines]:
            # Written out, since handing DuckDB a frame or a list would import Arrow or NumPy for every command.
            wanted = as_values(unread)
            by = "program, month, version"
            with storage.reading(self.workspace.ledger) as connection:
                query = f"select {', '.join(LINE_SCHEMA)} from lines semi join ({wanted}) as v({by}) using ({by})"
                found = _by_version(pl.DataFrame(connection.sql(query)).rechunk())
            self._lines.update({key: found.get(key, none) for key in unread})
        frames = (self.uncommitted[key] if key in self.uncommitted else self._lines[key] for key in dict.fromkeys(keys))
        return pl.concat([none, *frames])


def _by_version(lines: pl.DataFrame) -> _LinesByVersion:
    """A version's lines were entered together, so they are mostly found without being copied."""
    found: dict[tuple[str, str, int], list[pl.DataFrame]] = {}
    keys = lines.select("program", "month", "version")
    starts = keys.with_row_index().filter(run_starts(keys)).rows()
    for (start, *version), (end, *_) in pairwise([*starts, (lines.height,)]):
        found.setdefault(tuple(version), []).append(lines.slice(start, end - start))
    return {version: pl.concat(runs) for version, runs in found.items()}


def files_digest(in_use: list[Standing], datasets: Iterable[str]) -> str:
    """Changes when the files that feed these datasets do, or their order, or their canceled rows."""
    wanted = set(datasets)
    feeding = (s for s in in_use if not wanted.isdisjoint(s.file.datasets))
    return short_digest([(s.file.file_id, s.is_correction, *s.canceled) for s in feeding])


def saved_again(before: Standing | None, file: File, run: int) -> Standing:
    """The standing of new content under a name. It keeps the rank of what it replaces, if that was ever in use."""
    if before is None or before.original:
        return Standing(file, records.TAKEN, run)
    return before._replace(file=file, action=records.TAKEN)


def _identity(path: Path) -> tuple[object, ...]:
    stat = path.stat()
    return path, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns


def _stored(path: Path) -> tuple[int, dict[str, list[Any]]]:
    """The format, and each table's rows in the order in which they were entered."""
    with storage.reading(path) as connection:
        version = storage.format_of(connection)
        present = storage.table_names(connection) if version < FORMAT_VERSION else TABLES
        if version > FORMAT_VERSION:
            raise UserError(f"{path} has format version {version}, written by a newer Capsettle. Upgrade Capsettle.")
        return version, {
            name: [record(*row) for row in connection.execute(f"from {name}").fetchall()]
            for name, record in TABLES.items()
            if name in present
        }


@lru_cache(maxsize=8)
def _parsed_findings(text: str, program: str) -> list[Finding]:
    findings = []
    for found in (Finding(*fields) for fields in json.loads(text)):
        if found.id:
            findings.append(found._replace(bears_on=tuple(found.bears_on)))
            continue
        # Format 1 gave a finding no id, and the month of its data rather than those that rest on it.
        first, last = PROFILES[program].reach
        months = [shift(found.month, -back) for back in range(last, first - 1, -1)] if found.month else [""]
        older = found._replace(id=short_digest(found[:4])[:8], party=found.party or None, notice=found.text)
        findings += [older._replace(month=month) for month in months]
    return findings


def by_precedence(standings: list[Standing]) -> list[Standing]:
    """Lowest first. Among files of equal rank, which agree, the first by name is the one cited."""
    by_name = sorted(standings, key=lambda standing: standing.file.name, reverse=True)
    return sorted(by_name, key=lambda standing: standing.rank)
