"""`make bench`: prints the seconds, peak memory and growth of each command, module method and kind of page."""

import argparse
import contextlib
import os
import platform
import shutil
import sys
from pathlib import Path

import psutil

import capsettle
from tests.benchmarks import baselines
from tests.benchmarks.actions import ACTIONS
from tests.benchmarks.large_year import LargeYear
from tests.benchmarks.timing import CAPSETTLE, Measured, measured, watched
from tests.benchmarks.workbench import measure_pages

DUCKDB_LOAD = """
import pathlib, duckdb
connection = duckdb.connect("yardstick.duckdb")
for number, path in enumerate(sorted(pathlib.Path("inbox").rglob("*.csv"))):
    connection.execute(f"create table t{number} as from read_csv(?)", [str(path)])
connection.close()
"""


def measure_all(folder, scale):
    """Yield the name and the measure of everything that is timed, on a synthetic year of this size."""
    LargeYear(folder / "commands" / "inbox", scale).write()
    shutil.copytree(folder / "commands", folder / "module")
    for way in ("commands", "module"):
        with contextlib.chdir(folder / way):
            books = capsettle.open(".", say=lambda _: None)
            for number, action in enumerate(ACTIONS):
                action.before(books)
                name = f"`{action.command}`" + (f", {action.note}" if action.note else "")
                if way == "module":
                    yield f"{name}, from the module", watched(psutil.Process(), lambda: action.call(books))  # noqa: B023
                    continue
                # These exit 1 to say that they found something.
                statuses = (0, 1) if action.command.startswith(("diff", "reconcile", "status")) else (0,)
                yield name, measured(CAPSETTLE, *action.command.split(), statuses=statuses)
                if not number:
                    yield "DuckDB's load of the same files", measured(sys.executable, "-c", DUCKDB_LOAD)
                    ours, theirs = baselines.compare(books.workspace)
                    yield "DRP's year, computed from the warehouse", Measured(ours, 0)
                    yield "Its baselines alone, in pandas", Measured(theirs, 0)
    for name, found in measure_pages(folder / "commands"):
        yield f"Page: {name}", found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="A scratch folder, which is emptied.")
    parser.add_argument("--large", action="store_true", help="Up to 17.5 million readings, five times the usual.")
    given = parser.parse_args()
    shutil.rmtree(given.folder, ignore_errors=True)
    scales = (0.1, 1) if given.large else (0.02, 0.2)
    usual, tenfold = (dict(measure_all(given.folder.resolve() / str(scale), scale)) for scale in scales)
    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores, {memory:.0f} GiB\n")
    print("| Work | Seconds | At ten times | Growth | Peak GB at ten times |\n|---|--:|--:|--:|--:|")
    for name, small in usual.items():
        large = tenfold[name]
        cells = f"{small.seconds:.2f}", f"{large.seconds:.2f}", f"{large.seconds / small.seconds:.1f}×"
        print(f"| {name} | {' | '.join(cells)} | {f'{large.gb:.2f}' if large.gb else ''} |")


if __name__ == "__main__":
    main()
