from datetime import date, timedelta

import pytest

from tests.billing.conftest import FIRST, LATER, issued, owe, pdf_text, rows, sent
from validations.helper import HELPER


def test_one_invoice_for_each_party_and_then_nothing_to_bill(books):
    assert books("issue", "2016-01", *FIRST, "--format", "csv").out.splitlines() == [
        "number,kind,date,due,month,program,party,version,total,previously_billed,interest,net",
        "INV-000001,initial,2025-02-20,2025-03-22,2016-01,cpm,Ann,1,365000.00,0.00,0.00,365000.00",
        "INV-000002,initial,2025-02-20,2025-03-22,2016-01,cpm,Bob,1,-1000.00,0.00,0.00,-1000.00",
    ]
    for month in ("2016-01", "2016-07"):
        assert (again := books("issue", month)).status == 0 and "nothing to bill" in again.err
    assert len(books.ledger.invoices) == 2 and books.ledger.last_run == 1
    assert [row["party"] for row in rows(books("invoices", "--party", "Bob", "--format", "csv"))] == ["Bob"]


def test_the_dates_default_to_today_and_30_days_on(books):
    days = {date.today()}
    books("issue", "2016-01")
    invoice = books.ledger.invoices[0]
    assert invoice.date in {*days, date.today()} and invoice.due - invoice.date == timedelta(days=30)


def test_a_dry_run_leaves_nothing(books):
    before = books.workspace.ledger.read_bytes()
    assert len(issued(books, "issue", "2016-01", "--dry-run")) == 2
    assert books.workspace.ledger.read_bytes() == before and not sent(books, "").exists()


def test_a_true_up_is_the_net_with_interest_for_each_party_whose_lines_differ(billed):
    owe(billed, Ann=100, Bob=-1000)
    owe(billed, Bob=-1000, Cy=730_000)
    # On $365,000, a day at 1% is $10. Ten days at 8.04% are 804; then five at 7.55% on 365,804 are 378.3315.
    # Cy's is twice that, 2,364.663, and runs from the month's first due date.
    assert issued(billed, "issue", "2016-01", *LATER) == [
        "true_up Ann 0.00 365000.00 -1182.33 -366182.33",
        "true_up Cy 730000.00 0.00 2364.66 732364.66",
    ]


def test_a_second_true_up_bears_interest_from_the_first_invoice_on_its_own_difference(billed):
    assert issued(owe(billed, Ann=365_001, Bob=-1000), "issue", "2016-01", *FIRST) == [
        "true_up Ann 365001.00 365000.00 0.00 1.00"
    ]
    assert issued(owe(billed, Ann=365_002, Bob=-1000), "issue", "2016-01", *LATER[:2], "--no-interest") == [
        "true_up Ann 365002.00 365001.00 0.00 1.00"
    ]
    assert issued(owe(billed, Ann=730_002, Bob=-1000), "issue", "2016-01", *LATER) == [
        "true_up Ann 730002.00 365002.00 1182.33 366182.33"
    ]


def test_interest_is_rounded_once_for_the_invoice(billed):
    # Each $1 earns 0.324 of a cent, which alone is nothing; the ten earn 3.24.
    owe(billed, Ann={"S": 365_000, **dict.fromkeys("ABCDEFGHIJ", 1)}, Bob=-1000)
    assert issued(billed, "issue", "2016-01", *LATER) == ["true_up Ann 365010.00 365000.00 0.03 10.03"]


def test_lines_that_move_with_the_same_total_are_trued_up_and_need_no_rate(billed):
    owe(billed, Ann={"T": 365_000}, Bob=-1000)
    assert issued(billed, "issue", "2016-01", "--due", "2040-01-01") == ["true_up Ann 365000.00 365000.00 0.00 0.00"]
    assert "Nothing is to be paid" in pdf_text(billed, "INV-000003")


def test_a_party_that_is_merely_billed_later_gets_its_first_invoice_without_interest(books):
    assert issued(books, "issue", "2016-01", "--party", "Bob", *FIRST) == ["initial Bob -1000.00 0.00 0.00 -1000.00"]
    assert issued(books, "issue", "2016-01", *LATER) == ["initial Ann 365000.00 0.00 0.00 365000.00"]


def test_with_no_rate_the_ways_out_are_named_and_a_file_of_rates_needs_no_run(billed):
    late = ("issue", "2016-01", "--date", "2025-03-22", "--due", "2031-01-01")
    said = owe(billed, Ann=730_000, Bob=-2000)(*late)
    assert said.status == 1 and "inbox/interest_rates/" in said.err and "--no-interest" in said.err
    billed.give(interest_rates="quarter_start,rate\n2025-01-01,oops\n")
    said = billed("issue", "2016-01", *LATER)
    assert said.status == 1 and "interest_rates.csv is refused" in said.err and len(billed.ledger.invoices) == 2
    billed.give(interest_rates="quarter_start,rate\n2025-01-01,10\n2025-04-01,0\n")
    assert issued(billed, "issue", "2016-01", *LATER)[0] == "true_up Ann 730000.00 365000.00 1000.00 366000.00"
    assert "interest_rates/interest_rates.csv row 2" in pdf_text(billed, "INV-000003")


def test_a_stale_held_or_unended_month_is_not_issued(books):
    def refused(month="2016-01"):
        said = books("issue", month)
        assert said.status == 1 and not books.ledger.invoices
        return said.err

    assert "has not ended" in refused(f"{date.today().year + 1}-01")
    books.put("adjustments/new.csv", "month,program,party,subject,amount,reason\n2016-03,per,Cy,S,1,x\n")
    assert "cpm 2016-01 is stale" in refused() and "no run has settled" in refused("2016-03")
    books.put("cpm_designations/bad.csv", "nonsense").run()
    assert "cpm 2016-01 is held" in refused()


