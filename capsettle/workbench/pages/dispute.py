"""The other side's statement: matching its names to ours, and what differs. Also checking a pack of theirs."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.errors import UsageError, UserError
from assets.ingest.inbox import sha256_of
from assets.ledger.session import scratch_folder
from assets.locks import Say
from assets.reports.counterparty import mapping as mappings
from assets.reports.counterparty.comparison import differences
from assets.reports.counterparty.mapping import NAMED, Mapping, NameTaken, Suggestion
from assets.workspace import replacing
from capsettle.workbench import uploads
from capsettle.workbench.bench import bench, number
from capsettle.workbench.links import paging
from capsettle.workbench.pages.work import follow

pages = Blueprint("dispute", __name__, url_prefix="/dispute")
_ID_LENGTH = 16


def _folder() -> Path:
    return bench().workspace.root / "disputes"


def uploaded_file(name: str) -> Path:
    found = sorted((_folder() / name).glob("[!.]*")) if re.fullmatch(f"[0-9a-f]{{{_ID_LENGTH}}}", name) else []
    return found[0] if found else abort(404)


def store_upload() -> Path:
    """Keeps the uploaded file under its hash, so that its address means one content."""
    upload = request.files.get("file")
    if not upload or not upload.filename:
        raise UsageError("Choose a file first.")
    name = uploads.safe_name(upload.filename)
    with scratch_folder(bench().workspace) as scratch:
        uploads.write_upload(upload, draft := scratch / "upload")
        folder = _folder() / sha256_of(draft)[:_ID_LENGTH]
        if not any(folder.glob("[!.]*")):
            with replacing(folder / name) as kept:
                draft.replace(kept)
    return uploaded_file(folder.name)


@pages.get("")
def index() -> str:
    found = sorted((p for p in _folder().glob("*/[!.]*") if p.suffix != ".zip"), key=lambda path: -path.stat().st_mtime)
    return render_template("disputes.html", statements=found[:50], mappings=bench().books().mappings())


@pages.post("/upload")
def upload() -> Answer:
    return redirect(
        url_for(".statement", name=store_upload().parent.name, mapping=request.form.get("mapping") or None), 303
    )


@pages.post("/verify")
def verify() -> Answer:
    path, inbox = store_upload(), bench().workspace.inbox if "files" in request.form else None

    def work(say: Say) -> dict[str, Any]:
        from capsettle.actions.pack_check import check_pack

        say("Working every step again")
        return {"verdict": check_pack(path, inbox)}

    return follow(bench().jobs.start(f"Check {path.name}", "job_verify.html", url_for(".index"), work))


def _page(path: Path, mapping: Mapping, saved_as: str | None, problem: str | None = None, **more: Any) -> str:
    from assets.reports.counterparty.received import MonthNeeded

    notes: list[str] = []
    books, month = bench().books(say=notes.append), request.values.get("month") or None
    shown = dict[str, Any](comparison=None, names={}, charges=[], our_charges=[], needs_month=bool(month))
    try:
        shown |= books.statement_names(path, mapping, number("run"))._asdict()
        comparison = books.comparison(path, mapping=mapping, as_of=number("run"), month=month)
        found = differences(comparison.lines, Decimal(0))
        page, wrong = paging(found.height), list(map(str, comparison.wrong_totals))
        shown |= {"comparison": comparison, "page": page, "net": found["difference"].sum(), "wrong_totals": wrong}
        shown |= {"differences": found[page.start : page.end].to_dicts(), "notes": [n for n in notes if n not in wrong]}
    except MonthNeeded as needed:
        problem, shown["needs_month"] = problem or f"{needed.problem} Enter the month below.", True
    except UserError as error:
        problem = problem or str(error)
    return render_template(
        "dispute.html",
        ledger=bench().ledger(),
        path=path,
        mapping=mapping.applied(),
        base=mapping.with_values(month=None).toml(),
        state=mapping.state,
        layout=mappings.as_toml(mapping.applied().with_values(month=None).layout_sections()),
        saved_as=saved_as,
        statement_month=month,
        problem=problem,
        sections=NAMED,
        **shown,
        **more,
    )


@pages.get("/<name>")
def statement(name: str) -> str:
    path, books = uploaded_file(name), bench().books()
    if saved := request.args.get("mapping"):
        return _page(path, books.saved_mapping(saved), saved)
    month, run = request.args.get("month") or None, number("run")
    try:
        key = (name, month, len(bench().ledger().versions))
        proposal = bench().kept("proposals", key, lambda: books.proposal(path, as_of=run, month=month))
    except UserError as error:
        return _page(path, Mapping(), None, str(error))
    return _page(path, proposal, None)


def _from_form() -> Mapping:
    """The mapping that the page showed, with the person's changes. Entries that this statement does not use stay."""
    form, shown = request.form, mappings.parse_mapping(request.form["base"])
    before, read = shown.applied(), mappings.parse_mapping(form["layout"], "The layout")
    names = {column: dict(before.names[column]) for column in NAMED}
    for column in NAMED:
        names[column] |= dict(zip(form.getlist(f"their_{column}"), form.getlist(f"our_{column}"), strict=False))
        names[column] = {theirs: ours for theirs, ours in names[column].items() if ours}
    theirs = form.getlist("their_charge")
    charges = {name: own for name, own in before.charges.items() if name not in theirs}
    for position, name in enumerate(theirs):
        ours = form.getlist(f"our_charge_{position}")
        if f"ignore_{position}" in form or ours:
            charges[name] = [] if f"ignore_{position}" in form else ours
    flipped = {name: f"flip_{position}" in form for position, name in enumerate(theirs)}
    flip = (all(flipped.values()) or (before.flip and any(flipped.values()))) if flipped else "flip" in form
    but = [name for name in before.but if name not in flipped and flip == before.flip]
    but += [name for name, is_flipped in flipped.items() if is_flipped != flip]
    edited = Mapping(read.layout, names, charges, flip, but, read.section, shown.suggestions)
    ticked = form.getlist("confirm", type=int)
    waiting = [replace(one, confirmed=n in ticked) for n, one in enumerate(shown.suggestions, 1) if not one.confirmed]
    mapping = replace(edited, suggestions=waiting).applied()
    # A name that the person has matched by hand needs no suggestion.
    return replace(mapping, suggestions=[one for one in mapping.suggestions if not _is_answered(one, before, mapping)])


def _is_answered(one: Suggestion, before: Mapping, after: Mapping) -> bool:
    if one.section == "signs":
        return (
            after.sign(one.theirs or None) != before.sign(one.theirs or None)
            and (after.sign(one.theirs or None) < 0) == one.ours
        )
    if one.section == "charges":
        return after.charges.get(one.theirs) != before.charges.get(one.theirs)
    return one.section != "values" and one.theirs in after.names[mappings.COLUMN_OF[one.section]]


@pages.post("/<name>")
def save(name: str) -> Answer | tuple[str, int]:
    path, title, form = uploaded_file(name), request.form["save"].strip(), request.form
    mapping = _from_form()
    try:
        bench().books().save_mapping(title, mapping, overwrite=form.get("overwrite") or form.get("state", ""))
    except NameTaken as taken:
        return _page(path, mapping, None, str(taken), title=title, taken=taken.state), 409
    except UsageError as error:
        return _page(path, mapping, None, str(error), title=title), 400
    flash(f"The mapping is saved as {title}, for this counterparty's next statement too.")
    title = next(saved for saved in bench().books().mappings() if saved.casefold() == title.casefold())
    return redirect(url_for(".statement", name=name, mapping=title, month=form.get("month") or None), 303)
