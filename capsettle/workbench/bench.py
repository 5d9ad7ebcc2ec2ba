"""What the pages share: the workspace, the secret, the work under way, and what has been worked out already."""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from flask import current_app, flash, g, request

from assets.errors import UsageError
from assets.ingest.inbox import scan
from assets.ledger.ledger import Ledger
from assets.ledger.pending import waiting_files
from assets.ledger.sides import sides_shown
from assets.locks import Say
from assets.workspace import Workspace
from capsettle.books import Books
from capsettle.workbench.jobs import Job, Jobs

TRIGGER = "workbench"
T = TypeVar("T")
# A month's lineage or a file's cells can take hundreds of megabytes.
_KEPT = {"lineage": 3, "grids": 2, "contents": 2}


class _Shown(Books):
    """The module over one reading of the ledger, so that a page's tables agree and can be those of a past run."""

    def __init__(self, ledger: Ledger, say: Say) -> None:
        super().__init__(ledger.workspace.root, say)
        self._shown = ledger

    def ledger(self, as_of: int | None = None) -> Ledger:
        return self._shown.as_of(as_of)


class Bench:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.port = workspace, 0
        # The printed address has the secret. A browser that opens it gets the cookie, and is sent under the root path.
        self.secret, self.cookie = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self.root = f"/{secrets.token_hex(12)}"
        # This is in each form, and shows that a change comes from our own page.
        self.form_token = secrets.token_urlsafe(24)
        self._started: dict[Hashable, Job] = {}
        self.jobs = Jobs(workspace)
        self._kept: dict[str, OrderedDict[Hashable, Any]] = {}
        self._lock = threading.Lock()

    def kept(self, kind: str, key: Hashable, work: Callable[[], T]) -> T:
        """`work`'s result, for a key that names all that it rests on. The latest few of each kind are kept."""
        with self._lock:
            found = self._kept.setdefault(kind, OrderedDict())
            if key in found:
                found.move_to_end(key)
                return found[key]
        result = work()
        with self._lock:
            found[key] = result
            while len(found) > _KEPT.get(kind, 24):
                found.popitem(last=False)
        return result

    def once(self, key: Hashable, start: Callable[[], Job]) -> Job:
        """Start a job, unless one with this key is under way or has succeeded, as after a double click."""
        with self._lock:
            if key not in self._started or self._started[key].problem:
                self._started[key] = start()
            return self._started[key]

    def ledger(self) -> Ledger:
        """As of the run that the address names, or else as it stands."""
        ledger = Ledger.read(self.workspace.check()).as_of(number("run"))
        g.is_past = ledger.is_past
        return ledger

    def waiting(self, ledger: Ledger) -> list[str]:
        return [] if ledger.is_past else waiting_files(ledger, scan(self.workspace))

    def books(self, progress: Say | None = None, say: Say = lambda _: None) -> Books:
        """The module, through which every page acts. A job gives it the way to show its `progress`."""
        return Books(self.workspace.root, say, progress=progress, trigger=TRIGGER)

    def shown_books(self, say: Say = lambda _: None) -> Books:
        """The module, for reading only, as of the run that the address names."""
        return _Shown(self.ledger(), say)

    def is_participant(self) -> bool:
        """Whether the settings name parties that are us."""
        return bool(sides_shown(self.workspace).ours)

    def idle_books(self) -> Books:
        """The module, for a change that is over at once. What it says is shown on the next page."""
        self.jobs.require_idle()
        return self.books(say=flash)


def bench() -> Bench:
    return current_app.extensions["bench"]


def number(name: str) -> int | None:
    """A whole number from the address or the form."""
    if not (text := request.values.get(name, "")):
        return None
    if not (text.isascii() and text.isdecimal() and len(text) < 20):
        raise UsageError(f"{name} should be a whole number, and is {text!r}.")
    return int(text)
