"""A lineage keeps its sheet, run and version, and Changes names the files that caused each change."""

import html
import io
import json
import re
from datetime import date

import openpyxl
import pytest

import capsettle
from assets.errors import UserError
from assets.reports import waterfall as tracing
from assets.reports.explain.precision import exact, readable, readable_working
from capsettle.workbench.remedies import for_browser
from tests.scenarios.test_pfp import five_minutes, give
from tests.settlement.amounts import amounts

HEADER = "month,program,party,subject,amount,reason"


@pytest.fixture(scope="module")
def corrected(new_desk):
    """Run 1 has a workbook of two sheets, which is billed. Run 2 moves its rows, and adds a line to P's month."""

    def workbook(**sheets):
        book, saved = openpyxl.Workbook(write_only=True), io.BytesIO()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in (HEADER.split(","), *rows):
                sheet.append(row)
        book.save(saved)
        return saved.getvalue()

    a, b = ["2016-01", "cpm", "P", "A", 1234.5, "why"], ["2016-02", "cpm", "Q", "B", 2, "why"]
    desk = new_desk().put("adjustments/book.xlsx", workbook(East=[a], West=[b]))
    desk.run(plausibility=True)
    assert desk("issue", "2016-01", "--date", "2025-01-02").status == 0
    desk.put("adjustments/book.xlsx", workbook(East=[b], West=[a]))
    desk.put("adjustments/new.csv", f"{HEADER}\n2016-01,cpm,P,NEW,5,why").run(plausibility=True)
    return desk


def test_the_lines_that_use_a_row_respect_its_sheet(corrected, visit):
    def users(*more):
        return [line["subject"] for line in corrected("uses", "book.xlsx", *more, "--format", "json").json]

    assert (users("--row", 2, "--part", "East"), users("--row", 2, "--part", "sheet West")) == (["B"], ["A"])
    assert users("--row", 2, "--part", "East", "--as-of", 1) == ["A"] and users() == ["A", "B"]
    assert "sheet East and sheet West" in corrected("uses", "book.xlsx", "--row", 2).err
    assert corrected("uses", "book.xlsx", "--part", "North").status == 2
    file = corrected.ledger.standings()["adjustments/book.xlsx"].file
    for part, subject in (("East", "B"), ("West", "A")):
        page = visit(corrected).whole(f"/row/uses?file={file.file_id}&rows=2&part=sheet+{part}")
        assert re.findall(r"<td>(\w+)</td><th", page) == [subject]


@pytest.mark.parametrize("address", ["/", "/inbox", "/runs", "/review/2016-01/cpm", "/invoices", "/settings"])
def test_a_chosen_run_is_in_every_link(corrected, visit, address):
    page = visit(corrected).text(address, run=1)
    links = re.findall(r'<a [^>]*href="(/[^"]*)"[^>]*>([^<]*)', page)
    assert [text for href, text in links if "run=" not in href] == ["Show today"]
    assert ("how things stood" in page) == (address not in ("/inbox", "/runs", "/settings"))


def test_a_version_that_lacks_the_line_opens(corrected, visit):
    visitor = visit(corrected)
    page = visitor.text("/line/2016-01/cpm", party="P", subject="NEW", charge="adjustment")
    earlier = visitor.text(html.unescape(re.search(r'href="([^"]*)">Run 1', page)[1]))
    assert "Version 1 does not have this line" in earlier and ">Run 2<" in earlier
    assert "0.00" in visitor.text("/changes/2016-01/cpm", party="P", run=1)


def test_a_month_that_was_computed_again_shows_its_latest_working(desk, visit):
    def files(**more):
        return json.dumps(capsettle.open(desk.workspace.root).explain(*line, **more))

    line, header = ("2024-02", "pfp", "GEN", "stop_loss_relief"), "resource_id,interval_start,provided_mw"
    scarce = [("Z", five_minutes(f"{day} 17:00", f"{day} 17:15"), 0.8) for day in ("2024-01-16", "2024-02-16")]
    give(desk, [(month, "GEN", "Z", 100) for month in ("2024-01", "2024-02")], scarce, {"GEN": 60}).run()
    assert desk.put("pfp_performance/later.csv", f"{header}\nGEN,2024-01-16 17:00,72").run() == [("pfp", "2024-01")]
    assert "later.csv" in files() and "later.csv" not in files(as_of=1) + files(as_of=2)
    key = desk.ledger.sheet(desk.ledger.versions[1]).lines().filter(charge=line[3]).row(0, named=True)
    asked = {name: key[name] for name in ("party", "subject", "charge")}
    pages = [visit(desk).text("/line/2024-02/pfp", **asked, run=run) for run in ("", 1)]
    assert ["the latest working" in page for page in pages] == [True, False]


