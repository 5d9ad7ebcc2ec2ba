"""The steps of a run. Each first does any earlier step that is still to do, so any part of the graph is safe to run."""

from functools import cached_property

from assets.settlement import pending
from assets.settlement.intake import Intake
from assets.settlement.months import Months
from assets.settlement.programs import PROGRAMS
from assets.settlement.session import Session
from assets.warehouse.inputs import WarehouseInputs
from assets.warehouse.staging import stage


class Steps:
    def __init__(self, session: Session) -> None:
        self.session, self.ledger = session, session.ledger
        self._taken_in = False
        self._months: dict[str, Months] = {}

    def take_in(self) -> None:
        if not self._taken_in:
            if pending.waiting_events(self.ledger):
                self.session.posting.number()
            Intake(self.session.posting, self.session.warehouse, self.session.say).run()
            self.session.posting.commit()
            self._taken_in = True

    @cached_property
    def staged(self) -> dict[str, str]:
        """The status of each dbt node that had to be built or tested."""
        self.take_in()
        return stage(self.session.workspace, self.session.warehouse, self.ledger.in_use(), self.session.say)

    def inputs(self, models: tuple[str, ...] | None = None) -> WarehouseInputs:
        _ = self.staged
        return WarehouseInputs(self.session.warehouse, self.ledger.store, models)

    def months(self, program: str) -> Months:
        """The program's months, planned."""
        if program not in self._months:
            self._months[program] = Months(program, self.session.posting, self.inputs(PROGRAMS[program].models))
            self._months[program].plan()
        return self._months[program]

    def settle(self, scope: pending.Scope) -> None:
        """Every step, without Dagster. Only a dry run takes this way."""
        for program in scope.programs:
            self.months(program).settle(scope, self.session.say)
            self.months(program).post()