def test_one_held_program_stops_the_whole_set(books):
    owe(books, program="per", Cy=5).put("per_zones/bad.csv", "nonsense").run()
    assert books("issue", "2016-01").status == 1 and not books.ledger.invoices
    assert len(issued(books, "issue", "2016-01", "--program", "cpm")) == 2


def test_an_open_finding_stops_it_until_it_is_accepted(books):
    (books.workspace.inbox / "adjustments/cpm-2016-01.csv").unlink()
    books.run(plausibility=True)
    (finding,) = (finding for finding in books.findings() if finding.check == "deleted_file")
    assert (said := books("issue", "2016-01")).status == 1 and finding.id in said.err
    books("accept", *{finding.id for finding in books.findings()}, "--reason", "Filed elsewhere")
    assert len(issued(books, "issue", "2016-01")) == 2


def test_a_month_that_was_not_checked_for_errors_is_issued_only_on_a_persons_word(books, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("assets.pipeline.graph.inputs.inspect_inputs", lambda *_: [])
        owe(books, Ann=1)
    assert "has not been checked" in books("issue", "2016-01").err
    monkeypatch.setattr(HELPER, "ask", lambda _: 1 / 0)
    books.run(plausibility=True)
    assert "could not run" in books("issue", "2016-01").err and not books.ledger.invoices
    books("accept", *{finding.id for finding in books.ledger.findings_of("cpm")}, "--reason", "Checked by eye")
    assert len(issued(books, "issue", "2016-01")) == 1


def test_a_month_waits_for_those_that_it_builds_on(books):
    owe(owe(books, "2016-01", "rmr", Ann={"U": 1}, Bob={"V": 2}), "2016-02", "rmr", Ann={"U": 3}, Cy={"V": 4})
    assert (said := books("issue", "2016-02")).status == 1 and "Issue rmr 2016-01 first" in said.err
    books("issue", "2016-01", "--program", "rmr", "--party", "Ann")
    assert books("issue", "2016-02", "--party", "Ann").status == 0
    # Cy's unit was Bob's in January, which is not yet billed.
    assert books("issue", "2016-02", "--party", "Cy").status == 1
    books("issue", "2016-01", "--program", "rmr")
    assert issued(books, "issue", "2016-02") == ["initial Cy 4.00 0.00 0.00 4.00"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--party", "Anne"), "Did you mean Ann"),
        (("--date", "2025-02-01"), "before INV-000001"),
        (("--date", "2015-12-31"), "before the month began"),
        (("--date", "2025-04-02", "--due", "2025-04-01"), "before the invoice's date"),
        (("--date", "9999-12-31"), "year must be"),
        (("--date", date.today() + timedelta(days=92)), "more than 90 days from today"),
        (("--by", "Ann\u202e"), "U+202E"),
        (("--expect", "yes"), "is not a token"),
    ],
)
def test_an_error_in_the_command_issues_nothing(billed, arguments, said):
    answer = owe(billed, Ann=1)("issue", "2016-01", *arguments)
    assert answer.status == 2 and said in answer.err and len(billed.ledger.invoices) == 2


def test_a_void_reverses_the_latest_invoice_which_can_then_be_issued_again(billed):
    owe(billed, Ann=730_000, Bob=-1000)("issue", "2016-01", *LATER)

    def void(number):
        return billed("void", number, "--reason", "Sent in error", "--date", "2025-04-01")

    assert "corrected by INV-000003" in void("INV-000001").err
    assert issued(billed, "void", "inv-000003", "--reason", "Sent in error", *LATER[:2]) == [
        "void Ann 365000.00 730000.00 -1182.33 -366182.33"
    ]
    assert "This reverses INV-000003" in pdf_text(billed, "INV-000004")
    assert [void(number).status for number in ("INV-000003", "INV-000004", "INV-000099")] == [1, 1, 2]
    assert rows(billed("lines", "--issued", "--party", "Ann", "--format", "csv"))[0]["amount"] == "365000.00"
    assert issued(billed, "issue", "2016-01", *LATER) == ["true_up Ann 730000.00 365000.00 1182.33 366182.33"]
    assert void("2").status == 0
    assert (early := billed("issue", "2016-01", *LATER)).status == 2 and "before the reversal INV-000006" in early.err
    assert issued(billed, "issue", "2016-01", "--date", "2025-04-01") == ["initial Bob -1000.00 0.00 0.00 -1000.00"]
    assert [invoice.number[-1] for invoice in billed.ledger.invoices] == list("1234567")


def test_status_review_and_lines_tell_what_is_billed_from_what_is_computed(billed):
    owe(billed, Ann=360_000, Cy=700)
    (month,) = billed("status", "--format", "json").json["months"]
    wanted = ("invoices", "billed", "to_bill", "parties_to_bill", "to_pay", "to_collect")
    assert [month[name] for name in wanted] == [2, "364000.00", "-3300.00", 3, "1700.00", "-5000.00"]
    assert "in part" in billed("status").out
    review = billed("review", "--format", "json").json["parties"]
    assert [(p["party"], p["total"], p["billed"], p["to_bill"]) for p in review] == [
        ("Ann", "360000.00", "365000.00", "-5000.00"),
        ("Bob", "0.00", "-1000.00", "1000.00"),
        ("Cy", "700.00", "0.00", "700.00"),
    ]
    assert billed("lines", "--issued", "--format", "csv").out == billed("lines", "--as-of", 1, "--format", "csv").out
    assert "issued    INV-000002, initial, by Analyst" in billed("history").out
    billed("report")
    assert "capsettle issue 2016-01 --program cpm" in (billed.workspace.out / "review.html").read_text()
