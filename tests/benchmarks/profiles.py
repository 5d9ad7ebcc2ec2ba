"""Where the time goes in the measures that are hardest to meet, and the floor under each."""

import multiprocessing
import os
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

import dagster as dg
from assets.process import tune
from validations.stack import roomy

from assets.ledger.ledger import Ledger
from assets.reports.explain.view import View
from assets.reports.statements import charts, party_files
from assets.reports.statements.statement import MonthOfProgram, Statement
from assets.workspace import Workspace
from orchestration.instance import open_instance
from orchestration.jobs import settle
from tests.benchmarks.timing import CAPSETTLE, IMPORT, seconds
from validations.declare import PROGRAMS

CORES = os.cpu_count()
STEPS = {
    "read_files": "reading and checking files",
    "record_files": "loading DuckDB",
    "stage_models": "dbt",
    "check_months": "fingerprints",
    "settle_together": "computing and storing",
    **{f"{verb}_{name}": "computing and storing" for verb in ("compute", "join", "post") for name in PROGRAMS},
    "inspect_inputs": "findings",
}
FETCHING, LAYING_OUT = "fetching and linking rows", "choosing and wording the steps"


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


def by_step(folder, whole_seconds):
    """A command's time, shared among the steps of its run as Dagster recorded them."""
    with open_instance(Workspace.at(folder)) as instance:
        (run,) = instance.get_runs(dg.RunsFilter(job_name=settle.name), limit=1)
        parts = Counter()
        for step in instance.get_run_step_stats(run.run_id):
            # A step that was skipped has no start.
            if step.start_time and (name := STEPS.get(step.step_key.partition("[")[0])):
                parts[name] += step.end_time - step.start_time
    return {**parts, "the rest": whole_seconds - parts.total()}


def less(parts, others):
    return {name: spent - others.get(name, 0) for name, spent in parts.items()}


def medians(profiles):
    return {name: statistics.median(parts.get(name, 0) for parts in profiles) for name in profiles[0]}


def of_reading(command):
    """For a command that only reads. The floor is a Python that imports the two libraries and stops."""
    starts = IMPORT, (sys.executable, "-c", "import polars, duckdb"), (CAPSETTLE, "--version"), command
    rounds = [[seconds(*start) for start in starts] for _ in range(9)]
    dagster, libraries, started, whole = map(statistics.median, zip(*rounds, strict=True))
    parts = {
        "importing Polars and DuckDB": libraries,
        "the other imports": started - libraries,
        "the answer": whole - started,
    }
    return Profile(
        "The slowest command that only reads", parts, f"The two imports alone take {libraries / dagster:.2f}×"
    )


def of_statements(workspace, month, figure, bare_share):
    """In a process of its own, since it leaves a large heap, which would slow whatever is timed from here next."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        parts, steps = pool.submit(_every_other_statement, workspace.root, month).result()
    floor = (
        f"A page shows {steps:,.0f} steps on average. "
        f"With every row already at hand, {figure * (1 - parts[FETCHING] / parts.total()):.3f}×. "
        f"With no drill-down at all, {figure * bare_share:.3f}×"
    )
    return Profile("Statements", parts, floor)


@roomy
def _every_other_statement(root, month):
    """In one process. Also returns the mean number of steps on a page."""
    ledger, watch, steps = Ledger.read(Workspace.at(root)), Stopwatch(), []
    tune()

    def walk_twice(statement, walk=Statement.walk):
        """The second time, with a view of its own, it has no row to fetch."""
        view = statement.view
        with watch.part(FETCHING):
            walk(statement)
        with watch.part(LAYING_OUT):
            walk(replace(statement, view=View(view.file, view.zone, view.party)))
        steps.append(sum(1 for top in statement.outlines.values() for _ in top.walk()))

    with (
        mock.patch.object(Statement, "walk", walk_twice),
        watch.calls(charts, "charts", "matplotlib's charts"),
        watch.calls(party_files, "statement_page", "the pages' HTML"),
        watch.calls(party_files, "workbook", "XlsxWriter's workbooks"),
    ):
        for version in ledger.current(month=month).values():
            program = MonthOfProgram(ledger, version)
            party_files._files(program, program.parties()[::2])
    watch.seconds[FETCHING] -= watch.seconds[LAYING_OUT]
    return watch.seconds, statistics.mean(steps)
