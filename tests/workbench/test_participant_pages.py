"""A generator's three months in Chromium, 1024 pixels wide. The tests follow in order, and the data is synthetic."""

import csv
import io
import re
import tomllib
import zipfile
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from assets.reports.counterparty.mapping import parse_mapping
from tests.workbench.test_browser import click, downloaded, file, shows
from tests.workbench.test_forms import back, fits, twice, two_tabs

US = "Mesa <b> & Co"
JUNE, JULY, AUGUST = (f"/review/2025-0{month}/cpm" for month in (6, 7, 8))
CHANGED = "Nothing was entered, since the books have changed"
RECENTLY = str(date.today() - timedelta(days=1))


@pytest.fixture(scope="module")
def desk(new_desk):
    """Each month pays 200 MW at $6.25 a kW-month: 1,250,000.00."""
    desk = new_desk()
    desk.give(
        resources=f"resource_id,owner,pmax_mw,pmin_mw\nMESA,{US},480,150",
        cpm_designations="designation_id,resource_id,kind,start_date,end_date,mw,monthly_price\n"
        "CSP-1,MESA,ra_deficiency,2025-06-01,2025-08-31,200,6.25",
        cpm_deficiencies="designation_id,lse_id,deficiency_mw\nCSP-1,Coast,200",
    )
    desk.run()
    return desk


@pytest.fixture(scope="module")
def tabs(desk, serving):
    yield from two_tabs(serving(desk), looked_at)


def looked_at(page):
    fits(page)
    assert " --" not in page.get_by_role("main").inner_text()


def preview(page, amount, label, day):
    page.get_by_text("Receive their statement").or_(page.get_by_text("Receive a later statement")).click()
    text = f"party,subject,charge,amount\n{US},CSP-1,capacity_payment,{amount}\n"
    page.get_by_label("Their statement, as").set_input_files(file(f"{label}.csv", text))
    page.get_by_label("Label").fill(label)
    page.get_by_label("Its date").fill(day)
    click(page, "Preview the statement", "button")
    shows(page, "What it would enter")
    looked_at(page)


def test_the_settings_say_whose_books_they_are(tabs, desk):
    one, _ = tabs("/settings")
    expect(one.get_by_role("link", name="Claims")).to_have_count(0)
    one.get_by_label("Our parties").fill(US)
    one.get_by_label("Issuer's name").fill(US)
    one.get_by_text("Counterparties").click()
    one.get_by_label("CPM counterparty").fill("Example ISO")
    one.get_by_label("CPM business days").fill("22")
    one.get_by_label("RMR counterparty").fill("Example ISO")
    one.get_by_label("RMR who invoices").select_option("true")
    click(one, "Save", "button")
    shows(one, "The settings are saved")
    looked_at(one)
    saved = tomllib.loads(desk.workspace.settings.read_text())
    assert saved["books"] == {"ours": [US]}
    assert saved["counterparties"] == {
        "cpm": {"name": "Example ISO", "dispute_days": 22},
        "rmr": {"name": "Example ISO", "we_invoice": True},
    }


def test_a_month_is_accrued_once_or_recorded_as_billed_elsewhere(tabs, desk):
    one, other = tabs(JUNE)
    expect(one.get_by_role("button", name="Preview the invoices")).to_have_count(0)
    one.get_by_text("billed before these books began").click()
    twice(one, "Record as billed elsewhere")
    shows(one, "is recorded as billed elsewhere")
    click(other, "Accrue", "button")
    shows(other, CHANGED)
    for month in (JULY, AUGUST):
        twice(one := tabs(month)[0], "Accrue")
        shows(one, "accrues 1,250,000.00")
    assert [accrual.month for accrual in desk.ledger.accruals] == ["2025-07", "2025-08"]


def test_a_short_statement_is_received_once_and_leads_to_its_lineage(tabs, desk):
    one, other = tabs(JULY)
    preview(one, "1129032.26", "T+9B", RECENTLY)
    preview(other, "5.00", "Other", RECENTLY)
    twice(one, "Receive the statement")
    shows(one, "Received as ST-000001")
    back(one)
    click(other, "Receive the statement", "button")
    shows(other, CHANGED)
    assert len(desk.ledger.statements) == 1
    for address in ("/", "/statements", "/claims", JULY):
        shows(one := tabs(address)[0], "120,967.74")
        shows(one, "days left")
    click(one, "Capacity payment")
    shows(one, "CAISO tariff 43.7.1.1")


def test_a_claim_is_opened_once_and_recovered_by_a_resettlement(tabs, desk):
    one, other = tabs(JULY)
    for page in (one, other):
        click(page, "Claim CSP-1 Capacity payment")
        page.get_by_label("The grounds").fill(f"You paid 28 of 31 days{'.' if page is one else '!'}")
        page.get_by_label("Your name").fill("Settlements")
    looked_at(one)
    twice(one, "Open the claim")
    shows(one, "CL-000001 is open")
    click(other, "Open the claim", "button")
    shows(other, CHANGED)
    letter = PdfReader(downloaded(one, one.get_by_role("link", name="Download the letter"))).pages[0].extract_text()
    assert "120,967.74" in letter and "Example ISO" in letter
    assert zipfile.is_zipfile(downloaded(one, one.get_by_role("link", name="Download the pack")))
    one.get_by_label("A note").fill("Ticket 4471")
    twice(one, "Add the note")
    shows(one, "The note is added")
    back(one)
    expect(one.get_by_label("A note")).to_have_value("")

    # They now pay 30 of the 31 days, which recovers two days of 40,322.58.
    preview(one := tabs(JULY)[0], "1209677.42", "T+70B", RECENTLY)
    click(one, "Receive the statement", "button")
    shows(one, "Received as ST-000002")
    looked_at(one)
    shows(one := tabs("/claims/CL-000001")[0], "80,645.16")
    one.get_by_label("Outcome").select_option("granted")
    twice(one, "Close the claim")
    shows(one, "is closed as granted")
    assert [event.kind for event in desk.ledger.claim_events] == ["note", "granted"]


