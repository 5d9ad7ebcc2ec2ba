"""A run: materializes whatever is out of date. The command line, the module, the workbench and the sensor all call it.

Dagster skips whatever is downstream of a selected asset that was not built, and what must be built is known only once
the asset before it has run. So a run is a few Dagster runs in turn, under one run number.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple

from assets.errors import UserError
from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.session import Session
from assets.locks import tidy, turn, working
from assets.programs.common.periods import FIRST_MONTH
from assets.warehouse.dbt import DBT, models_of
from assets.workspace import Rehearsal
from orchestration.selection import Selection
from validations.declare import PROGRAMS
from validations.helper import HELPER

if TYPE_CHECKING:
    from dagster import DagsterInstance

    from orchestration.launcher import Launcher

# Where the steps run: in this process, in child processes if the work is large, or on the cluster's workers.
Executor = Literal["in process", "multiprocess", "cluster"]
Launch = Callable[[Selection], None]
# A run starts again if its files change under it. An inbox that never rests must not keep it going for ever.
_PASSES = 3


class Ended(NamedTuple):
    """The ledger as a run left it, the number of the last run before that one, and whether all the work is done."""

    ledger: Ledger
    before: int
    is_finished: bool


def run(
    session: Session,
    scope: pending.Scope,
    executor: Executor = "in process",
    statements: bool = False,
    instance: "DagsterInstance | None" = None,
) -> Ended:
    """Take in the inbox, and settle the stale months in scope. A rehearsal does without the plausibility checks."""
    workspace, is_real = session.workspace, not isinstance(session.workspace, Rehearsal)

    def work_left() -> pending.Work:
        return pending.work_left(session.ledger, scan(workspace, remember=is_real), scope)

    with turn(workspace, session.say):
        tidy(workspace, session.say)
        before = session.ledger
        # Entering nothing still checks the seal, and migrates an older ledger.
        with session.entering():
            pass
        with working(workspace), _launching(session, executor, instance) as launch:
            for _ in range(_PASSES):
                if (work := work_left()).may_post or (is_real and work):
                    if executor != "cluster":
                        _start_helpers(session, work)
                    _prepare(session, launch, PROGRAMS)
                    _settle(session, launch, scope, before)
                    ledger = session.ledger
                    if is_real and (due := tuple(p for p in PROGRAMS if pending.needs_inspection(ledger, p))):
                        launch(Selection("check_plausibility", checks=due))
                    work = work_left()
                if not work.may_post:
                    break
            if statements:
                launch(Selection("write_statements", statements=True))
        return Ended(session.ledger, before.last_run, not work.may_post)


def prepare(
    session: Session, programs: Iterable[str] = (), *, models: Iterable[str] = (), take_in: bool = True
) -> None:
    """Take in the inbox, and materialize the graph up to these programs' inputs and these models, but no further."""
    workspace = session.workspace
    with turn(workspace, session.say), working(workspace), _launching(session, "in process", None) as launch:
        for _ in range(_PASSES):
            _prepare(session, launch, programs, models, take_in)
            if not (take_in and pending.needs_intake(session.ledger, scan(workspace))):
                return
    raise UserError(pending.RESTLESS)


def _prepare(
    session: Session, launch: Launch, programs: Iterable[str], also: Iterable[str] = (), take_in: bool = True
) -> None:
    from assets.pipeline.staging import are_tables_loaded, models_to_build

    has_news = take_in and pending.needs_intake(session.ledger, scan(session.workspace))
    if has_news or not are_tables_loaded(session):
        launch(Selection("take_in_files", archive=has_news, raw_tables=True))
    models, ledger = tuple(models_to_build(session, also)), session.ledger
    unchecked = tuple(program for program in programs if pending.needs_planning(ledger, program))
    if models or unchecked:
        launch(Selection("stage_inputs", models=models, inputs=unchecked))


def _start_helpers(session: Session, work: pending.Work) -> None:
    """Start the processes of dbt and Great Expectations if they will be needed, since each takes seconds to load."""
    workspace, standings = session.workspace, session.ledger.standings()
    datasets = (name for file in work.waiting for name in pending.possible_datasets(file, standings.get(file)))
    if not workspace.warehouse.exists() or models_of(workspace).need_dbt(datasets):
        DBT.start_early()
    if not isinstance(workspace, Rehearsal):
        HELPER.start_early()


def _settle(session: Session, launch: Launch, scope: pending.Scope, before: Ledger) -> None:
    """Materialize each program's stale months, and those that were held or freed, so that Dagster shows them so."""
    ledger, failures = session.ledger, []
    changed = [*pending.stale_months(ledger, scope), *ledger.month_states[len(before.month_states) :]]
    for program in scope.programs:
        months = [max(s.month, FIRST_MONTH) for s in changed if s.program == program and scope.covers(program, s.month)]
        if months and pending.is_checked(ledger, program):
            try:
                launch(Selection(f"settle_{program}", settlement=(program, min(months), max(months))))
            except UserError as failure:  # One program's failure stops no other.
                failures.append(failure)
    if failures:
        raise failures[0]


@contextmanager
def _launching(session: Session, executor: Executor, instance: "DagsterInstance | None") -> Iterator[Launch]:
    """Dagster is imported, and its storage opened, only once there is something to launch."""

    @cache
    def launcher() -> "Launcher":
        session.say("Starting")
        from orchestration.launcher import open_launcher

        return stack.enter_context(open_launcher(session, executor, instance))

    with ExitStack() as stack:
        yield lambda selection: launcher().launch(selection)
