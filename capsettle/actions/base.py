"""What all the methods of `Books` share: the workspace, its ledger, and where messages and progress go."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from assets.database import machine_faults
from assets.ingest.inbox import scan
from assets.ledger.ledger import Ledger
from assets.ledger.pending import month_states, waiting_files
from assets.ledger.records import SETTLED
from assets.ledger.session import Session, open_session
from assets.locks import Say
from assets.programs.common.periods import month_ranges
from assets.workspace import Workspace
from orchestration.logs import libraries_logged

FilePath = str | os.PathLike[str]


class Base:
    def __init__(
        self,
        folder: FilePath | None = None,
        say: Say | None = None,
        *,
        progress: Say | None = None,
        trigger: str = "Python module",
    ) -> None:
        """`progress` is told each step of long work, and then an empty text. The ledger records the `trigger`."""
        self.workspace = Workspace.at(None if folder is None else os.fspath(folder)).check()
        self._say = say or (lambda message: print(message, file=sys.stderr))
        self._progress, self._trigger = progress or (lambda _: None), trigger

    def __repr__(self) -> str:
        return f"capsettle.open({str(self.workspace.root)!r})"

    def ledger(self, as_of: int | None = None) -> Ledger:
        """The ledger as it stands, or as it stood after a run."""
        with machine_faults():
            return Ledger.read(self.workspace.check()).as_of(as_of)

    @contextmanager
    def _working(self) -> Iterator[Say]:
        """Yield the way to show progress, while the libraries write to the log."""
        try:
            with machine_faults(), libraries_logged(self.workspace.check()):
                yield self._progress
        finally:
            self._progress("")

    def _session(self) -> AbstractContextManager[Session]:
        return open_session(self.workspace, self._trigger, self._say)

    def _flag_unsettled(self, ledger: Ledger, month: str | None, program: str | None) -> None:
        """Say which of the months that were asked for are held or stale."""
        waiting = None if ledger.is_past else waiting_files(ledger, scan(self.workspace))
        flagged: dict[tuple[str, str, str], list[str]] = {}
        for (when, name), state in month_states(ledger, waiting).items():
            if state.state != SETTLED and month in (None, when) and program in (None, name):
                flagged.setdefault((name, state.state, "; ".join(state.reasons)), []).append(when)
        for (name, condition, why), months in flagged.items():
            self._say(f"{name} {month_ranges(months)} is {condition}, and shows its last version, if any: {why}")
