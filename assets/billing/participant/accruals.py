"""Books what our parties have earned or owe for a month that no statement or invoice covers yet."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import polars as pl

from assets.billing.dating import require_possible, require_unlocked, signed
from assets.billing.entries import by_charge, charge_sums, charges_text
from assets.billing.issuing import NotReady
from assets.billing.readiness import unsettled
from assets.billing.settings import Settings, read_settings
from assets.errors import UserError
from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.balances import ZERO, last_accruals, standing_invoices, standing_statements
from assets.ledger.ledger import MONEY
from assets.ledger.records import Accrual
from assets.ledger.session import Session
from assets.ledger.sides import unknown_parties
from assets.programs.common.periods import DAY, shift
from assets.reports.review import reviewed
from assets.workspace import Workspace

COLUMNS: dict[str, Any] = {
    "number": pl.String,
    "date": pl.Date,
    **dict.fromkeys(("month", "program", "party"), pl.String),
    "version": pl.Int32,
    "through": pl.Date,
    "total": MONEY,
    "change": MONEY,
}
# For a program whose month has not ended: the day through which it is estimated, and its lines.
Estimates = Mapping[str, tuple[date | None, pl.DataFrame]]


def participant_settings(workspace: Workspace) -> Settings:
    """Read the settings, which must say who we are."""
    settings = read_settings(workspace)
    if not settings.sides.ours:
        raise UserError(
            f"These books do not say which parties are ours. Name them in {workspace.settings}, under [books], like "
            'ours = ["Example Power"].'
        )
    return settings


def accrue(
    session: Session, month: str, ended: list[str], estimates: Estimates, day: date | None, by: str | None
) -> tuple[list[Accrual], list[str]]:
    """Enter the change in each of our parties' accruals, all or none. Also return what a person should be told."""
    sides = participant_settings(session.workspace).sides
    with session.booking() as posting:
        ledger, first = posting.ledger, len(posting.ledger.accruals)
        if reasons := unsettled(ledger, pending.waiting_files(ledger, scan(session.workspace)), month, ended):
            raise NotReady(reasons, headline="Nothing was accrued.")
        versions = {program: version for (_, program), version in ledger.current(month=month).items()}
        amounts = {p: (None, ledger.lines([versions[p]])) for p in ended if p in versions} | dict(estimates)
        covered = {
            account: documents[-1].number
            for standing in (standing_invoices(ledger, month), standing_statements(ledger, month, booked=True))
            for account, documents in standing.items()
        }
        before, told, has_any = last_accruals(ledger), unknown_parties(ledger, sides), False
        for program, (through, lines) in amounts.items():
            parties = {
                *filter(sides.is_ours, lines["party"].unique()),
                *(a[2] for a in before if a[:2] == (month, program)),
            }
            for party in sorted(parties):
                account, has_any = (month, program, party), True
                old, charges = (
                    before.get(account),
                    charge_sums(lines.filter(party=party)) if sides.is_ours(party) else {},
                )
                if account in covered:
                    told.append(f"{program} {month}, {party}, accrues nothing: {covered[account]} covers it.")
                elif by_charge(text := charges_text(charges)) != (by_charge(old.charges) if old else {}):
                    dated = day or max(date.fromisoformat(f"{shift(month, 1)}-01") - DAY, old.date if old else date.min)
                    require_possible(dated, month, "an accrual")
                    require_unlocked(ledger, dated, "an accrual")
                    if old and dated < old.date:
                        raise UserError(f"An accrual cannot be dated {dated}, before {old.number} of {old.date}.")
                    sequence, total = len(ledger.accruals) + 1, sum(charges.values(), ZERO)
                    version = None if program in estimates else versions[program].version
                    change = total - (old.total if old else ZERO)
                    fields = sequence, f"AC-{sequence:06}", dated, *account, version, through, total, change, text
                    ledger.accruals.append(Accrual(*fields, **signed(ledger, by)))
                else:
                    told.append(f"{program} {month}, {party}, needs no change to its accrual.")
        if not has_any:
            if unknown := unknown_parties(ledger, sides):
                raise NotReady(unknown, headline="Nothing was accrued.")
            told.append(f"Our parties have no lines in {month}.")
        if count := len({f.id for f in reviewed(ledger, month) if not f.accepted and f.program in amounts}):
            told.append(f"{count:,} finding(s) on {month} are open. Review the month.")
    return ledger.accruals[first:], told
