"""The inbox: its files, what each is read as, and withdrawing or restoring one."""

import io
import re
import shutil
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
from flask import Blueprint, Response, flash, redirect, render_template, request, send_file, url_for
from werkzeug.wrappers import Response as Answer

from assets.errors import UsageError, UserError
from assets.ingest.inbox import InboxFile, folder_of, inbox_paths, scan
from assets.ingest.layout import parse_layout
from assets.ingest.problems import PART, ROW, Refusal, UnknownLayout
from assets.ledger import archive, pending, records
from assets.ledger.ledger import Ledger, Standing
from assets.reports.lookup import not_found
from assets.samples.templates import template
from assets.workspace import replacing
from capsettle.workbench import uploads
from capsettle.workbench.bench import bench
from capsettle.workbench.links import paging
from capsettle.workbench.pages.rows import rows_around
from validations.datasets import DATASETS

pages = Blueprint("inbox", __name__, url_prefix="/inbox")
_ORDER = ("refused", "waiting", "withdrawn", "deleted", "in use", "copy")
_FAULTS_SHOWN = 6


class Entry(NamedTuple):
    name: str
    state: str
    detail: str
    # As it is in the inbox now, and as it was last taken in.
    file: InboxFile | None
    standing: Standing | None


def _entries(ledger: Ledger) -> list[Entry]:
    files = {file.name: file for file in scan(bench().workspace)}
    standings = {name: standing for name, standing in ledger.standings().items() if not standing.file.is_built_in}
    refused = {refusal.file_id: refusal for refusal in ledger.refusals}
    waiting, entries = {event.name for event in pending.waiting_events(ledger)}, []
    for name in files.keys() | standings.keys():
        file, standing = files.get(name), standings.get(name)
        later = "From the next run. " * (name in waiting)
        if file and file.file_id in refused:
            state, detail = "refused", refused[file.file_id].problems[0]
        elif file and (not standing or standing.file.file_id != file.file_id):
            state, detail = "waiting", "Saved again since it was taken in" if standing else "New"
        elif not standing or (not file and standing.action == records.COPY):
            continue
        elif standing.action == records.WITHDRAWN:
            state, detail = "withdrawn", later
        elif standing.action == records.COPY:
            state, detail = "copy", f"Of {ledger.file_name(standing.original or 0)}, so it changes nothing"
        elif not file:
            state, detail = "deleted", "Gone from the inbox, but it counts until it is withdrawn"
        else:
            state, detail = (
                "in use",
                f"{later}{standing.file.row_count:,} row{'s' * (standing.file.row_count != 1)}, as "
                f"{standing.file.kind}",
            )
        entries.append(Entry(name, state, detail, file, standing))
    return sorted(entries, key=lambda entry: (_ORDER.index(entry.state), entry.name))


def _entry(name: str) -> Entry:
    entries = {entry.name: entry for entry in _entries(Ledger.read(bench().workspace))}
    if name not in entries:
        raise not_found("file", name, entries, "in the inbox")
    return entries[name]


def _path(entry: Entry) -> Path:
    if entry.file:
        return inbox_paths(bench().workspace)[entry.name]
    assert entry.standing
    return archive.checked_path(bench().workspace, entry.standing.file)


def _is_taken(entry: Entry) -> bool:
    return entry.state not in ("waiting", "refused")


@pages.get("")
def index() -> str:
    ledger, sought = Ledger.read(bench().workspace), request.args.get("find", "")
    every = _entries(ledger)
    entries = [entry for entry in every if sought.casefold() in entry.name.casefold()]
    page = paging(len(entries))
    return render_template(
        "inbox.html",
        entries=entries[page.start : page.end],
        page=page,
        count=len(every),
        has_work=bool(pending.work_left(ledger, scan(bench().workspace))),
        folders=[name for name in uploads.folders(bench().workspace) if "/" in name],
        datasets=DATASETS,
    )


@pages.post("/upload")
def upload() -> Answer:
    bench().jobs.require_idle()
    files, form, saved = [file for file in request.files.getlist("files") if file.filename], request.form, []
    if not files:
        raise UsageError("Choose a file first, or drop some on the box.")
    for file in files:
        try:
            saved.append(
                uploads.save_upload(bench().workspace, file, form["folder"], "correction" in form, "replace" in form)
            )
        except UserError as error:
            others = f" The {len(saved)} before it were saved, and those after it were not." * (len(files) > 1)
            raise UserError(f"{error}{others}") from None
    flash(f"Saved {saved[0] if len(saved) == 1 else f'{len(saved)} files'}. Nothing counts until you run.")
    is_one = len(saved) == 1 and not saved[0].endswith("/layout.toml")
    return redirect(url_for(".file", name=saved[0]) if is_one else url_for(".index"), 303)


