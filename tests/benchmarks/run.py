"""`make bench`: prints the tables of docs/performance.md."""

import os
import platform
import shutil
import statistics
import sys
from pathlib import Path

import psutil

from assets.workspace import Workspace
from tests.benchmarks import bare_statements, baselines, sizes, start, workbench
from tests.benchmarks.large_year import LargeYear
from tests.benchmarks.profiles import CORES, Profile, by_step, less, of_reading, of_statements
from tests.benchmarks.timing import CAPSETTLE, IMPORT, Row, against_import, seconds

DUCKDB_LOAD = """
import sys, pathlib, duckdb
pathlib.Path(sys.argv[2]).unlink(missing_ok=True)
connection = duckdb.connect(sys.argv[2])
for number, path in enumerate(sorted(pathlib.Path(sys.argv[1]).rglob("*.csv"))):
    connection.execute(f"create table t{number} as from read_csv(?)", [str(path)])
connection.close()
"""
CORRECTION = "meter_id,interval_start,interval_minutes,kwh\nM7,2015-07-15T14:00:00-07:00,15,{}\n"
READING = {
    "`run` with nothing new": "run",
    "`status`": "status",
    "`review`": "review",
    "`explain`, for CPM": "explain 2015-07 cpm CPM-7 capacity_payment",
    "`explain`, for RMR": "explain 2015-12 rmr UNIT_0007 fuel_cost",
    "`explain`, for DRP": "explain 2015-07 drp LOAD_0007 energy_payment",
    "`explain`, for PER": "explain 2015-07 per NE_0007 per_adjustment",
}


def beside_import(name, own, importing, target):
    return Row(name, f"{own:.2f} s; importing Dagster takes {importing:.2f} s", own / importing, target)


def first_run(folder, large, rounds=3):
    """The yardsticks are timed before each run and after the last, and all are medians."""

    def yardsticks():
        shutil.rmtree(folder / "demo", ignore_errors=True)
        load = seconds(sys.executable, "-c", DUCKDB_LOAD, large.inbox, folder / "yardstick.duckdb")
        return seconds(CAPSETTLE, "demo", folder / "demo"), load

    beside, runs = [yardsticks()], []
    for _ in range(rounds):
        shutil.rmtree(large.state, ignore_errors=True)
        os.sync()  # Or the run would share the disk with the yardstick's writing.
        runs.append((ran := sizes.run(large.root), by_step(large.root, ran.seconds)))
        beside.append(yardsticks())
    demo, load = map(statistics.median, zip(*beside, strict=True))
    whole, steps = sorted(runs, key=lambda run: run[0].seconds)[rounds // 2]
    own = whole.seconds - demo
    yield Row("The large year, less the demo", f"{own:.1f} s; DuckDB loads it in {load:.1f} s", own / load, 6)
    yield Row("Memory for that", "", max(ran.gb for ran, _ in runs), 4, " GB")
    parts = less(steps, by_step(folder / "demo", beside[-1][0]))
    floor = (whole.core_seconds / CORES - demo) / load
    yield Profile(
        "The large year", parts, f"{whole.core_seconds:.0f} core-seconds. With no core ever idle, {floor:.2g}×"
    )
    # Before any correction, which the pandas version does not read.
    yield from baselines.compare(large)


def afterwards(large):
    def correct(number):
        (large.inbox / "meter_data" / f"correction_{number}.csv").write_text(CORRECTION.format(412.5 + number))

    capsettle = (CAPSETTLE, "--workspace", large.root)
    own, dagster = against_import((*capsettle, "run"), 3, correct)
    yield beside_import("One corrected reading in the large year", own, dagster, 10)
    correct(3)
    another = sizes.run(large.root)
    floor = f"With no core ever idle, {own / dagster * another.core_seconds / CORES / another.seconds:.2g}×"
    yield Profile("A correction in the large year", by_step(large.root, another.seconds), floor)
    commands = {name: (*capsettle, *command.split()) for name, command in READING.items()}
    rows = [beside_import(name, *against_import(command), 0.6) for name, command in commands.items()]
    yield from rows
    yield of_reading(commands[max(rows, key=lambda row: row.figure).measure])
    # An import is so much shorter that one may catch the machine at its best or its worst, so there are five a round.
    importing, writing, bare = [seconds(*IMPORT) for _ in range(5)], [], []
    for _ in range(3):
        writing.append(seconds(*capsettle, "report", "--month", "2015-07"))
        bare.append(bare_statements.seconds(large.root, "2015-07"))
        importing += [seconds(*IMPORT) for _ in range(5)]
    count = len(list(large.out.glob("2015-07/*/*.xlsx")))
    name = f"Statements, for each of a month's {count} parties"
    yield (row := beside_import(name, statistics.median(writing) / count, statistics.median(importing), 0.15))
    yield of_statements(large, "2015-07", row.figure, statistics.median(bare) / statistics.median(writing))


def in_the_workbench(folder, large):
    pages, whole = workbench.page_seconds(large.root)
    slowest = max(pages, key=pages.get)
    yield Row(
        "The workbench's slowest page or part",
        f"{slowest}. The longest list of lines that use a row is whole in {max(whole.values()):.1f} s",
        pages[slowest],
        0.5,
        " s",
    )
    times = workbench.correction_seconds(folder / "demo")
    warm, importing = map(statistics.median, zip(*times, strict=True))
    row = beside_import("One corrected outage in the demo, from the workbench", warm, importing, 3)
    yield row._replace(result=f"{row.result}. The first after it starts takes {times[0][0]:.2f} s")


def main(folder):
    shutil.rmtree(folder, ignore_errors=True)
    large, memory = Workspace.at(folder / "large"), psutil.virtual_memory().total / 2**30
    LargeYear(large.inbox, 1).write()
    print(f"{platform.platform()}, Python {platform.python_version()}, {CORES} cores, {memory:.0f} GiB\n")
    print("| Measure | Result | Figure | Target | Met |\n|---|---|---|---|---|")
    profiles = []
    for rows in (
        lambda: start.rows(folder / "demo"),
        lambda: [start.profile(folder / "demo")],
        lambda: first_run(folder, large),
        lambda: afterwards(large),
        lambda: in_the_workbench(folder, large),
        lambda: sizes.one_file(folder / "sizes"),
        lambda: sizes.more_meters(folder / "sizes"),
        lambda: sizes.more_years(folder / "sizes"),
    ):
        for row in rows():
            if isinstance(row, Profile):
                profiles.append(row)
            else:
                print(row, flush=True)
    print("\n| Measure | Profile | Floor |\n|---|---|---|", *profiles, sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "bench").resolve())
