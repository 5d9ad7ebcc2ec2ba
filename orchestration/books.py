"""The resource `steps`, through which every op and asset reaches the workspace."""

import logging
import socket
from collections.abc import Callable
from functools import cached_property

import dagster as dg

from assets.errors import UsageError, UserError
from assets.ledger.pending import Scope
from assets.ledger.session import Session
from assets.locks import working
from assets.pipeline.held_session import HeldSession
from assets.pipeline.steps import Steps
from assets.version import findings_version, rules_version, short_digest
from assets.workspace import Workspace
from orchestration.quiet import wait_until_quiet
from validations.declare import PROGRAMS

# Tags that the command line gives its runs. Any run may have the last three, which limit what it settles.
TRIGGER = "capsettle/trigger"
_PROGRAMS, _FIRST, _LAST = "capsettle/programs", "capsettle/from", "capsettle/to"
# Any run with this tag gives each part of a large month an op of its own.
SPREAD = "capsettle/spread"
# A run on a cluster names its workspace, and the code that its workers must have.
WORKSPACE, CODE = "capsettle/workspace", "capsettle/code"
PROGRESS = logging.getLogger("capsettle.progress")
_TRIGGERS = {"dagster/sensor_name": "sensor", "dagster/schedule_name": "schedule", "dagster/backfill": "backfill"}

Context = dg.OpExecutionContext | dg.AssetExecutionContext


class Books(dg.ConfigurableResource):
    """A Capsettle workspace. It holds no lock and no state, so the steps of a run may be in any process."""

    root: str
    # How long the inbox must have been still before an unattended run reads it.
    quiet_seconds: float = 0

    def wait_for_inbox(self, context: Context) -> None:
        if TRIGGER not in context.run.tags:
            with working(workspace := Workspace.at(self.root).check()):
                wait_until_quiet(workspace, self.quiet_seconds)

    def session(self, context: Context) -> Session:
        tags = context.run.tags
        if CODE in tags and tags[CODE] != code_digest():
            raise UserError(f"The worker on {socket.gethostname()} has another build of Capsettle. Install the same.")

        def say(message: str) -> None:
            PROGRESS.info(message)
            if TRIGGER not in tags:
                context.log.info(message)

        return Session(Workspace.at(self.root).check(), trigger_of(context.run), say, token_of(context.run))


class StepsOnDemand(Steps):
    """Takes the lock only once a host's own op uses it. Until then, our ops use its `books`."""

    def __init__(self, books: Books, hold: Callable[[], HeldSession]) -> None:
        self.books, self._hold = books, hold

    @cached_property
    def session(self) -> HeldSession:  # type: ignore[override]
        return self._hold()

    @property
    def is_open(self) -> bool:
        return "session" in vars(self)


# What a run may give as `steps`. With steps that are already open, the whole run is in their session.
Reach = dg.ResourceParam[Books | Steps]


def context_now() -> dg.AssetExecutionContext | None:
    """For an asset that takes no context, since it was released without one and may be called as a plain function."""
    try:
        return dg.AssetExecutionContext.get()
    except dg.DagsterInvariantViolationError:
        return None


def _books(steps: Books | Steps) -> Books | Steps:
    return steps.books if isinstance(steps, StepsOnDemand) and not steps.is_open else steps


def session_of(context: Context | None, steps: Reach) -> Session:
    if isinstance(given := _books(steps), Steps):
        return given.session
    if context is None:
        raise UsageError("Outside a Dagster run, give an asset the `steps` that `open_steps` yields.")
    return given.session(context)


def wait_for_inbox(context: Context | None, steps: Reach) -> None:
    if context and isinstance(given := _books(steps), Books):
        given.wait_for_inbox(context)


def trigger_of(run: dg.DagsterRun) -> str:
    return run.tags.get(TRIGGER) or next((name for tag, name in _TRIGGERS.items() if tag in run.tags), "web UI")


def token_of(run: dg.DagsterRun) -> str:
    return run.root_run_id or run.run_id


def code_digest() -> str:
    return short_digest([findings_version(), *map(rules_version, PROGRAMS)])


def scope_tags(scope: Scope) -> dict[str, str]:
    return {} if scope == Scope() else {_PROGRAMS: " ".join(scope.programs), _FIRST: scope.first, _LAST: scope.last}


def scope_of(context: Context) -> Scope:
    tags = context.run.tags
    programs = tags[_PROGRAMS].split() if _PROGRAMS in tags else PROGRAMS
    return Scope(programs, tags.get(_FIRST, Scope.first), tags.get(_LAST, Scope.last))
