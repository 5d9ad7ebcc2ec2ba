"""Starting a run or a preview, and following any job to its result."""

from typing import Any

import polars as pl
from flask import Blueprint, abort, redirect, render_template, url_for
from werkzeug.wrappers import Response as Answer

from assets.ledger.ledger import Ledger
from assets.ledger.pending import RESTLESS
from assets.ledger.records import HELD
from assets.reports.differences import changed_lines
from capsettle.books import Books
from capsettle.workbench.bench import bench
from capsettle.workbench.jobs import Job

pages = Blueprint("work", __name__, url_prefix="/work")
# A job that ends this soon is shown as done, with no progress in between.
_WAIT_SECONDS = 0.25


def follow(job: Job) -> Answer:
    return redirect(url_for("work.job", number=job.number), 303)


def _outcome(before: Ledger, after: Ledger) -> dict[str, Any]:
    """The effect on each party, and what is refused or held."""
    old, new = before.current(), after.current()
    changed = [key for key in new if new[key] != old.get(key)]
    lines = [
        ledger.lines([side[key] for key in changed if key in side]) for ledger, side in ((before, old), (after, new))
    ]
    party = ["month", "program", "party"]
    was = lines[0].group_by(party).agg(was=pl.col("amount").sum())
    moves = changed_lines(*lines).group_by(party).agg(lines=pl.len(), change=(pl.col("new") - pl.col("old")).sum())
    effects = moves.join(was, on=party, how="left").with_columns(pl.col("was").fill_null(0)).sort(party)
    return {
        "effects": effects.with_columns(now=pl.col("was") + pl.col("change")).to_dicts(),
        "posted": [new[key] for key in changed],
        "refusals": after.refusals,
        "held": [state for state in after.states().values() if state.state == HELD],
    }


def _run(books: Books) -> dict[str, Any]:
    done = books.run()
    return _outcome(done.ledger.after_run(done.before), done.ledger) | {
        "run": done.number,
        "findings": done.findings["id"].n_unique(),
        "warning": " ".join([*done.passed_over, *[RESTLESS] * (not done.is_finished)]) or None,
    }


def _preview(books: Books) -> dict[str, Any]:
    with books.rehearsal() as (before, after):
        return _outcome(before, after)


@pages.post("/run")
def run() -> Answer:
    books, back = bench().books, url_for("inbox.index")
    return follow(bench().jobs.start("Run", "job_run.html", back, lambda say: _run(books(say)), "run"))


@pages.post("/preview")
def preview() -> Answer:
    books, back = bench().books, url_for("inbox.index")
    return follow(bench().jobs.start("Preview", "job_preview.html", back, lambda say: _preview(books(say)), "preview"))


@pages.get("/<int:number>")
def job(number: int) -> str:
    if not 0 < number <= len(bench().jobs.all):
        abort(404)
    job = bench().jobs.all[number - 1]
    is_done = job.ended.wait(_WAIT_SECONDS) and not job.problem
    return render_template(job.template if is_done else "job.html", job=job, **(job.result if is_done else {}))
