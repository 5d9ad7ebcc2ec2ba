"""What a person is told before an issue: earlier months that are open, and the token of what will be billed."""

from datetime import date, timedelta

import pytest

import capsettle
from assets.billing import drafting, issuing
from assets.ledger.pending import Scope
from tests.billing.conftest import FIRST, LATER, issued, owe, pdf_text
from tests.desk import table


def token(desk, *arguments):
    return desk("issue", "2016-01", *arguments, "--dry-run").err.rpartition("--expect ")[2].strip()


def test_an_earlier_month_that_was_never_run_or_issued_is_named_with_what_is_left(billed):
    rows = [("2016-02", "cpm", "Ann", "S", 600, "Agreed"), ("2016-02", "cpm", "Bob", "S", -600, "Agreed")]
    rows.append(("2016-03", "cpm", "Ann", "S", 5, "Agreed"))
    billed.put("adjustments/later.csv", table("month,program,party,subject,amount,reason", rows))
    billed.run(Scope.of(None, "2016-03", None))
    assert "cpm 2016-02 was never run" in billed("issue", "2016-03", "--dry-run").err
    billed.run()
    (earlier,) = billed("review", "--month", "2016-03", "--format", "json").json["earlier_months"]
    assert (earlier["month"], earlier["to_pay"], earlier["to_collect"]) == ("2016-02", "600.00", "-600.00")
    text = "cpm 2016-02 was never issued: 600.00 to pay and 600.00 to collect"
    assert text in billed("review", "--month", "2016-03").out and text in billed("issue", "2016-03").err
    billed("issue", "2016-02", "--party", "Ann")
    assert "cpm 2016-02 has something left to bill: 600.00 to collect" in billed("issue", "2016-03").err
    assert "2016-02" not in billed("issue", "2016-03", "--party", "Ann").err


def test_a_token_bills_what_was_shown_whatever_else_has_happened(books):
    shown = token(books, *FIRST)
    owe(books, "2016-02", Cy=1)("issue", "2016-02")
    assert len(issued(books, "issue", "2016-01", *FIRST, "--expect", shown)) == 2
    again = books("issue", "2016-01", *FIRST, "--expect", shown)
    assert again.status == 1 and "Issued since then: INV-000002 and INV-000003" in again.err


def test_a_token_is_refused_once_the_interest_or_the_amounts_differ(billed):
    shown = token(owe(billed, Ann=730_000, Bob=-1000), *LATER)
    said = billed("issue", "2016-01", *LATER, "--no-interest", "--expect", shown)
    assert said.status == 1 and "Ann: 365,000.00, with 0.00 interest" in said.err
    billed("void", "1", "--reason", "Sent in error", *FIRST[:2])
    said = billed("issue", "2016-01", *LATER, "--expect", shown)
    assert (
        said.status == 1 and "Ann: 365,000.00 (a total of 730,000.00) was left to bill, and now 730,000.00" in said.err
    )
    assert len(billed.ledger.invoices) == 3


def test_an_invoice_that_0_2_dated_years_ahead_can_be_reversed_and_issued_again(books, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(issuing, "latest_date", lambda: date.max)
        books("issue", "2016-01", "--date", "2092-01-01")
    assert books("void", "1", "--reason", "Wrong year").status == 0
    assert books("issue", "2016-01", "--date", date.today() + timedelta(days=drafting.DAYS_AHEAD)).status == 0
    assert len(books.ledger.invoices) == 4


def test_a_reversal_is_previewed_and_says_when_it_moves_the_start_of_interest(billed):
    books = capsettle.open(billed.workspace.root)
    shown = books.reverse("1", "Sent in error", dry_run=True)
    assert shown.invoices[0].net == -365_000 and "from 2025-03-22" in shown.warnings[0]
    assert billed("void", "2", "--reason", "Sent in error", "--expect", shown.token).status == 1
    assert len(billed.ledger.invoices) == 2
    owe(billed, Ann=365_000, Bob=-2000)("issue", "2016-01", *LATER)
    assert "interest runs" not in billed("void", "3", "--reason", "Sent in error", "--dry-run").err
    assert books.reverse("1", "Sent in error", expect=shown.token).invoices[0].number == "INV-000004"


def test_every_quarter_that_lacks_a_rate_is_named(books):
    books("issue", "2016-01", "--party", "Ann", "--date", "2024-11-01", "--due", "2024-11-01")
    books("issue", "2016-01", "--party", "Bob", "--date", "2024-08-01", "--due", "2024-08-01")
    with pytest.raises(capsettle.NotReady) as refused:
        capsettle.open(owe(books, Ann=1, Bob=1).workspace.root).bill("2016-01", date="2025-02-01")
    assert refused.value.missing_rates == [date(2024, 7, 1), date(2024, 10, 1)]


def test_iso_new_englands_worked_example_of_interest(books):
    books("issue", "2016-01", "--date", "2016-08-17", "--due", "2016-08-17")
    books.give(interest_rates="quarter_start,rate\n2016-07-01,7.74\n2016-10-01,8.17\n")
    true_up = ("issue", "2016-01", "--date", "2016-12-01", "--due", "2016-12-01")
    assert issued(owe(books, Ann=465_000, Bob=-1000), *true_up, "--dry-run")[0].split()[4] == "2332.67"
    books.give(parameters="name,from_date,value\ninterest.method,2016-01-01,monthly_table\n").run()
    assert issued(books, *true_up)[0].split()[4] == "2332.40"
    assert "2016-08 15 0.0066 a month" in pdf_text(books, "INV-000003") and books("verify").status == 0
