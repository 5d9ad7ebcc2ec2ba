"""Ann's own books: she accrues $365,000 for January 2016, and checks the ISO's statements against that."""

from datetime import date, timedelta

import polars as pl
import pytest
from pypdf import PdfReader

import capsettle
from assets.ledger.sides import Sides
from tests.billing.conftest import FIRST, LATER, OURS, issued, owe, pay, pdf_text, rows, statement, trial_balance

REVENUE, RECEIVABLE, ACCRUED = "CPM: Adjustment", "Accounts receivable", "Accrued revenue"


def receive(desk, amount, day="2016-02-10", *more):
    return desk("receive", statement(desk, amount), "--date", day, *more)


def test_an_accrual_books_only_its_change_and_may_turn_into_an_expense(ann):
    assert [row["date"] for row in rows(ann("accrue", "2016-01", "--format", "csv"))] == ["2016-01-31"]
    assert trial_balance(ann) == {ACCRUED: 365_000, REVENUE: -365_000}
    assert rows(ann("accrue", "2016-01", "--format", "csv")) == []
    (second,) = rows(owe(ann, Ann=-500, Bob=-1000)("accrue", "2016-01", "--format", "csv"))
    assert second["change"] == "-365500.00" and trial_balance(ann) == {"Accrued expense": -500, REVENUE: 500}
    ann.put("adjustments/more.csv", "month,program,party,subject,amount,reason\n2016-01,cpm,Ann,T,1,Agreed\n")
    assert (said := ann("accrue", "2016-01")).status == 1 and "is stale" in said.err


def test_a_month_that_has_not_ended_accrues_its_estimate(ann):
    month = f"{date.today() + timedelta(days=32):%Y-%m}"
    assert "estimated through" in owe(ann, month, Ann=70)("accrue", month).err
    assert trial_balance(ann) == {ACCRUED: 70, REVENUE: -70}


def test_revenue_is_what_they_billed_and_a_void_puts_back_what_stood_before(ann):
    ann("accrue", "2016-01")
    assert "5,000.00 below ours" in receive(ann, 360_000).err
    assert trial_balance(ann) == {RECEIVABLE: 360_000, REVENUE: -360_000}
    assert "nothing changes" in receive(ann, 360_000).err and "accrues nothing" in ann("accrue", "2016-01").err
    assert "is older than ST-000001" in receive(ann, 359_000, "2016-02-09").err
    receive(ann, 359_000, "2016-03-10", "--label", "T+70B")
    assert trial_balance(ann) == {RECEIVABLE: 360_000, "Accounts payable": -1000, REVENUE: -359_000}
    books = capsettle.open(ann.workspace.root)
    assert books.statement_history("2016-01")["shortfall"].to_list() == [5000, 6000]
    assert books.latest_statement_lines().select("amount", "statement").rows() == [(359_000, "ST-000002")]
    assert ann("void", "ST-000001", "--reason", "Wrong file").status == 1
    for number in ("ST-000002", "st-000001"):
        assert ann("void", number, "--reason", "Wrong file").status == 0
    assert trial_balance(ann) == {ACCRUED: 365_000, REVENUE: -365_000} and books.aging().is_empty()
    assert ann("verify").status == 0


def test_a_statement_that_is_not_ours_or_not_for_that_month_books_nothing(ann):
    assert "has no line of Ann" in ann("receive", statement(ann, 5, party="Bob")).err
    assert "not only 2016-02" in receive(ann, 5, "2016-03-01", "--month", "2016-02").err
    assert receive(ann, "five").status == 1 and receive(ann, 5, "2015-12-31").status == 2
    ann.workspace.settings.write_text(OURS.replace("Ann", "Anne"))
    assert (said := ann("accrue", "2016-01")).status == 1 and "Did you mean Ann?" in said.err
    assert not ann.ledger.statements and not ann.ledger.accruals


