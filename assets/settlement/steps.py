"""The steps of a run. Each first does any earlier step that is still to do, so any part of the graph is safe to run."""

from collections.abc import Iterator
from contextlib import contextmanager

from assets.settlement import pending
from assets.settlement.intake import Intake
from assets.settlement.lock import Say
from assets.settlement.months import Months
from assets.settlement.programs import PROGRAMS
from assets.settlement.session import Session, open_session
from assets.warehouse.inputs import WarehouseInputs
from assets.warehouse.staging import stage
from assets.workspace import Workspace


class Steps:
    def __init__(self, session: Session) -> None:
        self.session, self.ledger, self.say = session, session.ledger, session.say
        self._taken_in = False
        self._built: dict[str, str] | None = None
        self._months: dict[str, Months] = {}

    def take_in(self) -> None:
        if not self._taken_in:
            if pending.waiting_events(self.ledger):
                self.session.posting.number()
            Intake(self.session.posting, self.session.warehouse, self.say).run()
            self.session.posting.commit()
            self._taken_in = True

    def stage(self) -> dict[str, str]:
        """The status of each dbt node that had to be built or tested."""
        if self._built is None:
            self.take_in()
            self._built = stage(self.session.workspace, self.session.warehouse, self.ledger.in_use(), self.say)
        return self._built

    def inputs(self, models: tuple[str, ...] | None = None) -> WarehouseInputs:
        self.stage()
        return WarehouseInputs(self.session.warehouse, self.ledger.store, models)

    def months(self, program: str) -> Months:
        """The program's months, with its inputs looked over and the stale ones marked."""
        if program not in self._months:
            months = Months(program, self.session.posting, self.inputs(PROGRAMS[program].models))
            if pending.needs_planning(self.ledger, program):
                listed = months.plan()
                if plausibility := self.session.plausibility:
                    findings = plausibility.findings(self.session.warehouse, program, listed) if listed else []
                    self.session.posting.set_findings(program, findings)
            self._months[program] = months
        return self._months[program]

    def settle(self, program: str, scope: pending.Scope) -> None:
        """Compute the stale months in scope and post those that changed, all in one commit."""
        months = self.months(program)
        months.settle(scope, self.say)
        months.post()


@contextmanager
def open_steps(workspace: Workspace, trigger: str, say: Say, dry: bool = False) -> Iterator[Steps]:
    with open_session(workspace, trigger, say, dry) as session:
        yield Steps(session)
