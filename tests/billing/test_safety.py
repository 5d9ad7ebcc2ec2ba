"""Invoices under kills, a second person, damage, and any order of corrections."""

import json
import os
import random
import shutil
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest

from assets.billing import documents
from tests.billing.conftest import FIRST, LATER, owe, rows, sent
from tests.desk import Desk
from tests.faults import PROCESSES, at_each_write, at_write, disk_full, killed_run
from tests.settlement.test_verify import problems

WHOLE = [("INV-000001", "Ann"), ("INV-000002", "Bob")]
NO_RECOMPUTING = ("--month", "2000-01")


def numbers(desk):
    return [(invoice.number, invoice.party) for invoice in desk.ledger.invoices]


def copies(desk):
    return sorted(path.name for path in sent(desk, "").glob("[!.]*"))


def test_whatever_a_kill_leaves_is_no_set_or_a_whole_one_and_the_next_issue_finishes_it(books, tmp_path):
    left = []
    with at_each_write(lambda _: left.append(Desk(tmp_path / str(len(left)), like=books))):
        books("issue", "2016-01", *FIRST)
    assert {len(desk.ledger.invoices) for desk in left} == {0, 2} and len(copies(books)) == 8
    for desk in left:
        assert numbers(desk) == WHOLE or not copies(desk)
        assert desk("issue", "2016-01", *FIRST).status == 0
        assert numbers(desk) == WHOLE and copies(desk) == copies(books)
    assert problems(left[len(left) // 2], *NO_RECOMPUTING) == ""


@pytest.mark.skipif(os.name == "nt", reason="it uses POSIX signals")
def test_a_second_person_waits_for_one_who_is_then_killed(books):
    second = PROCESSES.Process(target=books_issue, args=(books.workspace.root,))
    killed_run(books, 1, "before ledger.duckdb", second.start, ("issue", "2016-01"))
    second.join()
    assert second.exitcode == 0 and numbers(books) == WHOLE and len(copies(books)) == 8


def books_issue(folder, barrier=None):
    if barrier:
        barrier.wait()
    assert Desk(folder)("issue", "2016-01").status == 0


def test_two_people_at_once_make_one_set(books):
    barrier = PROCESSES.Barrier(2)
    people = [PROCESSES.Process(target=books_issue, args=(books.workspace.root, barrier)) for _ in range(2)]
    for act in ("start", "join"):
        for person in people:
            getattr(person, act)()
    assert [person.exitcode for person in people] == [0, 0] and numbers(books) == WHOLE


def test_the_files_never_change_and_a_changed_copy_is_put_back(billed):
    before = {name: sent(billed, name).read_bytes() for name in copies(billed)}
    sent(billed, "INV-000001.csv").write_text("edited")
    owe(billed, Ann=1)("report")
    assert {name: sent(billed, name).read_bytes() for name in copies(billed)} == before
    assert [path.read_text() for path in sent(billed, ".replaced").iterdir()] == ["edited"]
    (billed.workspace.invoices / json.loads(billed.ledger.invoices[0].files)["INV-000001.pdf"]).write_text("edited")
    assert "The stored copy of INV-000001.pdf" in problems(billed, *NO_RECOMPUTING)


def test_files_that_a_kill_left_do_not_stop_an_issue_on_another_day(books, tmp_path):
    with at_write(1, lambda: Desk(tmp_path / "killed", like=books), "before ledger.duckdb"):
        books("issue", "2016-01", *FIRST)
    killed = Desk(tmp_path / "killed")
    assert any(killed.workspace.invoices.iterdir()) and problems(killed, *NO_RECOMPUTING) == ""
    assert killed("issue", "2016-01", *LATER).status == 0
    assert numbers(killed) == WHOLE and problems(killed, *NO_RECOMPUTING) == ""


def test_a_failure_after_the_commit_names_the_invoices_and_how_to_get_their_files(books):
    shutil.rmtree(out := books.workspace.out, ignore_errors=True)
    out.write_text("A file where the folder should be")
    said = books("issue", "2016-01", *FIRST)
    assert said.status == 1 and "were issued" in said.err and "capsettle report" in said.err
    assert "INV-000001, cpm 2016-01, Ann: 365,000.00" in said.err and "INV-000002" in said.err
    said = books("void", "2", "--reason", "Sent in error")
    assert said.status == 1 and "INV-000003, cpm 2016-01, Bob: 1,000.00" in said.err
    out.unlink()
    assert books("report").status == 0 and len(copies(books)) == 10


@pytest.mark.parametrize(("write", "is_issued"), [("before ledger.duckdb", False), ("after ledger.duckdb", True)])
def test_a_full_disk_at_the_commit_says_whether_anything_was_issued(books, write, is_issued):
    with at_write(1, disk_full, write):
        said = books("issue", "2016-01")
    assert said.status == 1 and ("were issued" in said.err) == bool(numbers(books)) == is_issued


@pytest.mark.parametrize("seed", range(3))
def test_after_any_corrections_issues_and_voids_the_invoices_add_up_and_the_journal_balances(books, seed, monkeypatch):
    monkeypatch.setattr(documents.typesetting, "pdf", lambda *_: (b"", True))
    monkeypatch.setattr(documents, "workbook", lambda _: b"")
    monkeypatch.setattr(documents, "statement_page", lambda _: "")
    chance, day, months = random.Random(seed), date(2025, 1, 1), ("2016-01", "2016-02")

    def dated(*command):
        nonlocal day
        day += timedelta(days=chance.randrange(15))
        return books(*command, "--date", day).status

    def amounts():
        return {
            subject: chance.choice([-1000, 0.01, 7500.55]) for subject in chance.sample("STU", chance.randint(1, 2))
        }

    steps = ["correct"] * 6 + ["issue"] * 5 + ["issue one"] * 2 + ["void"] * 4
    for step in ["issue", *chance.sample(steps, len(steps))]:
        month = chance.choice(months) if books.ledger.invoices else months[0]
        if step == "correct":
            owe(
                books,
                month,
                **{party: amounts() for party in chance.sample(["Ann", "Bob", "Cy"], chance.randint(1, 3))},
            )
        elif step != "void":
            assert dated("issue", month, *["--party", "Ann"] * (step == "issue one")) in (0, 2)
        elif books.ledger.invoices:
            assert dated("void", chance.choice(books.ledger.invoices[-3:]).number, "--reason", "By chance") in (0, 1)
    assert [dated("issue", month) for month in months] == [0, 0]

    owed, booked, balance = Counter(), Counter(), Counter()
    for (month, _, party, *_), amount in books.all_lines().items():
        owed[month, party] += amount
    invoices = rows(books("invoices", "--format", "csv"))
    billed = Counter()
    for invoice in invoices:
        billed[invoice["month"], invoice["party"]] += Decimal(invoice["net"]) - Decimal(invoice["interest"])
    for entry in rows(books("journal", "--format", "csv")):
        balance[entry["invoice"]] += (debit := Decimal(entry["debit"]) - Decimal(entry["credit"]))
        booked[entry["month"], entry["party"]] += debit * (entry["charge"] == "adjustment")
    assert billed == owed == booked and not any(balance.values())
    assert {invoice["kind"] for invoice in invoices} == {"initial", "true_up", "void"}
    assert [int(invoice["number"][4:]) for invoice in invoices] == list(range(1, len(invoices) + 1))
    assert problems(books, *NO_RECOMPUTING) == ""
