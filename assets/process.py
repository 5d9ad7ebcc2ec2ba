"""Settings of Python and its allocators that suit a process of Capsettle's own."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from validations.deferred import allow_hiding

# The numbers of M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_MAX and M_ARENA_MAX in malloc.h.
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_MAX, _ARENA_MAX = -1, -2, -4, -8
# Threads that share an arena can use each other's free memory, but too many would wait for its lock.
_ARENAS = max(1, (os.cpu_count() or 1) // 2)


def tune() -> None:
    """For a command, or a process that helps one. Call it before Polars is imported."""
    collect_garbage_rarely()
    keep_freed_memory()
    allow_hiding()
    # A thread that comes back from Polars or DuckDB waits this long for one that is running Python. 5 ms is usual.
    sys.setswitchinterval(0.0003)


def collect_garbage_rarely() -> None:
    """Dagster, dbt and a lineage make millions of objects that live to the end, which Python would keep rescanning."""
    gc.set_threshold(500_000, 50, 100)


@contextmanager
def garbage_kept() -> Iterator[None]:
    """For work whose objects nearly all outlive it, such as a run's imports or the walk of a lineage."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # This moves all that was made to the oldest generation, or it would be scanned at once.
        gc.freeze()
        gc.unfreeze()
        if was_collecting:
            gc.enable()


def keep_freed_memory() -> None:
    """Each new page must be cleared and mapped, which takes a tenth of a large run. A user's own settings stand."""
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"dirty_decay_ms:10000,oversize_threshold:0,narenas:{_ARENAS}")
    if sys.platform == "linux" and "GLIBC_TUNABLES" not in os.environ:
        import ctypes

        # Python and DuckDB use the C library's allocator, and not every C library can be tuned.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for setting in ((_TRIM_THRESHOLD, 2**27), (_TOP_PAD, 2**24), (_MMAP_MAX, 0), (_ARENA_MAX, _ARENAS)):
                mallopt(*setting)
