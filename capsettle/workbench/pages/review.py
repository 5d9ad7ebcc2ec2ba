"""One program's month: its parties, its findings, and issuing it."""

from datetime import date
from typing import TYPE_CHECKING, Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.billing.listing import invoice_table, selected
from assets.billing.settings import read_settings
from assets.errors import UsageError
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import SETTLED
from assets.locks import Say
from assets.programs.common.periods import is_month
from assets.reports.review import left_open, party_totals, reviewed
from assets.reports.status import month_statuses
from assets.workspace import Workspace
from capsettle.workbench.bench import bench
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


def as_shown(workspace: Workspace, issued: "Issued") -> dict[str, Any]:
    return {"invoices": invoice_table(Ledger.read(workspace), issued.invoices).to_dicts(), "warnings": issued.warnings}


@pages.get("")
def index() -> str:
    ledger = bench().ledger()
    statuses = month_statuses(ledger, bench().waiting(ledger), sides=True)
    due = [status for status in statuses if status.state != SETTLED or status.warnings or status.parties_to_bill]
    return render_template("review_index.html", ledger=ledger, statuses=due, has_months=bool(statuses))


@pages.get("/<month>/<program>")
def month(month: str, program: str) -> str:
    from assets.billing.readiness import obstacles

    chosen(month, program)
    ledger = bench().ledger()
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
        page=page,
        findings=findings,
        stops=stops,
        earlier=[one.text for one in left_open(ledger, month, program)],
        invoices=invoice_table(ledger, selected(ledger, month, program, None)).to_dicts()[::-1],
        before=([None, *months])[months.index(month)],
        after=([*months, None])[months.index(month) + 1],
        today=date.today(),
        settings=read_settings(ledger.workspace),
    )


@pages.post("/<month>/<program>/accept")
def accept(month: str, program: str) -> Answer:
    bench().jobs.require_idle()
    bench().books().accept(request.form["finding"], request.form["reason"], request.form.get("by") or None)
    flash("The finding is accepted, for as long as its facts stand.")
    return redirect(url_for(".month", month=month, program=program), 303)


@pages.post("/<month>/<program>/issue")
def issue(month: str, program: str) -> Answer:
    """Show the invoices that the form would make. That page sends the form again with their token, to issue them."""
    chosen(month, program)
    workspace, expect = bench().workspace, request.form.get("expect")
    form = {name: request.form[name] for name in ("party", "date", "due", "no_interest", "by") if name in request.form}
    terms = form.get("party") or None, day("date"), day("due"), "no_interest" not in form, form.get("by") or None
    books, (party, dated, due, interest, by) = bench().books, terms
    back, action = (url_for(page, month=month, program=program) for page in (".month", ".issue"))

    def work(say: Say) -> dict[str, Any]:
        say("Working out the invoices" if expect is None else "Issuing")
        issued = books(say).bill(
            month, program, party, date=dated, due=due, interest=interest, by=by, dry_run=expect is None, expect=expect
        )
        return as_shown(workspace, issued) | {"action": action, "fields": form | {"expect": issued.token}}

    title, jobs = f"Issue {program.upper()} {month}", bench().jobs
    if expect is None:
        if (job := jobs.under_way) and (job.title, job.template) == (title, "job_confirm.html"):
            job.ended.wait()  # After a double click, the second form follows the first.
        return follow(jobs.start(title, "job_confirm.html", back, work))
    return follow(
        bench().once((month, program, expect, terms), lambda: jobs.start(title, "job_issue.html", back, work))
    )
