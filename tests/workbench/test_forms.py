"""Two tabs, a double click and Back, in Chromium, on each form that changes the books. The data is synthetic.

The tests follow one month in order, on one server.
"""

import threading
import tomllib
from datetime import date

import pytest
from playwright.sync_api import expect

from tests.browser import new_page
from tests.settlement.amounts import amounts
from tests.workbench.test_browser import MINUTE, click, shows

REVIEW = "/review/2016-01/cpm"
# A quarter for which no rate is built in.
UNKNOWN = date.today().replace(month=date.today().month - (date.today().month - 1) % 3, day=1)


@pytest.fixture(scope="module")
def desk(new_desk):
    """April has a finding, since its one outage is of a resource that is not listed."""
    desk = new_desk().put("adjustments/a.csv", amounts(A=100000))
    outage = "O1,MESSA,forced,2015-04-14 01:00,2015-04-14 02:00,9"
    desk.give(
        resources="resource_id,owner,pmax_mw,pmin_mw\nMESA,Mesa,100,10",
        cpm_designations="designation_id,resource_id,kind,start_date,end_date,mw\n"
        "D-1,MESA,local_deficiency,2015-04-01,2015-04-30,60",
        cpm_deficiencies="designation_id,lse_id,deficiency_mw\nD-1,Coast,60",
        outages=f"outage_id,resource_id,kind,start,end,curtailed_mw\n{outage}",
    )
    desk.run(plausibility=True)
    return desk


@pytest.fixture(scope="module")
def tabs(desk, serving):
    yield from two_tabs(serving(desk), fits)


def two_tabs(serving, check):
    """Yield a function that opens an address in both tabs, 1024 pixels wide, and checks each."""
    with serving as server, new_page(viewport={"width": 1024, "height": 768}) as one:
        one.context.set_default_timeout(MINUTE)
        expect.set_options(timeout=MINUTE)
        one.goto(server.address)
        home, other = one.url.rstrip("/"), one.context.new_page()

        def both(address):
            for page in (one, other):
                page.goto(home + address)
                check(page)
            return one, other

        yield both


def accept_all(desk):
    assert desk("accept", *{finding.id for finding in desk.findings()}, "--reason", "Agreed").status == 0


def fits(page):
    wide = "[...document.querySelectorAll('html, section')].some(e => e.scrollWidth > e.clientWidth)"
    assert not page.evaluate(wide), page.url


def twice(page, name):
    """Click again before the answer to the first click has come. A browser may send one form or both."""
    button = page.get_by_role("button", name=name)
    button.evaluate("b => void fetch(b.form.action, {method: 'POST', body: new URLSearchParams(new FormData(b.form))})")
    button.dblclick()


def back(page):
    page.go_back()
    expect(page.get_by_role("heading", level=1)).to_be_visible()


def test_settings(desk, tabs):
    desk.workspace.settings.write_text('# Ours\n[accounts]\nrmr = 5100  # By number\n[issuer]\nname = "Old"\n')
    one, other = tabs("/settings")
    one.get_by_label("Issuer's name").fill("Example System Operator")
    one.get_by_label("Address").fill("1 Grid Road\nAnytown")
    twice(one, "Save")
    shows(one, "The settings are saved")
    other.get_by_label("Days until due").fill("0")
    click(other, "Save", "button")
    shows(other, "Nothing was saved")
    shows(other, "Days until due: 0")
    expect(other.get_by_label("Issuer's name")).to_have_value("Example System Operator")
    other.get_by_label("Days until due").fill("0")
    other.get_by_label("Issuer's name").fill("Example ISO")
    click(other, "Save", "button")
    shows(other, "The settings are saved")
    back(one)
    click(one, "Save", "button")
    shows(one, "saved")
    text = desk.workspace.settings.read_text()
    assert "# Ours" in text and "# By number" in text
    assert tomllib.loads(text) == {
        "accounts": {"rmr": 5100},
        "issuer": {"name": "Example ISO", "address": ["1 Grid Road", "Anytown"]},
        "invoices": {"due_days": 0},
    }


