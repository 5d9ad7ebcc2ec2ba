"""What happens as the data grows: one very large file, ten times the meters, and ten years of history."""

import os
import shutil
import statistics
import sys
from datetime import date
from pathlib import Path

from assets.ingest.files import limits
from tests.benchmarks.large_year import YEAR, LargeYear
from tests.benchmarks.profiles import CORES, Profile, by_step, less, medians
from tests.benchmarks.timing import CAPSETTLE, Row, measured, seconds

HISTORY_SCALE = 0.2
# The most rows that a file of four columns may have.
MOST_ROWS = limits.CELLS // 6 - 1


def run(folder, *options):
    return measured(CAPSETTLE, "run", "--workspace", folder, *options)


def _as_one_file(inbox):
    """Returns its size in GB, and its rows."""
    monthly, count = sorted(inbox.glob("meter_data/drp_*.csv")), 0
    with (path := inbox / "meter_data" / "all.csv").open("wb") as whole:
        for number, month in enumerate(monthly):
            header, _, rows = month.read_bytes().partition(b"\n")
            whole.write((header + b"\n") * (number == 0) + rows)
            count += rows.count(b"\n")
            month.unlink()
    assert count <= MOST_ROWS
    return path.stat().st_size / 1e9, count


def one_file(folder):
    for scale in (1, 1.9):
        LargeYear(folder / "inbox", scale).drp()
        gb, count = _as_one_file(folder / "inbox")
        ran = run(folder)
        shutil.rmtree(folder)
        name = f"Memory to read and settle {count / 1e6:.1f} million readings in one file"
        yield Row(
            name + ", the most that it may have" * (scale > 1),
            f"{gb:.2f} GB in {ran.seconds:.0f} s",
            ran.gb,
            1.5,
            " GB",
        )


def more_meters(folder):
    runs, steps = [], []
    for scale in (1, 10, 1):
        LargeYear(folder / "inbox", scale).drp()
        os.sync()  # Or the run would share the disk with the writing of its own files.
        runs.append(run(folder))
        steps.append(by_step(folder, runs[-1].seconds))
        shutil.rmtree(folder)
    many, few = runs[1], statistics.mean((runs[0].seconds, runs[2].seconds))
    yield Row(
        "A year of 5,000 meters ÷ one of 500", f"{many.seconds:.0f} s against {few:.0f} s", many.seconds / few, 11
    )
    yield Row("Memory for that year", "175 million readings", many.gb, 4, " GB")
    floor = f"With no core ever idle, {many.core_seconds / CORES / few:.2g}×"
    yield Profile("A year of 5,000 meters", steps[1], floor)


def with_history(folder, years):
    """Settles all but the last December, whose files wait in `december/`."""
    first = YEAR - years + 1
    for year in range(first, YEAR + 1):
        LargeYear(
            folder / "inbox", HISTORY_SCALE, year, folder / "december" if year == YEAR else None
        ).write_californian()
    LargeYear(folder / "inbox", 1, first).fuels(date(first - 1, 12, 1), date(first, 1, 10), "first")
    (folder / "inbox/parameters").mkdir()
    (folder / "inbox/parameters/price.csv").write_text("name,from_date,value\ncpm.fixed_price,2000-01-01,70.88\n")
    run(folder, "--to", f"{YEAR}-11")
    shutil.copytree(folder / "store", folder / "before")


def _put_back(source, target):
    """An archived file never changes, and copying gigabytes of them just before a run would slow it."""
    (os.link if Path(source).parent.name == "archive" else shutil.copy2)(source, target)


def closing_seconds(folder):
    shutil.rmtree(folder / "store")
    shutil.copytree(folder / "before", folder / "store", copy_function=_put_back)
    shutil.copytree(folder / "december", folder / "inbox", dirs_exist_ok=True)
    os.sync()  # Or the run's first commit would wait for the whole copy to reach the disk.
    return seconds(CAPSETTLE, "run", "--workspace", folder)


def more_years(folder):
    folders = [folder / "one", folder / "ten"]
    with_history(folders[0], 1), with_history(folders[1], 10)
    closes = list(zip(*([by_step(kept, closing_seconds(kept)) for kept in folders] for _ in range(9)), strict=True))
    one, ten = (statistics.median(sum(parts.values()) for parts in own) for own in closes)
    shutil.rmtree(folder)
    yield Row("Closing a new month with ten years kept ÷ with one", f"{ten:.1f} s against {one:.1f} s", ten / one, 1.3)
    more = less(medians(closes[1]), medians(closes[0]))
    floor = f"Without the findings' share, {(ten - more['findings']) / one:.2f}×"
    yield Profile("What nine more years add to a close", more, floor)


if __name__ == "__main__":
    for measure in (one_file, more_meters, more_years):
        print(*measure(Path(sys.argv[1] if len(sys.argv) > 1 else "bench/sizes").resolve()), sep="\n", flush=True)
