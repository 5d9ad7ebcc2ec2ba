"""What the recipient sees: the PDF, the CSV and the statement."""

import csv
import re

import openpyxl
import pytest
from pypdf import PdfReader

from assets.billing import issuing
from assets.billing.recipients import Recipient
from assets.reports.statements import statement
from assets.reports.statements.statement import MonthOfProgram
from tests.billing.conftest import LATER, owe, pdf_text, sent
from tests.desk import table


def page_text(path):
    return " ".join(re.sub(r"<style>.*?</style>|<.*?>", " ", path.read_text(), flags=re.S).split())


def test_a_clawback_leads_with_what_comes_back(billed):
    owe(billed, Ann={"S": 5, "T": 1}, Bob=-1000)
    owe(billed, Bob=-1000)("report")
    (page,) = billed.workspace.out.glob("2016-01/cpm/Ann-*.html")
    assert "Not yet invoiced · Due from the party $365,000.00" in page_text(page)
    assert "Changes from what was billed" in page_text(page) and "Adjustment 365,000.00 0.00" in page_text(page)
    billed("issue", "2016-01", *LATER)
    billed("report")
    for path in (page, sent(billed, "INV-000003-statement.html")):
        assert "Invoice INV-000003 · Due from the party $366,182.33" in page_text(path)
    net = openpyxl.load_workbook(sent(billed, "INV-000003-statement.xlsx"), data_only=True).active
    assert [cell.value for cell in net["B"][4:]] == [0, -365_000, -1182.33, -366_182.33]
    bill = pdf_text(billed, "INV-000003")
    assert "Ann pays the issuer by 2025-04-06 $366,182.33" in bill and "INV-000001 of 2025-02-20" in bill
    assert "2025-01-01 10 8.04% ÷ 365" in bill
    lines = list(csv.DictReader(sent(billed, "INV-000003.csv").read_text("utf-8-sig").splitlines()))
    assert [(line["charge"], line["difference"]) for line in lines] == [
        ("adjustment", "-365000.00"),
        ("interest", "-1182.33"),
    ]


def test_500_lines_and_names_that_look_like_markup(books):
    party = '=Société #read("/x") *Électrique* $a$ <b> @c \\ Ñandú'
    quoted = '"' + party.replace('"', '""') + '"'
    lines = [("2016-01", "per", quoted, f"#LOAD_{n:03}", f"{n}.01", "_as_ `agreed`") for n in range(500)]
    books.put("adjustments/per.csv", table("month,program,party,subject,amount,reason", lines)).run()
    assert books("issue", "2016-01", "--program", "per").status == 0
    bill, pages = pdf_text(books, "INV-000001"), PdfReader(sent(books, "INV-000001.pdf")).pages
    assert party in bill and bill.count("_as_ `agreed`") == 500 and "#LOAD_499" in bill
    # 0 + 1 + … + 499, and 500 cents.
    assert "Total 124,755.00" in bill and f"Page {len(pages)} of {len(pages)}" in bill
    assert all("Amount, $" in page.extract_text() for page in pages[:-1])
    assert next(csv.DictReader(sent(books, "INV-000001.csv").read_text().splitlines()))["party"] == f"'{party}"


def test_a_character_that_no_font_has_is_warned_of(books):
    said = owe(books, **{"Ann \U0010fffd": 1})("issue", "2016-01")
    assert said.status == 0 and "No font on this machine has every character of INV-000001" in said.err


@pytest.fixture(scope="module")
def statements(settled_demo):
    ledger = settled_demo.ledger
    months = [MonthOfProgram(ledger, version) for version in ledger.current().values()]
    return [month.statement(party) for month in months for party in month.parties()]


def test_a_designation_shows_its_resource_mw_price_and_availability(desk):
    desk.give(
        resources="resource_id,owner,pmax_mw,pmin_mw\nUNIT,Owner,100,30\n",
        cpm_designations="designation_id,resource_id,kind,start_date,end_date,mw\n"
        "D,UNIT,ra_deficiency,2014-04-01,2014-04-15,60\n",
        outages="outage_id,resource_id,kind,start,end,curtailed_mw\n"
        "1,UNIT,forced,2014-04-02 00:00,2014-04-02 09:00,100\n",
        cpm_deficiencies="designation_id,lse_id,deficiency_mw\nD,A,10\nD,B,30\n",
    ).run()
    desk("issue", "2014-04")
    # 9 of 360 hours out is 97.5%. 60,000 × 70.88 ÷ 12 × 15 ÷ 30 × 1.0565 = 187,211.80, of which A bears a quarter.
    for text in (pdf_text(desk, "INV-000003"), page_text(sent(desk, "INV-000003-statement.html"))):
        assert "UNIT, 15 of 30 days; 70.88 $/kW-year; availability 97.50%, factor 1.0565" in text
        assert "60 MW" in text and "5.90666667 $/kW-month" in text and "187,211.80" in text
    assert "25.00% of the deficiency that bears the payment of $187,211.80" in pdf_text(desk, "INV-000001")
    assert "10 MW at 4,680.295 $/MW" in page_text(sent(desk, "INV-000001-statement.html"))


def test_a_statement_lists_every_reading_however_little_of_its_lineage_it_shows(statements, monkeypatch):
    monkeypatch.setattr(statement, "_LINE_STEPS", (1, 1))
    shown_fewer = False
    for one in (one for one in statements if one.version.month in ("2005-07", "2015-01", "2015-09")):
        waiting = [one.lineage.line(one.party, *line) for line in one.lines.select("subject", "charge").rows()]
        seen = set()
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                waiting += [item.node for item in one.view.inputs(node)]
        assert one.caveats == sorted({caveat for node in seen for caveat in node.caveats})
        shown = {caveat for top in one.outlines.values() for step in top.walk() for caveat in step.node.caveats}
        shown_fewer |= shown < set(one.caveats)
    assert shown_fewer


def test_the_csv_is_marked_as_utf_8_for_excel(billed):
    assert sent(billed, "INV-000001.csv").read_bytes().startswith(b"\xef\xbb\xbfnumber,")


def test_a_direction_character_in_a_name_already_held_does_not_reverse_the_sentence(books, monkeypatch):
    monkeypatch.setattr(issuing, "_recipients", lambda *_: ({"Bob": Recipient("Bob\u202e")}, []))
    books("issue", "2016-01", "--party", "Bob", *LATER)
    assert "Bob pays the issuer by 2025-04-06" in pdf_text(books, "INV-000001")


def test_a_direction_character_in_a_reason_or_the_settings_is_refused(billed):
    assert "U+2067" in billed("void", "1", "--reason", "Wrong \u2067").err
    billed.workspace.settings.write_text('[issuer]\nname = "Ours\\u202E"')
    said = billed("void", "1", "--reason", "Wrong")
    assert "[issuer] name has the invisible character U+202E" in said.err and len(billed.ledger.invoices) == 2
