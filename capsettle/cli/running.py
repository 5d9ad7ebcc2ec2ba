"""`run`, `estimate`, `withdraw`, `cancel`, `restore`, `ui` and `worker`."""

from datetime import datetime
from functools import partial

import click
import polars as pl

from assets.errors import UsageError
from assets.ledger import pending
from assets.ledger.sides import sides_shown
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.comparing import print_changes
from capsettle.cli.output import listing, print_frame, say
from capsettle.cli.summary import print_findings, print_problems, print_summary, print_unended
from capsettle.results import estimated_lines
from orchestration import cluster


def settle(
    workspace: Workspace,
    chosen: tuple[str | None, str | None, str | None] = (None, None, None),
    trigger: str = "command line",
    form: str = "table",
    on_cluster: bool = False,
) -> int:
    """Run, and print what came of it. `chosen` is the first month, the last month and the program."""
    books, scope = options.books(workspace, quiet=True, trigger=trigger), pending.Scope.of(chosen[2], *chosen[:2])
    done = books.run(*chosen, executor="cluster" if on_cluster else "multiprocess")
    print_summary(done.ledger, done.before, form)
    listing("Payments", done.payments, None)
    listing("Not data", done.passed_over, None)
    print_unended(done.ledger, scope)
    print_findings(done.ledger, done.before, scope)
    print_problems(done.ledger, scope)
    if not done.is_finished:
        say(pending.RESTLESS)
    return int(not done.ok)


def _dry_run(workspace: Workspace, first: str | None, last: str | None, program: str | None, form: str) -> int:
    from assets.reports.differences import changes

    with options.books(workspace, quiet=True).rehearsal(first, last, program) as (before, after):
        print_changes(changes(before, after), after, form)
        status = print_problems(after, pending.Scope.of(program, first, last))
    say("This was a dry run: nothing was taken in or posted.")
    return status


@click.command()
@click.option("--from", "first", type=options.MONTH, help="The first month to settle.")
@click.option("--to", "last", type=options.MONTH, help="The last month to settle.")
@options.program
@click.option("--dry-run", is_flag=True, help="Show what would change, and post nothing.")
@click.option("--cluster", "on_cluster", is_flag=True, help="Have the machines that run `capsettle worker` do it.")
@options.output_format
@options.workspace()
def run(
    workspace: Workspace,
    first: str | None,
    last: str | None,
    program: str | None,
    dry_run: bool,
    form: str,
    on_cluster: bool = False,
) -> int:
    """Take in new files, then settle every ended month whose inputs or rules changed."""
    if first and last and first > last:
        raise UsageError(f"--from {first} is after --to {last}.")
    if on_cluster and dry_run:
        raise UsageError("A dry run is made on this machine alone. Leave out --cluster.")
    if dry_run:
        return _dry_run(workspace, first, last, program, form)
    return settle(workspace, (first, last, program), form=form, on_cluster=on_cluster)


@click.command()
@click.argument("file")
@options.workspace()
def withdraw(workspace: Workspace, file: str) -> None:
    """Stop using a file. What it had replaced applies again from the next run."""
    options.books(workspace).withdraw(file)


_ROW = partial(click.option, "--row", "rows", type=click.IntRange(1), multiple=True)
_PART = click.option("--part", help="The sheet, or the member of an archive, if several have that row.")


@click.command()
@click.argument("file")
@_ROW(required=True, help="The row, numbered as an editor or spreadsheet shows it. Repeat for several.")
@_PART
@options.workspace()
def cancel(workspace: Workspace, file: str, rows: tuple[int, ...], part: str | None) -> None:
    """Stop using single rows of a file. What they had replaced applies again from the next run."""
    options.books(workspace).cancel(file, *rows, part=part)


@click.command()
@click.argument("file")
@_ROW(help="Only this row, which was canceled.")
@_PART
@click.option("--as-of", type=int, metavar="RUN", help="The content that it had after this run, beside today's.")
@options.workspace()
def restore(workspace: Workspace, file: str, rows: tuple[int, ...], part: str | None, as_of: int | None) -> None:
    """Use a withdrawn file, a canceled row or a file's earlier content again, from the next run."""
    if rows and as_of is not None:
        raise UsageError("Give --row or --as-of, not both.")
    options.books(workspace).restore(file, *rows, part=part, as_of=as_of)


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
@options.workspace()
def ui(workspace: Workspace, port: int) -> None:
    """Start Dagster's web UI and daemon on loopback. While they run, the inbox is watched and months close."""
    from orchestration.web import serve

    serve(workspace, port, say)


@click.command()
@click.option(
    "--retry-after",
    type=click.IntRange(1),
    default=600,
    show_default=True,
    metavar="SECONDS",
    help="When a step with no result is given out again.",
)
def worker(retry_after: int) -> None:
    """Do the steps of `run --cluster` on this machine, until stopped."""
    cluster.require_setup()
    from orchestration.cluster.worker import work

    work(retry_after, say)


@click.command()
@click.argument("month", type=options.MONTH)
@options.program
@click.option("--through", type=options.DAY, metavar="DAY", help="Else the last day whose data is complete.")
@options.output_format
@options.workspace()
def estimate(workspace: Workspace, month: str, program: str | None, through: datetime | None, form: str) -> int:
    """What a month comes to if nothing more happens. It reads the inbox as it stands, and posts nothing."""
    found = options.books(workspace).estimates(month, program, through)
    lines = estimated_lines(found)
    if form == "table":
        ours = list(filter(sides_shown(workspace).is_ours, lines["party"].unique()))
        lines = lines.sort(~pl.col("party").is_in(ours), maintain_order=True)
    if lines.height or form != "table":
        print_frame(form, lines)
    for one in found:
        listing(f"{one.program} {month} cannot be estimated", one.held, None)
        if one.through:
            said = one.assumptions or ["Nothing is assumed: this is what a run would settle."]
            listing(f"{one.program} {month}, from the data through {one.through}", [*said, *one.warnings], None)
    say("\nThis is an estimate: nothing was posted." if found else f"The inbox gives no lines for {month}.")
    return int(any(one.held for one in found))


COMMANDS = (run, estimate, withdraw, cancel, restore, ui, worker)