def test_a_voided_statement_leaves_the_accrual_standing(tabs, desk):
    preview(one := tabs(AUGUST)[0], "125000.00", "T+9B", RECENTLY)
    click(one, "Receive the statement", "button")
    shows(one, "Received as ST-000003")
    one, _ = tabs("/statements/ST-000003")
    one.get_by_text("Void this statement").click()
    one.get_by_label("Why").fill("It was a draft.")
    twice(one, "Void ST-000003")
    shows(one, "ST-000004 reverses ST-000003")
    assert len(desk.ledger.statements) == 4


def test_a_part_payment_is_recorded_once_and_the_period_is_locked(tabs, desk):
    one, other = tabs("/accounts")
    for page, name in ((one, "W-1"), (other, "W-2")):
        page.get_by_label("It pays").select_option("ST-000001")
        page.get_by_label("Amount").fill("1,000,000")
        page.get_by_label("Paid on").fill(RECENTLY)
        page.get_by_label("The bank's id").fill(name)
    twice(one, "Record the payment")
    shows(one, "is saved in the inbox")
    click(other, "Record the payment", "button")
    shows(other, CHANGED)
    assert len(list((desk.workspace.inbox / "payments").rglob("*.csv"))) == 1
    click(one, "Run", "button")
    shows(one, "The effect on each party")
    one, _ = tabs("/accounts")
    shows(one, "209,677.42")
    one.get_by_label("Lock through").fill("2025-08-31")
    twice(one, "Lock the accounts")
    shows(one, "now locked through 2025-08-31")
    one.get_by_label("Lock through").fill("2025-07-31")
    click(one, "Lock the accounts", "button")
    shows(one, "give a reason.")
    assert len(desk.ledger.locks) == 1

    one, balances = tabs("/accounts")[0], Counter()
    with downloaded(one, one.get_by_role("button", name="Download the journal")).open(encoding="utf-8-sig") as journal:
        for row in csv.DictReader(journal):
            balances[row["account"]] += Decimal(row["debit"] or 0) - Decimal(row["credit"] or 0)
    assert (balances["Cash"], balances["Accrued revenue"]) == (1_000_000, 1_250_000)
    assert balances["Accounts receivable"] == Decimal("209677.42")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"amount": "1.000,50"}, "is not an amount"),
        ({"amount": "0"}, "is not an amount"),
        ({"payment_id": "w-1"}, "already is a payment"),
        ({"payment_id": "=1+1"}, "Give the payment an id"),
        ({"reference": "ST-000003"}, "nothing is open"),
        ({"date": "2999-01-01"}, "cannot be after today"),
    ],
)
def test_a_doubtful_payment_is_refused(desk, visit, change, said):
    visitor = visit(desk)
    seen = visitor.text("/accounts").partition('name="seen" value="')[2].partition('"')[0]
    form = {"seen": seen, "payment_id": "W-9", "date": RECENTLY, "reference": "ST-000001", "amount": "5"} | change
    assert said in visitor.post("/accounts/payment", **form).text
    assert len(list((desk.workspace.inbox / "payments").rglob("*.csv"))) == 1


def test_a_past_run_shows_no_later_payment_and_offers_no_entry(desk, visit):
    visitor = visit(desk)
    assert "W-1" in visitor.text("/accounts") and "W-1" not in visitor.text("/accounts", run=1)
    for address in ("/review", JULY, "/statements", "/statements/ST-000002", "/claims/CL-000001", "/accounts"):
        assert 'method="post"' not in visitor.text(address, run=1)


def test_a_statement_in_their_own_words_is_received_through_a_saved_mapping(desk, visit):
    visitor, text = visit(desk), "subject,charge,amount\nCSP-1,CC 7891,-1250000.00\n"
    mapping = parse_mapping("")
    visitor.bench.books().save_mapping("iso", replace(mapping, charges={"CC 7891": ["capacity_payment"]}, flip=True))

    def upload(**options):
        return visitor.post("/statements/upload", file=(io.BytesIO(text.encode()), "august.csv"), **options).text

    unplaced = upload(mapping="iso", program="cpm")
    assert "does not say which month" in unplaced and "--month" not in unplaced
    shown = upload(mapping="iso", program="cpm", month="2025-08")
    form = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', shown))
    action = re.search(r'method="post" action="([^"]+)"', shown)[1]
    assert ">agrees<" in visitor.post(action, **form).text
    assert desk.ledger.statements[-1].total == 1_250_000


def test_a_statement_of_an_unsettled_month_is_listed_with_no_link_to_a_review(desk, visit, tmp_path):
    visitor, path = visit(desk), tmp_path / "may.csv"
    path.write_text("month,program,amount\n2025-05,cpm,-7.00\n")
    visitor.bench.books().receive(path)
    for address in ("/", "/statements", "/accounts"):
        assert "-7.00" in (text := visitor.text(address)) and "/review/2025-05" not in text
