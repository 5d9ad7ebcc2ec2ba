"""A whole run, for the command line and the `capsettle` module. Dagster is imported only if there is work to do."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.session import Session
from assets.locks import Say, tidy, turn, working
from assets.process import garbage_kept
from assets.threads import THREADS
from assets.warehouse import dbt_ahead
from assets.workspace import Workspace
from validations.helper import HELPER

if TYPE_CHECKING:
    from orchestration.pipeline import Pipeline

# A run starts again if its files change under it. An inbox that never rests must not keep it going for ever.
_PASSES = 3
RESTLESS = "The files kept changing during the run, so some work is left. Run again once they are all saved."


class Ended(NamedTuple):
    ledger: Ledger
    # The last run before this one.
    before: int
    is_finished: bool


def _needs_dbt(ledger: Ledger, work: pending.Work) -> bool:
    """A guess, which only decides whether dbt is loaded ahead."""
    from assets.warehouse.staging import models_of

    standings = ledger.standings()
    datasets = (name for file in work.waiting for name in pending.possible_datasets(file, standings.get(file)))
    return not ledger.workspace.warehouse.exists() or models_of(ledger.workspace).need_dbt(datasets)


@contextmanager
def _pipeline(ledger: Ledger, work: pending.Work, trigger: str, say: Say, on_cluster: bool) -> Iterator["Pipeline"]:
    with ExitStack() as stack:
        if on_cluster:
            from orchestration.cluster.pipeline import open_pipeline
        else:
            # The other libraries are started first, so that they load on another core while Dagster does on this one.
            if "dagster" not in sys.modules and THREADS > 1 and _needs_dbt(ledger, work):
                stack.enter_context(dbt_ahead.loading(ledger.workspace))
            # A first run's dbt builds for long enough to hide this import, which would now slow the other two.
            if ledger.workspace.warehouse.exists():
                HELPER.start_early()
            from orchestration.pipeline import open_pipeline
        yield stack.enter_context(open_pipeline(ledger.workspace, trigger, say))


def run_to_end(
    workspace: Workspace,
    scope: pending.Scope,
    trigger: str,
    say: Say,
    showing: Callable[[Workspace], AbstractContextManager[Say]],
    on_cluster: bool = False,
) -> Ended:
    """`showing` is entered while Dagster works, and yields the way to show progress."""

    def work_left() -> pending.Work:
        return pending.work_left(session.ledger, scan(workspace, remember=True), scope)

    session = Session(workspace, trigger, say)
    with turn(workspace, say):
        tidy(workspace, say)
        before = session.ledger.last_run
        # Entering nothing still checks the seal, and migrates an older ledger.
        with session.entering():
            pass
        with working(workspace), garbage_kept():
            if work := work_left():
                with showing(workspace) as progress:
                    progress("Starting")
                    with _pipeline(session.ledger, work, trigger, progress, on_cluster) as pipeline:
                        for _ in range(_PASSES):
                            pipeline.run(scope)
                            if not (work := work_left()).may_post:
                                break
        return Ended(session.ledger, before, not work.may_post)
