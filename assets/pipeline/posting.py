"""Under the lock, enters each computed month's version, fingerprint and state in one commit."""

from assets.ledger import pending
from assets.ledger.records import HELD, SETTLED
from assets.ledger.session import Session
from assets.pipeline import outcomes


def post_months(session: Session, program: str, scope: pending.Scope) -> list[str]:
    """Returns the months entered: all that are due, or none unless each was computed from the files still in force."""
    with session.entering() as posting:
        ledger = posting.ledger
        if not pending.is_checked(ledger, program):
            return []
        computed, due = outcomes.Outcomes(ledger, program), outcomes.due_months(ledger, program, scope)
        found = {month: outcome for month in due if (outcome := computed.get(month))}
        if len(found) < len(due):
            return []
        for month, outcome in found.items():
            fingerprint = outcome.fingerprint
            if outcome.posts and fingerprint.sheet:
                posting.post(program, month, ledger.store.open(fingerprint.sheet), outcome.reason)
            posting.set_fingerprint(fingerprint)
            posting.set_states(program, {month: (HELD if fingerprint.reasons else SETTLED, fingerprint.reasons)})
        posting.commit()
        outcomes.discard(session.workspace, program, due)
    return due