def test_accepting(desk, tabs):
    one, other = tabs("/review/2015-04/cpm")
    one.get_by_label("Why it is not an error").fill("Another company's unit")
    twice(one, "Accept")
    shows(one, "The finding is accepted")
    other.get_by_label("Why it is not an error").fill("Unknown")
    click(other, "Accept", "button")
    shows(other, "your reason was not recorded")
    back(one)
    shows(one, "Another company's unit")
    assert [entry.reason for entry in desk.ledger.acceptances] == ["Another company's unit"]


def test_issuing(desk, tabs):
    accept_all(desk)
    one, other = tabs(REVIEW)
    for page in (one, other):
        twice(page, "Preview the invoices")
        shows(page, "Issue 1 invoice?")
    fits(one)
    twice(one, "Issue invoices")
    shows(one, "INV-000001")
    fits(one)
    back(one)
    for page in (one, other):
        click(page, "Issue invoices", "button")
        shows(page, "INV-000001")
    assert [(invoice.number, invoice.net) for invoice in desk.ledger.invoices] == [("INV-000001", 100000)]


def test_entering_a_rate(desk, tabs):
    desk.put("adjustments/a.csv", amounts(A=136500)).run(plausibility=True)
    accept_all(desk)
    one, other = tabs(REVIEW)
    for page, rate in ((one, "10"), (other, "12")):
        page.get_by_label("Due, if not").fill(str(date.fromordinal(date.today().toordinal() + 1)))
        click(page, "Preview the invoices", "button")
        page.get_by_label(f"Quarter from {UNKNOWN}").fill(rate)
    assert "--" not in one.get_by_role("main").inner_text()
    twice(one, "Save and preview")
    # One day at 10% a year on 36,500.00.
    shows(one, "136,500.00100,000.0010.0036,510.00")
    click(other, "Save and preview the invoices", "button")
    shows(other, "already gives 10%")
    back(one)
    one.get_by_label(f"Quarter from {UNKNOWN}").fill("10")
    click(one, "Save and preview the invoices", "button")
    shows(one, "36,510.00")
    (saved,) = (desk.workspace.inbox / "interest_rates").rglob("*.csv")
    assert saved.read_text() == f"quarter_start,rate\n{UNKNOWN},10\n" and len(desk.ledger.invoices) == 1


def test_reversing_and_a_tab_that_still_shows_the_true_up(desk, tabs):
    stale, _ = tabs(REVIEW)
    review, confirm = stale.context.new_page(), stale.context.new_page()
    for page in (review, confirm):
        page.goto(stale.url)
    click(confirm, "Preview the invoices", "button")
    shows(confirm, "36,500.00")
    one, other = tabs("/invoices")
    for page, reason in ((one, "Wrong party"), (other, "Wrong date")):
        page.get_by_text("Reverse an invoice").click()
        page.get_by_label("Its number").fill("INV-000001")
        page.get_by_label("Why").fill(reason)
        click(page, "Preview the reversal", "button")
        shows(page, "Reverse INV-000001?")
    shows(one, "-100,000.00")
    assert len(desk.ledger.invoices) == 1
    twice(one, "Issue the reversal")
    shows(one, "INV-000002")
    back(one)
    click(one, "Issue the reversal", "button")
    shows(one, "INV-000002")
    click(other, "Issue the reversal", "button")
    shows(other, "has already been reversed")
    for page, button in ((review, "Preview the invoices"), (confirm, "Issue invoices")):
        click(page, button, "button")
        shows(page, "36,500.00 (a total of 136,500.00) was left to bill, and now 136,500.00")
        shows(page, "Issued since then: INV-000002")
    assert [invoice.kind for invoice in desk.ledger.invoices] == ["initial", "void"]


@pytest.mark.parametrize("address", ["/", "/review", "/changes", "/runs", "/invoices", "/lines/2015-04/cpm"])
def test_a_page_is_no_wider_than_1024_pixels(tabs, address):
    tabs(address)


def test_a_page_says_when_the_server_has_stopped(desk, tabs, serving):
    page, go_on = tabs("/")[0], threading.Event()
    with serving(desk) as server:
        server.bench.jobs.start("Run", "job_run.html", "/", lambda say: (say("Settling"), go_on.wait(120), {})[-1])
        page.goto(server.address.replace("/?", "/work/1?"))
        shows(page, "Settling")
    shows(page, "The workbench does not answer")
    go_on.set()
