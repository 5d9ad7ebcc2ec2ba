"""Measures the seconds and the peak memory of a command, or of a call in a running process."""

import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

CAPSETTLE = shutil.which("capsettle", path=Path(sys.executable).parent)


class Measured(NamedTuple):
    seconds: float
    # The peak of the memory of a process and its children together.
    gb: float


def _bytes_held(process):
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total


def watched(process, work):
    """Call `work`, and meanwhile sample the memory of this process ten times a second."""
    done, peaks = threading.Event(), [_bytes_held(process)]

    def sample():
        while not done.wait(0.1):
            peaks.append(_bytes_held(process))

    (sampler := threading.Thread(target=sample)).start()
    started = time.perf_counter()
    try:
        work()
        return Measured(time.perf_counter() - started, max(peaks) / 1e9)
    finally:
        done.set()
        sampler.join()


def measured(*command, statuses=(0,)):
    """Run a command as a new process."""
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    said = []
    found = watched(process, lambda: said.append(process.communicate()[1]))
    assert process.returncode in statuses, (command, said[0][-2000:])
    return found
