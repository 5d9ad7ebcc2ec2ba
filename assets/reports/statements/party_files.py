"""Makes each party's page, workbook and CSV. Where there are many, a second process makes every other party's.

That process is started afresh rather than by `multiprocessing`, which would run a user's unguarded script again.
"""

import gc
import hashlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

from assets.ledger.ledger import LINE_SCHEMA, Ledger
from assets.ledger.records import Version
from assets.process import garbage_kept, tune
from assets.reports.statements.page import statement_page
from assets.reports.statements.statement import MonthOfProgram
from assets.reports.statements.workbook import workbook
from assets.reports.text import csv_text, file_name
from assets.settlement.pending import month_states
from assets.version import VERSION
from assets.workspace import Workspace
from validations.stack import running

Files = dict[str, bytes]
# With fewer statements than this, starting a process takes longer than it saves.
MANY = 20
# Of an odd number of parties this process takes the fewer, since it also saves the files.
_OURS, _THEIRS = slice(1, None, 2), slice(0, None, 2)


def mark_of(ledger: Ledger, version: Version, state: str) -> str:
    """Changes with all that a version's statements say."""
    notices = [(f.party, f.notice) for f in ledger.findings_for(version.program, version.month) if f.party]
    invoices = [i.number for i in ledger.invoices if (i.program, i.month) == version[:2]]
    return hashlib.sha256(repr((VERSION, version, state, notices, invoices)).encode()).hexdigest()


def _mark(ledger: Ledger, version: Version) -> str:
    return mark_of(ledger, version, month_states(ledger)[version.month, version.program].state)


def _files(month: MonthOfProgram, parties: list[str]) -> Files:
    files = {}
    for party in parties:
        statement, name = month.statement(party), file_name(party)
        # Charts and workbooks leave garbage. A lineage leaves none, and would take a quarter of the time to scan.
        gc.collect(1)
        with garbage_kept():
            statement.walk()
        flagged = statement.state != "settled"
        rows = statement.lines.with_columns(state=pl.lit(statement.state)) if flagged else statement.lines
        files[f"{name}.html"] = statement_page(statement).encode()
        files[f"{name}.xlsx"] = workbook(statement)
        files[f"{name}.csv"] = csv_text([*LINE_SCHEMA, *["state"] * flagged], sorted(rows.rows())).encode()
        statement.lineage.forget()
    return files


@contextmanager
def making(ledger: Ledger, versions: list[Version], only: str | None) -> Iterator[Callable[[Version], Files]]:
    """Yields the way to get each version's files, which are to be asked for in this order."""

    def alone(version: Version) -> Files:
        month = MonthOfProgram(ledger, version)
        return _files(month, [party for party in month.parties() if only in (None, party)])

    if only or (os.cpu_count() or 1) < 2 or ledger.lines(versions).n_unique(["month", "program", "party"]) < MANY:
        yield alone
        return
    command, pipe = [sys.executable, "-P", *running(__name__)], subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, cwd=tempfile.gettempdir()
    ) as other:

        def shared(version: Version) -> Files:
            assert other.stdout
            month, theirs = MonthOfProgram(ledger, version), None
            ours = _files(month, month.parties()[_OURS])
            with suppress(EOFError, pickle.PickleError):
                mark, files = pickle.load(other.stdout)
                # It reads the ledger for itself, which a run may have changed since.
                theirs = files if mark == _mark(ledger, version) else None
            return ours | (_files(month, month.parties()[_THEIRS]) if theirs is None else theirs)

        try:
            assert other.stdin
            with suppress(BrokenPipeError), other.stdin:
                pickle.dump((ledger.workspace.root, ledger.last_run if ledger.is_past else None, versions), other.stdin)
            yield shared
        finally:
            other.kill()


def _make_every_other(root: Path, run: int | None, versions: list[Version]) -> None:
    ledger = Ledger.read(Workspace.at(root)).as_of(run)
    for version in versions:
        month = MonthOfProgram(ledger, version)
        pickle.dump((_mark(ledger, version), _files(month, month.parties()[_THEIRS])), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    tune()
    _make_every_other(*pickle.load(sys.stdin.buffer))
