"""The tables that a program needs, which are there, and an example of each."""

import io
import zipfile
from pathlib import PurePosixPath

from flask import Blueprint, Response, render_template, send_file

from assets.ingest.inbox import folder_of
from assets.reports.lookup import not_found
from assets.samples.needs import programs_begun
from capsettle.workbench.bench import bench
from validations.datasets import DATASETS

pages = Blueprint("needs", __name__, url_prefix="/inbox/needs")


@pages.app_template_global()
def why_nothing_settled(run: int | None) -> list[str]:
    return bench().books().why_nothing_settled(run)


@pages.app_template_global()
def missing_tables() -> dict[str, list[str]]:
    """The required tables that have no file, for each program of which the inbox has some."""
    books, found = bench().books(), {}
    for name in programs_begun(books.ledger()):
        rows = books.needs(name).filter(state="missing").select("table", "alternatives").rows()
        found[name] = list(dict.fromkeys(" or ".join(sorted([table, *others])) for table, others in rows))
    return {name: tables for name, tables in found.items() if tables}


@pages.get("/<program>")
def program(program: str) -> str:
    books = bench().books()
    needs, examples = books.needs(program).to_dicts(), dict[str, list[str]]()
    for name in books.examples(program):
        examples.setdefault(folder_of(name), []).append(name)
    return render_template(
        "needs.html",
        program=program.lower(),
        needs=needs,
        examples=examples,
        datasets=DATASETS,
        is_waiting=any(need["state"] == "waiting" for need in needs),
    )


@pages.get("/<program>/examples/<path:name>")
def example(program: str, name: str) -> Response:
    if name not in (files := bench().books().examples(program)):
        raise not_found("example", name, files, f"for {program.upper()}")
    saved_as = PurePosixPath(name).name
    return send_file(io.BytesIO(files[name].encode("utf-8-sig")), as_attachment=True, download_name=saved_as)


@pages.get("/<program>/examples.zip")
def examples(program: str) -> Response:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in bench().books().examples(program).items():
            archive.writestr(name, text.encode("utf-8-sig"))
    packed.seek(0)
    return send_file(packed, as_attachment=True, download_name=f"{program.lower()}-synthetic-examples.zip")
