"""`run`, `withdraw`, `restore` and `ui`: the commands that change a workspace."""

from collections.abc import Callable
from contextlib import ExitStack

import click

from assets.errors import UsageError
from assets.ingest.inbox import scan
from assets.ledger.ledger import Ledger
from assets.settlement import pending
from assets.workspace import Workspace
from orchestration.cli import options
from orchestration.cli.comparing import print_changes
from orchestration.cli.logs import logging_to_file
from orchestration.cli.output import say
from orchestration.cli.summary import print_problems, print_summary
from validations.declare import PROGRAMS


def settle(workspace: Workspace, scope: pending.Scope, trigger: str = "command line", form: str = "table") -> int:
    from assets.settlement.lock import writer_lock

    with writer_lock(workspace, say):
        ledger = Ledger.read(workspace)
        before = ledger.last_run
        if pending.has_work(ledger, scan(workspace, remember=True), scope):
            with logging_to_file(workspace) as progress:
                ledger = _run_graph(workspace, scope, trigger, progress)
    print_summary(ledger, before, form)
    return print_problems(ledger, scope)


def _run_graph(workspace: Workspace, scope: pending.Scope, trigger: str, progress: Callable[[str], None]) -> Ledger:
    progress("Starting")
    from assets.settlement.session import locked_session

    with locked_session(workspace, trigger, progress) as session:
        # Started first, so that it loads on another core while Dagster does on this one.
        if session.plausibility:
            session.plausibility.start()
        from assets.settlement.steps import Steps
        from orchestration.instance import fail_orphans, open_instance
        from orchestration.pipeline import Pipeline

        with open_instance(workspace) as instance:
            fail_orphans(instance)
            Pipeline(Steps(session), instance).run(scope)
        return session.ledger


def _dry_run(workspace: Workspace, scope: pending.Scope, form: str) -> int:
    from assets.reports.differences import changes
    from assets.settlement.steps import open_steps

    with ExitStack() as stack:
        with logging_to_file(workspace) as progress:
            steps = stack.enter_context(open_steps(workspace, "dry run", progress, dry=True))
            before = Ledger.read(workspace)
            for program in scope.programs:
                steps.settle(program, scope)
        # Still under the lock, since the sheets of a dry run go with it.
        print_changes(changes(before.as_of(before.last_run or None), steps.ledger), steps.ledger, form)
        status = print_problems(steps.ledger, scope)
    say("This was a dry run: nothing was taken in or posted.")
    return status


@click.command()
@click.option("--from", "first", type=options.MONTH, help="The first month to settle.")
@click.option("--to", "last", type=options.MONTH, help="The last month to settle.")
@options.program
@click.option("--dry-run", is_flag=True, help="Show what would change, and post nothing.")
@options.output_format
@options.workspace()
def run(
    workspace: Workspace, first: str | None, last: str | None, program: str | None, dry_run: bool, form: str
) -> int:
    """Take in new files, then settle every ended month whose inputs or rules changed."""
    if first and last and first > last:
        raise UsageError(f"--from {first} is after --to {last}.")
    scope = pending.Scope([program] if program else PROGRAMS, first or pending.Scope.first, last or pending.Scope.last)
    return _dry_run(workspace, scope, form) if dry_run else settle(workspace, scope, form=form)


@click.command()
@click.argument("file")
@options.workspace()
def withdraw(workspace: Workspace, file: str) -> None:
    """Stop using a file. What it had replaced applies again from the next run."""
    from assets.settlement import withdrawal
    from assets.settlement.session import open_session

    with open_session(workspace, "command line", say) as session:
        say(withdrawal.withdraw(session, file))


@click.command()
@click.argument("file")
@options.workspace()
def restore(workspace: Workspace, file: str) -> None:
    """Use a withdrawn file again, from the next run."""
    from assets.settlement import withdrawal
    from assets.settlement.session import open_session

    with open_session(workspace, "command line", say) as session:
        say(withdrawal.restore(session, file))


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
@options.workspace()
def ui(workspace: Workspace, port: int) -> None:
    """Start Dagster's web UI and daemon on loopback. While they run, the inbox is watched and months close."""
    from orchestration.web import serve

    serve(workspace, port, say)


COMMANDS = (run, withdraw, restore, ui)
