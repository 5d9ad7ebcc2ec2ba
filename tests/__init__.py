"""Suits the process to `make test`, whose two workers each go through very many small tables."""

import os
import shutil

_IN_MEMORY, _ROOM_BYTES = "/dev/shm", 4 * 2**30

if _worker := os.environ.get("PYTEST_XDIST_WORKER"):
    # Handing work between threads or cores costs more than it saves.
    for _name in ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(_name, "1")
    if hasattr(os, "sched_setaffinity"):
        _cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, _cores[int(_worker.removeprefix("gw")) % 2 :: 2] or _cores)


def prepare_for_workers():
    # DuckDB waits for the disk at each commit.
    if os.access(_IN_MEMORY, os.W_OK) and shutil.disk_usage(_IN_MEMORY).free > _ROOM_BYTES:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", _IN_MEMORY)
