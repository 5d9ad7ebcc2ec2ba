"""The payments that the ledger has, what each one pays, and the findings about them."""

from collections.abc import Iterator
from decimal import Decimal

from assets.ledger.balances import ZERO
from assets.ledger.ledger import Ledger, files_digest
from assets.ledger.records import Finding, Invoice, Payment, Statement
from assets.text import money, some
from assets.version import short_digest
from validations.declare import PROGRAMS

# What a payment can pay.
Document = Invoice | Statement
DATASET = MARK = "payments"
CHECKS = ("unknown_payment", "overpayment", "dropped_payment")


def payments_mark(ledger: Ledger) -> str:
    return files_digest(ledger.in_use(), [DATASET])


def are_payments_waiting(ledger: Ledger) -> bool:
    """Say whether the files of payments have changed since their rows were last entered."""
    return any(DATASET in file.datasets for file in ledger.files) and ledger.mark(MARK) != payments_mark(ledger)


def standing_payments(ledger: Ledger) -> dict[str, Payment]:
    latest = {payment.payment_id: payment for payment in ledger.payments}
    return {key: payment for key, payment in latest.items() if not payment.is_reversal}


def reference_key(reference: str) -> str:
    return reference.strip().casefold()


def documents(ledger: Ledger) -> dict[str, Document]:
    """Return what each reference pays. A reversal's number stands for what it reverses."""
    found: dict[str, Document] = {}
    for series in (ledger.invoices, ledger.statements):
        for one in series:
            if isinstance(one, Invoice) or one.is_booked:
                found[reference_key(one.number)] = series[one.reverses - 1] if one.reverses else one
    return found


def _open_amounts(ledger: Ledger, paid_by: dict[str, Document]) -> dict[Document, tuple[Decimal, list[Payment]]]:
    """Return each document's amount, which is nil once it is reversed, and its payments."""
    voids: list[Document] = [*ledger.invoices, *ledger.statements]
    undone = {paid_by.get(reference_key(one.number)) for one in voids if one.reverses}
    found = {one: (ZERO if one in undone else one.net, list[Payment]()) for one in paid_by.values()}
    for payment in standing_payments(ledger).values():
        if one := paid_by.get(reference_key(payment.reference)):
            found[one][1].append(payment)
    return found


def payment_findings(ledger: Ledger) -> Iterator[tuple[str, Finding]]:
    """Yield each finding about payments, with its program. They hold up no invoice, since they change no line."""
    if not ledger.payments:
        return
    paid_by = documents(ledger)
    amounts, unpaid = _open_amounts(ledger, paid_by), set[tuple[str, str]]()

    def finding(check: str, month: str, text: str, facts: object, party: str | None = None) -> Finding:
        return Finding(check, month, None, text, short_digest([check, str(facts)])[:8], (party,) if party else ())

    for one, (amount, payments) in amounts.items():
        paid = sum((payment.amount for payment in payments), ZERO)
        unpaid |= {(one.month, one.program)} if paid != amount else set()
        if not min(ZERO, amount) <= paid <= max(ZERO, amount):
            named = some(f"{payment.payment_id} ({payment.source})" for payment in payments)
            text = (
                f"{one.number} {f'is for {money(amount)}' if amount == one.net else 'was reversed'}, but its payments "
                f"come to {money(paid)}: {named}. Check each one's reference, and that it has the sign of what it pays."
            )
            facts = one.number, money(amount), money(paid)
            yield one.program, finding("overpayment", one.month, text, facts, one.party)
    # A payment that is not matched may be for any month with something open.
    places = sorted(unpaid) or list(ledger.current())[-1:] or [(f"{ledger.payments[-1].date:%Y-%m}", PROGRAMS[0])]
    for payment in {payment.payment_id: payment for payment in ledger.payments}.values():
        about = f"The payment {payment.payment_id} of {money(payment.amount)} ({payment.source})"
        paid_one = paid_by.get(reference_key(payment.reference))
        for month, program in [(paid_one.month, paid_one.program)] if paid_one else places:
            if payment.doubt:
                yield program, finding("dropped_payment", month, payment.doubt, payment.sequence)
            if not paid_one and not payment.is_reversal:
                text = (
                    f"{about} is not booked: its reference, {payment.reference}, is no invoice or booked statement. "
                    "Correct the reference, or receive the statement."
                )
                unknown = payment.payment_id, payment.reference, money(payment.amount)
                yield program, finding("unknown_payment", month, text, unknown)
