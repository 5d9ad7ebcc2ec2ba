"""Tells the Apprise addresses in CAPSETTLE_NOTIFY when the list of what needs a person changes."""

import json
import os
import time
from collections.abc import Callable
from datetime import date

from filelock import FileLock

from assets.billing.attention import needs
from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.workspace import Workspace, write_atomically

VARIABLE = "CAPSETTLE_NOTIFY"
RETRY_SECONDS = 300
_FAILED = "The last run failed. Its log in Dagster says why."


def notify(workspace: Workspace, has_failed: bool, warn: Callable[[str], None]) -> None:
    """Send the list unless it is the one last sent. A message that cannot be sent never stops the work."""
    if not (addresses := os.environ.get(VARIABLE, "").strip()):
        return
    try:
        items = [need.text for need in needs(Ledger.read(workspace), date.today())]
    except UserError:
        items = ["The books cannot be read."]
    items += [_FAILED] * has_failed
    path = workspace.state / "notified.json"
    with FileLock(workspace.state / "notify.lock"):
        try:
            sent, failed_at = json.loads(path.read_bytes())
        except (OSError, ValueError):
            sent, failed_at = [], 0
        if items == sent or time.time() - failed_at < RETRY_SECONDS:
            return
        if problem := _send(addresses, workspace, items):
            warn(f"No message was sent: {problem} It is tried again in {RETRY_SECONDS // 60} minutes.")
        write_atomically(path, json.dumps([sent, time.time()] if problem else [items, 0]).encode())


def _send(addresses: str, workspace: Workspace, items: list[str]) -> str | None:
    """Return why it could not be sent. That never quotes an address, which may hold a password."""
    try:
        import apprise
    except ImportError:
        return f"{VARIABLE} needs Apprise. Install capsettle[notify]."
    sender = apprise.Apprise()
    if not sender.add(addresses):
        return f"{VARIABLE} has an address that Apprise cannot read."
    title = f"Capsettle, {workspace.root.name}: " + (f"{len(items):,} to attend to" if items else "all clear")
    body = "\n".join(
        [*items, "", "See `capsettle status`, or the workbench."] if items else ["Nothing needs a person."]
    )
    is_sent = sender.notify(body, title, body_format=apprise.NotifyFormat.TEXT)
    return None if is_sent else f"an address in {VARIABLE} could not be reached."
