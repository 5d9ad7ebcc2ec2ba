"""Tells when the inbox has stopped changing, so that an unattended run does not read half a file."""

import hashlib
import time

from assets.ingest.inbox import inbox_paths
from assets.workspace import Workspace

# How long the inbox must have been still before an unattended run reads it.
QUIET_SECONDS = 5
_LONGEST_WAIT_SECONDS = 600


def inbox_signature(workspace: Workspace) -> tuple[str, float]:
    """Changes whenever a file does; and the seconds since one last did."""
    marks, newest = [], 0.0
    for name, path in inbox_paths(workspace).items():
        try:
            stat = path.stat()
        except OSError:
            continue
        marks.append((name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
        # A time in the future comes from another machine's clock, and says nothing.
        newest = max([newest, *(moment for moment in (stat.st_mtime, stat.st_ctime) if moment <= time.time())])
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16], time.time() - newest


def wait_until_quiet(workspace: Workspace) -> None:
    """A file may have begun to arrive since the run was asked for."""
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while inbox_signature(workspace)[1] < QUIET_SECONDS and time.monotonic() < deadline:
        time.sleep(1)
