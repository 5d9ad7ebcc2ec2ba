"""Starting a run or a preview, and following any job to its result."""

from typing import Any

import polars as pl
from flask import Blueprint, abort, redirect, render_template, url_for
from werkzeug.wrappers import Response as Answer

from assets.ledger.ledger import Ledger
from assets.ledger.pending import Scope
from assets.ledger.records import HELD
from assets.ledger.session import Session
from assets.locks import Say
from assets.reports.differences import changed_lines
from assets.reports.review import reviewed
from assets.workspace import Workspace
from capsettle.workbench.bench import TRIGGER, bench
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


def _run(workspace: Workspace, say: Say) -> dict[str, Any]:
    from orchestration.run import RESTLESS, run

    ledger, last, is_finished = run(Session(workspace, TRIGGER, say), Scope())
    return _outcome(ledger.after_run(last), ledger) | {
        "run": ledger.last_run if ledger.last_run > last else None,
        "findings": len({finding.id for finding in reviewed(ledger) if not finding.accepted}),
        "warning": None if is_finished else RESTLESS,
    }


def _preview(workspace: Workspace, say: Say) -> dict[str, Any]:
    from orchestration.dry_runs import dry_run

    with dry_run(workspace, Scope(), say) as (ledger, before, _):
        return _outcome(ledger.after_run(before), ledger)


@pages.post("/run")
def run() -> Answer:
    workspace = bench().workspace
    return follow(bench().jobs.start("Run", "job_run.html", url_for("inbox.index"), lambda say: _run(workspace, say)))


@pages.post("/preview")
def preview() -> Answer:
    workspace, back = bench().workspace, url_for("inbox.index")
    return follow(bench().jobs.start("Preview", "job_preview.html", back, lambda say: _preview(workspace, say)))


@pages.get("/<int:number>")
def job(number: int) -> str:
    if not 0 < number <= len(bench().jobs.all):
        abort(404)
    job = bench().jobs.all[number - 1]
    is_done = job.ended.wait(_WAIT_SECONDS) and not job.problem
    return render_template(job.template if is_done else "job.html", job=job, **(job.result if is_done else {}))
