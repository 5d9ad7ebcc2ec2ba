"""The journal, and the settings and addresses that invoices take from the workspace."""

import pytest

from tests.billing.conftest import FIRST, LATER, owe, pdf_text, rows


def entries(desk, *arguments):
    wanted = ("charge", "account", "debit", "credit")
    found = rows(desk("journal", *arguments, "--format", "csv"))
    return [(row["invoice"][-1], *(row[name] for name in wanted)) for row in found]


def test_a_true_up_enters_its_differences_and_a_void_undoes_them_in_the_same_accounts(billed):
    owe(billed, Bob=-1000)("issue", "2016-01", *LATER)
    billed("void", "INV-000003", "--reason", "Disputed", "--date", "2025-04-01")
    assert billed("journal", "--format", "csv").out.startswith(
        "date,invoice,month,program,party,charge,account,debit,credit\n2025-02-20,INV-000001,2016-01,cpm,Ann,"
    )
    assert entries(billed, "--to", "2025-02-20") == [
        ("1", "adjustment", "CPM: Adjustment", "365000.00", "0.00"),
        ("1", "", "Accounts payable", "0.00", "365000.00"),
        ("2", "adjustment", "CPM: Adjustment", "0.00", "1000.00"),
        ("2", "", "Accounts receivable", "1000.00", "0.00"),
    ]
    assert entries(billed, "--from", "2025-03-30") == [
        ("3", "adjustment", "CPM: Adjustment", "0.00", "365000.00"),
        ("3", "interest", "Interest income", "0.00", "1182.33"),
        ("3", "", "Accounts receivable", "366182.33", "0.00"),
        ("4", "adjustment", "CPM: Adjustment", "365000.00", "0.00"),
        ("4", "interest", "Interest income", "1182.33", "0.00"),
        ("4", "", "Accounts receivable", "0.00", "366182.33"),
    ]


def test_the_settings_as_notepad_saves_them(books):
    text = """
        [issuer]
        name = "Réseau Nord"
        remit_to = ["Example Bank", "Account 42"]
        [invoices]
        prefix = "RN.25-"
        due_days = 10
        [accounts]
        payable = 2100
        per = "5400 PER"
        [accounts.cpm]
        default = "5000 CPM"
        adjustment = "=5090 Other"
    """
    books.workspace.settings.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    owe(books, program="per", Cy=1)("issue", "2016-01", *FIRST[:2])
    assert "Bob pays Réseau Nord by 2025-03-02 $1,000.00" in (bill := pdf_text(books, "RN.25-000002"))
    assert "Account 42" in bill and "Account 42" not in pdf_text(books, "RN.25-000001")
    assert [entry[2] for entry in entries(books)][::2] == ["'=5090 Other", "'=5090 Other", "5400 PER"]
    assert entries(books)[1][2] == "2100"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[issuer]\nnmae = 'A'", "[issuer] has no setting 'nmae'; did you mean name"),
        ("[issuer]\nname = “A”", "line 2"),
        ("issuer = 'A'", "[issuer] must be a heading"),
        ("[invoices]\nprefix = '../x'", "prefix names files too"),
        ("[invoices]\ndue_days = '30'", "whole number"),
        ("[accounts.cpm]\ncapacity_paymnt = '1'", "did you mean capacity_payment"),
        ("[accounts.cpm]\ndefault = true", "[accounts.cpm] default must be"),
    ],
)
def test_an_error_in_the_settings_is_named(books, text, said):
    books.workspace.settings.write_text(text, encoding="utf-8")
    answer = books("journal")
    assert answer.status == 1 and "capsettle.toml" in answer.err and said in answer.err


def test_whom_to_bill_and_a_void_goes_where_its_invoice_went(books):
    books.give(parties='party,name,address,bill_to,reference\nbob,,,Agent,PO-7\nAGENT,Agent Inc.,"1 Road\nTown",,\n')
    assert "parties gives no address for Ann" in books("issue", "2016-01").err
    assert "Agent Inc. 1 Road Town ON BEHALF OF Bob" in (bill := pdf_text(books, "INV-000002")) and "PO-7" in bill
    books.give(parties="party,address\nBob,2 Lane\n")
    books("void", "2", "--reason", "Bob now pays for himself")
    books("issue", "2016-01")
    assert [row["billed_to"] for row in books("invoices", "--party", "Bob", "--format", "json").json] == [
        "Agent Inc.",
        "Agent Inc.",
        "Bob",
    ]


@pytest.mark.parametrize(
    ("parties", "said"),
    [
        ("Harbor Powr,,Agent", "row 2 has one for Harbor Powr"),
        ("Harbor Power,,Coast Agnet\nCoast Agent,1 Road,", "row 3 has one for Coast Agent"),
        ("Harbor Power,,Agent\nAgent,,Bank", "bills Bank in turn"),
        ("Harbor Power,1 Road,\nharbor power,2 Lane,", "row 2"),
    ],
)
def test_a_slip_in_parties_sends_no_invoice_astray(books, parties, said):
    owe(books, **{"Harbor Power": 1}).give(parties=f"party,address,bill_to\n{parties}\n")
    answer = books("issue", "2016-01")
    assert answer.status == 1 and said in answer.err and not books.ledger.invoices


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_settings_that_are_not_utf_8_are_refused(books, encoding):
    books.workspace.settings.write_text('[issuer]\nname = "Société"', encoding=encoding)
    assert (said := books("issue", "2016-01")).status == 1 and "capsettle.toml is not UTF-8" in said.err
