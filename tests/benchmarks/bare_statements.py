"""A month's statements with no drill-down and no caveats: a time that no tuning of the lineage could beat.

What is left is starting up, opening the stored tables, the charts and the workbooks. Nothing is saved.
"""

import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

from assets.process import tune
from validations.stack import roomy


def seconds(root, month):
    """In two processes, as the command makes them."""
    started = time.perf_counter()
    halves = [subprocess.Popen([sys.executable, "-m", __name__, root, month, half]) for half in "01"]
    assert [half.wait() for half in halves] == [0, 0]
    return time.perf_counter() - started


@roomy
def _make_half(root, month, half):
    tune()  # Before Polars is imported.
    from assets.ledger.ledger import Ledger
    from assets.reports.statements import page, party_files
    from assets.reports.statements.statement import MonthOfProgram, Statement
    from assets.workspace import Workspace

    Statement.outlines, Statement.caveats, page.drill_down = property(lambda _: defaultdict(str)), [], str
    ledger = Ledger.read(Workspace.at(Path(root)))
    for version in ledger.current(month=month).values():
        program = MonthOfProgram(ledger, version)
        party_files._files(program, program.parties()[int(half) :: 2])


if __name__ == "__main__":
    _make_half(*sys.argv[1:])
