"""Where the time goes in the measures that are hardest to meet, and the floor under each."""

import os
import time
from collections import Counter
from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

import dagster as dg

from assets.ledger.ledger import Ledger
from assets.reports.statements import charts
from assets.reports.statements.page import statement_page
from assets.reports.statements.statement import MonthOfProgram
from assets.reports.statements.workbook import workbook
from assets.workspace import Workspace
from orchestration import collect_garbage_rarely
from orchestration.instance import open_instance
from orchestration.jobs import settle

CORES = os.cpu_count()
STEPS = {
    "read_files": "reading and checking files",
    "record_files": "loading DuckDB",
    "stage_models": "dbt",
    "check_months": "fingerprints",
    "settle_together": "computing and storing",
    "inspect_inputs": "findings",
}
WALK = "walking the lineage"


class Profile(NamedTuple):
    measure: str
    # In seconds.
    parts: dict[str, float]
    floor: str

    def __str__(self):
        total, parts = sum(self.parts.values()), Counter(self.parts).most_common()
        shares = ", ".join(f"{name} {share:.0%}" for name, spent in parts if (share := spent / total) >= 0.005)
        return f"| {self.measure} | {shares[0].upper()}{shares[1:]} | {self.floor} |"


class Stopwatch:
    """Time spent in a part within another counts for the inner one alone."""

    def __init__(self):
        self.seconds, self._running = Counter(), []

    @contextmanager
    def part(self, name):
        self._running.append(name)
        started = time.perf_counter()
        yield
        spent = time.perf_counter() - started
        self.seconds[self._running.pop()] += spent
        if self._running:
            self.seconds[self._running[-1]] -= spent

    def calls(self, owner, attribute, name):
        """A context in which each call of that function counts as the part."""
        return mock.patch.object(owner, attribute, self.part(name)(getattr(owner, attribute)))


def by_step(folder, seconds):
    """A command's time, shared among the steps of its run as Dagster recorded them."""
    with open_instance(Workspace.at(folder)) as instance:
        (run,) = instance.get_runs(dg.RunsFilter(job_name=settle.name), limit=1)
        parts = Counter()
        for step in instance.get_run_step_stats(run.run_id):
            if name := STEPS.get(step.step_key.partition("[")[0]):
                parts[name] += step.end_time - step.start_time
    return {**parts, "the rest": seconds - parts.total()}


def less(parts, others):
    return {name: spent - others.get(name, 0) for name, spent in parts.items()}


def of_statements(workspace, month, figure):
    """Makes every other party's files again, as each of the command's two processes does."""
    ledger, watch = Ledger.read(workspace), Stopwatch()
    collect_garbage_rarely()
    with watch.calls(charts, "charts", "matplotlib's charts"):
        for version in ledger.current(month=month).values():
            program = MonthOfProgram(ledger, version)
            for statement in map(program.statement, program.parties()[::2]):
                with watch.part(WALK):
                    _ = statement.outlines, statement.caveats
                with watch.part("Jinja's pages"):
                    statement_page(statement)
                with watch.part("XlsxWriter's workbooks"):
                    workbook(statement)
                statement.lineage.forget()
    walk = watch.seconds[WALK] / watch.seconds.total()
    floor = f"Writing the files alone takes {figure * (1 - walk):.2f}×, and the walk alone {figure * walk:.2f}×"
    return Profile("Statements", watch.seconds, floor)
