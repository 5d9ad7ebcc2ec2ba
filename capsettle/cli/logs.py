"""Shows progress on the terminal, while what the libraries say goes to the log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from assets.workspace import Workspace
from capsettle.cli.output import progress
from orchestration.logs import libraries_logged


@contextmanager
def logging_to_file(workspace: Workspace) -> Iterator[Callable[[str], None]]:
    """Yields the way to show progress."""
    show = partial(progress, stream=sys.stderr)
    try:
        with libraries_logged(workspace):
            yield show
    finally:
        show("")
