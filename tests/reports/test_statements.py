import codecs
import csv
import re
import zipfile
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from assets.reports.statements.publish import publish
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
        rows = list(
            csv.DictReader(statement(reported, month, program, party, "csv").read_text("utf-8-sig").splitlines())
        )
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
            (reported.workspace.out / "2015-02/cpm/designation-report.csv").read_text("utf-8-sig").splitlines()
        )
    }
    assert (rows["ED-1"]["mw"], rows["ED-1"]["end_date"]) == ("90", "2015-02-28")
    assert rows["CPM-2"]["extension"] == "the initial 30 days were extended by 10"


def test_a_held_month_is_flagged_and_a_party_that_has_gone_loses_its_statement(desk):
    for parties in (("Old",), ("New",), ("New", "Newer")):
        owed(desk, **dict.fromkeys(parties, 1)).run()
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


def owed(desk, **amounts):
    rows = [("2016-01", "per", party, "R", amount, "x") for party, amount in amounts.items()]
    return desk.give(adjustments=table("month,program,party,subject,amount,reason", rows))


def test_a_csv_file_has_the_mark_that_excel_needs_and_standard_output_has_none(desk):
    owed(desk, Énergie=1).run()
    desk("report")
    path = statement(desk, "2016-01", "per", "Energie", "csv")
    assert path.read_bytes().startswith(codecs.BOM_UTF8 + b"month,") and "Énergie".encode() in path.read_bytes()
    assert desk("reconcile", path).status == 0
    assert desk("lines", "--format", "csv").out.startswith("month,")
    with zipfile.ZipFile(desk("dispute", "2016-01", "per", "R").out.strip()) as pack:
        assert {pack.read(name)[:3] for name in pack.namelist() if name.endswith(".csv")} == {codecs.BOM_UTF8}


def test_a_statement_that_is_open_in_excel_is_named_and_written_the_next_time(desk, monkeypatch):
    def amount(party):
        return openpyxl.load_workbook(statement(desk, "2016-01", "per", party, "xlsx"))["Lines"]["E5"].value

    def unless_open(action):
        def act(*paths, **options):
            if paths[-1] in held:
                raise PermissionError(13, "Access is denied")
            return action(*paths, **options)

        return act

    owed(desk, Alder=1, Birch=2, Cedar=3).run()
    desk("report")
    held = [statement(desk, "2016-01", "per", party, "xlsx") for party in ("Alder", "Cedar")]
    # Cedar's line goes, and two versions later its statement does too.
    owed(desk, Alder=5, Birch=5).run()
    owed(desk, Alder=10, Birch=20).run()
    with monkeypatch.context() as windows:
        windows.setattr(Path, "replace", unless_open(Path.replace))
        windows.setattr(Path, "unlink", unless_open(Path.unlink))
        said = desk("report")
    assert said.status == 1 and "open in Excel" in said.err and all(path.name in said.err for path in held)
    assert (amount("Alder"), amount("Birch")) == (1, 20)
    index = (desk.workspace.out / "index.html").read_text()
    assert "per/Birch-" in index and "per/Alder-" not in index
    assert publish(desk.ledger, lambda _: None, only_changed=True) == 2
    assert amount("Alder") == 10 and not list(desk.workspace.out.rglob("Cedar*"))
