"""Capsettle for scripts and notebooks: `capsettle.open("books")` has what the command line has.

Importing this loads nothing heavy. Each method imports what it needs when it is called.
"""

import importlib
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from assets.errors import UsageError, UserError

if TYPE_CHECKING:
    from assets.billing.issuing import NotReady
    from capsettle.books import Books
    from capsettle.results import Review, Run

__all__ = ["Books", "NotReady", "Review", "Run", "UsageError", "UserError", "demo", "init", "open"]
_LAZY = {
    "Books": "capsettle.books",
    "Review": "capsettle.results",
    "Run": "capsettle.results",
    "NotReady": "assets.billing.issuing",
}


def open(folder: str | os.PathLike[str] | None = None, say: Callable[[str], None] | None = None) -> "Books":
    """The workspace in this folder, else in CAPSETTLE_HOME, else in the current one.

    `say` is given the messages that the command line writes to standard error, where they go by default.
    """
    from capsettle.books import Books

    return Books(folder, say)


def init(folder: str | os.PathLike[str], program: str | None = None) -> "Books":
    """Make an empty workspace, with a template for every dataset, or else with one program's examples."""
    from assets.samples.templates import make_workspace
    from assets.workspace import Workspace
    from capsettle.arguments import chosen

    make_workspace(Workspace.at(os.fspath(folder)), chosen(None, program)[1])
    return open(folder)


def demo(folder: str | os.PathLike[str] = "demo") -> "Books":
    """Make a workspace of synthetic inputs, and settle it."""
    from assets.samples.demo import write
    from assets.workspace import Workspace

    write(Workspace.at(os.fspath(folder)))
    books = open(folder)
    books.run()
    return books


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("assets.version").VERSION
    if name in _LAZY:
        return getattr(importlib.import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'capsettle' has no attribute {name!r}")
