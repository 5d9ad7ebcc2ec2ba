"""`demo`, `init`, `add`, `check` and `serve`."""

import os
import textwrap
from pathlib import Path

import click

from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import listing, print_frame, print_rows, say, table
from capsettle.cli.running import settle

_FOLDER = click.argument("directory", metavar="[DIR]", required=False)
_ROWS_PROPOSED = 5


@click.command()
@_FOLDER
@click.option("--today", is_flag=True, help="Under the rules in force today, in ./demo-today unless named.")
@options.workspace(check=False)
def demo(workspace: Workspace, directory: str | None, today: bool = False) -> int:
    """Make a workspace of synthetic inputs (in ./demo unless named), and settle it."""
    from assets.samples import demo as sample

    context = click.get_current_context()
    named = context.params["folder"] or context.obj or os.environ.get("CAPSETTLE_HOME")
    if directory or not named:
        workspace = Workspace.at(directory or ("demo-today" if today else "demo"))
    sample.write(workspace, today)
    say(f"The demo's inputs, all synthetic, are in {workspace.inbox}")
    status = settle(workspace.check(), trigger="demo")
    steps = sample.today.NEXT_STEPS if today else sample.NEXT_STEPS
    listing("Try next", [f"capsettle {command}{options.named(workspace)}" for command in steps], limit=None)
    return status


@click.command()
@_FOLDER
@click.option("--program", type=options.PROGRAM, help="List this program's tables, and write an example of each.")
@options.workspace(check=False)
def init(workspace: Workspace, directory: str | None, program: str | None = None) -> None:
    """Make an empty workspace, with a template for every dataset or with one program's examples."""
    from assets.samples.templates import make_workspace

    workspace = Workspace.at(directory) if directory else workspace
    folder = make_workspace(workspace, program)
    if program:
        say(f"{workspace.root} is a workspace. {program.upper()} reads these tables:\n")
        _print_needs(workspace, program)
        say(f"\nSynthetic examples are in {folder / 'inbox'}, and {folder / 'README.md'} explains their columns.")
        say(f"To settle them apart from your books: capsettle run{options.named(Workspace(folder))}")
    else:
        say(f"{workspace.root} is a workspace. {folder / 'README.md'} says which files each program needs.")
    say(f"Save yours under {workspace.inbox}, then: capsettle run{options.named(workspace)}")
    say(f"Or do it all in a browser: capsettle serve{options.named(workspace)}")


def _print_needs(workspace: Workspace, program: str) -> None:
    rows = [
        (
            need["table"],
            ", or else ".join(["required", *need["alternatives"]]) if need["required"] else "optional",
            need["state"],
            need["needed_when"],
        )
        for need in options.books(workspace).needs(program).iter_rows(named=True)
    ]
    table(["table", "need", "state", "needed_when"], rows, err=True)


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--to", "within", metavar="FOLDER", help="A folder of the inbox; else as each name or header says.")
@click.option("--correction", is_flag=True, help="They outrank other files.")
@click.option("--replace", is_flag=True, help="Put each where the file of its name is.")
@options.workspace()
def add(workspace: Workspace, files: tuple[Path, ...], within: str | None, correction: bool, replace: bool) -> None:
    """Copy files into the inbox. A zip of several tables goes to their datasets."""
    for name in options.books(workspace).add(*files, folder=within, correction=correction, replace=replace):
        click.echo(name)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--dataset", help="Read it as this dataset; else as its folder, its name or its layout says.")
@click.option("--rows", "shows_rows", is_flag=True, help="Print the rows as they would be read.")
@options.output_format
@options.workspace(check=False)
def check(workspace: Workspace, file: Path, dataset: str | None, form: str, shows_rows: bool = False) -> int:
    """Try a file without taking it in. For one in an unknown layout, propose a layout.toml."""
    from assets.ingest.preview import COLUMNS, preview, rows_as_read
    from assets.ingest.problems import Refusal, UnknownLayout

    try:
        contents, rows = preview(file, dataset)
    except Refusal as refusal:
        listing(f"{file} would be refused:", refusal.problems, limit=None)
        if isinstance(refusal, UnknownLayout):
            _propose(file, dataset)
        return 1
    say(f"{file} can be taken in, as {' and '.join(contents.layouts)}.")
    if shows_rows:
        print_frame(form, rows_as_read(contents, as_text=True))
    else:
        print_rows(form, COLUMNS, rows)
    listing("Warnings", contents.warnings, limit=None)
    return 0


def _propose(file: Path, dataset: str | None) -> None:
    """All of it is a message, so that a script never takes a guess for the file's rows."""
    from assets.ingest.preview import rows_as_read, suggest

    if not (found := suggest(file, dataset)):
        return
    say(f"\nIt may be {found.dataset}. This layout.toml is a guess, and has not been applied:\n")
    say(textwrap.indent(found.toml, "  "))
    if found.contents:
        rows = rows_as_read(found.contents, as_text=True)
        say(f"It would give {rows.height:,} row{'s' * (rows.height != 1)}, beginning:\n")
        table(rows.columns, rows.head(_ROWS_PROPOSED).rows(), err=True)
        listing("Warnings", found.contents.warnings, limit=None)
    listing("It would still be refused:", found.problems, limit=None)
    say(f"\nTo adopt it, check each line and save it beside the file, in a folder under inbox/{found.dataset}/.")


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Else any that is free.")
@options.workspace()
def serve(workspace: Workspace, port: int) -> None:
    """Start the workbench on loopback, and print its address."""
    from capsettle.workbench import server

    def ready(address: str) -> None:
        say(f"The workbench for {workspace.root} is at this address. Keep it to yourself; Ctrl+C stops it.")
        click.echo(address)

    server.serve(workspace, port, ready)


COMMANDS = (demo, init, add, check, serve)
