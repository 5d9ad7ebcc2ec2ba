"""An analyst's desk for tests: a workspace, files to drop in it, and runs."""

import json
import re
import shutil
import sys
import threading
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cache
from io import StringIO
from pathlib import Path
from textwrap import dedent
from unittest import mock
from zoneinfo import ZoneInfo

import dagster

from assets.determinants.lineage import Lineage
from assets.ledger.ledger import Ledger
from assets.ledger.pending import Scope
from assets.ledger.records import CHECKS_NOT_RUN
from assets.ledger.session import Session, open_session
from assets.pipeline.plausibility import inspect_inputs
from assets.programs.common.figures import figure_of
from assets.reports.evidence.conformance import Conformance
from assets.reports.evidence.own_copies import OwnCopies
from assets.reports.evidence.recompute import Recomputation
from assets.reports.evidence.releases import current
from assets.reports.explain.tree import TreeWriter
from assets.reports.explain.view import View
from assets.reports.review import reviewed
from assets.warehouse.access import warehouse_to_read
from assets.warehouse.dbt import models_of
from assets.warehouse.inputs import inputs_of
from assets.workspace import Workspace
from capsettle import cli
from orchestration.run import prepare, run
from tests import attachment
from validations.declare import PACIFIC, PROGRAMS

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
CAPSETTLE = shutil.which("capsettle", path=Path(sys.executable).parent)


def hours(first, end, zone=PACIFIC, minutes=60):
    """Local times, through any clock change."""
    moment, last = (
        datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC) for text in (first, end)
    )
    while moment < last:
        yield moment.astimezone(ZoneInfo(zone))
        moment += timedelta(minutes=minutes)


def table(header, rows):
    return (
        "\n".join(
            [
                header,
                *(
                    ",".join(cell.isoformat() if isinstance(cell, datetime) else str(cell) for cell in row)
                    for row in rows
                ),
            ]
        )
        + "\n"
    )


@dataclass
class Said:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def capsettle(*arguments):
    out, err = StringIO(), StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = cli.run(list(map(str, arguments)))
    return Said(status, out.getvalue(), err.getvalue())


_unchecked, _patching = [0], threading.Lock()
_PATCHES = (
    mock.patch("assets.pipeline.plausibility.find", lambda _, ledger, program: ledger.findings_of(program)),
    mock.patch("orchestration.run._start_helpers"),
)


@contextmanager
def without_findings():
    """Leaves each program's findings as they are, since looking for them takes longer than most runs.

    Two threads may be within it at once. The first to enter makes the patches, and the last to leave undoes them.
    """

    def count(step):
        with _patching:
            _unchecked[0] += step
            for patch in _PATCHES if _unchecked[0] == (step > 0) else ():
                patch.start() if step > 0 else patch.stop()

    count(1)
    try:
        yield
    finally:
        count(-1)


@cache
def forgetful_instance():
    """Dagster's storage for the runs whose events no test reads. Storing them would take a third of a small run."""
    instance = dagster.DagsterInstance.ephemeral()
    instance.event_log_storage.store_event = instance.event_log_storage.store_event_batch = lambda _: None
    return instance


