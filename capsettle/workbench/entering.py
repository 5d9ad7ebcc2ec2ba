"""Makes the forms that enter something in the books safe to send twice, or from a page that is out of date."""

import threading
from collections.abc import Callable

from flask import current_app, flash, get_flashed_messages, redirect, render_template, request
from werkzeug.wrappers import Response as Answer

from capsettle.books import Books
from capsettle.workbench.bench import bench
from capsettle.workbench.inbox_forms import mark

Outcome = Answer | tuple[str, int]
_turn = threading.Lock()


def month_mark(books: Books, month: str | None = None, program: str | None = None) -> str:
    """Return a mark that changes with the settings, and with what is posted, booked or claimed for the month."""
    ledger = books.ledger()
    tables = ledger.versions, ledger.accruals, ledger.statements, ledger.invoices, ledger.billed_elsewhere
    counts = [sum(month in (None, row.month) and program in (None, row.program) for row in rows) for rows in tables]
    return mark(*counts, *books.claims(month, program)["state"], books.settings()[1])


def enter(state: Callable[[Books], str], change: Callable[[Books], tuple[str, str]], back: str) -> Outcome:
    """Make a change, which returns what to say and the address to go on to.

    The form's `seen` must be the `state` as it now is. If that is just as the same form left it, as after a double
    click, the first answer is given again.
    """
    said: list[str] = []
    books, form = bench().books(say=said.append), (request.path, *request.form.items(multi=True))
    with _turn:
        bench().jobs.require_idle()
        answers, now = current_app.extensions.setdefault("forms entered", {}), state(books)
        if form not in answers or answers[form][0] != now:
            if request.form["seen"] != now:
                text = "Nothing was entered, since the books have changed since this page showed them."
                return render_template("problem.html", text=text, back=back), 409
            message, address = change(books)
            answers[form] = state(books), [message, *said], address
        _, messages, address = answers[form]
    # The first of two clicks may have left its messages unshown.
    get_flashed_messages()
    for position, message in enumerate(filter(None, messages)):
        flash(message, "warning" if position else "message")
    return redirect(address, 303)


def typed(name: str) -> str | None:
    """Return a field of the form or the address, or None if it is empty."""
    return request.values.get(name, "").strip() or None
