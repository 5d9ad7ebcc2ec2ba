"""Adds to the ledger. Entries are gathered in memory, where the step sees them at once, and committed together."""

import json
from collections.abc import Collection
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

import duckdb
import polars as pl

from assets.database import insert_frame
from assets.determinants.sheet import Sheet
from assets.ledger import records, storage
from assets.ledger.ledger import LINE_SCHEMA, MONEY, TABLES, Ledger
from assets.version import VERSION, rules_version
from assets.workspace import FORMAT_VERSION

_REPLACED = ("refusals", "fingerprints", "marks", "checks")


def posted_lines(sheet: Sheet) -> pl.DataFrame:
    lines = sheet.lines().filter(pl.col("cents") != 0)
    return lines.select(
        "party", "subject", "charge", amount=(pl.col("cents").cast(pl.Decimal(38, 2)) / 100).cast(MONEY)
    )


class Posting:
    """The entries of one step. A run that enters nothing gets no number."""

    def __init__(self, ledger: Ledger, trigger: str, token: str | None = None) -> None:
        """The entries join the ledger's last run if it has this `token`. Otherwise they start the next one."""
        self.ledger = ledger
        now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
        self._record = records.Run(ledger.last_run + 1, now, trigger, VERSION, token)
        self._joins = bool(token and ledger.runs and ledger.runs[-1].token == token)
        self._committed = self._snapshot()

    @property
    def run(self) -> int:
        return self._record.run - self._joins

    def _snapshot(self) -> dict[str, list[Any]]:
        return {name: list(getattr(self.ledger, name)) for name in TABLES}

    def number(self) -> int:
        if self.ledger.last_run < self.run:
            self.ledger.runs.append(self._record)
        return self.run

    def start_run(self) -> None:
        """Join no earlier entries. A run has one set of files, so that `verify` can replay what it posted."""
        self._joins = False

    def note(self, text: str) -> None:
        self.ledger.notes.append(records.Note(len(self.ledger.notes) + 1, self.number(), text))

    def file_event(
        self, name: str, action: str, file_id: int, detail: str = "", original: int | None = None, **more: Any
    ) -> None:
        """One that is a person's doing, such as a withdrawal, does not make a run: it waits for the next."""
        run = self._record.run if action in records.BY_HAND else self.number()
        self.ledger.file_events.append(
            records.FileEvent(len(self.ledger.file_events) + 1, run, name, action, file_id, detail, original, **more)
        )

    def add_file(
        self, file: records.File, action: str, detail: str = "", original: int | None = None, **more: Any
    ) -> None:
        if all(known.file_id != file.file_id for known in self.ledger.files):
            self.ledger.files.append(file)
        self.file_event(file.name, action, file.file_id, detail, original, **more)

    def accept(self, finding: records.Finding, by: str, reason: str) -> records.Acceptance:
        ledger = self.ledger
        entry = records.Acceptance(
            len(ledger.acceptances) + 1, ledger.last_run, finding.id, finding.text, by, self._record.started_at, reason
        )
        ledger.acceptances.append(entry)
        return entry

    def post(self, program: str, month: str, sheet: Sheet, reason: str | None = None) -> records.Version:
        """`sheet` has been stored."""
        last = self.ledger.current(program, month).get((month, program))
        lines = posted_lines(sheet)
        warnings = list(dict.fromkeys(notice.text for notice in sheet.warnings))
        total = Decimal(lines["amount"].sum()).quantize(Decimal("0.01"))
        version = records.Version(
            program,
            month,
            last.version + 1 if last else 1,
            self.number(),
            sheet.digest,
            total,
            warnings,
            rules_version(program),
            reason,
        )
        self.ledger.versions.append(version)
        lines = lines.with_columns(program=pl.lit(program), month=pl.lit(month), version=version.version)
        self.ledger.uncommitted[program, month, version.version] = lines.select(list(LINE_SCHEMA))
        return version

    def set_states(self, program: str, states: dict[str, tuple[str, list[str]]]) -> None:
        """For each month, its state and the reasons for it."""
        known = self.ledger.states()
        for month, (state, reasons) in states.items():
            before = known.get((month, program))
            if (state, reasons) != ((before.state, before.reasons) if before else (records.GONE, [])):
                entry = records.MonthState(
                    len(self.ledger.month_states) + 1, self.number(), program, month, state, reasons
                )
                self.ledger.month_states.append(entry)

    def set_findings(self, program: str, findings: list[records.Finding]) -> None:
        if findings != self.ledger.findings_of(program):
            entry = records.FindingList(len(self.ledger.findings) + 1, self.number(), program, json.dumps(findings))
            self.ledger.findings.append(entry)

    def set_fingerprint(self, fingerprint: records.Fingerprint) -> None:
        self.ledger.fingerprints = [*(f for f in self.ledger.fingerprints if f[:2] != fingerprint[:2]), fingerprint]

    def confirm_fingerprints(self, program: str, months: Collection[str]) -> None:
        """Their sheets hold for today's files, so an upgrade is not to blame a file that was only saved again."""
        self.ledger.fingerprints = [
            f._replace(run=self.ledger.last_run) if f.program == program and f.month in months else f
            for f in self.ledger.fingerprints
        ]

    def set_check(self, check: records.Check) -> None:
        if self.ledger.check(check.program) != check:
            self.ledger.checks = [*(c for c in self.ledger.checks if c.program != check.program), check]

    def set_mark(self, name: str, value: str) -> None:
        if self.ledger.mark(name) != value:
            self.ledger.marks = [*(mark for mark in self.ledger.marks if mark.name != name), records.Mark(name, value)]

    def commit(self) -> None:
        tables = self._snapshot()
        if tables == self._committed:
            return
        with storage.writing(self.ledger.workspace.ledger) as connection:
            for name, rows in tables.items():
                if name in _REPLACED and rows != self._committed[name]:
                    connection.execute(f"truncate {name}")
                    _insert(connection, name, rows)
                elif name not in _REPLACED:
                    _insert(connection, name, rows[len(self._committed[name]) :])
            if self.ledger.uncommitted:
                insert_frame(connection, "lines", pl.concat(self.ledger.uncommitted.values()))
        self._committed, self.ledger.uncommitted, self.ledger.format = tables, {}, FORMAT_VERSION
        self.ledger.remember()


def _insert(connection: duckdb.DuckDBPyConnection, table: str, rows: list[Any]) -> None:
    if rows:
        # A list for each column, since registering a frame takes several times as long as inserting a few rows.
        columns = ", ".join(f'unnest(?) as "{name}"' for name in rows[0]._fields)
        connection.execute(f"insert into {table} by name select {columns}", list(map(list, zip(*rows, strict=True))))
