"""Loads the optional modules of a program's folder, each only when it is needed."""

import importlib
import importlib.util
from functools import cache
from types import ModuleType
from typing import Any


@cache
def _module(path: str) -> ModuleType | None:
    return importlib.import_module(path) if importlib.util.find_spec(path) else None


def declared(program: str, module: str, name: str, default: Any) -> Any:
    """What `assets/programs/<program>/<module>.py` declares under this name, or the default if it declares nothing."""
    return getattr(_module(f"assets.programs.{program}.{module}"), name, default)
