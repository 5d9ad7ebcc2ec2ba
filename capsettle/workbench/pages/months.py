"""Every program and month at a glance, and the runs."""

from flask import Blueprint, render_template

from assets.programs.common.periods import months_between
from assets.reports.status import MonthStatus, history, month_statuses
from assets.text import money, month_title
from capsettle.workbench import shadowing
from capsettle.workbench.bench import bench
from capsettle.workbench.drawing import Bar, Chart, chart
from capsettle.workbench.links import link, paging
from validations.programs import PROFILES

pages = Blueprint("months", __name__)


def _totals(statuses: list[MonthStatus]) -> Chart:
    months = months_between(statuses[0].month, statuses[-1].month)
    bars = [
        Bar(
            months.index(status.month),
            0,
            float(amount),
            f"{month_title(status.month)}: {money(amount)} {side}",
            side,
            link("review.month", month=status.month, program=status.program),
        )
        for status in statuses
        for side, amount in (("paid", status.paid), ("charged", status.charged))
        if amount
    ]
    return chart(bars, months, width=520)


@pages.get("/")
def index() -> str:
    books = bench().shown_books()
    ledger = books.ledger()
    waiting = bench().waiting(ledger)
    statuses = month_statuses(ledger, waiting, sides=True)
    by_program = {name: own for name in PROFILES if (own := [s for s in statuses if s.program == name])}
    if ours := books.ours():
        return render_template(
            "months_ours.html",
            ledger=ledger,
            waiting=waiting,
            statuses=statuses,
            by_program=by_program,
            ours=ours,
            positions=shadowing.positions(books),
            differences=shadowing.unclaimed(books),
            open_claims=books.claims().filter(state="open").height,
            needs=[] if ledger.is_past else books.attention().to_dicts(),
        )
    return render_template(
        "months.html",
        ledger=ledger,
        waiting=waiting,
        statuses=statuses,
        by_program=by_program,
        charts={name: _totals(own) for name, own in by_program.items()},
    )


@pages.get("/runs")
def runs() -> str:
    found = history(bench().books().ledger())[::-1]
    page = paging(len(found), 25)
    return render_template("runs.html", runs=found[page.start : page.end], page=page)
