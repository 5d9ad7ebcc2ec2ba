"""Puts off the import of a slow module that a library imports at once, but uses only for features that we may not."""

import importlib
import sys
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
