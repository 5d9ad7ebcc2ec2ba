"""The Dispute page in Chromium: a suggestion waits, and no save is lost to another tab, a double click or Back."""

from playwright.sync_api import expect

from tests.browser import new_page
from tests.desk import table

SAVE = "Save and compare again"


def test_a_suggestion_waits_and_no_save_is_lost(desk, serving, tmp_path):
    desk.give(
        adjustments=table("month,program,party,subject,amount,reason", [("2016-01", "per", "Mesa", "R", 70, "x")])
    )
    desk.run()
    (path := tmp_path / "theirs.csv").write_text("Supplier,Unit,Amount\nOther Holdings,R,70")
    with serving(desk) as server, new_page() as page:
        page.set_viewport_size({"width": 1024, "height": 768})
        page.goto(server.address)
        page.get_by_role("navigation", name="Main").get_by_role("link", name="Dispute").click()
        page.get_by_label("Their statement").set_input_files(path)
        page.get_by_role("button", name="Compare", exact=True).click()
        main = page.get_by_role("main")
        expect(main).to_contain_text("Enter the month below")
        expect(main).not_to_contain_text("--")
        page.get_by_label("The statement's month").fill("2016-01")
        page.get_by_role("button", name="Compare this month").click()
        suggestion = page.get_by_role("row").filter(has_text="'Other Holdings' is our Mesa")
        expect(suggestion).to_contain_text("70.00")
        expect(main).to_contain_text("1 of 1 lines differs")
        assert page.evaluate("document.documentElement.scrollWidth") <= 1024
        page.screenshot(path=tmp_path / "dispute.png", full_page=True)
        first, cookies = page.url, page.context.cookies()

        suggestion.get_by_role("checkbox").check()
        page.get_by_label("Save as").fill("ISO")
        page.get_by_role("button", name=SAVE).dblclick()
        expect(main).to_contain_text("All 1 lines of Mesa agree")
        saved = desk.workspace.root / "mappings/ISO.toml"
        confirmed = saved.read_text()
        assert "2016-01" not in confirmed

        # Back, and a second tab, each save another mapping under the same name.
        page.go_back()
        (context := page.context.browser.new_context()).add_cookies(cookies)
        (other := context.new_page()).goto(first)
        for tab in (page, other):
            tab.get_by_role("row").filter(has_text="is our Mesa").get_by_role("checkbox").uncheck()
            tab.get_by_label("Save as").fill("ISO")
            tab.get_by_role("button", name=SAVE).click()
            expect(tab.get_by_role("alert")).to_contain_text("already saved as ISO")
            assert saved.read_text() == confirmed
        other.get_by_label("Overwrite the saved mapping").check()
        other.get_by_role("button", name=SAVE).click()
        expect(other.get_by_role("main")).to_contain_text("Under the mapping ISO")
        assert "confirmed = false" in saved.read_text()