@pages.get("/templates/<name>.csv")
def example(name: str) -> Response:
    if name not in DATASETS:
        raise not_found("dataset", name, DATASETS, "in Capsettle")
    return send_file(
        io.BytesIO(template(DATASETS[name]).encode("utf-8-sig")), as_attachment=True, download_name=f"{name}.csv"
    )


@pages.get("/file")
def file() -> str:
    return render_template("file.html", entry=_entry(request.args["name"]))


def _read(entry: Entry) -> Any:
    """Its contents, or why it is refused."""
    from assets.ingest.read import read_file

    if _is_taken(entry) and entry.standing:
        return archive.read_again(bench().workspace, entry.standing.file)
    try:
        return read_file(_path(entry), entry.name, entry.file.layout if entry.file else None)
    except Refusal as refusal:
        return refusal


@pages.get("/file/rows")
def file_rows() -> str:
    from assets.ingest.preview import rows_as_read

    entry = _entry(request.args["name"])
    key = entry.file.file_id if entry.file else entry.name, entry.state
    contents = bench().kept("contents", key, lambda: _read(entry))
    if isinstance(contents, Refusal):
        return _refused(entry, contents)
    rows = pl.concat([table.select(PART, ROW) for _, table in sorted(contents.tables.items())])
    page = paging(rows.height)
    shown = rows_as_read(contents, as_text=True, window=(page.start, page.size))
    return render_template(
        "file_rows.html",
        entry=entry,
        contents=contents,
        columns=shown.columns,
        rows=zip(rows.slice(page.start, page.size).rows(), shown.rows(), strict=True),
        page=page,
        file_id=entry.standing.file.file_id if entry.standing and _is_taken(entry) else None,
    )


def _refused(entry: Entry, refusal: Refusal) -> str:
    from assets.ingest.preview import rows_as_read, suggest

    path, layout = _path(entry), entry.file.layout if entry.file else None
    found = suggest(path) if isinstance(refusal, UnknownLayout) else None
    places = [
        (match[1], int(match[2]))
        for problem in refusal.problems
        for match in re.finditer(r"(?:(?:^|and )((?:[^,:]+, )?[^,:]+), )?\brow (\d+)\b", problem)
    ]
    at_fault = list(dict.fromkeys(places))[:_FAULTS_SHOWN] or [(None, 1)]
    return render_template(
        "file_refused.html",
        entry=entry,
        problems=refusal.problems,
        excerpts=rows_around(path, entry.file.sha256 if entry.file else "", layout, at_fault, 2),
        suggestion=found,
        proposed=rows_as_read(found.contents, as_text=True, window=(0, 8)) if found and found.contents else None,
        layout=found.toml if found else layout,
        dataset=found.dataset if found else folder_of(entry.name),
        datasets=DATASETS,
    )


def _not_taken(name: str) -> Path:
    entry = _entry(name)
    if entry.standing or not entry.file:
        raise UserError(f"{name} has been taken in, so it stays where it is. Withdraw it, or upload it again mended.")
    return _path(entry)


@pages.post("/adopt")
def adopt() -> Answer:
    bench().jobs.require_idle()
    path, dataset, toml = _not_taken(request.form["name"]), request.form["dataset"], request.form["layout"]
    if dataset not in DATASETS:
        raise not_found("dataset", dataset, DATASETS, "in Capsettle")
    parse_layout(toml)
    name = uploads.adopt_layout(bench().workspace, path, dataset, toml)
    flash(f"The file is now {name}. Put later files of this layout in the same folder.")
    return redirect(url_for(".file", name=name), 303)


@pages.post("/remove")
def remove() -> Answer:
    """For content that no run has taken in. What the name held before, if anything, comes back."""
    bench().jobs.require_idle()
    entry, workspace = _entry(request.form["name"]), bench().workspace
    if _is_taken(entry):
        raise UserError(f"{entry.name} has been taken in. Withdraw it instead.")
    path = _path(entry)
    before = archive.checked_path(workspace, entry.standing.file) if entry.standing else None
    kept = uploads.set_aside(workspace, path)
    if before:
        with replacing(path) as draft:
            shutil.copyfile(before, draft)
    flash(f"Moved it to {kept.relative_to(workspace.root)}." + " Its earlier content is back." * bool(before))
    return redirect(url_for(".index"), 303)


@pages.post("/<any(withdraw, restore):action>")
def change(action: str) -> Answer:
    books = bench().idle_books()
    (books.withdraw if action == "withdraw" else books.restore)(request.form["name"])
    return redirect(url_for(".index"), 303)
