"""Arguments and options that several commands share."""

import os
import shlex
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from assets.programs.common.periods import is_month
from assets.workspace import Workspace
from capsettle.books import Books
from capsettle.cli.output import progress, say
from validations.declare import PROGRAMS


class _Month(click.ParamType):
    name = "month"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not is_month(value):
            self.fail(f"{value!r} is not a month; write it like 2016-08.", param, ctx)
        return str(value)


MONTH = _Month()
PROGRAM = click.Choice(PROGRAMS, case_sensitive=False)
DAY = click.DateTime(["%Y-%m-%d"])

month = click.option("--month", type=MONTH, help="Only this month, like 2016-08.")
program = click.option("--program", type=PROGRAM, help="Only this program.")
party = click.option("--party", help="Only this party.")
by = click.option("--by", metavar="NAME", help="Who you are; else your login name.")
as_of = click.option("--as-of", type=int, metavar="RUN", help="As things stood after this run.")
output_format = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"]), default="table", show_default=True
)


def books(workspace: Workspace, quiet: bool = False, trigger: str = "command line") -> Books:
    """The module, as a command uses it. A `quiet` one says nothing, for a command that prints its own account."""
    return Books(workspace.root, (lambda _: None) if quiet else say, progress=progress, trigger=trigger)


def named(workspace: Workspace) -> str:
    """What to add to a suggested command so that it reaches this workspace."""
    relative = workspace.root.relative_to(Path.cwd()) if workspace.root.is_relative_to(Path.cwd()) else workspace.root
    return "" if workspace == Workspace.at() else f" --workspace {shlex.quote(relative.as_posix())}"


def workspace(check: bool = True) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Adds --workspace, and passes the `Workspace` as the command's first argument."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @click.option(
            "--workspace", "folder", metavar="DIR", help="The workspace; else CAPSETTLE_HOME, else the current folder."
        )
        @wraps(command)
        def with_workspace(folder: str | None, **arguments: Any) -> Any:
            found = Workspace.at(folder or click.get_current_context().obj)
            # matplotlib would otherwise keep its font cache in the user's home. This process is the command's own.
            os.environ.setdefault("MPLCONFIGDIR", str(found.state / "matplotlib"))
            return command(found.check() if check else found, **arguments)

        return with_workspace

    return decorate
