"""The Dagster resource `capsettle`, through which every step reaches the workspace and reports a failure."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import dagster as dg

from assets.database import machine_faults
from assets.errors import OutOfDate, UserError
from assets.ledger.session import Session
from assets.locks import Say, working
from assets.pipeline.graph.names import CODE, TOKEN, TRIGGER
from assets.version import findings_version, rules_version, short_digest
from assets.workspace import Workspace
from validations.declare import PROGRAMS

Context = dg.OpExecutionContext | dg.AssetExecutionContext | dg.AssetCheckExecutionContext
# A step's failure has this entry in its metadata if the ledger already says all that is left to do.
IN_THE_LEDGER = "shown by capsettle status"
_TRIGGERS = {"dagster/sensor_name": "sensor", "dagster/schedule_name": "schedule", "dagster/backfill": "backfill"}


@dataclass(frozen=True)
class WorkspaceResource:
    """A Capsettle workspace. It holds no lock and no state, so the steps of a run may be in any process."""

    workspace: Workspace
    # Where progress goes, if not to Dagster's log.
    say: Say | None = None

    @contextmanager
    def step(self, context: Context) -> Iterator[Session]:
        """Yield the session for one step. An error that a user can correct becomes the step's `Failure`."""
        run = context.run
        try:
            if CODE in run.tags and run.tags[CODE] != code_digest():
                raise UserError(
                    f"The worker on {socket.gethostname()} has another build of Capsettle. Install the same."
                )
            token = run.tags.get(TOKEN) or run.root_run_id or run.run_id
            with machine_faults(), working(self.workspace.check()):
                yield Session(self.workspace, trigger_of(run), self.say or context.log.info, token)
        except OutOfDate as error:
            remedy = "Launch the job resettle, or the program's close job: each takes in the inbox first."
            raise dg.Failure(f"{error} {remedy}", {IN_THE_LEDGER: True}, allow_retries=False) from None
        except UserError as error:
            raise dg.Failure(str(error)) from None


Resource = dg.ResourceParam[WorkspaceResource]


def trigger_of(run: dg.DagsterRun) -> str:
    return run.tags.get(TRIGGER) or next((name for tag, name in _TRIGGERS.items() if tag in run.tags), "web UI")


def code_digest() -> str:
    return short_digest([findings_version(), *map(rules_version, PROGRAMS)])
