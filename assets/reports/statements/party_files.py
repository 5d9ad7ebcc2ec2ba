"""Makes each party's page, workbook and CSV. In a month with many parties, a second process makes half of them.

That process is started afresh rather than by `multiprocessing`, which would run a user's unguarded script again.
"""

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from assets.ledger.ledger import LINE_SCHEMA, Ledger
from assets.ledger.pending import month_states
from assets.ledger.records import SETTLED, Version
from assets.reports.output_files import Files, encoded
from assets.reports.statements.page import statement_page
from assets.reports.statements.statement import MonthOfProgram, Statement
from assets.reports.statements.workbook import workbook
from assets.text import csv_text, file_name
from assets.version import VERSION
from assets.workspace import Workspace

# With fewer statements than this in a month, starting a process takes longer than it saves.
MANY = 20


def mark_of(ledger: Ledger, version: Version, state: str) -> str:
    """Return a hash that changes whenever a version's statements would."""
    notices = [(f.party, f.notice) for f in ledger.findings_for(version.program, version.month) if f.party]
    invoices = [i.number for i in ledger.invoices if (i.program, i.month) == version[:2]]
    return hashlib.sha256(repr((VERSION, version, state, notices, invoices)).encode()).hexdigest()


def files_of_month(ledger: Ledger, versions: list[Version], only: str | None) -> dict[str, Files]:
    """Make the statements of these versions of one month, for every party or for `only` one, by program."""
    files = {version.program: Files() for version in versions}
    wanted = [(month, party) for month, party in _statements(ledger, versions) if only in (None, party)]
    if len(wanted) < MANY or (os.cpu_count() or 1) < 2:
        for month, party in wanted:
            files[month.version.program] |= _files(month.statement(party))
        return files
    request = [str(ledger.workspace.root), ledger.last_run if ledger.is_past else None, [v[:3] for v in versions]]
    command = [sys.executable, "-P", "-m", __name__, json.dumps(request)]
    with TemporaryDirectory() as folder, subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as other:
        try:
            for month, party in wanted[::2]:
                files[month.version.program] |= _files(month.statement(party))
            has_finished = other.wait() == 0
        finally:
            other.kill()
        for month, party in wanted[1::2]:
            made = Path(folder, _folder_name(ledger, month.version, party))
            if has_finished and made.is_dir():
                files[month.version.program] |= {path.name: path.read_bytes() for path in made.iterdir()}
            else:
                files[month.version.program] |= _files(month.statement(party))
    return files


def _statements(ledger: Ledger, versions: list[Version]) -> Iterator[tuple[MonthOfProgram, str]]:
    for version in versions:
        month = MonthOfProgram(ledger, version)
        yield from ((month, party) for party in month.parties())


def _files(statement: Statement) -> Files:
    name, flagged = file_name(statement.party), statement.state != SETTLED
    rows = statement.lines.with_columns(state=pl.lit(statement.state)) if flagged else statement.lines
    table = csv_text([*LINE_SCHEMA, *["state"] * flagged], sorted(rows.rows()))
    files = encoded({f"{name}.html": statement_page(statement), f"{name}.csv": table})
    files[f"{name}.xlsx"] = workbook(statement)
    statement.lineage.forget()
    return files


def _folder_name(ledger: Ledger, version: Version, party: str) -> str:
    """The second process reads the ledger for itself. If a run has changed that since, its folders go unused."""
    state = month_states(ledger)[version.month, version.program].state
    return f"{mark_of(ledger, version, state)}-{file_name(party)}"


def _write_second_half(root: str, run: int | None, keys: list[list[object]]) -> None:
    """Write every second statement to a folder of its own, in the current folder."""
    ledger = Ledger.read(Workspace.at(root)).as_of(run)
    by_key: dict[tuple[object, ...], Version] = {version[:3]: version for version in ledger.versions}
    for month, party in list(_statements(ledger, [by_key[tuple(key)] for key in keys]))[1::2]:
        (folder := Path(_folder_name(ledger, month.version, party))).mkdir()
        for name, data in _files(month.statement(party)).items():
            (folder / name).write_bytes(data)


if __name__ == "__main__":
    _write_second_half(*json.loads(sys.argv[1]))
