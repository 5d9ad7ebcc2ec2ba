"""A participant's accruals, and the counterparties' statements: receiving one, listing them, and reversing one."""

from typing import Any

import polars as pl
from flask import Blueprint, Response, redirect, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.errors import UsageError, UserError
from assets.text import money
from capsettle.books import Books
from capsettle.workbench import shadowing
from capsettle.workbench.bench import bench
from capsettle.workbench.entering import Outcome, enter, month_mark, typed
from capsettle.workbench.inbox_forms import mark
from capsettle.workbench.links import paging
from capsettle.workbench.pages.dispute import store_upload, uploaded_file
from capsettle.workbench.pages.invoices import download
from capsettle.workbench.pages.review import chosen, day

pages = Blueprint("statements", __name__, url_prefix="/statements")
_OPTIONS = ("mapping", "month", "program", "date", "due", "label")


def tab() -> tuple[str, str] | None:
    return ("statements.index", "Statements") if bench().is_participant() else None


@pages.get("")
def index() -> str:
    books = bench().shown_books()
    found = books.statements().reverse()
    page = paging(found.height)
    return render_template(
        "statements.html",
        ledger=books.ledger(),
        statements=found[page.start : page.end].to_dicts(),
        page=page,
        differences=shadowing.unclaimed(books),
        mappings=books.mappings(),
    )


@pages.get("/file")
def file() -> Response:
    """Download the original of a statement, or of a claim's letter or pack."""
    return download(bench().books().stored_file(request.args["number"], request.args["name"]), request.args["name"])


@pages.post("/upload")
def upload() -> Answer:
    options: dict[str, Any] = {name: typed(name) for name in _OPTIONS}
    return redirect(url_for(".preview", name=store_upload().parent.name, **options), 303)


def _received(books: Books, name: str, dry_run: bool) -> pl.DataFrame:
    saved = typed("mapping")
    return books.receive(
        uploaded_file(name),
        mapping=books.saved_mapping(saved) if saved else None,
        month=typed("month"),
        program=typed("program"),
        date=day("date"),
        due=day("due"),
        label=typed("label"),
        by=typed("by"),
        dry_run=dry_run,
    )


def _receiving_mark(books: Books) -> str:
    saved = typed("mapping")
    return mark(len(books.ledger().statements), books.settings()[1], saved and books.saved_mapping(saved).toml())


@pages.get("/receive/<name>")
def preview(name: str) -> str:
    """Show what receiving an uploaded file would book."""
    path, notes = uploaded_file(name), list[str]()
    books, shown = (
        bench().books(say=notes.append),
        dict[str, Any](drafts=[], problem=None),
    )
    bench().jobs.require_idle()
    options = {option: typed(option) or "" for option in _OPTIONS}
    try:
        seen = _receiving_mark(books)
        account = ["month", "program", "party"]
        ours = books.positions().select(*account, "ours")
        drafts = _received(books, name, dry_run=True).join(ours, account, "left", maintain_order="left").to_dicts()
        # The dates are sent as they were shown, since midnight could change the defaults.
        dates = {option: str(draft[option]) for draft in drafts[:1] for option in ("date", "due")}
        shown |= {"drafts": drafts, "fields": options | dates | {"seen": seen}}
    except UserError as error:
        shown["problem"] = str(error).replace(str(path), path.name)
    shown |= {"ledger": books.ledger(), "mappings": books.mappings()}
    return render_template("receive.html", path=path, options=options, notes=notes, **shown)


@pages.post("/receive/<name>")
def receive(name: str) -> Outcome:
    def change(books: Books) -> tuple[str, str]:
        made = _received(books, name, dry_run=False)
        places = made.select("month", "program").unique().to_dicts()
        address = url_for("review.month", **places[0]) if len(places) == 1 else url_for(".index")
        is_settled = len(places) == 1 and books.ledger().current(places[0]["program"], places[0]["month"])
        said = f"Received as {', '.join(made['number'][:12])}{' and more' * (made.height > 12)}."
        return said if made.height else "", address if is_settled else url_for(".index")

    options: dict[str, Any] = {option: typed(option) for option in _OPTIONS}
    return enter(_receiving_mark, change, url_for(".preview", name=name, **options))


@pages.post("/<month>/<program>/void")
def void(month: str, program: str) -> Outcome:
    chosen(month, program)
    number, back = request.form["number"], url_for(".statement", number=request.form["number"])

    def change(books: Books) -> tuple[str, str]:
        made = books.void_statement(number, request.form["reason"], date=day("date"), by=typed("by"))
        return f"{made['number'][0]} reverses {number}.", back

    return enter(lambda books: month_mark(books, month, program), change, back)


@pages.get("/<number>")
def statement(number: str) -> str:
    books = bench().shown_books()
    found = books.statements().filter(number=number).to_dicts()
    if not found:
        raise UsageError(f"There is no statement {number!r}.")
    one = found[0]
    lines = books.statement_history(one["month"], one["program"]).filter(statement=number)
    page = paging(lines.height)
    return render_template(
        "statement.html",
        ledger=books.ledger(),
        one=one,
        lines=lines[page.start : page.end].to_dicts(),
        page=page,
        seen=month_mark(books, one["month"], one["program"]),
    )


def _accrued(books: Books, month: str, program: str | None) -> str:
    made = books.accrue(month, program, date=day("date"), by=typed("by")).to_dicts()
    texts = [f"{one['number']} accrues {money(one['change'])} for {one['party']}, on {one['date']}." for one in made]
    return " ".join(texts[:12]) or "Nothing was accrued."


@pages.post("/<month>/<program>/accrue")
def accrue(month: str, program: str) -> Outcome:
    chosen(month, program)
    back = url_for("review.month", month=month, program=program)
    return enter(lambda books: month_mark(books, month, program), lambda b: (_accrued(b, month, program), back), back)


@pages.post("/accrue")
def accrue_all() -> Outcome:
    """Accrue every program's month, by its estimate if it has not ended."""
    back = url_for("accounts.index")
    return enter(month_mark, lambda books: (_accrued(books, request.form["month"].strip(), None), back), back)


@pages.post("/<month>/<program>/elsewhere")
def elsewhere(month: str, program: str) -> Outcome:
    chosen(month, program)
    back = url_for("review.month", month=month, program=program)

    def change(books: Books) -> tuple[str, str]:
        made = books.billed_elsewhere(month, program, date=day("date"), due=day("due"), by=typed("by"))
        return "The month is recorded as billed elsewhere." if made.height else "Nothing was left to record.", back

    return enter(lambda books: month_mark(books, month, program), change, back)
