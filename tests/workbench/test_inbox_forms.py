"""Each of the inbox's forms in Chromium, with a double click, Back, and a second tab. The data is synthetic."""

import re
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from assets.ingest.inbox import scan
from tests.browser import new_page

LAYOUT = '[columns]\ndate = "Day off"\n'
CHANGED = "has changed since this page showed it"


@pytest.fixture(scope="module")
def at(new_desk, serving):
    desk, size = new_desk(), {"width": 1024, "height": 768}
    with serving(desk) as server, new_page(viewport=size) as one:
        two = one.context.browser.new_page(viewport=size)
        for tab in (one, two):
            tab.set_default_timeout(120_000)
            tab.goto(server.address)
        home = one.url

        def both(address):
            for tab in (one, two):
                tab.goto(home + address)

        yield SimpleNamespace(desk=desk, one=one, two=two, both=both)


def shows(tab, text):
    expect(tab.get_by_role("main")).to_contain_text(text, timeout=120_000)
    assert not re.search(r"`capsettle |\s--[a-z]", tab.get_by_role("main").inner_text())
    assert tab.evaluate("[...document.querySelectorAll('html, section')].every(e => e.scrollWidth <= e.clientWidth)")


def choose(tab, name, text):
    tab.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def twice_then_back(at, button, said):
    """Both clicks reach the server, as they do when it is slow. The second, and going back, change nothing more."""
    tab, inbox = at.one, at.desk.workspace.inbox

    def state():
        return sorted(inbox.rglob("*.*")), scan(at.desk.workspace), at.desk.ledger.file_events

    found = tab.get_by_role("button", name=button, exact=True)
    found.evaluate("b => fetch(b.form.action, {method: 'POST', body: new FormData(b.form), redirect: 'manual'})")
    after_one = state()
    found.dblclick()
    shows(tab, said)
    expect(tab.get_by_role("status")).to_have_count(1)
    tab.go_back()
    expect(tab.get_by_role("main")).not_to_contain_text("defect")
    tab.go_forward()
    assert state() == after_one


def test_upload(at):
    at.both("inbox/needs/drp")
    choose(at.one, "holidays.csv", "date\n2015-04-03\n")
    choose(at.two, "holidays.csv", "date\n2015-04-06\n")
    twice_then_back(at, "Upload", "Saved holidays/holidays.csv")
    press(at.two, "Upload")
    shows(at.two, "is already there")
    assert "04-03" in at.desk.text("holidays/holidays.csv")


def test_replace(at):
    at.desk.put("holidays/old.csv", "date\n2015-05-01\n")
    at.both("inbox/file?name=holidays/old.csv")
    choose(at.one, "new.csv", "date\n2015-05-04\n")
    choose(at.two, "other.csv", "date\n2015-05-05\n")
    twice_then_back(at, "Replace", "Replaced holidays/old.csv")
    press(at.two, "Replace")
    shows(at.two, CHANGED)
    assert "05-04" in at.desk.text("holidays/old.csv")


def test_adopting_editing_and_removing_a_layout(at):
    at.desk.put("holidays/log.csv", "Day off,Day on\n2015-06-01,2015-06-02\n")
    at.both("inbox/file?name=holidays/log.csv")
    at.one.get_by_label("layout.toml").fill(LAYOUT)
    at.two.get_by_label("layout.toml").fill(LAYOUT.replace("off", "on"))
    twice_then_back(at, "Adopt this layout", "The file is now holidays/log/log.csv")
    press(at.two, "Adopt this layout")
    shows(at.two, CHANGED)

    at.both("inbox/layout?folder=holidays/log")
    at.one.get_by_label("layout.toml").fill("[colums]")
    press(at.one, "Save the layout")
    shows(at.one, "Nothing was saved")
    expect(at.one.get_by_label("layout.toml")).to_have_value("[colums]")
    at.both("inbox/layout?folder=holidays/log")
    at.one.get_by_label("layout.toml").fill(LAYOUT.replace("off", "on"))
    twice_then_back(at, "Save the layout", "2015-06-02")
    for button in ("Save the layout", "Remove the layout"):
        if button.startswith("Remove"):
            at.both("inbox/layout?folder=holidays/log")
            at.desk.put("holidays/log/later.csv", "Day on\n2015-06-03\n")
        press(at.two, button)
        shows(at.two, CHANGED)
    assert at.desk.text("holidays/log/layout.toml") == LAYOUT.replace("off", "on")

    at.both("inbox/layout?folder=holidays/log")
    twice_then_back(at, "Remove the layout", "Moved the layout")
    assert not any(file.layout for file in scan(at.desk.workspace))


def test_a_refused_file_is_removed_and_the_page_says_what_is_next(at):
    at.desk.put("outages/bad.csv", "nothing,known\n1,2\n").put("outages/bad.csv.bak", "")
    at.both("inbox")
    shows(at.one, "outages/bad.csv.bak was passed over")
    press(at.one, "Preview the effect")
    shows(at.one, "Nothing was taken in or posted")
    at.one.get_by_role("button", name="Run", exact=True).dblclick()
    press(at.two, "Run")
    for tab in (at.one, at.two):
        shows(tab, "Why nothing was settled")
    at.one.go_back()
    assert len(at.desk.ledger.runs) == 1
    at.both("inbox")
    twice_then_back(at, "Remove outages/bad.csv", "Then run, to clear the refusal")
    at.desk.put("outages/bad.csv", "saved,again\n")
    press(at.two, "Remove outages/bad.csv")
    shows(at.two, CHANGED)
    assert at.desk.text("outages/bad.csv") == "saved,again\n"


def test_withdrawing_and_restoring(at):
    at.desk.put("holidays/kept.csv", "date\n2015-07-01\n").run()
    for button, said in (("Withdraw", "is withdrawn"), ("Restore", "is restored")):
        at.both("inbox")
        twice_then_back(at, f"{button} holidays/kept.csv", said)
        events = at.desk.ledger.file_events
        at.desk.put("holidays/another.csv", f"date\n2015-07-0{len(button)}\n")
        press(at.two, f"{button} holidays/kept.csv")
        shows(at.two, CHANGED)
        assert at.desk.ledger.file_events == events
