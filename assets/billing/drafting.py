"""Works out a month's invoices and their interest. It enters nothing."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any

from assets.errors import UsageError, UserError
from assets.ledger.balances import ZERO, account_of, balances, last_accruals, standing_invoices, standing_statements
from assets.ledger.invoice_checks import NUMBER_DIGITS
from assets.ledger.ledger import Ledger
from assets.ledger.records import INITIAL, TRUE_UP, VOID, Invoice
from assets.ledger.sides import Sides
from assets.reports.explain.view import View
from assets.reports.interest import Quarter, interest_on

# An invoice may be dated this far ahead. A later date is most likely a mistyped year.
DAYS_AHEAD = 90


def latest_date() -> date:
    return date.today() + timedelta(days=DAYS_AHEAD)


@dataclass(frozen=True)
class Terms:
    """What the invoices of one issue share."""

    prefix: str
    day: date
    due: date
    by: str
    sides: Sides

    def stamped(self, ledger: Ledger, offset: int = 0) -> dict[str, Any]:
        """The fields that place an invoice in the ledger, `offset` after the next."""
        sequence = len(ledger.invoices) + 1 + offset
        return {
            "sequence": sequence,
            "number": f"{self.prefix}{sequence:0{NUMBER_DIGITS}}",
            "date": self.day,
            "due": self.due,
            "run": ledger.last_run,
            "issued_by": self.by,
            "issued_at": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        }


Rates = Callable[[date, date], list[Quarter]]


def drafts(
    ledger: Ledger, month: str, programs: list[str], party: str | None, terms: Terms, rates: Rates | None
) -> list[Invoice]:
    """One for each program and party with something to bill. Without `rates`, none bears interest."""
    invoices: list[Invoice] = []
    # Capsettle 0.2 allowed any date. Waiting for a reversal that is dated years ahead would block the month.
    reversals = {account_of(i): i for i in ledger.invoices if i.kind == VOID and i.date <= latest_date()}
    booked, accruals = standing_statements(ledger, month, booked=True), last_accruals(ledger)
    for program in programs:
        for who, total, earlier, since in _to_bill(ledger, month, program, party, terms.sides):
            if stated := booked.get((month, program, who)):
                raise UserError(
                    f"{stated[-1].number} already books {program} {month} for {who}, so an invoice would book it "
                    "twice. Void that statement first."
                )
            accrual = None if earlier else accruals.get((month, program, who))
            if earlier and terms.day < earlier.date:
                raise UsageError(
                    f"A true-up cannot be dated {terms.day}, before {earlier.number} of {earlier.date}, which it "
                    "corrects. Give a later date."
                )
            if (void := reversals.get((month, program, who))) and terms.day < void.date:
                raise UsageError(
                    f"An invoice to {who} cannot be dated {terms.day}, before the reversal {void.number} of "
                    f"{void.date}. Give a later date."
                )
            billed = earlier.total if earlier else ZERO
            periods = rates(since, terms.due) if rates and since and since < terms.due and total != billed else []
            interest = interest_on(total - billed, periods)
            invoices.append(
                Invoice(
                    **terms.stamped(ledger, len(invoices)),
                    kind=TRUE_UP if since else INITIAL,
                    month=month,
                    program=program,
                    party=who,
                    version=ledger.current(program, month)[month, program].version,
                    total=total,
                    previously_billed=billed,
                    interest=interest,
                    net=total - billed + interest,
                    interest_periods=_as_json(periods, ledger),
                    is_ours=terms.sides.is_ours(who) or None,
                    accrual=accrual.sequence if accrual else None,
                )
            )
    return invoices


def _to_bill(
    ledger: Ledger, month: str, program: str, party: str | None, sides: Sides
) -> Iterator[tuple[str, Decimal, Invoice | None, date | None]]:
    """Each party's total, its latest invoice, and for a true-up the day from which it bears interest."""
    standing = standing_invoices(ledger, month, program)
    first = min((invoices[0] for invoices in standing.values()), default=None)
    first_version = [v for v in ledger.versions if first and v[:3] == (program, month, first.version)]
    # A party that was in the month when it was first issued, and has merely not been billed yet, has no true-up.
    original_parties = set(ledger.lines(first_version)["party"])
    for account, balance in balances(ledger, month, program, sides).items():
        if balance.is_due and party in (None, who := account[2]):
            own = standing.get(account)
            since = own[0].due if own else first.due if first and who not in original_parties else None
            yield who, balance.total, own[-1] if own else None, since


def reversal(ledger: Ledger, invoice: Invoice, terms: Terms, reason: str) -> Invoice:
    """It goes to that invoice's recipient, whoever is billed for the party by now."""
    return invoice._replace(
        **terms.stamped(ledger),
        kind=VOID,
        total=invoice.previously_billed,
        previously_billed=invoice.total,
        interest=ZERO - invoice.interest,
        net=ZERO - invoice.net,
        reverses=invoice.sequence,
        reason=reason,
        files="{}",
    )


def interest_moved_by(ledger: Ledger, invoice: Invoice) -> list[str]:
    """Say for whom the reversal of this invoice moves the date from which a later true-up bears interest."""
    standing = standing_invoices(ledger, invoice.month, invoice.program)
    if standing.pop(account_of(invoice))[0] != invoice:
        return []
    found = [
        f"This moves the date from which interest runs. A later true-up for {invoice.party} would have borne it from "
        f"{invoice.due}, the due date of {invoice.number}. It will run from the due date of its replacement."
    ]
    first = min((invoices[0] for invoices in standing.values()), default=None)
    if first and first.sequence > invoice.sequence and first.due != invoice.due:
        found.append(f"For a party that is new to {invoice.month}, interest will run from {first.due} instead.")
    return found


def _as_json(periods: list[Quarter], ledger: Ledger) -> str:
    view = View(ledger.file, "UTC")
    return json.dumps(
        [
            {
                "start": str(quarter.start),
                "days": quarter.days,
                "rate": str(quarter.rate),
                "basis": quarter.basis + (f" ({view.cite(list(quarter.sources))})" if quarter.sources else ""),
                "days_in_year": str(quarter.days_in_year),
                "sha256": sorted({ledger.file(source.file_id).sha256 for source in quarter.sources}),
                **({"months": dict(quarter.months)} if quarter.months else {}),
            }
            for quarter in periods
        ]
    )


def periods_of(invoice: Invoice) -> list[Quarter]:
    """The quarters that its interest was worked from."""
    return [
        Quarter(
            date.fromisoformat(q["start"]),
            q["days"],
            Decimal(q["rate"]),
            q["basis"],
            Decimal(q["days_in_year"]),
            months=tuple(q.get("months", {}).items()),
        )
        for q in json.loads(invoice.interest_periods)
    ]
