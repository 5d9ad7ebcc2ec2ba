"""The dates that an entry may have, and the lock that closes the accounts through a day."""

from datetime import UTC, date, datetime
from typing import Any

from assets.billing.drafting import DAYS_AHEAD, latest_date
from assets.billing.journal import booked, entries_text, require_known_charges
from assets.billing.settings import read_settings
from assets.errors import UsageError, UserError
from assets.ledger.acceptance import who, why
from assets.ledger.ledger import Ledger
from assets.ledger.records import Lock
from assets.ledger.session import Session


def signed(ledger: Ledger, by: str | None) -> dict[str, Any]:
    """Return the fields that say who made an entry, and when."""
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    return {"run": ledger.last_run, "entered_by": who(by), "entered_at": now}


def require_unlocked(ledger: Ledger, day: date, what: str) -> None:
    if (through := ledger.locked_through) and day <= through:
        raise UserError(
            f"The accounts are locked through {through}, so {what} cannot be dated {day}. Give a later date, or move "
            "the lock back."
        )


def require_possible(day: date, month: str, what: str) -> None:
    if str(day) < month:
        raise UsageError(f"{what.capitalize()} for {month} cannot be dated {day}, before the month began.")
    if day > latest_date():
        raise UsageError(f"{what.capitalize()} cannot be dated {day}, more than {DAYS_AHEAD} days from today.")


def lock(session: Session, through: date, reason: str | None, by: str | None) -> Lock | None:
    """Close the accounts through a day. Return None if they already are closed through just that day."""
    settings = read_settings(session.workspace)
    if through > date.today():
        raise UsageError(f"The accounts cannot be locked through {through}, which has not come. Check the year.")
    with session.booking() as posting:
        ledger = posting.ledger
        before = ledger.locked_through or date.min
        if not ledger.runs:
            raise UserError("There are no accounts to lock yet. Run first.")
        if through == before:
            return None
        if through < before and reason is None:
            raise UserError(
                f"The accounts are locked through {before}. To open the days after {through} again, give a reason "
                "(on the command line, --reason TEXT)."
            )
        require_known_charges(ledger, settings)
        closed = entries_text([one for one in booked(ledger, settings) if before < one[0].date <= through])
        reason = None if reason is None else why(reason)
        ledger.locks.append(Lock(len(ledger.locks) + 1, through, reason, closed, **signed(ledger, by)))
    return ledger.locks[-1]
