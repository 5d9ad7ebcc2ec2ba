"""Makes each party's page, workbook and CSV. Where there are many, a second process shares the work.

That process is started afresh rather than by `multiprocessing`, which would run a user's unguarded script again.
"""

import hashlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import IO

import polars as pl

from assets.ledger.ledger import LINE_SCHEMA, Ledger
from assets.ledger.pending import month_states
from assets.ledger.records import Version
from assets.reports.statements.page import statement_page
from assets.reports.statements.statement import MonthOfProgram
from assets.reports.statements.workbook import workbook
from assets.text import csv_text, file_name
from assets.version import VERSION
from assets.workspace import Workspace

Files = dict[str, bytes]
# With fewer statements than this, starting a process takes longer than it saves.
MANY = 20
_PIPE_BYTES = 2**20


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
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    with (
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, cwd=tempfile.gettempdir()
        ) as other,
        ThreadPoolExecutor(1) as asking,
    ):
        try:
            _widen(other.stdout)
            yield _Shared(ledger, versions, other, asking).files_of
        finally:
            asking.shutdown(wait=False, cancel_futures=True)
            other.kill()


def _widen(pipe: IO[bytes] | None) -> None:
    """Each piece of an answer waits for Python's lock, so the fewer the better. A system may refuse."""
    if pipe and sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


class _Shared:
    """The two processes start at the two ends of a month's statements, and go on until they meet.

    So neither waits for the other, and few programs' tables are opened by both.
    """

    def __init__(
        self, ledger: Ledger, versions: list[Version], other: "subprocess.Popen[bytes]", asking: ThreadPoolExecutor
    ) -> None:
        self._ledger, self._versions, self._other, self._asking = ledger, versions, other, asking
        self._begun: dict[str, tuple[MonthOfProgram, dict[str, Future[Files | None]]]] = {}

    def files_of(self, version: Version) -> Files:
        if version.program not in self._begun:
            self._begin(version.month)
        (month, asked), files = self._begun.pop(version.program), Files()
        for party in reversed(asked):
            theirs = None if asked[party].cancel() else asked[party].result()
            files |= theirs or _files(month, [party])
        return files

    def _begin(self, month: str) -> None:
        for version in (version for version in reversed(self._versions) if version.month == month):
            opened, mark = MonthOfProgram(self._ledger, version), _mark(self._ledger, version)
            asked = {party: self._asking.submit(self._ask, version, mark, party) for party in opened.parties()[::-1]}
            self._begun[version.program] = opened, asked

    def _ask(self, version: Version, mark: str, party: str) -> Files | None:
        """None if the second process cannot make them."""
        ledger, other = self._ledger, self._other
        assert other.stdin and other.stdout
        request = ledger.workspace.root, ledger.last_run if ledger.is_past else None, version[:3], party
        try:
            # Unbuffered, or closing the pipe would try again to write to a process that has gone.
            os.write(other.stdin.fileno(), pickle.dumps(request))
            its_mark, files = pickle.load(other.stdout)
        except (OSError, EOFError, pickle.PickleError):
            other.kill()  # Its next answer might be to this request.
            return None
        # It reads the ledger for itself, which a run may have changed since.
        return files if its_mark == mark else None


def _answer_requests() -> None:
    opened: MonthOfProgram | None = None
    with suppress(EOFError):
        while True:
            root, run, which, party = pickle.load(sys.stdin.buffer)
            if opened is None or opened.version[:3] != which:
                ledger = Ledger.read(Workspace.at(root)).as_of(run)
                (version,) = (version for version in ledger.versions if version[:3] == which)
                opened, mark = MonthOfProgram(ledger, version), _mark(ledger, version)
            pickle.dump((mark, _files(opened, [party])), sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _answer_requests()
