"""Has a command's allocators use freed memory again, rather than give it back to the system and then ask for more.

Each page that comes from the system must be cleared and mapped first, which took a tenth of a large run.
"""

import os
import sys

# The numbers of M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_MAX and M_ARENA_MAX in malloc.h.
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_MAX, _ARENA_MAX = -1, -2, -4, -8
# Threads that share an arena can use each other's free memory, but too many would wait for its lock.
_ARENAS = max(1, (os.cpu_count() or 1) // 2)


def keep_freed_memory() -> None:
    """Call it before Polars is imported. A user's own settings stand."""
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"dirty_decay_ms:10000,oversize_threshold:0,narenas:{_ARENAS}")
    if sys.platform == "linux" and "GLIBC_TUNABLES" not in os.environ:
        import ctypes

        # Python and DuckDB use the C library's allocator, and not every C library can be tuned.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for setting in ((_TRIM_THRESHOLD, 2**27), (_TOP_PAD, 2**24), (_MMAP_MAX, 0), (_ARENA_MAX, _ARENAS)):
                mallopt(*setting)
