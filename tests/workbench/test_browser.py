"""An analyst's three jobs in Chromium, from an empty workspace and with no terminal. The data is synthetic."""

import csv
import itertools
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from capsettle.workbench.search import Search
from tests.browser import new_page

# Text that would run, or break a page, if it were not kept as text.
OWNER = "Mesa <img src=x onerror=alert(1)> & Co"
FILES = {
    "resources.csv": f"resource_id,owner,pmax_mw,pmin_mw\nMESA,{OWNER},100,10\n",
    "cpm_designations.csv": "designation_id,resource_id,kind,start_date,end_date,mw\n"
    "D-1,MESA,local_deficiency,2015-04-01,2015-04-30,60\n",
    "cpm_deficiencies.csv": "designation_id,lse_id,deficiency_mw\nD-1,Coast Utility,60\n",
}
# 60 MW × 70.88 $/kW-year ÷ 12 × 1.139, the factor for full availability. Then the same for 50 MW.
FIRST, CORRECTED, CLAWBACK = "403,661.60", "336,384.67", "-67,276.93"
MINUTE = 60_000


def file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


@pytest.fixture(scope="module")
def page(new_desk, serving):
    desk, faults = new_desk(), []
    assert not desk.ledger.runs
    with serving(desk) as server, new_page() as page:
        home = server.address.partition("?")[0]
        page.set_default_timeout(2 * MINUTE)
        expect.set_options(timeout=2 * MINUTE)
        page.on("request", lambda request: request.url.startswith(home) or faults.append(request.url))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto(server.address)
        yield page
    assert faults == []


def click(page, name, role="link"):
    page.get_by_role("main").get_by_role(role, name=name, exact=True).first.click()


def go(page, name):
    page.get_by_role("navigation", name="Main").get_by_role("link", name=name).click()


def shows(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)


def downloaded(page, locator):
    with page.expect_download() as download:
        locator.click()
    return download.value.path()


def upload(page, files, folder="", correction=False):
    go(page, "Inbox")
    page.get_by_label("Drop files here").set_input_files(files)
    page.get_by_label("What they hold").select_option(folder)
    page.get_by_label("A correction").set_checked(correction)
    click(page, "Upload", "button")


def issue(page, day):
    page.get_by_label("Date", exact=True).fill(day)
    click(page, "Preview the invoices", "button")
    shows(page, "Issue 2 invoices?")
    page.get_by_role("button", name="Issue invoices").dblclick()
    shows(page, "2 invoices issued")


@pytest.fixture(scope="module")
def closed(page):
    shows(page, "Nothing is settled yet")
    upload(page, [file(name, text) for name, text in FILES.items()])
    shows(page, "Saved 3 files")
    # A log in a layout of its own, whose one outage is of a resource that is not listed.
    log = "Outage No,Resource,Outage Start,Outage End,Type,MW Curtailed\n"
    log += "O1,MESSA,2015-04-14 01:00,2015-04-14 02:00,Forced,9"
    upload(page, [file("log.csv", log)], "outages")
    shows(page, "A layout that may fit")
    click(page, "Adopt this layout", "button")
    shows(page, "1 row, read as a table of outages")
    click(page, "Preview the effect", "button")
    shows(page, "Nothing was taken in or posted")
    shows(page, FIRST)
    click(page, "Run", "button")
    shows(page, "Run 1 is done")
    go(page, "Review")
    click(page, "CPM April 2015")
    page.get_by_label("Issuer's name").fill("Example System Operator")
    page.get_by_label("Date", exact=True).fill("2025-01-02")
    click(page, "Preview the invoices", "button")
    shows(page, "Nothing was issued")
    click(page, "Go back")
    shows(page, "MESSA")
    # By keyboard: the reason, and Enter.
    page.get_by_label("Why it is not an error").fill("Another company's unit")
    page.keyboard.press("Enter")
    shows(page, "The finding is accepted")
    issue(page, "2025-01-02")
    return page


@pytest.fixture(scope="module")
def trued_up(closed):
    revised = FILES["cpm_designations.csv"].replace(",60\n", ",50\n")
    upload(closed, [file("revised.csv", revised)], "cpm_designations", correction=True)
    click(closed, "Run", "button")
    shows(closed, "Run 2 is done")
    click(closed, "CPM 2015-04")
    issue(closed, "2025-03-03")
    return closed


def test_a_close(closed):
    row = closed.get_by_role("row").filter(has_text=OWNER)
    expect(row).to_contain_text(FIRST)
    text = PdfReader(downloaded(closed, row.get_by_role("link").filter(has_text="PDF"))).pages[0].extract_text()
    assert FIRST in text and "Example System Operator" in text
    go(closed, "Review")
    shows(closed, "The books are closed")


def test_a_true_up_with_its_causes_and_the_journal(trued_up, monkeypatch):
    page, so_far, asked = trued_up, Search.so_far, itertools.count()
    # As in a large workspace, the lines that use a row are not there the first times that the page asks.
    monkeypatch.setattr(Search, "so_far", lambda search: [] if next(asked) < 2 else so_far(search))
    go(page, "Invoices")
    expect(page.get_by_role("row").filter(has_text=OWNER).first).to_contain_text(CORRECTED)
    with downloaded(page, page.get_by_role("button", name="Download the journal")).open() as stream:
        entries = list(csv.DictReader(stream))
    assert len({entry["invoice"] for entry in entries}) == 4
    assert sum(Decimal(entry["debit"]) - Decimal(entry["credit"]) for entry in entries) == 0
    go(page, "Changes")
    click(page, OWNER)
    shows(page, f"Cause 1: cpm_designations/corrections/revised.csv · run 2{CLAWBACK}")
    click(page, "cpm_designations/corrections/revised.csv row 2")
    expect(page.locator("tr.marked")).to_contain_text("2015-04-3050")
    click(page, "Capacity payment")
    expect(page.locator(".big")).to_have_text(CORRECTED)
    click(page, "Run 1")
    expect(page.locator(".big")).to_have_text(FIRST)
    shows(page, "after run 1")


def test_a_dispute(trued_up):
    page = trued_up
    if (today := page.get_by_role("link", name="Show today")).count():
        today.click()
    go(page, "Dispute")
    theirs = "Period,Supplier,Contract,Description,Amount\nApril 2015,Mesa Ltd,Call-off 7,Standby fee,(340384.67)\n"
    page.get_by_label("Their statement").set_input_files([file("their invoice.csv", theirs)])
    click(page, "Compare", "button")
    page.get_by_label("Our name for Mesa Ltd").fill(OWNER)
    page.get_by_label("Our name for Call-off 7").fill("D-1")
    page.get_by_role("row").filter(has_text="Standby fee").locator("summary").click()
    for name, is_meant in (("Capacity payment", True), ("Cost allocation", False)):
        page.get_by_role("checkbox", name=name).set_checked(is_meant)
    page.get_by_label("Standby fee has the other sign").check()
    page.get_by_label("Save as").fill("Mesa")
    click(page, "Save and compare again", "button")
    shows(page, "1 of 1 lines differs")
    expect(page.locator(".big")).to_have_text("4,000.00")
    pack = downloaded(page, page.get_by_role("link", name="Pack for D-1")).read_bytes()
    go(page, "Dispute")
    page.get_by_label("A pack that").set_input_files([{"name": "p.zip", "mimeType": "application/zip", "buffer": pack}])
    page.get_by_label("Find its values").check()
    click(page, "Check", "button")
    expect(page.get_by_role("heading", level=1)).to_have_text("Verified")
