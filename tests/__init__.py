import os

# The tests run two at a time on small tables, where handing work between threads or cores costs more than it saves.
if _worker := os.environ.get("PYTEST_XDIST_WORKER"):
    for _name in ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(_name, "1")
    if hasattr(os, "sched_setaffinity"):
        _cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, _cores[int(_worker.removeprefix("gw")) % 2 :: 2] or _cores)
