"""A folder's layout: seeing, editing and removing it."""

from flask import Blueprint, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.ingest.layout import FILE_NAME
from assets.ingest.problems import Refusal
from assets.reports.lookup import not_found
from capsettle.actions.placing import files_beside
from capsettle.books import Books
from capsettle.workbench.bench import bench
from capsettle.workbench.inbox_forms import change_inbox, mark, require_as_seen

pages = Blueprint("layouts", __name__, url_prefix="/inbox/layout")


def _as_it_stands(folder: str) -> tuple[str, list[str]]:
    """Its text, and the files that it applies to."""
    if folder not in (layouts := bench().books().layouts()):
        raise not_found("layout in the folder", folder, layouts, "of the inbox")
    return layouts[folder], files_beside(bench().workspace, f"{folder}/{FILE_NAME}")


def _page(folder: str, typed: str | None = None, problems: list[str] | None = None) -> str:
    text, files = _as_it_stands(folder)
    shown = text if typed is None else typed
    return render_template(
        "file_layout.html", folder=folder, text=shown, files=files, problems=problems, seen=mark(text, files)
    )


@pages.get("")
def layout() -> str:
    return _page(request.args["folder"])


@pages.post("/save", defaults={"action": "save"})
@pages.post("/remove", defaults={"action": "remove"})
def change(action: str) -> Answer | tuple[str, int]:
    folder = request.form["folder"]

    def apply(books: Books) -> str:
        text, files = _as_it_stands(folder)
        require_as_seen(f"the layout of {folder}", mark(text, files))
        if action == "save":
            books.edit_layout(folder, request.form["layout"])
        else:
            books.remove_layout(folder)
        return url_for("inbox.file", name=files[0]) if len(files) == 1 else url_for("inbox.index")

    try:
        return change_inbox(apply)
    except Refusal as refusal:
        return _page(folder, request.form["layout"], refusal.problems), 400
