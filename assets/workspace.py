"""A workspace's folders, its format stamp, and safe writes within it."""

import errno
import os
import stat
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from assets.errors import UsageError, UserError

FORMAT_VERSION = 3
_REPLACE_SECONDS = 30


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def at(cls, folder: str | Path | None = None) -> "Workspace":
        return cls(Path(folder or os.environ.get("CAPSETTLE_HOME") or ".").expanduser().resolve())

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def out(self) -> Path:
        return self.root / "out"

    @property
    def state(self) -> Path:
        return self.root / "store"

    @property
    def record(self) -> Path:
        """The folder to which runs add: the archive, the ledger, the sheets and the warehouse."""
        return self.state

    @property
    def real(self) -> "Workspace":
        """The workspace itself, or the one that a rehearsal stands on."""
        return Workspace(self.root)

    @property
    def archive(self) -> Path:
        return self.record / "archive"

    @property
    def ledger(self) -> Path:
        return self.record / "ledger.duckdb"

    @property
    def determinants(self) -> Path:
        return self.record / "determinants"

    @property
    def invoices(self) -> Path:
        return self.record / "invoices"

    @property
    def register(self) -> Path:
        """It has a file for each invoice number. It is outside `store/`, so that restoring that leaves it alone."""
        return self.root / "register"

    @property
    def settings(self) -> Path:
        return self.root / "capsettle.toml"

    @property
    def warehouse(self) -> Path:
        return self.record / "warehouse.duckdb"

    @property
    def dbt_lock(self) -> Path:
        """The lock that dbt's process holds while it has the warehouse open."""
        return self.record / "dbt.lock"

    @property
    def work(self) -> Path:
        """What one step leaves for the next. It can always be made again."""
        return self.record / "work"

    @property
    def scratch(self) -> Path:
        return self.state / "scratch"

    @property
    def log(self) -> Path:
        return self.state / "logs" / "capsettle.log"

    def check(self) -> "Workspace":
        """Refuse a folder that is not a workspace, or that a newer Capsettle wrote."""
        stamp = self.state / "FORMAT"
        if not self.inbox.is_dir() and not stamp.exists():
            raise UsageError(
                f"{self.root} is not a workspace: it has no inbox folder. Name one with --workspace, "
                "or make one with `capsettle init`."
            )
        version = stamp.read_text(errors="replace").strip() if stamp.exists() else str(FORMAT_VERSION)
        if not version.isdecimal():
            raise UserError(f"{stamp} should hold the workspace's format number. Restore it from a backup.")
        if int(version) > FORMAT_VERSION:
            raise UserError(
                f"{self.root} has format version {version}, written by a newer Capsettle; this one reads up to "
                f"version {FORMAT_VERSION}. Upgrade Capsettle. Nothing was changed."
            )
        return self

    def create(self) -> None:
        """Make the workspace's folder and its inbox. A folder that has other contents keeps its permissions."""
        if (self.state / "FORMAT").exists():
            self.check()
        for folder in (self.root, self.inbox):
            folder.mkdir(parents=True, exist_ok=True)
            if not any(folder.iterdir()):
                _restrict(folder)
        self.stamp()

    def stamped_version(self) -> int | None:
        stamp = self.record / "FORMAT"
        return int(stamp.read_text()) if stamp.exists() else None

    def stamp(self, upgrade: bool = False) -> None:
        """Give a new workspace today's format version. An older one gets it just before its ledger is migrated."""
        version = self.stamped_version()
        if version is None and self == self.real:
            for folder in (self.state, self.out, self.register):
                folder.mkdir(parents=True, exist_ok=True)
                _restrict(folder)
        if version is None or (upgrade and version < FORMAT_VERSION):
            write_atomically(self.record / "FORMAT", f"{FORMAT_VERSION}\n".encode())


@dataclass(frozen=True)
class Rehearsal(Workspace):
    """A workspace for a dry run. It reads the real one's files, and what a run adds goes to a scratch folder."""

    folder: Path

    @property
    def record(self) -> Path:
        return self.folder


def _restrict(folder: Path) -> None:
    """Keep a folder to its owner, and to its group if it, or the folder that it is in, is shared with that group."""

    def group_rights(mode: int) -> int:
        is_shared = mode & stat.S_ISGID or (mode & stat.S_IRWXG) >> 3 & ~mode
        return mode & stat.S_IRWXG if is_shared else 0

    own = folder.stat().st_mode
    shared = group_rights(folder.parent.stat().st_mode) or (own & stat.S_IRWXG if not own & stat.S_IRWXO else 0)
    # Only its owner may do this, and some file systems have no permissions to set.
    with suppress(OSError):
        folder.chmod(stat.S_IRWXU | shared | own & stat.S_ISGID)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write. It then takes the place of `path` in one step, or not at all, and survives a power cut."""
    _make_folder(path.parent)
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.draft")
    try:
        yield draft
        sync_file(draft)
        _replace(draft, path)
        _sync_folder(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def sync_file(path: Path) -> None:
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    """A new name is on disk only once its folder is. Windows, and some network file systems, cannot sync one."""
    if os.name == "nt":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)


def _replace(draft: Path, path: Path) -> None:
    deadline = time.monotonic() + _REPLACE_SECONDS
    while True:
        try:
            draft.replace(path)
            return
        except PermissionError:
            # Windows will not replace a file while a reader has it open.
            if os.name != "nt" or time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)
