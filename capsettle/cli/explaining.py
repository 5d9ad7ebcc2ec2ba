"""`explain`, and its reverse, `uses`."""

import re
import sys
from typing import TYPE_CHECKING, Any

import click

from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import print_frame, print_json, print_rows, say

if TYPE_CHECKING:
    from assets.determinants.lineage import Node
    from assets.reports.explain.view import View

_FOCUSED_STEPS = 400
_COLORS: dict[str, dict[str, Any]] = {
    "cyan": {"fg": "cyan"},
    "green": {"fg": "green"},
    "yellow": {"fg": "yellow"},
    "magenta": {"fg": "magenta"},
    "bold": {"bold": True},
    "dim": {"dim": True},
    "": {},
}

depth_option = click.option("--depth", type=click.IntRange(0), help="Open every step, down to this many levels.")


def print_lineage(
    node: "Node",
    view: "View",
    form: str,
    depth: int | None,
    at: str | None = None,
    all_terms: bool = False,
    extra: dict[str, object] | None = None,
) -> None:
    from assets.reports.explain import terminal
    from assets.reports.explain.outline import Options, outline
    from assets.reports.explain.tree import TreeWriter, flattened

    if form != "table":
        tree = TreeWriter(view).tree(node, depth)
        if form == "json":
            print_json(tree | (extra or {}), compact=not view.is_small(node) and (depth is None or depth > 3))
        else:
            print_rows(form, *flattened(tree))
        return
    budget = sys.maxsize if all_terms or depth is not None else _FOCUSED_STEPS if at else Options.budget
    top = outline(node, view, Options(budget, depth, all_terms, at))
    if at and not any(at in step.where for step in top.walk()):
        say(f"Nothing in this line is at {at!r}, so its largest terms are shown. Write a time like '2016-08-11 14:00'.")
    click.echo(
        "\n".join("".join(click.style(text, **_COLORS[style]) for text, style in line) for line in terminal.lines(top))
    )
    if notes := terminal.footnotes(top, view):
        click.echo("\n".join(["", *notes]))
    if any(step.has_more or step.omitted for step in top.walk()):
        say("\nA step marked … goes further. Try --at DAY-OR-HOUR, --depth N, --all, or --format json for everything.")


@click.command()
@click.argument("month", type=options.MONTH)
@click.argument("program", type=options.PROGRAM, metavar="PROGRAM")
@click.argument("subject")
@click.argument("charge")
@click.option("--party", help="Whose line it is. Other parties' figures are then shown only as totals.")
@options.as_of
@depth_option
@click.option("--at", metavar="WHEN", help="Follow this day or hour, like '2016-08-11 14:00', not the largest terms.")
@click.option("--all", "all_terms", is_flag=True, help="Show every term of every sum.")
@options.output_format
@options.workspace()
def explain(
    workspace: Workspace,
    month: str,
    program: str,
    subject: str,
    charge: str,
    party: str | None,
    as_of: int | None,
    depth: int | None,
    at: str | None,
    all_terms: bool,
    form: str,
) -> None:
    """How a line came about, down to file and row."""
    node, view, line = options.books(workspace).lineage(month, program, subject, charge, party, as_of=as_of)
    if form == "table":
        flag = "" if line["state"] == "settled" else f" ({line['state']})"
        click.secho(
            f"{program} {month}, {subject}, {line['party']}: version {line['version']}{flag}, "
            f"posted by run {line['run']}\n",
            bold=True,
        )
    print_lineage(node, view, form, depth, at and re.sub(r"(?<=\d)T(?=\d)", " ", at), all_terms, {"line": line})


@click.command()
@click.argument("file")
@click.option("--row", type=click.IntRange(1), help="Only this row, numbered as an editor or spreadsheet shows it.")
@click.option("--part", help="Only this sheet, or member of an archive. A row needs it if the file has several.")
@options.month
@options.program
@options.as_of
@options.output_format
@options.workspace()
def uses(
    workspace: Workspace,
    file: str,
    row: int | None,
    part: str | None,
    month: str | None,
    program: str | None,
    as_of: int | None,
    form: str,
) -> None:
    """The lines that depend on a file, or on one row of it."""
    print_frame(form, options.books(workspace).uses(file, row, part=part, month=month, program=program, as_of=as_of))


COMMANDS = (explain, uses)
