"""The pages on the demo, without a browser."""

import html
import io
import re
import threading
from decimal import Decimal

import pytest

from assets.errors import UserError
from assets.reports.explain import uses
from assets.reports.waterfall import starting_versions, waterfall
from capsettle.workbench.search import Search
from tests.settlement.amounts import amounts


@pytest.fixture(scope="module")
def books(new_desk, settled_demo):
    """With February's CPM billed, and then corrected twice."""
    desk = new_desk(settled_demo)
    assert desk("issue", "2015-02", "--program", "cpm", "--date", "2025-01-02").status == 0
    desk.put("outages/late.csv", (desk.workspace.root / "examples/late_outage.csv").read_bytes()).run()
    desk.put(
        "adjustments/a.csv", "month,program,party,subject,amount,reason\n2015-02,cpm,Mesa Generation,CPM-1,-250,Agreed"
    )
    desk.put("cpm_designations/b.csv", desk.text("cpm_designations/cpm_designations.csv").replace(",90,", ",80,")).run()
    return desk


def test_every_kind_of_link_leads_to_a_page(books, visit):
    visitor, left, seen = visit(books), ["/"], {}
    while left:
        answer = visitor.get(address := left.pop(0))
        assert answer.status_code == 200, (address, answer.text)
        if answer.mimetype == "text/html" and "attachment" not in answer.headers.get("Content-Disposition", ""):
            assert "default-src 'none'" in answer.headers["Content-Security-Policy"] and "<h1>" in answer.text
            for found in map(html.unescape, re.findall(r'href="(/[^"]*)"', answer.text)):
                assert found.startswith(visitor.bench.root)
                found = found.removeprefix(visitor.bench.root)
                # One of each shape: the path without its months and names, and the names of its values.
                shape = re.sub(r"\d{4}-\d\d|=[^&]*|\w+\.csv", "", found) + "." * min(found.count("."), 2) * (
                    "step" in found
                )
                if shape not in seen and not (found.startswith(("/pack", "/statement")) and "/drp" not in found):
                    left.append(seen.setdefault(shape, found))
    kinds = {address.partition("?")[0].split("/")[1] for address in seen.values()}
    assert kinds >= {
        "inbox",
        "review",
        "lines",
        "line",
        "row",
        "changes",
        "invoices",
        "dispute",
        "runs",
        "pack",
        "statement",
    }


def test_a_line_opens_down_to_its_row_and_back(books, visit):
    visitor = visit(books)
    page = visitor.text("/line/2015-09/per", party="Town Light", subject="MILL_CT", charge="per_adjustment")
    for name in ("per_cso_mw", "per_obligations/per_obligations.csv row"):
        address = html.unescape(re.search(rf'href="([^"]*)">{name}', page)[1])
        page = visitor.text(address)
    cells, users = (visitor.whole(html.unescape(found)) for found in re.findall(r'data-load href="([^"]*)"', page))
    assert re.search(r'class="marked".*?2015-09.*?MILL_CT', cells) and "resource_id" in cells
    assert re.findall(r"<td>(\w+)</td><th", users) == ["MILL_CT"]


def test_a_long_search_shows_what_it_has_found_and_never_passes_for_whole(books, visit, monkeypatch):
    searching, go_on = uses.lines_of_each, threading.Event()

    def slowly(*arguments):
        for number, lines in enumerate(searching(*arguments)):
            assert number < 1 or go_on.wait(60)
            yield lines

    monkeypatch.setattr(uses, "lines_of_each", slowly)
    file = next(file for file in books.ledger.files if file.name == "per_obligations/per_obligations.csv")
    rows = books.text(file.name).splitlines()
    row = next(number for number, text in enumerate(rows, 1) if "2015-09" in text and "MILL_CT" in text)
    visitor, address = visit(books), f"/row/uses?file={file.file_id}&rows={row}"
    early = visitor.text(address)
    assert "not whole yet" in early and "No line depends" not in early and "MILL_CT" not in early
    go_on.set()
    assert re.findall(r"<td>(\w+)</td><th", visitor.whole(address)) == ["MILL_CT"]


def test_a_search_that_fails_says_why_and_is_tried_again():
    attempts = iter([UserError("A file is missing."), None])

    def look():
        yield "first"
        if error := next(attempts):
            raise error
        yield "second"

    search = Search(look)
    with pytest.raises(UserError, match="A file is missing"):
        search.so_far()
    assert search.so_far() == ["first", "second"]