def test_find_matches_what_the_page_shows(settled_demo, corrected, visit):
    def charges(desk, address, **query):
        return re.findall(r'<th scope="row"><a[^>]*>([^<]*)', html.unescape(visit(desk).text(address, **query)))

    assert set(charges(settled_demo, "/lines/2015-02/rmr", find=" variable  O&M")) == {"Variable O&M cost"}
    assert [len(charges(corrected, "/lines/2016-01/cpm", find=text)) for text in ("1,234.50", "9", ",")] == [1, 0, 0]


def test_figures_are_rounded_for_reading_with_the_exact_value_at_hand(settled_demo, visit):
    assert [readable(value, "$") for value in (1234567.891, -0.0, 0.0012345678)] == [
        "1,234,567.89 $",
        "0.00 $",
        "0.0012346 $",
    ]
    assert (readable(2 / 3, "MW"), exact(2 / 3, "MW"), exact(0.1 + 0.2, "$")) == (
        "0.66667 MW",
        "0.666666666666667 MW",
        "0.30 $",
    )
    assert readable_working("min(1234.56789012, 0.5) × 0.3333333333") == "min(1234.57, 0.5) × 0.33333"
    visitor, line = visit(settled_demo), {"party": "Town Light", "subject": "MILL_CT", "charge": "per_adjustment"}
    whole = re.search(r'title="Exactly ([^"]*)"', visitor.text("/line/2015-09/per", **line))[1]
    page = visitor.text("/line/2015-09/per", **line, exact=1)
    assert whole in page and 'class="rounded"' not in page


def test_changes_marks_what_is_trued_up(corrected, new_desk, visit):
    desk = new_desk(corrected)
    assert "to true up" in visit(desk).text("/changes")
    assert desk("issue", "2016-01", "--date", "2025-02-03", "--no-interest").status == 0
    for page in (visit(desk).text("/changes"), visit(desk).text("/changes/2016-01/cpm", party="P")):
        assert "by INV-000002" in page and "to true up" not in page and "5.00" in page


def test_a_cause_is_the_file_that_changed_and_other_corrections_are_not_traced(started, monkeypatch):
    started.put("adjustments/fix.csv", amounts(A=4)).run()
    started.put("adjustments/other.csv", f"{HEADER}\n2016-01,cpm,Q,Z,9,why").run()
    assert started("withdraw", "fix.csv").status == 0
    started.run()
    assert started("cancel", "first.csv", "--row", 2).status == 0
    started.put("adjustments/later.csv", amounts(C=3)).run()
    traced, changes = [], tracing.changes
    monkeypatch.setattr(tracing, "changes", lambda *given: traced.append(given[1].last_run) or changes(*given))
    steps = tracing.waterfall(started.ledger, started.ledger.versions[0], "P")
    assert traced == [2, 4, 5]
    assert [(step.cause, step.amount) for step in steps] == [
        ("adjustments/fix.csv", 3),
        ("adjustments/fix.csv (withdrawn)", -3),
        ("adjustments/first.csv (rows canceled)", -1),
    ]


def test_no_remedy_names_a_flag(started, visit):
    visitor = visit(started)
    page = visitor.text("/review/2016-02/cpm")
    assert "2016-01 was never issued" in page and not re.search(" --[a-z]|capsettle [a-z]", page)
    backwards = visitor.get("/journal.csv", **{"from": "2025-02-01", "to": "2025-01-01"}).text
    assert "2025-02-01" in backwards and " --" not in backwards
    for remedy in ("capsettle cancel 'a b.csv' --row 3", "capsettle restore a.csv --as-of 2", "capsettle withdraw a"):
        assert not re.search("--|capsettle", for_browser(remedy))


def test_no_invoice_is_issued_without_an_issuer_or_in_2052(started, visit):
    started.run(plausibility=True)
    visitor, address = visit(started), "/review/2016-01/cpm/issue"
    assert "Give the issuer" in visitor.post(address, date="2025-01-02").text
    assert "Check the year" in visitor.post(address, date=f"{date.today().year + 25}-01-02", issuer="Us").text


def test_settings_and_rates_that_cannot_be_right_are_not_saved(desk):
    books = capsettle.open(desk.workspace.root)
    desk.workspace.settings.write_text('[accounts]\nrmr = "5100"\npayable = "2000"\n')
    books.change_settings({"accounts.rmr.fuel_cost": "5110", "accounts.payable": None})
    saved = books.settings()
    assert saved[0] == {"accounts.rmr.default": "5100", "accounts.rmr.fuel_cost": "5110"}
    for changes in ({"invoices.due_days": 999}, {"issuer.nam": "Us"}, {"issuer.name": object()}):
        with pytest.raises(UserError):
            books.change_settings(changes)
    for rates in ({"2030-01-01": 0.0675}, {"2030-02-01": 6}, {"2030-01-01": "nan"}, {}):
        with pytest.raises(UserError):
            books.add_interest_rates(rates)
    assert books.settings() == saved and not list(desk.workspace.inbox.rglob("*.csv"))