class Desk:
    def __init__(self, folder, like=None):
        if like:
            shutil.copytree(like.workspace.root, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("dbt"))
        self.workspace = Workspace.at(folder)
        self.workspace.inbox.mkdir(parents=True, exist_ok=True)
        self.said = []

    def put(self, name, text):
        path = self.workspace.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else dedent(text).lstrip("\n").encode())
        return self

    def give(self, **datasets):
        for name, text in datasets.items():
            self.put(f"{name}/{name}.csv", text)
        return self

    def text(self, name):
        return (self.workspace.inbox / name).read_text()

    def run(self, scope=None, plausibility=False):
        """Returns the programs and months that got a version."""
        before, scope, self.said = len(self.ledger.versions), scope or Scope(), []
        with (
            attachment.one_for_the_run(self.workspace),
            nullcontext() if plausibility else without_findings(),
        ):
            run(Session(self.workspace, "test", self.said.append), scope, instance=forgetful_instance())
        return [(version.program, version.month) for version in self.ledger.versions[before:]]

    def inspect(self, programs=PROGRAMS):
        """Run the checks that `run` left out. Returns the findings."""
        with open_session(self.workspace, "test", self.said.append) as session:
            with session.entering() as posting:
                for program in programs:
                    posting.set_mark(f"inspected {program}", "")
            prepare(session)
            inspect_inputs(session, programs)
        return self.findings()

    @contextmanager
    def inputs(self):
        """The rows in force of every model."""
        with open_session(self.workspace, "test", print, dry=True) as session:
            prepare(session, models=models_of(self.workspace))
            with warehouse_to_read(session) as warehouse:
                yield inputs_of(session.ledger, warehouse, None)

    def findings(self):
        findings = reviewed(self.ledger)
        assert CHECKS_NOT_RUN not in [finding.check for finding in findings], findings
        return findings

    def __call__(self, *arguments):
        return capsettle(*arguments, "--workspace", self.workspace.root)

    @property
    def ledger(self):
        return Ledger.read(self.workspace)

    def all_lines(self):
        ledger = self.ledger
        return {row[:5]: row[5] for row in ledger.lines(list(ledger.current().values())).rows()}

    def lines(self, month, subject, party=None):
        """Amounts as text, by charge."""
        return {
            key[4]: str(amount)
            for key, amount in self.all_lines().items()
            if (key[0], key[3]) == (month, subject) and party in (None, key[2])
        }

    def held(self):
        return {
            month: " ".join(state.reasons)
            for (month, _), state in self.ledger.states().items()
            if state.state == "held"
        }

    def refused(self):
        return {refusal.name: " ".join(refusal.problems) for refusal in self.ledger.refusals}

    def warnings(self, month):
        return " | ".join(
            warning for version in self.ledger.current(month=month).values() for warning in version.warnings
        )

    def recompute_every_line(self):
        """Each line's tree must work out to its amount, from file rows and cited values alone. Returns how many.

        So must its quantity and rate, unless a factor or a limit is stated beside them.
        """
        ledger, count = self.ledger, 0
        for program in sorted({program for _, program in ledger.current()}):
            # A month's trees hold earlier months' steps, so all go through one writer and are worked once.
            versions, family, trees = list(ledger.current(program).values()), {}, []
            writer, again = TreeWriter(View(ledger.file, ledger.sheet(versions[0]).time_zone)), Recomputation()
            for version in versions:
                lineage = family.setdefault(version.sheet, Lineage(ledger.sheet(version), family))
                for *line, amount in ledger.lines([version]).select("party", "subject", "charge", "amount").rows():
                    trees.append((writer.tree(lineage.line(*line)), amount))
                    quantity, _, rate, rate_unit, basis = figure_of(lineage, *line)
                    if rate is not None and not re.search("days|[Ll]imited", basis):
                        product = quantity * rate * (1000 if rate_unit == "$/kW-month" else 1)
                        assert abs(abs(product) - abs(float(amount))) < 0.0101, line
            assert [again.value(tree) for tree, _ in trees] == [Decimal(amount) for _, amount in trees]
            assert again.problems == []
            last = max(versions, key=lambda version: version.month)
            self.check_as_packs(ledger, last, family[last.sheet])
            count += len(trees)
        return count

    def check_as_packs(self, ledger, version, lineage):
        """As its own party sees it, each line must be the rule book's, and cite what the archived files hold."""
        sheet = lineage.sheet
        for (party,), lines in sheet.lines().group_by("party"):
            writer, rules = (
                TreeWriter(View(ledger.file, sheet.time_zone, party)),
                Conformance(current(), version.program),
            )
            heading = {"month": version.month, "program": version.program, "party": party}
            every = [
                heading
                | {"subject": subject, "charge": charge, "tree": writer.tree(lineage.line(party, subject, charge))}
                for subject, charge in lines.select("subject", "charge").rows()
            ]
            for line in every:
                rules.line(line)
            files = [{"file": f.name, "sha256": f.sha256, "layout": f.layout} for f in map(ledger.file, writer.files)]
            copies = OwnCopies(self.workspace.archive, {"input_files": files})
            copies.check(rules.cited, rules.evidence)
            assert not (problems := rules.problems + copies.problems), problems[:5]
