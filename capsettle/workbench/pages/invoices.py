"""The invoices and their files, the journal, reversals, and the issuer's settings."""

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from flask import Blueprint, Response, flash, redirect, render_template, request, send_file, url_for
from werkzeug.wrappers import Response as Answer

from assets.billing.listing import invoice_table
from assets.billing.settings_file import ChangedMeanwhile
from assets.errors import UsageError, UserError
from assets.ledger import invoice_files as files
from assets.text import csv_text
from capsettle.books import Books
from capsettle.workbench import settings_form
from capsettle.workbench.bench import bench
from capsettle.workbench.confirming import confirmed
from capsettle.workbench.links import paging
from capsettle.workbench.pages.review import day
from capsettle.workbench.pages.work import follow

if TYPE_CHECKING:
    from assets.billing.issuing import Issued

pages = Blueprint("invoices", __name__)


def download(data: bytes, name: str) -> Response:
    return send_file(io.BytesIO(data), as_attachment=True, download_name=name)


@pages.get("/invoices")
def index() -> str:
    ledger = bench().ledger()
    page = paging(len(ledger.invoices))
    shown = ledger.invoices[::-1][page.start : page.end]
    return render_template("invoices.html", ledger=ledger, invoices=invoice_table(ledger, shown).to_dicts(), page=page)


@pages.get("/invoices/file")
def file() -> Response:
    ledger, name = bench().ledger(), request.args["name"]
    invoice = next((one for one in ledger.invoices if one.number == request.args["number"]), None)
    if not invoice or name not in files.hashes_of(invoice):
        raise UsageError(f"No invoice has a file {name!r}.")
    if problems := files.damage(ledger.workspace, invoice):
        raise UserError(" ".join(problems))
    files.release(ledger.workspace, invoice)
    return download(files.stored_path(ledger.workspace, files.hashes_of(invoice)[name]).read_bytes(), name)


@pages.get("/journal.csv")
def journal() -> Response:
    entries = bench().shown_books().journal(day("from"), day("to"))
    return download(csv_text(entries.columns, entries.rows()).encode("utf-8-sig"), "journal.csv")


@pages.post("/invoices/void")
def void() -> Answer:
    """Show the reversal that the form would make, or issue the one that was shown."""
    fields = {name: request.form.get(name, "") for name in ("number", "reason", "by")}
    (number, reason, by), dated = fields.values(), day("date")

    def act(books: Books, expect: str | None) -> "Issued":
        return books.reverse(number, reason, date=dated, by=by or None, dry_run=expect is None, expect=expect)

    return follow(confirmed(f"Reverse {number}", url_for(".index"), fields, act))


def _settings_page(problem: str | None = None, unsaved: Sequence[str] = (), typed: Mapping[str, str] = {}) -> str:
    """Show what is saved, or else what was `typed`, with the token that it was typed against."""
    saved, token = bench().books().settings()
    return render_template(
        "settings.html",
        sections=settings_form.sections(saved),
        counterparties=settings_form.counterparties(),
        texts={name: settings_form.as_text(value) for name, value in saved.items()} | dict(typed),
        expect=typed.get("expect", token),
        problem=problem,
        unsaved=unsaved,
    )


@pages.get("/settings")
def issuer() -> str:
    return _settings_page()


@pages.post("/settings")
def save_issuer() -> Answer | tuple[str, int]:
    books, expect, changes = bench().idle_books(), request.form["expect"], {}
    try:
        changes = settings_form.changes(request.form, books.settings()[0])
        books.change_settings({field.name: value for field, value in changes.items()}, expect=expect)
    except ChangedMeanwhile as error:
        unsaved = [f"{field.label}: {settings_form.as_text(value) or 'nothing'}" for field, value in changes.items()]
        return _settings_page(str(error), unsaved), 409
    except UserError as error:
        problem = f"Nothing was saved. {str(error).removeprefix(f'{books.workspace.settings}: ')}"
        return _settings_page(problem, typed=request.form.to_dict()), 400
    flash("The settings are saved. Invoices that were issued before stay as they are.")
    return redirect(url_for(".issuer"), 303)
