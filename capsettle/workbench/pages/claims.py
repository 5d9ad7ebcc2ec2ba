"""A participant's claims: opening one on a difference, its letter and notes, and how it ended."""

from typing import Any

import polars as pl
from flask import Blueprint, render_template, request, url_for

from assets.errors import UsageError
from assets.ledger.records import OUTCOMES
from capsettle.books import Books
from capsettle.workbench import shadowing
from capsettle.workbench.bench import bench
from capsettle.workbench.entering import Outcome, enter, month_mark, typed
from capsettle.workbench.inbox_forms import mark
from capsettle.workbench.links import paging
from capsettle.workbench.pages.review import chosen, day

pages = Blueprint("claims", __name__, url_prefix="/claims")


def tab() -> tuple[str, str] | None:
    return ("claims.index", "Claims") if bench().is_participant() else None


@pages.get("")
def index() -> str:
    books = bench().shown_books()
    found = books.claims().reverse().sort(pl.col("state") != "open", maintain_order=True)
    page = paging(found.height)
    return render_template(
        "claims.html",
        ledger=books.ledger(),
        claims=found[page.start : page.end].to_dicts(),
        page=page,
        differences=shadowing.unclaimed(books),
    )


@pages.get("/new/<month>/<program>")
def new(month: str, program: str) -> str:
    chosen(month, program)
    books, party, subject = bench().books(), request.args["party"], request.args["subject"]
    return render_template(
        "claim_new.html",
        ledger=books.ledger(),
        seen=month_mark(books, month, program),
        month=month,
        program=program,
        party=party,
        subject=subject,
        differences=books.differences(month, program).filter(party=party, subject=subject).to_dicts(),
        has_letterhead=bool(books.settings()[0].get("issuer.name")),
    )


@pages.post("/new/<month>/<program>")
def open_claim(month: str, program: str) -> Outcome:
    chosen(month, program)
    form = request.form

    def change(books: Books) -> tuple[str, str]:
        options: dict[str, Any] = {"charge": typed("charge"), "party": form["party"], "by": typed("by")}
        number = books.claim_open(month, program, form["subject"], form["reason"], date=day("date"), **options)["id"][0]
        return f"{number} is open. Nothing has been sent: send its letter and pack.", url_for(".claim", number=number)

    back = url_for("review.month", month=month, program=program)
    return enter(lambda books: month_mark(books, month, program), change, back)


def _claim(books: Books, number: str) -> dict[str, Any]:
    if not (found := books.claims().filter(id=number).to_dicts()):
        raise UsageError(f"There is no claim {number!r}.")
    return found[0]


def _mark(books: Books, number: str) -> str:
    one = _claim(books, number)
    return mark(one["state"], one["recovered"], len(one["notes"]))


@pages.get("/<number>")
def claim(number: str) -> str:
    books = bench().shown_books()
    return render_template(
        "claim.html", ledger=books.ledger(), claim=_claim(books, number), outcomes=OUTCOMES, seen=_mark(books, number)
    )


@pages.post("/<number>/note")
def note(number: str) -> Outcome:
    back = url_for(".claim", number=number)

    def change(books: Books) -> tuple[str, str]:
        books.claim_note(number, request.form["text"], by=typed("by"))
        return "The note is added.", back

    return enter(lambda books: _mark(books, number), change, back)


@pages.post("/<number>/close")
def close(number: str) -> Outcome:
    back, outcome = url_for(".claim", number=number), request.form["outcome"]

    def change(books: Books) -> tuple[str, str]:
        books.claim_close(number, outcome, note=typed("text"), by=typed("by"))
        return f"{number} is closed as {outcome}. Only their statements change the accounts.", back

    return enter(lambda books: _mark(books, number), change, back)
