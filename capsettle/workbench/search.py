"""A search that goes on beside the pages, so that each can show at once what has been found so far."""

import threading
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")
_PATIENCE_SECONDS = 0.2


class Search(Generic[T]):
    def __init__(self, look: Callable[[], Iterator[T]]) -> None:
        self._look, self._lock = look, threading.Lock()
        self._thread: threading.Thread | None = None
        self._found: list[T] = []
        self._error: Exception | None = None

    def _run(self) -> None:
        try:
            for item in self._look():
                self._found.append(item)
        except Exception as error:
            self._error = error

    def so_far(self) -> list[T]:
        """Raises what stopped the search, if anything did. The next call then starts afresh."""
        with self._lock:
            if not self._thread:
                self._thread = threading.Thread(target=self._run, daemon=True)
                self._thread.start()
            thread = self._thread
        thread.join(_PATIENCE_SECONDS)
        with self._lock:
            if error := self._error:
                self._thread, self._found, self._error = None, [], None
                raise error
            return list(self._found)
