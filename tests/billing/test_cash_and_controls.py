"""Payments, aging, the lock and months billed elsewhere, and that each entry is part of the record."""

import os
import random
import shutil
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import duckdb
import pytest

import capsettle
from assets.ledger import pending, storage
from assets.ledger.ledger import BOOK_TABLES
from tests.billing.conftest import FIRST, LATER, OURS, issued, owe, pay, rows, statement, trial_balance
from tests.desk import Desk, without_findings
from tests.faults import at_each_write, killed_run


def aged(desk, day):
    wanted = ("reference", "amount", "paid", "open", "days_overdue")
    return [" ".join(row[name] for name in wanted) for row in rows(desk("aging", "--date", day, "--format", "csv"))]


def test_a_payment_has_the_sign_of_what_it_pays(billed):
    pay(billed, ("P1", "2025-03-25", "inv-000001", 65_000), ("P2", "2025-03-01", "INV-000002", -1000))
    assert aged(billed, "2025-02-28") == [
        "INV-000001 365000.00 0.00 365000.00 0",
        "INV-000002 -1000.00 0.00 -1000.00 0",
    ]
    assert aged(billed, "2025-04-01") == ["INV-000001 365000.00 65000.00 300000.00 10"]
    assert trial_balance(billed) == {"Cash": -64_000, "Accounts payable": -300_000, "CPM: Adjustment": 364_000}
    assert billed.findings() == [] and billed("verify").status == 0


def test_an_unknown_reference_an_overpayment_and_a_dropped_row_are_findings(billed):
    pay(billed, ("P1", "2025-03-25", "INV-9", 5), ("P2", "2025-03-01", "INV-000002", 1000))
    found = {finding.check: finding for finding in billed.findings()}
    assert set(found) == {"unknown_payment", "overpayment"} and "payments.csv row 2" in found["unknown_payment"].text
    assert trial_balance(billed)["Cash"] == -1000 and billed("status", "--check").status == 1
    assert billed("accept", *(finding.id for finding in found.values()), "--reason", "Known").status == 0
    assert billed("status", "--check").status == 0
    pay(billed, ("P1", "2025-03-25", "INV-000001", 5))
    assert [finding.check for finding in billed.findings()] == ["dropped_payment"]
    assert "whole cents" in pay(billed, ("P1", "2025-03-25", "INV-000001", 5.001)).err
    assert trial_balance(billed)["Cash"] == -5


def test_nothing_alters_a_locked_journal(billed):
    billed.give(payments="payment_id,date,reference,amount\nP1,2025-03-25,INV-000001,65000\n")
    assert billed("lock", "2025-03-31").status == 0
    locked = ("journal", "--to", "2025-03-31", "--format", "csv")
    before = billed(*locked).out
    assert "P1" in before and billed("withdraw", "payments.csv").status == 0
    billed.workspace.settings.write_text('[accounts]\ncpm = "5100"\n')
    with without_findings():
        owe(billed, Ann=1, Bob=-1000)("run")
    for command in (("issue", "2016-01", *LATER), ("void", "1", "--reason", "Error", *LATER[:2])):
        assert (said := billed(*command)).status == 1 and "locked through 2025-03-31" in said.err
    assert billed(*locked).out == before
    assert trial_balance(billed, "--from", "2025-04-01") == {"Cash": 65_000, "Accounts payable": -65_000}
    assert billed("lock", "2025-01-31").status == 1 and billed("lock", "2099-01-31").status == 2
    assert billed("lock", "2025-01-31", "--reason", "Audit").status == 0 and "Audit" in billed("lock").out
    assert trial_balance(billed)["5100"] == 364_000 and billed("verify").status == 0


def test_a_true_up_builds_on_a_month_billed_elsewhere(books):
    assert books("issue", "2016-01", "--billed-elsewhere", *FIRST).status == 0
    assert trial_balance(books) == {} and issued(books, "issue", "2016-01") == [] and not books.ledger.invoices
    # As in the test of an RMR owner's true-up: 804.00 and 378.33 of interest.
    found = issued(owe(books, Ann=730_000, Bob=-1000), "issue", "2016-01", *LATER)
    assert found == ["true_up Ann 730000.00 365000.00 1182.33 366182.33"]
    assert trial_balance(books)["CPM: Adjustment"] == 365_000 and books("verify").status == 0
    assert owe(books, Ann=1, Bob=-1000)("issue", "2016-01", "--billed-elsewhere").status == 1


def test_a_missed_close_needs_a_person(books, monkeypatch):
    monkeypatch.setattr(pending, "last_closed_month", lambda _: "2099-01")
    assert (said := books("status", "--check")).status == 1 and "cpm has had no run since the close" in said.out


