"""The inbox: its files, what each is read as, and adding, replacing, removing, withdrawing or restoring one."""

import io
import re
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import polars as pl
from flask import Blueprint, Response, render_template, request, send_file, url_for
from werkzeug.wrappers import Response as Answer

from assets.errors import UserError
from assets.ingest.inbox import InboxFile, folder_of, inbox_paths, passed_over, scan, sha256_of
from assets.ingest.problems import PART, ROW, Refusal, UnknownLayout
from assets.ledger import archive, pending, records
from assets.ledger.ledger import Ledger, Standing
from assets.reports.lookup import not_found
from assets.samples.templates import template
from capsettle.actions.placing import folders
from capsettle.books import Books
from capsettle.workbench import uploads
from capsettle.workbench.bench import bench
from capsettle.workbench.inbox_forms import change_inbox, mark, require_as_seen
from capsettle.workbench.links import paging
from capsettle.workbench.pages.rows import rows_around
from validations.datasets import DATASETS
from validations.programs import PROFILES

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

    @property
    def folder(self) -> str:
        return str(PurePosixPath(self.name).parent)

    @property
    def action(self) -> str | None:
        """The one change that suits its state. A change to its layout alone is undone on the layout's page."""
        if _is_taken(self):
            return "restore" if self.state == "withdrawn" else "withdraw"
        return None if _has_same_content(self.file, self.standing) else "remove"

    @property
    def seen(self) -> str:
        return mark(self.file, self.state)


def _has_same_content(file: InboxFile | None, standing: Standing | None) -> bool:
    return bool(file and standing and file.sha256 == standing.file.sha256)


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
            changed = "Its layout has changed" if _has_same_content(file, standing) else "Saved again"
            state, detail = "waiting", f"{changed} since it was taken in" if standing else "New"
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
        folders=[name for name in folders(bench().workspace) if "/" in name],
        layouts=bench().books().layouts(),
        passed_over=passed_over(bench().workspace),
        cleared=[r.name for r in ledger.refusals if not any(e.name == r.name and e.file for e in every)],
        datasets=DATASETS,
    )


@pages.post("/upload")
def upload() -> Answer:
    form = request.form

    def add(books: Books) -> str:
        saved = books.add(
            *paths, folder=form["folder"] or None, correction="correction" in form, replace="replace" in form
        )
        if form.get("program") in PROFILES:
            return url_for("needs.program", program=form["program"])
        return url_for(".file", name=saved[0]) if len(saved) == 1 else url_for(".index")

    with uploads.received(bench().workspace, request.files.getlist("files")) as paths:
        return change_inbox(add, tuple((path.name, sha256_of(path)) for path in paths))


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


def _layout_choices(entry: Entry, dataset: str) -> dict[str, Any]:
    """What the form that adopts a layout offers. A layout in use elsewhere is applied only if it is chosen."""
    others = {
        folder: text
        for folder, text in bench().books().layouts().items()
        if folder != entry.folder and (folder_of(f"{folder}/file") == dataset or dataset not in DATASETS)
    }
    return {"dataset": dataset, "datasets": DATASETS, "others": others}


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
        **_layout_choices(entry, folder_of(entry.name)),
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
        **_layout_choices(entry, found.dataset if found else folder_of(entry.name)),
    )


def _as_seen() -> Entry:
    """The file that the form names, if it is still as its page showed it."""
    name = request.form["name"]
    entry = next((entry for entry in _entries(Ledger.read(bench().workspace)) if entry.name == name), None)
    require_as_seen(name, entry.seen if entry else "")
    return entry or _entry(name)


@pages.post("/adopt")
def adopt() -> Answer:
    dataset, toml = request.form["dataset"], request.form["layout"]
    return change_inbox(lambda books: url_for(".file", name=books.adopt_layout(_as_seen().name, dataset, toml)))


@pages.post("/replace")
def replace() -> Answer:
    def apply(books: Books) -> str:
        books.replace(name := _as_seen().name, paths[0])
        return url_for(".file", name=name)

    with uploads.received(bench().workspace, request.files.getlist("files")) as paths:
        return change_inbox(apply, sha256_of(paths[0]))


@pages.post("/<any(remove, withdraw, restore):action>")
def change(action: str) -> Answer:
    def apply(books: Books) -> str:
        if (entry := _as_seen()).action != action:
            raise UserError(f"Nothing was changed: {entry.name} is {entry.state}. Look at it again first.")
        getattr(books, action)(entry.name)
        return url_for(".index")

    return change_inbox(apply)
