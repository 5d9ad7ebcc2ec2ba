"""Where each month stands, and what each run did."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import polars as pl

from assets.ledger import pending, records
from assets.ledger.balances import Balance, balances, standing_invoices
from assets.ledger.ledger import Ledger
from assets.ledger.payments import payment_findings
from validations.declare import PROGRAMS

_ZERO = Decimal("0.00")


@dataclass(frozen=True)
class MonthStatus:
    month: str
    program: str
    state: str
    version: int | None
    total: Decimal | None
    reasons: list[str]
    # The texts of its open findings.
    warnings: list[str]
    # What is paid to parties and charged to them. Where a cost is allocated, these cancel in the total.
    paid: Decimal | None = None
    charged: Decimal | None = None
    # How many of its invoices stand, and what they come to without interest.
    invoices: int | None = None
    billed: Decimal | None = None
    # The net of what is left to bill, and how many parties that is for.
    to_bill: Decimal | None = None
    parties_to_bill: int | None = None
    # The two sides of that net: what is left to pay to parties, and to collect from them.
    to_pay: Decimal | None = None
    to_collect: Decimal | None = None


def month_statuses(ledger: Ledger, waiting: list[str] | None = None, sides: bool = False) -> list[MonthStatus]:
    """Which months a waiting file touches is known only once it is read, so all that it might touch are stale.

    `sides` asks for what is paid, charged and billed too, which takes reading the lines.
    """
    current, accepted, statuses = ledger.current(), ledger.accepted(), []
    totals = paid_and_charged(ledger.unsorted_lines(list(current.values()) if sides else []))
    of_payments = list(payment_findings(ledger))
    for (month, program), state in pending.month_states(ledger, waiting).items():
        version, findings = current.get((month, program)), ledger.findings_for(program, month)
        findings += [finding for name, finding in of_payments if (finding.month, name) == (month, program)]
        # The calculation's own warnings become findings at the end of a run, and not in a ledger of format 1.
        unlisted = version.warnings if version and all(f.check != "calculation" for f in findings) else []
        warnings = list(dict.fromkeys([*unlisted, *(f.text for f in findings if f.id not in accepted)]))
        both = totals.get((month, program), (_ZERO, _ZERO)) if version and sides else (None, None)
        number, total = (version.version, version.total) if version else (None, None)
        statuses.append(MonthStatus(month, program, state.state, number, total, state.reasons, warnings, *both))
    return _with_billing(ledger, statuses) if sides else statuses


def _with_billing(ledger: Ledger, statuses: list[MonthStatus]) -> list[MonthStatus]:
    accounts, counts = dict[tuple[str, str], list[Balance]](), Counter[tuple[str, str]]()
    for account, balance in balances(ledger).items():
        accounts.setdefault(account[:2], []).append(balance)
    for account, invoices in standing_invoices(ledger).items():
        counts[account[:2]] += len(invoices)

    def billed(status: MonthStatus) -> MonthStatus:
        own = accounts.get(key := (status.month, status.program), [])
        left = [balance.total - balance.billed for balance in own if balance.is_due]
        return replace(
            status,
            invoices=counts[key],
            billed=sum((balance.billed for balance in own), _ZERO),
            to_bill=sum(left, _ZERO),
            parties_to_bill=len(left),
            to_pay=sum((amount for amount in left if amount > 0), _ZERO),
            to_collect=sum((amount for amount in left if amount < 0), _ZERO),
        )

    return [status if status.version is None else billed(status) for status in statuses]


def paid_and_charged(lines: pl.DataFrame) -> dict[tuple[str, str], tuple[Decimal, Decimal]]:
    """For each month and program, the sum of its positive lines and that of its negative ones."""
    amount = pl.col("amount")
    sums = lines.group_by("month", "program").agg(
        paid=amount.filter(amount > 0).sum(), charged=amount.filter(amount < 0).sum()
    )
    return {(month, program): (paid, charged) for month, program, paid, charged in sums.iter_rows()}


def input_warnings(ledger: Ledger) -> list[str]:
    """About the files in use, where no finding says it."""
    said = " ".join(
        {finding.text for name in PROGRAMS for finding in ledger.findings_of(name) if finding.check == "reading"}
    )
    return sorted({f"{s.file.name}: {text}" for s in ledger.in_use() for text in s.file.warnings if text not in said})


def history(ledger: Ledger) -> list[dict[str, Any]]:
    runs: dict[int, dict[str, Any]] = {
        run.run: {
            "run": run.run,
            "started_at": f"{run.started_at.isoformat()}Z",
            "trigger": run.trigger,
            "product_version": run.product_version,
        }
        | {"files": [], "versions": [], "held": [], "notes": [], "accepted": [], "invoices": []}
        for run in ledger.runs
    }
    for event in (event for event in ledger.file_events if event.run in runs):
        sha256 = None if event.action == records.REFUSED else ledger.file(event.file_id).sha256
        runs[event.run]["files"].append(
            {"file": event.name, "action": event.action, "sha256": sha256, "detail": event.detail}
        )
    for v in ledger.versions:
        runs[v.run]["versions"].append(
            {"month": v.month, "program": v.program, "version": v.version, "total": v.total, "reason": v.reason}
        )
    for note in ledger.notes:
        runs[note.run]["notes"].append(note.text)
    for entry in ledger.acceptances:
        runs[entry.run]["accepted"].append(
            {
                "finding": entry.finding,
                "text": entry.text,
                "by": entry.accepted_by,
                "at": f"{entry.accepted_at.isoformat()}Z",
                "reason": entry.reason,
            }
        )
    for invoice in ledger.invoices:
        runs[invoice.run]["invoices"].append(
            {name: getattr(invoice, name) for name in ("number", "kind", "month", "program", "party", "net", "reason")}
            | {"by": invoice.issued_by, "at": f"{invoice.issued_at.isoformat()}Z"}
        )
    for state in (state for state in ledger.month_states if state.state == records.HELD):
        runs[state.run]["held"].append({"month": state.month, "program": state.program, "reasons": state.reasons})
    return list(runs.values())
