"""Records that a month was billed before these books began, so that later months and true-ups can build on it."""

import json
from datetime import date, timedelta

from assets.billing.dating import require_possible
from assets.billing.drafting import Terms
from assets.billing.issuing import Issued, NotReady
from assets.billing.readiness import unsettled
from assets.billing.recipients import Recipient
from assets.billing.settings import read_settings
from assets.errors import UsageError
from assets.ingest.inbox import scan
from assets.ledger.acceptance import who
from assets.ledger.balances import ZERO, balances, last_accruals, standing_invoices, standing_statements
from assets.ledger.pending import waiting_files
from assets.ledger.records import ELSEWHERE, Invoice
from assets.ledger.session import Session
from assets.ledger.sides import Sides
from assets.programs.common.periods import shift
from assets.reports.lookup import not_found
from validations.declare import PROGRAMS

# What a statement or a true-up calls it, in place of a number.
_NAME = "the earlier invoice"
_REFUSED = "Nothing was recorded."


def record(
    session: Session,
    month: str,
    program: str | None,
    party: str | None,
    day: date | None,
    due: date | None,
    by: str | None,
) -> Issued:
    """Record each party as billed for its lines as they stand. That has no number, file or journal entry."""
    settings = read_settings(session.workspace)
    day = day or min(date.fromisoformat(f"{shift(month, 1)}-01"), due or date.max)
    terms = Terms("", day, due or day + timedelta(days=settings.due_days), who(by), settings.sides)
    if terms.due < day:
        raise UsageError(f"The due date, {terms.due}, is before the invoice's date, {day}.")
    with session.booking() as posting:
        ledger, first = posting.ledger, len(posting.ledger.billed_elsewhere)
        waiting, versions = waiting_files(ledger, scan(session.workspace)), ledger.current(program, month)
        if reasons := unsettled(ledger, waiting, month, [program] if program else list(PROGRAMS)):
            raise NotReady(reasons, headline=_REFUSED)
        if not versions:
            raise NotReady([f"{month} is not settled, so it has no lines to have been billed."], headline=_REFUSED)
        require_possible(day, month, "an invoice")
        invoiced, every = balances(ledger, month, program, settings.sides), balances(ledger, month, program, Sides())
        if party is not None and party not in (known := [account[2] for account in every]):
            raise not_found("party", party, known, f"in {month}")
        booked = {account: one.number for account, one in last_accruals(ledger).items()}
        for standing in (standing_statements(ledger, month), standing_invoices(ledger, month)):
            booked |= {account: series[-1].number for account, series in standing.items()}
        for account, balance in every.items():
            _, name, whose = account
            if not (
                balance.is_due and party in (None, whose) and (account in invoiced or settings.sides.is_ours(whose))
            ):
                continue
            if account in booked:
                reason = f"These books already have {name} {month} for {whose}, in {booked[account]}."
                raise NotReady(
                    [f"{reason} Only a month that they lack can have been billed elsewhere."], headline=_REFUSED
                )
            ledger.billed_elsewhere.append(
                Invoice(
                    **terms.stamped(ledger) | {"sequence": len(ledger.invoices), "number": _NAME},
                    kind=ELSEWHERE,
                    month=month,
                    program=name,
                    party=whose,
                    version=versions[month, name].version,
                    total=balance.total,
                    previously_billed=ZERO,
                    interest=ZERO,
                    net=balance.total,
                    recipient=json.dumps(Recipient(whose)),
                )
            )
    made = ledger.billed_elsewhere[first:]
    return Issued(
        made,
        [f"It is taken to have been due on {terms.due}, from when a true-up bears interest."] * bool(made and not due),
    )
