"""`run`, `withdraw`, `cancel`, `restore`, `ui` and `worker`: the commands that change a workspace."""

from contextlib import ExitStack
from datetime import datetime
from functools import partial

import click

from assets.errors import UsageError
from assets.ledger import pending
from assets.ledger.session import Session
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.comparing import print_changes
from capsettle.cli.logs import logging_to_file
from capsettle.cli.output import listing, print_frame, say
from capsettle.cli.summary import print_findings, print_problems, print_summary, print_unended
from orchestration import cluster


def settle(
    workspace: Workspace,
    scope: pending.Scope,
    trigger: str = "command line",
    form: str = "table",
    on_cluster: bool = False,
) -> int:
    from orchestration.run import RESTLESS, run

    with logging_to_file(workspace) as progress:
        session = Session(workspace, trigger, progress)
        ledger, before, is_finished = run(session, scope, "cluster" if on_cluster else "multiprocess")
    print_summary(ledger, before, form)
    print_unended(ledger, scope)
    print_findings(ledger, before, scope)
    status = print_problems(ledger, scope)
    if not is_finished:
        say(RESTLESS)
    return int(status or not is_finished)


def _dry_run(workspace: Workspace, scope: pending.Scope, form: str) -> int:
    from assets.reports.differences import changes
    from orchestration.dry_runs import dry_run

    with ExitStack() as stack:
        with logging_to_file(workspace) as progress:
            ledger, before, _ = stack.enter_context(dry_run(workspace, scope, progress))
        print_changes(changes(ledger.after_run(before), ledger), ledger, form)
        status = print_problems(ledger, scope)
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
    if on_cluster:
        cluster.require_setup()
    scope = pending.Scope.of(program, first, last)
    return _dry_run(workspace, scope, form) if dry_run else settle(workspace, scope, form=form, on_cluster=on_cluster)


@click.command()
@click.argument("file")
@options.workspace()
def withdraw(workspace: Workspace, file: str) -> None:
    """Stop using a file. What it had replaced applies again from the next run."""
    from assets.ledger.session import open_session
    from assets.pipeline import withdrawal

    with open_session(workspace, "command line", say) as session:
        say(withdrawal.withdraw(session, file))


_ROW = partial(click.option, "--row", "rows", type=click.IntRange(1), multiple=True)
_PART = click.option("--part", help="The sheet, or the member of an archive, if several have that row.")


@click.command()
@click.argument("file")
@_ROW(required=True, help="The row, numbered as an editor or spreadsheet shows it. Repeat for several.")
@_PART
@options.workspace()
def cancel(workspace: Workspace, file: str, rows: tuple[int, ...], part: str | None) -> None:
    """Stop using single rows of a file. What they had replaced applies again from the next run."""
    from assets.ledger.session import open_session
    from assets.pipeline import canceling

    with open_session(workspace, "command line", say) as session:
        say(canceling.cancel(session, file, rows, part))


@click.command()
@click.argument("file")
@_ROW(help="Only this row, which was canceled.")
@_PART
@click.option("--as-of", type=int, metavar="RUN", help="The content that it had after this run, beside today's.")
@options.workspace()
def restore(workspace: Workspace, file: str, rows: tuple[int, ...], part: str | None, as_of: int | None) -> None:
    """Use a withdrawn file, a canceled row or a file's earlier content again, from the next run."""
    from assets.ledger.session import open_session
    from assets.pipeline import canceling, withdrawal

    if rows and as_of is not None:
        raise UsageError("Give --row or --as-of, not both.")
    with open_session(workspace, "command line", say) as session:
        if rows:
            say(canceling.reinstate(session, file, rows, part))
        else:
            say(withdrawal.restore(session, file) if as_of is None else withdrawal.recover(session, file, as_of))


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
    from assets.pipeline import estimating
    from orchestration import dry_runs

    with logging_to_file(workspace) as progress:
        found = dry_runs.estimate(workspace, progress, month, program, through.date() if through else None)
    lines = estimating.all_lines(found)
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
