"""Works on two things at once within a step. Polars and DuckDB leave a core idle whenever Python is at work."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
# More would only wait for Python's own lock, and each takes memory.
THREADS = min(2, os.cpu_count() or 1)


def side_by_side(
    work: Callable[[T], R], items: Sequence[T], announce: Callable[[T], None] = lambda _: None
) -> Generator[R, None, None]:
    """Yield the results in order. `announce` is called on the caller's thread, before each is waited for."""
    if len(items) < 2 or THREADS < 2:
        for item in items:
            announce(item)
            yield work(item)
        return
    pool = ThreadPoolExecutor(THREADS)
    try:
        for item, future in [(item, pool.submit(work, item)) for item in items]:
            announce(item)
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def one_ahead(items: Iterable[T]) -> Iterator[T]:
    """Makes each item on another thread, while the caller works on the one before."""
    if THREADS < 2:
        yield from items
        return
    boxed = ([item] for item in items)
    with ThreadPoolExecutor(1) as pool:
        making = pool.submit(next, boxed, None)
        while made := making.result():
            making = pool.submit(next, boxed, None)
            yield made.pop()


def overlapped(work: Callable[[T], R], items: Iterable[T], threads: int) -> list[R]:
    """For work that mostly waits for the disk or for a library, and so can use more threads than there are cores."""
    if THREADS < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