def test_nobody_is_invoiced_unless_we_send_the_invoice(ann):
    assert issued(ann, "issue", "2016-01") == []
    assert [row["to_bill"] for row in rows(ann("review", "--format", "csv"))] == ["0.00", "0.00"]
    ann.workspace.settings.write_text(OURS + "we_invoice = true\n")
    ann("accrue", "2016-01")
    assert issued(ann, "issue", "2016-01", *FIRST) == ["initial Ann 365000.00 0.00 0.00 365000.00"]
    assert "Example ISO pays Ann by 2025-03-22" in pdf_text(ann, "INV-000001")
    assert "books nothing" in receive(ann, 360_000).err
    # 365,000 × 8.04% × 10 ÷ 365 is 804, and 365,804 × 7.55% × 5 ÷ 365 is 378.33.
    owe(ann, Ann=730_000, Bob=-1000)("issue", "2016-01", *LATER)
    found = {account: str(amount) for account, amount in trial_balance(ann).items()}
    assert found == {RECEIVABLE: "731182.33", REVENUE: "-730000.00", "Interest income": "-1182.33"}


def test_only_our_own_aggregators_customers_are_invoiced():
    given = [("Us", "A", "energy"), ("Cy", "A", "customer_share"), ("Rival", "B", "energy")]
    given += [("Di", "B", "customer_share"), ("Utility", "A", "cost_allocation")]
    lines = pl.DataFrame(given, ["party", "subject", "charge"], orient="row")
    lines = lines.with_columns(month=pl.lit("2016-01"), program=pl.lit("drp"), old=0)
    assert Sides(("us",)).invoiced(lines)["party"].to_list() == ["Cy"]
    assert Sides(("A generator",)).invoiced(lines).is_empty()


def test_a_claim_has_a_letter_evidence_a_deadline_and_what_was_recovered(ann):
    claim = ("claim", "open", "2016-01", "cpm", "S", "--reason", "The #agreed $amount", "--date", "2016-02-11")
    assert "Receive it first" in ann(*claim).err
    receive(ann, 360_000)
    assert ann(*claim).status == 0 and "CL-000001 is already open" in ann(*claim).err
    folder = ann.workspace.out / "claims"
    letter = " ".join(PdfReader(folder / "CL-000001.pdf").pages[0].extract_text().split())
    assert all(words in letter for words in ("Example ISO", "$5,000.00", "$360,000.00", "The #agreed $amount"))
    assert "Bob" not in letter and ann("verify", folder / "CL-000001-evidence.zip").status == 0
    receive(ann, 363_000, "2016-03-10")
    assert (
        ann("claim", "note", "1", "Ticket 7").status == ann("claim", "close", "1", "--outcome", "granted").status == 0
    )
    # Five business days from Wednesday the 10th.
    assert ann("claims", "--format", "csv").out.splitlines() == [
        "id,month,program,party,subject,charge,opened,deadline,claimed,recovered,state",
        "CL-000001,2016-01,cpm,Ann,S,,2016-02-11,2016-02-17,5000.00,3000.00,granted",
    ]
    assert ann("claim", "close", "1", "--outcome", "denied").status == 1 and "2,000.00 below" in ann("status").out
    (folder / "CL-000001.pdf").unlink()
    assert ann("report").status == 0 and (folder / "CL-000001.pdf").exists()


@pytest.mark.parametrize(("age", "needs_a_person"), [(0, True), (30, False)])
def test_status_check_fails_while_a_difference_can_still_be_disputed(ann, age, needs_a_person):
    assert ann("status", "--check").status == 0
    receive(ann, 360_000, date.today() - timedelta(days=age))
    assert ann("status", "--check").status == needs_a_person and ann("status").status == 0
    ann("claim", "open", "2016-01", "cpm", "S", "--reason", "Short")
    assert ann("status", "--check").status == 0


def test_a_month_stated_before_these_books_began_books_only_its_resettlement(ann):
    assert (
        ann("issue", "2016-01", "--billed-elsewhere").status == 0 and "accrues nothing" in ann("accrue", "2016-01").err
    )
    receive(ann, 365_100)
    pay(ann, ("P1", "2016-03-01", "ST-000001", 40))
    assert trial_balance(ann) == {RECEIVABLE: 60, "Cash": 40, REVENUE: -100}
