"""Times the demo, and corrections to it, each from a cold process, against importing Dagster."""

import shutil
import statistics
import sys
from pathlib import Path

from tests.benchmarks.profiles import CORES, Profile, by_step
from tests.benchmarks.timing import CAPSETTLE, IMPORT, Row, measured, seconds

# Only the reading feeds a dbt table, and so has to start dbt.
CORRECTIONS = {
    "isone_prices": "location,interval_start,price\nHUB,2015-08-17 16:00,940.05\n",
    "meter_data": "meter_id,interval_start,interval_minutes,kwh\n00417,2005-07-20 15:00,15,300\n",
}
TARGETS = {
    "demo": ("The demo", 14),
    "isone_prices": ("One corrected price in the demo", 8),
    "meter_data": ("One corrected reading in the demo", 8),
}


def rows(folder, rounds=3):
    """The machine's speed drifts, so the import is timed before each command, and all are medians."""
    imports, times = [], {name: [] for name in TARGETS}
    for _ in range(rounds):
        shutil.rmtree(folder, ignore_errors=True)
        for name in TARGETS:
            imports.append(seconds(*IMPORT))
            if name in CORRECTIONS:
                (folder / "inbox" / name / "corrected.csv").write_text(CORRECTIONS[name])
            times[name].append(seconds(CAPSETTLE, "run" if name in CORRECTIONS else "demo", "--workspace", folder))
    dagster = statistics.median(imports)
    return [
        Row(title, f"{median:.1f} s; importing Dagster takes {dagster:.2f} s", median / dagster, target)
        for name, (title, target) in TARGETS.items()
        for median in [statistics.median(times[name])]
    ]


def profile(folder):
    shutil.rmtree(folder)
    importing, ran = statistics.median(seconds(*IMPORT) for _ in range(5)), measured(CAPSETTLE, "demo", folder)
    floor = f"With no core ever idle, {ran.core_seconds / CORES / importing:.3g}×"
    return Profile("The demo", by_step(folder, ran.seconds), floor)


if __name__ == "__main__":
    print(*rows(Path(sys.argv[1] if len(sys.argv) > 1 else "bench/demo").resolve()), sep="\n")
