import csv
import re
from datetime import datetime
from decimal import Decimal

import openpyxl
import pytest
from playwright.sync_api import expect

from assets.reports.statements import party_files
from tests.browser import new_page
from tests.desk import table

HOSTILE = {
    "Harbor Power": "=1+1",
    "Granite Generation": "<script>alert(1)</script>",
    "Summit Demand": "../x",
    "MESA_CC": "$a^{<b>$",
    "CPM-1": "$\\x{<i>$",
}


@pytest.fixture(scope="module")
def reported(new_desk, settled_demo):
    desk = new_desk(settled_demo)
    desk.put(
        "rmr_months/later.csv", "facility_id,month,energy_price,metered_fuel_mmbtu\nHARBOR,2015-03,120,70000\n"
    ).run()
    assert desk("report").status == 0
    return desk


def statement(desk, month, program, party, suffix):
    (path,) = desk.workspace.out.glob(f"{month}/{program}/{party.replace(' ', '-')}-*.{suffix}")
    return path


def total(desk, month, party):
    return sum(amount for key, amount in desk.all_lines().items() if (key[0], key[2]) == (month, party))


@pytest.fixture(scope="module")
def page():
    with new_page(offline=True) as page:
        yield page


def test_each_party_sees_only_its_own(reported):
    lines = reported.all_lines()
    parties = {key[2] for key in lines}
    for month, program, party in {key[:3] for key in lines}:
        text = statement(reported, month, program, party, "html").read_text()
        assert {name for name in parties if name in text} == {party}
        assert not re.search(r"https?:|<script|<link|<img", text)
        rows = list(csv.DictReader(statement(reported, month, program, party, "csv").read_text().splitlines()))
        assert {row["party"] for row in rows} == {party} and sum(Decimal(row["amount"]) for row in rows) == total(
            reported, month, party
        )


@pytest.mark.parametrize(
    ("month", "party", "chart", "line", "row"),
    [
        ("2015-02", "Mesa Generation", "Schedule 6", "Capacity payment", "outages/outages.csv row"),
        ("2015-03", "Harbor Power", "capped fuel cost", "Fuel cost", "rmr_months/later.csv row 2"),
        ("2005-07", "Summit Demand", "baseline against metered", "Energy payment", "meter_data/drp_meters.csv row"),
        ("2015-09", "Town Light", "strike price", "PER adjustment", "isone_prices/isone_prices.csv row"),
    ],
)
def test_in_a_browser_from_the_index_down_to_a_file_row(reported, page, month, party, chart, line, row):
    page.goto((reported.workspace.out / "index.html").as_uri())
    page.locator(f"a[href^='{month}']", has_text=party).click()
    expect(page.locator("#total")).to_have_text(f"${abs(total(reported, month, party)):,.2f}")
    expect(page.locator("figure", has_text=chart).first.locator("svg")).to_be_visible()
    details = page.locator("details.line", has=page.locator("> summary", has_text=line)).first
    source = details.locator(".source", has_text=row).first
    expect(source).to_be_hidden()
    for step in source.locator("xpath=ancestor::details").all():
        step.locator("> summary").click()
    expect(source).to_be_visible()


def test_each_file_that_is_cited_for_a_value_or_a_choice_is_listed_with_its_hash(reported):
    pages = [path.with_suffix(".html").read_text() for path in reported.workspace.out.glob("*/*/*.xlsx")]
    explained = reported("explain", "2005-07", "drp", "OFFICE_PARK", "energy_payment", "--at", "2005-07-20 15:00").out
    name, everywhere = r"(\w+/[\w.-]+\.csv)", set()
    for text in (*pages, explained):
        cited = set(re.findall(rf"{name} rows? \d", text))
        assert set(re.findall(rf"{name}(?:</td><td><code>|  sha256 )[0-9a-f]{{16}}", text)) == cited
        everywhere |= cited
    # No amount is read from these. They decide which days and which index count.
    assert {"holidays/.built-in.csv", "rmr_gas_indices/rmr_gas_indices.csv"} <= everywhere
    assert "holidays/.built-in.csv" in explained


def test_changes_from_the_last_version(reported):
    assert "Changes from version 1" in statement(reported, "2015-03", "rmr", "Harbor Power", "html").read_text()


