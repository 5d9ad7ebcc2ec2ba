"""Times commands, each as a new process."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

import psutil

CAPSETTLE = shutil.which("capsettle", path=Path(sys.executable).parent)
IMPORT = (sys.executable, "-c", "import dagster")


class Row(NamedTuple):
    measure: str
    result: str
    figure: float
    target: float
    unit: str = "×"
    is_floor: bool = False

    def __str__(self):
        met = self.figure >= self.target if self.is_floor else self.figure <= self.target
        target = f"at {'least' if self.is_floor else 'most'} {self.target:g}{self.unit}"
        cells = self.measure, self.result, f"{self.figure:.3g}{self.unit}", target, "yes" if met else "**no**"
        return f"| {' | '.join(cells)} |"


class Measured(NamedTuple):
    seconds: float
    # The peak of all its processes' memory.
    gb: float
    said: str
    core_seconds: float


def _childrens_core_seconds():
    return os.times().children_user + os.times().children_system


def _bytes_held(process):
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def measured(*command):
    started, peak, before = time.perf_counter(), 0, _childrens_core_seconds()
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    family = [process]
    for sample in count():
        # Listing the machine's processes at every sample would take time from the command.
        with suppress(psutil.Error):
            family = family if sample % 5 else [process, *process.children(recursive=True)]
        peak = max(peak, sum(map(_bytes_held, family)))
        with suppress(subprocess.TimeoutExpired):
            said = process.communicate(timeout=0.1)[1]
            break
    assert process.returncode == 0, said
    return Measured(time.perf_counter() - started, peak / 1e9, said, _childrens_core_seconds() - before)


def seconds(*command):
    started = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - started


def against_import(command, rounds=15, before=lambda _: None):
    """The medians of the command and of importing Dagster. They take turns, since the machine's speed drifts."""
    times = [(before(number), seconds(*IMPORT), seconds(*command))[1:] for number in range(rounds)]
    importing, own = map(statistics.median, zip(*times, strict=True))
    return own, importing