def test_the_waterfall_adds_up_by_cause(books):
    ledger, party = books.ledger, "Mesa Generation"
    start = starting_versions(ledger, "2015-02", "cpm")[0][party].version
    steps = waterfall(ledger, start, party)
    now = sum(amount for key, amount in books.all_lines().items() if key[:3] == ("2015-02", "cpm", party))
    billed = next(invoice.total for invoice in ledger.invoices if invoice.party == party)
    assert billed + sum(step.amount for step in steps) == now
    assert [(step.run, step.cause) for step in steps] == [
        (2, "outages/late.csv"),
        (3, "cpm_designations/b.csv"),
        (3, "adjustments/a.csv"),
    ]
    assert steps[-1].amount == Decimal("-250.00")


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("/?run=99", "There is no run 99"),
        ("/?run=x", "whole number"),
        ("/review/2015-13/cpm", "no month"),
        ("/review/2030-01/cpm", "has no 2030-01"),
        ("/line/2015-02/cpm?party=a&subject=b&charge=c", "no such line"),
        ("/line/2015-02/cpm", "lacks something"),
        ("/row?file=1&rows=2", "such a file"),
        ("/inbox/file?name=../capsettle.toml", "There is no file"),
        ("/invoices/file?number=INV-000001&name=../../FORMAT", "No invoice has"),
        ("/dispute/..", "no such page"),
        ("/work/7", "no such page"),
    ],
)
def test_a_wrong_address_is_answered_in_words(books, visit, address, said):
    answer = visit(books).get(address)
    assert answer.status_code in (400, 404) and said in answer.text


def test_the_rows_at_fault_are_shown_and_a_bad_file_can_be_removed(started, visit):
    visitor, before = visit(started), started.text("adjustments/first.csv")
    bad = before.replace(",2,", ",<b>two</b>,").encode()
    visitor.post("/inbox/upload", folder="adjustments", replace="on", files=(io.BytesIO(bad), "first.csv"))
    page = visitor.text("/inbox/file/rows", name="adjustments/first.csv")
    assert re.search(r'class="marked".*?>3</th>.*?&lt;b&gt;two', page) and "<b>two" not in page
    assert "is refused" in visitor.post("/work/run").text
    visitor.post("/inbox/remove", name="adjustments/first.csv")
    assert started.text("adjustments/first.csv") == before and "is refused" not in visitor.post("/work/run").text


def test_withdrawing_and_restoring_with_runs_in_dagsters_history(started, visit):
    from orchestration.instance import open_instance

    visitor = visit(started)
    assert "withdrawn" in visitor.post("/inbox/withdraw", name="adjustments/first.csv").text
    assert "-2.00" in visitor.post("/work/run").text and started.all_lines() == {}
    visitor.post("/inbox/restore", name="adjustments/first.csv")
    assert "2.00" in visitor.post("/work/preview").text and started.all_lines() == {}
    with open_instance(started.workspace) as instance:
        assert "workbench" in {run.tags.get("capsettle/trigger") for run in instance.get_runs()}


def test_only_what_was_shown_is_issued_and_a_second_click_shows_the_same_invoices(started, visit):
    visitor, address = visit(started), "/review/2016-01/cpm/issue"
    started.run(plausibility=True)

    def shown():
        page = visitor.post(address, date="2025-01-02", issuer="Us").text
        return dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page))

    first = shown()
    started.put("adjustments/later.csv", amounts(A=5)).run(plausibility=True)
    assert "not those that were shown" in visitor.post(address, **first).text and started.ledger.invoices == []
    second = shown()
    assert all("INV-000001" in visitor.post(address, **second).text for _ in range(2))
    assert len(started.ledger.invoices) == 1


def test_a_review_names_an_earlier_month_that_was_never_issued(started, visit):
    started.put("adjustments/next.csv", "month,program,party,subject,amount,reason\n2016-02,cpm,P,A,7,Agreed").run()
    assert "cpm 2016-01 was never issued" in visit(started).text("/review/2016-02/cpm")


def test_nothing_else_is_changed_while_a_job_is_under_way(started, visit):
    visitor, go = visit(started), threading.Event()
    visitor.bench.jobs.start("Run", "job_run.html", "/", lambda say: (say("Settling"), go.wait(60), {})[-1])
    assert "Settling" in visitor.text("/work/1") and "Under way" in visitor.text("/")
    form = {"token": visitor.bench.form_token, "name": "adjustments/first.csv"}
    assert (
        "other work is under way"
        in visitor.client.post(visitor.within("/inbox/withdraw"), base_url="http://127.0.0.1:8000", data=form).text
    )
    go.set()
