"""Makes the inbox's forms safe to send twice, or from a page that is out of date."""

import threading
from collections.abc import Callable, Hashable

from flask import current_app, flash, get_flashed_messages, redirect, request
from werkzeug.wrappers import Response as Answer

from assets.errors import UserError
from assets.ingest.inbox import scan
from assets.version import short_digest
from capsettle.books import Books
from capsettle.workbench.bench import bench

_turn = threading.Lock()


def mark(*shown: object) -> str:
    """What a form carries, as `seen`, to say what its page showed."""
    return short_digest([str(part) for part in shown])


def require_as_seen(what: str, now: str) -> None:
    if request.form.get("seen", now) != now:
        raise UserError(f"Nothing was changed: {what} has changed since this page showed it. Look at it again first.")


def change_inbox(change: Callable[[Books], str], contents: Hashable = None) -> Answer:
    """Make a change, which returns the address to go on to. `contents` identifies any files that were sent.

    If the inbox is just as the same form left it, as after a double click, the first answer is given again.
    """

    def state() -> Hashable:
        form = request.path, tuple(request.form.items(multi=True)), contents
        return form, tuple(scan(books.workspace)), tuple(books.layouts().items()), len(books.ledger().file_events)

    said: list[str] = []
    books = bench().books(say=said.append)
    with _turn:
        bench().jobs.require_idle()
        last = current_app.extensions.get("last change to the inbox")
        if not last or last[0] != state():
            address = change(books)
            last = current_app.extensions["last change to the inbox"] = state(), address, said
    # The first of two clicks may have left its message unshown.
    get_flashed_messages()
    for message in last[2]:
        flash(message.replace("`capsettle run`", "run"))
    return redirect(last[1], 303)
