"""The other side's statement: matching its names to ours, and what differs. Also checking a pack of theirs."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.errors import UsageError, UserError
from assets.ingest.inbox import sha256_of
from assets.ledger.ledger import Ledger
from assets.ledger.session import scratch_folder
from assets.locks import Say
from assets.reports.counterparty import mapping as mappings
from assets.reports.counterparty.mapping import NAMED, Mapping, folded
from assets.reports.lookup import standing_note
from assets.workspace import replacing
from capsettle.workbench import uploads
from capsettle.workbench.bench import bench
from capsettle.workbench.links import paging
from capsettle.workbench.pages.work import follow

pages = Blueprint("dispute", __name__, url_prefix="/dispute")
_ID_LENGTH = 16


def _folder() -> Path:
    return bench().workspace.root / "disputes"


def _statement(name: str) -> Path:
    found = sorted((_folder() / name).glob("[!.]*")) if re.fullmatch(f"[0-9a-f]{{{_ID_LENGTH}}}", name) else []
    return found[0] if found else abort(404)


def _stored() -> Path:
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
    return _statement(folder.name)


@pages.get("")
def index() -> str:
    found = sorted((p for p in _folder().glob("*/[!.]*") if p.suffix != ".zip"), key=lambda path: -path.stat().st_mtime)
    return render_template("disputes.html", statements=found[:50], mappings=mappings.saved_names(bench().workspace))


@pages.post("/upload")
def upload() -> Answer:
    return redirect(url_for(".statement", name=_stored().parent.name, mapping=request.form.get("mapping") or None), 303)


@pages.post("/verify")
def verify() -> Answer:
    path, inbox = _stored(), bench().workspace.inbox if "files" in request.form else None

    def work(say: Say) -> dict[str, Any]:
        from capsettle.actions.pack_check import check_pack

        say("Working every step again")
        return {"verdict": check_pack(path, inbox)}

    return follow(bench().jobs.start(f"Check {path.name}", "job_verify.html", url_for(".index"), work))


def _choices(ledger: Ledger, path: Path, mapping: Mapping) -> dict[str, Any]:
    """Each name of theirs with what it is taken for, and the names of ours that it could be."""
    from assets.reports.counterparty.comparison import in_our_names, known_names, our_lines
    from assets.reports.counterparty.statement import read_statement

    theirs = read_statement(path, mapping).rows
    ours = our_lines(ledger, theirs["month"])
    names = {}
    for column in NAMED:
        known = known_names(column, ours)
        given = {folded(name): meant for name, meant in mapping.names[column].items()}
        unknown = [
            n
            for n in theirs[column].drop_nulls().unique(maintain_order=True)
            if folded(n) in given or folded(n) not in known
        ]
        names[column] = [(name, given.get(folded(name), "")) for name in unknown], sorted(set(known.values()))
        # Once their parties are known, only those parties' subjects and charges are offered.
        meant = in_our_names(theirs, ours, mapping)[column]
        if column != "subject" and not meant.has_nulls() and set(meant) <= set(ours[column]):
            ours = ours.filter(ours[column].is_in(meant.implode()))
    folds, known = {folded(name): own for name, own in mapping.charges.items()}, known_names("charge", ours)
    charges = [
        (
            name,
            folds.get(folded(name), [known[folded(name)]] if folded(name) in known else None),
            mapping.sign(name) < 0,
        )
        for name in theirs["charge"].drop_nulls().unique(maintain_order=True)
    ]
    offered = sorted({*ours["charge"], *(charge for own in mapping.charges.values() for charge in own)})
    return {"names": names, "charges": charges, "our_charges": offered}


def _page(path: Path, mapping: Mapping, saved_as: str | None, problem: str | None = None) -> str:
    from assets.reports.reconcile import reconciled

    ledger, shown = bench().ledger(), dict[str, Any](comparison=None, names={}, charges=[], our_charges=[])
    try:
        shown |= _choices(ledger, path, mapping)
        comparison, warnings = reconciled(ledger, path, mapping)
        found = comparison.differences(Decimal(0))
        page, periods = paging(found.height), sorted(set(comparison.lines.select("month", "program").rows()))
        notes = [*warnings, *comparison.notes, *filter(None, (standing_note(ledger, *period) for period in periods))]
        shown |= {"comparison": comparison, "page": page, "notes": notes, "net": found["difference"].sum()}
        shown["differences"] = found[page.start : page.end].to_dicts()
    except UserError as error:
        problem = problem or str(error)
    return render_template(
        "dispute.html",
        ledger=ledger,
        path=path,
        mapping=mapping,
        layout=mappings.as_toml(mapping.layout),
        saved_as=saved_as,
        problem=problem,
        sections=NAMED,
        **shown,
    )


@pages.get("/<name>")
def statement(name: str) -> str:
    from assets.reports.counterparty.matching import propose_mapping

    path, ledger = _statement(name), bench().ledger()
    if saved := request.args.get("mapping"):
        return _page(path, mappings.saved_mapping(ledger.workspace, saved), saved)
    try:
        proposal = bench().kept("proposals", (name, len(ledger.versions)), lambda: propose_mapping(ledger, path))
    except UserError as error:
        return _page(path, Mapping(), None, str(error))
    return _page(path, proposal, None)


def _from_form(before: Mapping) -> Mapping:
    """Entries of a saved mapping that this statement does not use are kept for the next."""
    form, layout = request.form, mappings.parse_mapping(request.form["layout"], "The layout").layout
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
    flip = 2 * sum(flipped.values()) > len(flipped) if flipped else "flip" in form
    unseen = {name: before.sign(name) < 0 for name in (*before.charges, *before.but) if name not in flipped}
    but = [name for name, is_flipped in (unseen | flipped).items() if is_flipped != flip]
    return Mapping(layout, names, charges, flip, but)


@pages.post("/<name>")
def save(name: str) -> Answer | tuple[str, int]:
    path, workspace, title = _statement(name), bench().workspace, request.form["save"].strip()
    before = mappings.saved_mapping(workspace, title) if title in mappings.saved_names(workspace) else Mapping()
    mapping = _from_form(before)
    try:
        mappings.save_mapping(workspace, title, mapping)
    except UsageError as error:
        return _page(path, mapping, None, str(error)), 400
    flash(f"The mapping is saved as {title}, for this counterparty's next statement too.")
    return redirect(url_for(".statement", name=name, mapping=title), 303)
