"""One program's month: its parties, its findings, and issuing it."""

from datetime import date
from typing import TYPE_CHECKING

from flask import Blueprint, flash, redirect, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.billing import preview
from assets.billing.listing import invoice_table, selected
from assets.billing.settings import read_settings
from assets.errors import UsageError, UserError
from assets.ledger import pending
from assets.ledger.balances import balances
from assets.ledger.ledger import Ledger
from assets.ledger.records import SETTLED
from assets.programs.common.periods import is_month
from assets.reports.review import left_open, party_totals, reviewed
from assets.reports.status import month_statuses
from assets.text import money
from assets.version import short_digest
from capsettle.arguments import Day
from capsettle.books import Books
from capsettle.workbench import shadowing
from capsettle.workbench.bench import bench
from capsettle.workbench.confirming import confirmed
from capsettle.workbench.links import paging
from capsettle.workbench.pages.work import follow
from validations.programs import PROFILES

if TYPE_CHECKING:
    from assets.billing.issuing import Issued

pages = Blueprint("review", __name__, url_prefix="/review")


def chosen(month: str, program: str) -> None:
    if not is_month(month) or program not in PROFILES:
        raise UsageError(f"There is no month {month!r} of a program {program!r}.")


def day(name: str) -> date | None:
    try:
        return date.fromisoformat(text) if (text := request.values.get(name)) else None
    except ValueError:
        raise UsageError(f"{request.values[name]!r} is not a day; write it like 2016-08-11.") from None


def _to_bill(ledger: Ledger, month: str, program: str) -> str:
    """Return a digest of what the month's page shows as left to bill."""
    due = {account: balance for account, balance in balances(ledger, month, program).items() if balance.is_due}
    return short_digest([[party, money(own.total), money(own.billed)] for (_, _, party), own in sorted(due.items())])


def _require_as_seen(seen: str, month: str, program: str) -> None:
    """Refuse the form of a page whose amounts are out of date, and say what has changed."""
    ledger, shown = bench().books().ledger(), preview.parsed(seen)
    if shown.digest != _to_bill(ledger, month, program):
        raise UserError("\n".join(["Nothing was issued.", *preview.changes(shown, ledger, [], month, program, None)]))


@pages.get("")
def index() -> str:
    books = bench().shown_books()
    ledger, positions = books.ledger(), shadowing.positions(books) if books.ours() else None
    statuses = month_statuses(ledger, bench().waiting(ledger), sides=True)
    to_book = [*(row for row in positions if row["to_accrue"]), *shadowing.unclaimed(books)] if positions else []
    ours = {(row["month"], row["program"]) for row in to_book}
    due = [s for s in statuses if s.state != SETTLED or s.warnings or s.parties_to_bill or (s.month, s.program) in ours]
    return render_template(
        "review_index.html", ledger=ledger, statuses=due, has_months=bool(statuses), positions=positions
    )


@pages.get("/<month>/<program>")
def month(month: str, program: str) -> str:
    from assets.billing.readiness import obstacles

    chosen(month, program)
    books = bench().shown_books()
    ledger = books.ledger()
    waiting = bench().waiting(ledger)
    if not (state := pending.month_states(ledger, None if ledger.is_past else waiting).get((month, program))):
        raise UsageError(f"{program} has no {month}{f' as of run {ledger.last_run}' * ledger.is_past}.")
    totals, findings = party_totals(ledger, month, program, None), reviewed(ledger, month, program)
    months, page = list(ledger.months_of(program)), paging(len(totals))
    months = sorted({*months, month})
    # Findings have their own place on the page.
    stops = [] if ledger.is_past else obstacles(ledger, waiting, month, [program], None, with_findings=False)
    return render_template(
        "review.html",
        ledger=ledger,
        month=month,
        program=program,
        state=state,
        posted=ledger.current(program, month).get((month, program)),
        totals=totals,
        our=shadowing.our_month(books, month, program) if books.ours() else None,
        page=page,
        findings=findings,
        stops=stops,
        earlier=[one.text for one in left_open(ledger, month, program)],
        invoices=invoice_table(ledger, selected(ledger, month, program, None)).to_dicts()[::-1],
        before=([None, *months])[months.index(month)],
        after=([*months, None])[months.index(month) + 1],
        seen=f"{ledger.last_run}-{len(ledger.invoices)}-{_to_bill(ledger, month, program)}",
        today=date.today(),
        settings=read_settings(ledger.workspace),
    )


@pages.post("/<month>/<program>/accept")
def accept(month: str, program: str) -> Answer:
    bench().jobs.require_idle()
    books, finding, reason = bench().books(), request.form["finding"], request.form["reason"]
    books.accept(finding, reason, request.form.get("by") or None)
    entry = books.ledger().accepted()[finding.strip().lower()]
    if entry.reason == reason.strip():
        flash("The finding is accepted, for as long as its facts stand.")
    else:
        flash(f"{entry.accepted_by} had already accepted the finding, so your reason was not recorded.")
    return redirect(url_for(".month", month=month, program=program), 303)


@pages.post("/<month>/<program>/issue")
def issue(month: str, program: str) -> Answer | tuple[str, int]:
    """Show the invoices that the form would make, or issue those that were shown."""
    chosen(month, program)
    form, back = request.form, url_for(".month", month=month, program=program)
    fields = {name: form[name] for name in ("party", "date", "due", "no_interest", "by", "seen") if name in form}
    party, by, interest = form.get("party") or None, form.get("by") or None, "no_interest" not in form
    dated, due, issuer = day("date"), day("due"), form.get("issuer", "").strip()
    rates: dict[Day, str] = {name.removeprefix("rate "): form[name] for name in form if name.startswith("rate ")}
    if "seen" in form and "expect" not in form:
        try:
            _require_as_seen(form["seen"], month, program)
        except UserError as error:
            return render_template("problem.html", text=str(error), back=back), 409

    def act(books: Books, expect: str | None) -> "Issued":
        _name_issuer(books, issuer)
        if rates:
            books.add_interest_rates(rates)
        return books.bill(
            month, program, party, date=dated, due=due, interest=interest, by=by, dry_run=expect is None, expect=expect
        )

    return follow(confirmed(f"Issue {program.upper()} {month}", back, fields, act))


def _name_issuer(books: Books, given: str) -> None:
    """Save the name that the form asked for. No invoice is issued from here without one."""
    token, name = books.settings()[1], read_settings(books.workspace).name
    if not name and not given:
        raise UsageError("Nothing was issued. Give the issuer's name, so that the invoices say who they are from.")
    if not name:
        books.change_settings({"issuer.name": given}, expect=token)
    elif given and given != name:
        raise UserError(f"Nothing was issued, since the issuer has been named {name} in the meantime.")
