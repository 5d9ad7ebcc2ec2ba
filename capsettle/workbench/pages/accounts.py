"""Aging, payments and the period lock, for either side's books."""

import re
from datetime import date
from decimal import Decimal

from flask import Blueprint, render_template, request, url_for

from assets.errors import UsageError, UserError
from assets.ingest.inbox import folder_of, scan
from assets.ledger.session import scratch_folder
from assets.text import csv_text, money
from capsettle.books import Books
from capsettle.workbench.bench import bench
from capsettle.workbench.entering import Outcome, enter, month_mark, typed
from capsettle.workbench.inbox_forms import mark
from capsettle.workbench.links import paging
from capsettle.workbench.pages.review import day

pages = Blueprint("accounts", __name__, url_prefix="/accounts")
_DATASET = "payments"
_RECENT = 50


def tab() -> tuple[str, str]:
    return "accounts.index", "Accounts"


def _cash_mark(books: Books) -> str:
    ledger, files = books.ledger(), [file for file in scan(books.workspace) if folder_of(file.name) == _DATASET]
    return mark(len(ledger.payments), len(ledger.statements), len(ledger.invoices), *(file.file_id for file in files))


def _lock_mark(books: Books) -> str:
    return mark(len(books.ledger().locks))


@pages.get("")
def index() -> str:
    notes: list[str] = []
    books, on = bench().shown_books(notes.append), day("on") or date.today()
    ledger, aging = books.ledger(), books.aging(on)
    owed, page = aging["owed_to_us"], paging(aging.height)
    return render_template(
        "accounts.html",
        ledger=ledger,
        on=on,
        today=date.today(),
        aging=aging[page.start : page.end].to_dicts(),
        page=page,
        owed_to_us=owed.filter(owed > 0).sum(),
        we_owe=abs(owed.filter(owed < 0).sum()),
        overdue=aging.filter(aging["days_overdue"] > 0).height,
        payments=books.payments().reverse().head(_RECENT).to_dicts(),
        notes=[] if ledger.is_past else list(dict.fromkeys(notes)),
        locks=books.locks().reverse().head(_RECENT).to_dicts(),
        seen={"cash": _cash_mark(books), "lock": _lock_mark(books), "books": month_mark(books)},
    )


def _payment(books: Books) -> tuple[str, date, str, Decimal]:
    """Return the row that the form describes. Its amount takes the sign of what is open."""
    name, paid_on, reference, text = typed("payment_id") or "", day("date"), typed("reference"), typed("amount") or ""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9 ._/#-]{0,59}", name):
        raise UsageError("Give the payment an id of up to 60 letters, digits and dashes, such as the bank's own.")
    if not paid_on or paid_on > date.today():
        raise UsageError("Give the day on which the money moved. It cannot be after today.")
    is_amount = re.fullmatch(r"([0-9]{1,12}|[0-9]{1,3}(,[0-9]{3}){1,3})(\.[0-9]{1,2})?", text)
    if not is_amount or not (amount := Decimal(text.replace(",", ""))):
        raise UsageError(f"{text!r} is not an amount. Write it in dollars and cents with no sign, like 1,250.00.")
    if name.casefold() in map(str.casefold, books.payments()["payment_id"]):
        raise UserError(f"Nothing was saved, since there already is a payment {name}. Give each payment its own id.")
    if not (found := books.aging(date.max).filter(reference=reference or "").to_dicts()):
        raise UserError(f"Nothing was saved, since nothing is open on {reference}.")
    return name, paid_on, found[0]["reference"], amount.copy_sign(found[0]["open"])


@pages.post("/payment")
def pay() -> Outcome:
    back = url_for(".index")

    def change(_: Books) -> tuple[str, str]:
        books = bench().books()
        name, _day, reference, amount = row = _payment(books)
        # The id names the file, so that one which is still waiting for a run is not recorded twice.
        file = f"payment-{re.sub('[^a-z0-9]', '-', name.lower())}-{mark(name.casefold())[:6]}.csv"
        if any(one.name.rpartition("/")[2] == file for one in scan(books.workspace)):
            raise UserError(f"Nothing was saved, since the inbox already has the payment {name}, as {file}.")
        with scratch_folder(books.workspace) as scratch:
            (scratch / file).write_bytes(csv_text(["payment_id", "date", "reference", "amount"], [row]).encode())
            books.check(scratch / file, _DATASET)
            (saved,) = books.add(scratch / file)
        return f"The payment of {money(abs(amount))} on {reference} is saved in the inbox, as {saved}.", back

    return enter(_cash_mark, change, back)


@pages.post("/lock")
def lock() -> Outcome:
    back = url_for(".index")

    def change(books: Books) -> tuple[str, str]:
        books.lock(request.form["through"], typed("reason"), by=typed("by"))
        return "", back

    return enter(_lock_mark, change, back)