def test_an_edited_statement_or_an_older_ledger_is_found_and_refused(ann, tmp_path):
    older = Desk(tmp_path / "older", like=ann)
    ann("receive", statement(ann, 360_000), "--date", "2016-02-10")
    shutil.copytree(ann.workspace.register, older.workspace.register, dirs_exist_ok=True)
    with duckdb.connect(ann.workspace.ledger) as connection:
        connection.execute("update statements set due = due + 1")
    storage.seal_path(ann.workspace.ledger).unlink()
    for desk in (ann, older):
        assert (said := desk("verify")).status == 1 and "statements are not those" in said.out + said.err
        assert desk("receive", statement(desk, 5)).status == 1


@pytest.mark.skipif(os.name == "nt", reason="it uses POSIX signals")
@pytest.mark.parametrize("action", ["accrue", "receive", "claim", "lock", "payments"])
def test_a_kill_at_any_write_leaves_all_of_an_entry_or_none(ann, tmp_path, action):
    if action not in ("accrue", "receive"):
        ann("receive", statement(ann, 360_000), "--date", "2016-02-10")
    if action == "payments":
        ann.give(
            payments="payment_id,date,reference,amount\nP1,2016-03-01,ST-000001,5\nP2,2016-03-01,ST-000001,6\n"
        ).run()
    command = {
        "accrue": ("accrue", "2016-01"),
        "receive": ("receive", statement(ann, 360_000), "--date", "2016-02-10"),
        "claim": ("claim", "open", "2016-01", "cpm", "S", "--reason", "Short"),
        "lock": ("lock", "2016-02-29"),
        "payments": ("run",),
    }[action]

    def state(desk):
        return [len(getattr(desk.ledger, name)) for name in BOOK_TABLES], trial_balance(desk)

    whole, writes = Desk(tmp_path / "whole", like=ann), []
    with at_each_write(writes.append):
        assert whole(*command).status == 0
    assert state(whole) != state(ann) and sum(w.startswith("after") for w in writes) == 1
    for nth in range(1, len(writes) + 1):
        killed_run(desk := Desk(tmp_path / str(nth), like=ann), nth, command=command)
        assert state(desk) in (state(ann), state(whole))
        desk(*command)
        assert state(desk) == state(whole)
    assert desk("verify").status == 0


@pytest.mark.parametrize("seed", range(3))
def test_after_any_actions_the_journal_balances_aging_agrees_and_the_locked_period_stands(ann, seed):
    chance, books = random.Random(seed), capsettle.open(ann.workspace.root, say=lambda _: None)
    today, payments, done = date(2016, 2, 1), {}, Counter()
    settings = OURS + "we_invoice = true\n" * (seed == 2)
    ann.workspace.settings.write_text(settings)

    def numbers():
        return [one.number for one in (*ann.ledger.statements, *ann.ledger.invoices)] or ["ST-000001"]

    def payment(day):
        key = f"P{chance.randrange(3)}"
        payments[key] = (key, day, chance.choice(numbers()), chance.randint(-900, 900))
        payments.pop(f"P{chance.randrange(5)}", None) if len(payments) > 1 else None
        pay(ann, *payments.values())

    actions = {
        "accrue": lambda day: books.accrue("2016-01", date=day),
        "receive": lambda day: books.receive(statement(ann, chance.randint(-900, 900)), date=day),
        "issue": lambda day: books.issue("2016-01", date=day, interest=False),
        "void": lambda day: books.void(numbers()[-1], "Error", date=day),
        "correct": lambda _: owe(ann, Ann=chance.randint(-900, 900), Bob=-1000),
        "pay": payment,
        "lock": lambda day: books.lock(day, "Month end"),
        "remap": lambda day: ann.workspace.settings.write_text(
            f'{settings}[accounts]\ncpm = "{day}"\ncash = "Cash {day}"'
        ),
    }
    for name in [name for _ in range(3) for name in chance.sample(list(actions), len(actions))]:
        today += timedelta(days=10)
        day, through = today - timedelta(days=chance.choice([0, 0, 0, 45])), ann.ledger.locked_through or date.min
        through = min(through, day) if name == "lock" else through
        locked = books.journal(last=through)
        try:
            actions[name](day)
            done[name] += 1
        except capsettle.UserError:
            pass
        assert books.journal(last=through).equals(locked)
        sums, control, asked = Counter(), Decimal(0), today - timedelta(days=chance.randrange(30))
        for row in books.journal().to_dicts():
            sums[row["invoice"], row["date"]] += row["debit"] - row["credit"]
            if row["account"].startswith("Accounts ") and row["date"] <= asked:
                control += row["debit"] - row["credit"]
        assert not any(sums.values()) and books.aging(asked)["open"].sum() == control
        ledger = ann.ledger
        billed = sum(one.net for one in (*ledger.invoices, *(one for one in ledger.statements if one.is_booked)))
        assert books.aging()["open"].sum() == billed - books.payments().filter("is_booked")["amount"].sum()
    assert done["receive"] and done["lock"] and ann("verify").status == 0
