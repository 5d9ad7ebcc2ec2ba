"""Adjustments make the plainest lines to bill. In January 2016, CPM pays Ann $365,000 and charges Bob $1,000."""

import csv
import io
from collections import Counter
from decimal import Decimal

import pytest
from pypdf import PdfReader

from tests.desk import Desk, table, without_findings

FIRST = ("--date", "2025-02-20", "--due", "2025-03-22")
# Ten days at FERC's 8.04%, then five at 7.55%.
LATER = ("--date", "2025-03-30", "--due", "2025-04-06")


def owe(desk, month="2016-01", program="cpm", **parties):
    """Saves the month's one file again, and runs. Each party has an amount, or one for each subject."""
    rows = [
        (month, program, party, subject, amount, "As agreed")
        for party, owed in parties.items()
        for subject, amount in (owed if isinstance(owed, dict) else {"S": owed}).items()
    ]
    desk.put(f"adjustments/{program}-{month}.csv", table("month,program,party,subject,amount,reason", rows)).run()
    return desk


@pytest.fixture(scope="session")
def settled(tmp_path_factory, empty):
    return owe(Desk(tmp_path_factory.mktemp("settled"), like=empty), Ann=365_000, Bob=-1000)


@pytest.fixture
def books(tmp_path, settled):
    return Desk(tmp_path / "books", like=settled)


@pytest.fixture
def billed(books):
    assert books("issue", "2016-01", *FIRST, "--by", "Analyst").status == 0
    return books


def rows(said):
    assert said.status == 0, said.err
    return list(csv.DictReader(io.StringIO(said.out)))


def issued(desk, *arguments):
    """Each new invoice's kind, party, total, previously billed, interest and net."""
    wanted = ("kind", "party", "total", "previously_billed", "interest", "net")
    return [" ".join(row[name] for name in wanted) for row in rows(desk(*arguments, "--format", "csv"))]


def sent(desk, name):
    return desk.workspace.out / "invoices" / name


def pdf_text(desk, number):
    pages = PdfReader(sent(desk, f"{number}.pdf")).pages
    return " ".join(" ".join(page.extract_text() for page in pages).replace("\u200b", "").split())


OURS = '[books]\nours = ["Ann"]\n[counterparties.cpm]\nname = "Example ISO"\ndispute_days = 5\n'


@pytest.fixture
def ann(books):
    """The same month, in Ann's own books."""
    books.workspace.settings.write_text(OURS)
    return books


def statement(desk, amount, month="2016-01", party="Ann"):
    """Writes the ISO's statement, outside the inbox, and returns its path."""
    path = desk.workspace.root / f"iso-{month}-{amount}.csv"
    lines = [(month, "cpm", party, "S", "adjustment", amount)]
    path.write_text(table("month,program,party,subject,charge,amount", lines))
    return path


def pay(desk, *payments):
    desk.give(payments=table("payment_id,date,reference,amount", payments))
    with without_findings():
        return desk("run")


def trial_balance(desk, *arguments):
    """Each account's debits less its credits, where that is not nil."""
    sums = Counter()
    for row in rows(desk("journal", *arguments, "--format", "csv")):
        sums[row["account"]] += Decimal(row["debit"]) - Decimal(row["credit"])
    return {account: amount for account, amount in sums.items() if amount}
