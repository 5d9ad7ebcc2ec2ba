"""Spares the import of slow modules that a library imports at once, but uses only for features that we may not."""

import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # Python's own probing is no use of the module.
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def defer(name: str) -> None:
    """It is really imported when something in it is first asked for."""
    sys.modules.setdefault(name, _Deferred(name))


class _Extras(threading.local):
    """A finder of modules. Those that it hides seem not to be installed, but only to the one thread."""

    hidden: tuple[str, ...] = ()

    def find_spec(self, name: str, *_: Any) -> None:
        if name in self.hidden:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


_EXTRAS = _Extras()


def allow_hiding() -> None:
    """For a process of Capsettle's own. In a user's program, the libraries are the user's too."""
    sys.meta_path.insert(0, _EXTRAS)


@contextmanager
def without_extras(*names: str) -> Iterator[None]:
    """A library imported in the block does without these optional ones, if hiding is allowed."""
    _EXTRAS.hidden = names
    try:
        yield
    finally:
        _EXTRAS.hidden = ()
