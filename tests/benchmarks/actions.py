"""A month end on the synthetic year, as a list of actions that each have a command and a call of the module."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

MONTH = "2015-07"
READING = "meter_id,interval_start,interval_minutes,kwh\nM7,2015-07-15T14:00:00-07:00,15,412.5\n"
OURS = '[issuer]\nname = "Owner 0"\n[books]\nours = ["Owner 0"]\n[counterparties.cpm]\nname = "ISO"\n'
METERS = "meter_data/drp_2015-07.csv"
LINES = {
    "cpm": (MONTH, "cpm", "CPM-7", "capacity_payment"),
    "rmr": ("2015-12", "rmr", "UNIT_0001", "fuel_cost"),
    "drp": (MONTH, "drp", "LOAD_0007", "energy_payment"),
    "per": (MONTH, "per", "NE_0007", "per_adjustment"),
}


class Action(NamedTuple):
    # The command's words. Paths are relative to the workspace.
    command: str
    call: Callable
    # What is done first, and is not timed.
    before: Callable = lambda books: None
    note: str = ""


def _correct(books):
    (books.workspace.inbox / "meter_data/correction.csv").write_text(READING)


def _their_statement(books):
    """Our own lines, with one of them short."""
    lines = books.lines(MONTH, "cpm", "Owner 0").drop("version")
    lines.with_columns(pl.col("amount") - (pl.col("subject") == "CPM-0").cast(int) * 100).write_csv("theirs.csv")


def _accept_all(books):
    if ids := books.review(MONTH).findings["id"].unique().to_list():
        books.accept(ids, "The data is synthetic.", "Benchmark")


def _become_a_participant(books):
    books.workspace.settings.write_text(OURS)


ACTIONS = [
    Action("run", lambda b: b.run(), note="the first"),
    Action("run", lambda b: b.run(), note="nothing new"),
    Action("run --dry-run", lambda b: b.dry_run(), _correct, "one corrected reading"),
    Action("run", lambda b: b.run(), note="one corrected reading"),
    Action("status", lambda b: b.status()),
    Action("status --check", lambda b: b.attention()),
    Action("review", lambda b: b.review()),
    Action("lines --format csv", lambda b: b.lines()),
    Action("history", lambda b: b.history()),
    Action("diff 1 2", lambda b: b.diff(1, 2)),
    *(Action(f"explain {' '.join(line)}", lambda b, line=line: b.explain(*line, depth=3)) for line in LINES.values()),
    Action(f"uses {METERS} --row 2", lambda b: b.uses(METERS, 2)),
    Action(f"check inbox/{METERS}", lambda b: b.check(f"inbox/{METERS}")),
    Action(f"estimate {MONTH} --program cpm", lambda b: b.estimate(MONTH, "cpm")),
    Action("drp baseline 2015-07-15", lambda b: b.calculate("drp baseline", "2015-07-15")),
    Action(f"report --month {MONTH}", lambda b: b.report(MONTH)),
    Action(
        f"dispute {MONTH} cpm CPM-7 --output pack.zip", lambda b: b.dispute(MONTH, "cpm", "CPM-7", output="pack.zip")
    ),
    Action("verify pack.zip", lambda b: b.verify("pack.zip")),
    Action(f"verify --month {MONTH}", lambda b: b.verify(month=MONTH)),
    Action("reconcile theirs.csv", lambda b: b.reconcile("theirs.csv"), _their_statement),
    Action("reconcile theirs.csv --propose", lambda b: b.propose_mapping("theirs.csv")),
    Action(f"issue {MONTH} --program per", lambda b: b.issue(MONTH, "per"), _accept_all),
    Action("void 1 --reason test", lambda b: b.void("1", "test")),
    Action("invoices", lambda b: b.invoices()),
    Action(f"accrue {MONTH} --program cpm", lambda b: b.accrue(MONTH, "cpm"), _become_a_participant),
    Action("receive theirs.csv", lambda b: b.receive("theirs.csv")),
    Action(f"claim open {MONTH} cpm CPM-0 --reason test", lambda b: b.claim_open(MONTH, "cpm", "CPM-0", reason="test")),
    Action("claims", lambda b: b.claims()),
    Action("journal", lambda b: b.journal()),
    Action("aging", lambda b: b.aging()),
    Action("lock 2015-08-31", lambda b: b.lock("2015-08-31")),
    Action("withdraw correction.csv", lambda b: b.withdraw("correction.csv")),
    Action("restore correction.csv", lambda b: b.restore("correction.csv")),
]
