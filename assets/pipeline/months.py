"""One program's months, for a caller that holds the lock, and checks, computes and posts them in separate calls."""

import uuid
from dataclasses import dataclass, field

from assets.determinants.sheet import Sheet
from assets.ledger import pending
from assets.ledger.posting import Posting
from assets.locks import Say
from assets.pipeline.checking import check_months
from assets.pipeline.computing import compute_months
from assets.pipeline.held_session import HeldSession, OverPosting
from assets.pipeline.outcomes import Outcomes, due_months
from assets.pipeline.posting import post_months
from assets.pipeline.staging import OwnInputs, stage_models
from assets.warehouse.inputs import WarehouseInputs


@dataclass
class Outcome:
    """What settling one month gave: reasons to hold it, or else a stored sheet if it differs from the last version."""

    reasons: list[str] = field(default_factory=list)
    changed: Sheet | None = None


class Months:
    session: HeldSession
    # What was last computed.
    scope: pending.Scope | None = None
    _own: OwnInputs | None = None

    def __init__(self, name: str, posting: Posting, inputs: WarehouseInputs) -> None:
        if type(inputs) is not WarehouseInputs:
            self._own = OwnInputs(inputs, uuid.uuid4().hex)
        self.name, self.session = name, OverPosting(posting, inputs.warehouse, lambda _: None, None)

    @classmethod
    def of(cls, session: HeldSession, name: str) -> "Months":
        months = cls.__new__(cls)
        months.name, months.session = name, session
        return months

    @property
    def _apart(self) -> str:
        return self._own.name if self._own else ""

    def plan(self) -> list[str]:
        """List the months. Each whose fingerprint has changed becomes stale; all are held while a file is refused."""
        stage_models(self.session)
        check_months(self.session, {self.name: self._own} if self._own else {})
        return sorted(self.session.ledger.months_of(self.name))

    def due(self, scope: pending.Scope) -> list[str]:
        return due_months(self.session.ledger, self.name, scope)

    def settle(self, scope: pending.Scope, say: Say) -> None:
        """Compute the months that are due. Nothing reaches the ledger until `post`."""
        self.scope = scope
        compute_months(self.session.saying(say), self.name, self.due(scope), self._own)

    @property
    def outcomes(self) -> dict[str, Outcome]:
        """Of the months that have been computed and not yet posted."""
        ledger = self.session.ledger
        computed, found = Outcomes(ledger, self.name, self._apart), {}
        for month in self.due(self.scope) if self.scope else ():
            if outcome := computed.get(month):
                sheet = outcome.fingerprint.sheet if outcome.posts else None
                found[month] = Outcome(outcome.fingerprint.reasons, ledger.store.open(sheet) if sheet else None)
        return found

    def post(self) -> None:
        """Enter the outcomes, all in one commit."""
        if self.scope:
            post_months(self.session, self.name, self.scope, self._apart)
