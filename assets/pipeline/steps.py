"""Calls the steps of a run in order, from plain Python. `orchestration/` has Dagster call the same functions."""

from collections.abc import Iterator
from contextlib import contextmanager

from assets.errors import UserError
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.session import open_session
from assets.locks import Say
from assets.pipeline.checking import check_months
from assets.pipeline.held_session import HeldSession
from assets.pipeline.intake import record_files
from assets.pipeline.months import Months
from assets.pipeline.plausibility import inspect_inputs
from assets.pipeline.reading import read_files, unread_files
from assets.pipeline.staging import inputs_of, stage_models
from assets.warehouse.inputs import ALWAYS_READ, WarehouseInputs
from assets.warehouse.staging import models_of
from assets.workspace import Workspace


class Steps:
    """Each method calls the steps up to its own. The inbox is looked at once, by the first."""

    _taken_in = False
    _built: dict[str, str] | None = None

    def __init__(self, session: HeldSession) -> None:
        self.session = session

    @property
    def say(self) -> Say:
        return self.session.say

    @property
    def ledger(self) -> Ledger:
        return self.session.ledger

    def take_in(self) -> None:
        if not self._taken_in:
            read_files(self.session, unread_files(self.session))
            record_files(self.session)
            self._taken_in = True

    def stage(self) -> dict[str, str]:
        """The status of each dbt node that had to be built or tested."""
        if self._built is None:
            self.take_in()
            self._built = stage_models(self.session)
        return self._built

    def inputs(self, models: tuple[str, ...] | None = None) -> WarehouseInputs:
        """The rows in force of these models, or of all. It is for a caller that holds the lock."""
        self.take_in()
        stage_models(self.session, models_of(self.session.workspace) if models is None else (*models, *ALWAYS_READ))
        return inputs_of(self.ledger, self.session.reader, models)

    def months(self, program: str) -> Months:
        """The program's months, with the stale ones marked."""
        self.stage()
        if pending.needs_planning(self.ledger, program):
            check_months(self.session)
        return Months.of(self.session, program)

    def settle(self, program: str, scope: pending.Scope) -> None:
        """Compute the program's stale months in scope, and post those that changed, all in one commit."""
        months = self.months(program)
        if months.due(scope):
            months.settle(scope, self.say)
            months.post()
        if pending.needs_inspection(self.ledger, program) and self.session.workspace == self.session.workspace.real:
            inspect_inputs(self.session, [program])

    def settle_all(self, scope: pending.Scope) -> None:
        for program in scope.programs:
            self.settle(program, scope)


@contextmanager
def open_steps(workspace: Workspace, trigger: str, say: Say, dry: bool = False) -> Iterator[Steps]:
    """Holds the lock throughout, so that the files in force stay the same. A dry run leaves no trace in the record."""
    with open_session(workspace, trigger, say, dry) as session:
        yield Steps(session)


@contextmanager
def rehearsed_inputs(
    workspace: Workspace, say: Say, datasets: tuple[str, ...]
) -> Iterator[tuple[WarehouseInputs, Ledger]]:
    """The rows in force if the inbox were taken in now. It is not. A refused file of these datasets is an error."""
    with open_steps(workspace, "dry run", say, dry=True) as steps:
        inputs = steps.inputs()
        for refusal in steps.ledger.refusals:
            if not refusal.datasets or any(name.startswith(datasets) for name in refusal.datasets):
                raise UserError("\n  ".join([f"{refusal.name} is refused, and this might need it:", *refusal.problems]))
        yield inputs, steps.ledger
