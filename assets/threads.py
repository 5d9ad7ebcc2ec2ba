"""Works on two things at once within a step. Polars and DuckDB leave a core idle whenever Python is at work."""

import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from validations.stack import roomy

T = TypeVar("T")
R = TypeVar("R")
# More would only wait for Python's own lock, and each takes memory.
THREADS = min(2, os.cpu_count() or 1)


class Turns:
    """Lets in a few threads at a time. With a bare semaphore, one that leaves gets back in before those that wait."""

    def __init__(self, places: int) -> None:
        self._places, self._next = threading.Semaphore(places), threading.Lock()

    def __enter__(self) -> None:
        with self._next:
            self._places.acquire()

    def __exit__(self, *_: object) -> None:
        self._places.release()


def side_by_side(
    work: Callable[[T], R],
    items: Sequence[T],
    announce: Callable[[T], None] = lambda _: None,
    when_done: Callable[[], None] = lambda: None,
    waiting: int = 0,
) -> Generator[R, None, None]:
    """Yields the results in order. `announce` is called on the caller's thread, before each is waited for.

    `when_done` is called before the threads are waited for, even after Ctrl-C, so that it can ask long work to stop.
    `waiting` counts the items that only wait for another process. There is a thread more for each.
    """
    if len(items) < 2 or THREADS < 2:
        for item in items:
            announce(item)
            yield work(item)
        return
    pool = ThreadPoolExecutor(THREADS + waiting)
    try:
        for item, future in [(item, pool.submit(_call, work, item)) for item in items]:
            announce(item)
            yield future.result()
    finally:
        when_done()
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


@roomy
def _call(work: Callable[[T], R], item: T) -> R:
    return work(item)
