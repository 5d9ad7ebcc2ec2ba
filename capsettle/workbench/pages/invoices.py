"""The invoices and their files, the journal, reversals, and the issuer's settings."""

import io
from functools import partial
from typing import Any

import polars as pl
from flask import Blueprint, Response, flash, redirect, render_template, request, send_file, url_for
from werkzeug.wrappers import Response as Answer

from assets.billing import settings
from assets.billing.listing import invoice_table
from assets.errors import UsageError, UserError
from assets.ledger import invoice_files as files
from assets.locks import Say
from assets.text import csv_text
from assets.toml import not_utf8
from assets.workspace import write_atomically
from capsettle.workbench.bench import bench
from capsettle.workbench.links import paging
from capsettle.workbench.pages.review import as_shown, day
from capsettle.workbench.pages.work import follow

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
    entries, ledger = bench().books().journal(day("from"), day("to")), bench().ledger()
    if ledger.is_past:
        entries = entries.filter(pl.col("invoice").is_in([invoice.number for invoice in ledger.invoices]))
    return download(csv_text(entries.columns, entries.rows()).encode("utf-8-sig"), "journal.csv")


@pages.post("/invoices/void")
def void() -> Answer:
    workspace, books, form = bench().workspace, bench().books, request.form
    given = form["number"], form["reason"], day("date"), form.get("by") or None

    def work(say: Say) -> dict[str, Any]:
        return as_shown(workspace, books(say).reverse(*given[:2], date=given[2], by=given[3]))

    start = partial(bench().jobs.start, f"Void {given[0]}", "job_issue.html", url_for(".index"), work)
    return follow(bench().once(given, start))


@pages.get("/settings")
def issuer() -> str:
    path = bench().workspace.settings
    try:
        text = path.read_text(encoding="utf-8-sig") if path.exists() else settings.TEMPLATE
    except UnicodeDecodeError:
        raise UserError(not_utf8(str(path))) from None
    return render_template("settings.html", text=text, problem=None)


@pages.post("/settings")
def save_issuer() -> Answer | tuple[str, int]:
    path, text = bench().workspace.settings, request.form["text"].replace("\r\n", "\n")
    try:
        settings.parse_settings(text, path)
    except UserError as error:
        return render_template("settings.html", text=text, problem=str(error)), 400
    write_atomically(path, text.encode())
    flash("The settings are saved. Invoices that were issued before stay as they are.")
    return redirect(url_for(".issuer"), 303)