def test_the_rmr_workbook_has_schedule_os_levels_with_live_totals(reported):
    path = statement(reported, "2015-03", "rmr", "Harbor Power", "xlsx")
    formulas, values = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)
    for level, column in (("Level 0", "B"), ("Level 1", "C"), ("Level 2", "F")):
        assert formulas[level][column][-1].value.startswith("=SUM(")
        assert values[level][column][-1].value == float(total(reported, "2015-03", "Harbor Power"))
    assert formulas["Level 0"]["B5"].value == "=SUM('Level 1'!C5:C6)"
    hourly = list(values["Level 3"].iter_rows(min_row=5, values_only=True))
    assert len(hourly) == 2 * 743 and hourly[0][:4] == ("HARBOR_1", datetime(2015, 3, 1), "PST", 215)


def test_workbook_headings_are_words(reported):
    books = [openpyxl.load_workbook(path, read_only=True) for path in reported.workspace.out.glob("*/*/*.xlsx")]
    headings = {cell for book in books for sheet in book for cell in next(sheet.iter_rows(4, 4, values_only=True))}
    assert {"Baseline, MW", "Available hours, h", "Average PER, $/kW-month", "Quantity"} <= headings
    assert [heading for heading in headings if "_" in heading or not heading[0].isupper()] == []


def test_the_designation_report(reported):
    rows = {
        row["designation_id"]: row
        for row in csv.DictReader(
            (reported.workspace.out / "2015-02/cpm/designation-report.csv").read_text().splitlines()
        )
    }
    assert (rows["ED-1"]["mw"], rows["ED-1"]["end_date"]) == ("90", "2015-02-28")
    assert rows["CPM-2"]["extension"] == "the initial 30 days were extended by 10"


def test_a_held_month_is_flagged_and_a_party_that_has_gone_loses_its_statement(desk):
    def owed(*parties):
        return desk.give(
            adjustments=table(
                "month,program,party,subject,amount,reason",
                [("2016-01", "per", party, "R", 1, "x") for party in parties],
            )
        )

    for parties in (("Old",), ("New",), ("New", "Newer")):
        owed(*parties).run()
        desk("report")
    desk.put("per_zones/bad.csv", "nonsense").run()
    desk("report")
    assert not list(desk.workspace.out.rglob("Old*"))
    assert "This month is held" in statement(desk, "2016-01", "per", "New", "html").read_text()
    assert "HELD" in openpyxl.load_workbook(statement(desk, "2016-01", "per", "New", "xlsx")).active["A2"].value


def test_users_text_stays_text(desk, settled_demo, page):
    for path in settled_demo.workspace.inbox.rglob("*.csv"):
        text = path.read_text()
        for name, hostile in HOSTILE.items():
            text = text.replace(name, hostile)
        desk.put(path.relative_to(settled_demo.workspace.inbox), text)
    desk.run()
    for month in ("2015-02", "2015-09", "2005-07"):
        assert desk("report", "--month", month).status == 0
    assert desk("verify", desk("dispute", "2015-02", "cpm", HOSTILE["CPM-1"]).out.strip()).status == 0
    assert [path.name for path in desk.workspace.root.parent.iterdir()] == ["workspace"]
    files = [path for path in desk.workspace.out.rglob("*") if path.is_file()]
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in files)
    pages = "".join(path.read_text() for path in files if path.suffix == ".html")
    assert "&lt;script&gt;" in pages and not [text for text in HOSTILE.values() if "<" in text and text in pages]
    assert "'=1+1" in next(desk.workspace.out.glob("2015-02/rmr/1-1-*.csv")).read_text()
    assert openpyxl.load_workbook(next(desk.workspace.out.glob("2015-02/rmr/1-1-*.xlsx"))).active["A1"].data_type == "s"
    page.goto((desk.workspace.out / "index.html").as_uri())
    page.get_by_role("link", name=HOSTILE["Granite Generation"]).click()
    expect(page.locator("h1")).to_have_text(HOSTILE["Granite Generation"])
    (ours := desk.workspace.root / "ours.csv").write_text(desk("lines", "--format", "csv").out)
    assert ",'=1+1," in ours.read_text() and desk("reconcile", ours).status == 0


@pytest.mark.parametrize("second_process", ["works", "fails"])
def test_a_second_process_gives_the_same_files(demo, monkeypatch, second_process):
    def written():
        assert demo("report", "--month", "2015-02", "--program", "cpm").status == 0
        return {path.name: path.read_bytes() for path in demo.workspace.out.glob("2015-02/cpm/*")}

    alone, made, files = written(), [], party_files._files
    monkeypatch.setattr(party_files, "MANY", 1)
    monkeypatch.setattr(party_files, "_files", lambda month, parties: made.extend(parties) or files(month, parties))
    if second_process == "fails":
        monkeypatch.setattr(party_files, "__name__", "no_such_module")
    assert written() == alone
    count = sum(name.endswith(".xlsx") for name in alone)
    assert len(made) == count if second_process == "fails" else 0 < len(made) < count
