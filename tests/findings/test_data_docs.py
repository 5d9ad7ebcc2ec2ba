"""Data Docs open offline, show users' text as text, and cost nothing if they cannot be written."""

import re
import shutil
from urllib.parse import unquote

from tests.findings.conftest import OUTAGE, OUTAGES, found

MARKUP = "<b>other</b> $x {{7*7}}"


def pages_of(desk):
    folder = desk.workspace.out / "data_docs"
    return {path: path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_the_pages_link_only_to_each_other_and_keep_text_as_text(books):
    assert "unknown_id" in found(books.give(outages=OUTAGES + OUTAGE.format(MARKUP)))
    pages, linked = pages_of(books), set()
    for path, page in pages.items():
        assert not re.search(r"<script|<link|<img|url\(|@import|https?:|<b>", page) and "default-src 'none'" in page
        linked |= {(path.parent / unquote(link)).resolve() for link in re.findall(r'href="([^"#]+)"', page)}
    # The first run's results are gone, so no page is left that nothing links to.
    assert linked == {path.resolve() for path in pages}
    (results,) = (page for path, page in pages.items() if "validations/cpm/rows/" in path.as_posix())
    assert "cpm.rows" in results and "Failed" in results and "unknown_id" in results and "&lt;b&gt;other" in results
    assert "&lt;b&gt;other&lt;/b&gt; $x {{7*7}}" in pages[books.workspace.out / "data_docs/cpm.html"]


def test_the_findings_are_entered_though_the_pages_cannot_be_written(books):
    shutil.rmtree(folder := books.workspace.out / "data_docs")
    folder.write_text("A file in the folder's place")
    assert list(found(books.give(outages=OUTAGES + OUTAGE.format("OTHER")))) == ["unknown_id"]
    assert any("Data Docs of cpm could not be written" in line for line in books.said)
    assert "plausibility" not in books("status").out
