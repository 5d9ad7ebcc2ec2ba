"""Our lines beside the counterparty's statements: each month's position, and the differences left to dispute."""

import json
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl

from assets.ledger.balances import ZERO, account_of, last_accruals, standing_invoices, standing_statements
from assets.ledger.ledger import LINE_KEY, MONEY, Ledger
from assets.ledger.records import GRANTED, NOTE, OPEN, WITHDRAWN, Claim, Statement
from assets.ledger.sides import Sides
from assets.reports.counterparty.comparison import ALL, compare

_ACCOUNT = dict.fromkeys(LINE_KEY[:3], pl.String)
# Here a difference is ours less theirs, so it is positive when their statement is short.
POSITIONS: dict[str, Any] = {
    **_ACCOUNT,
    **dict.fromkeys(("ours", "accrued", "theirs", "shortfall"), MONEY),
    **dict.fromkeys(("statement", "label"), pl.String),
}
_LINES: dict[str, Any] = {**dict.fromkeys(LINE_KEY, pl.String), **dict.fromkeys(("ours", "theirs", "shortfall"), MONEY)}
HISTORY: dict[str, Any] = {
    "statement": pl.String,
    "label": pl.String,
    "date": pl.Date,
    "is_latest": pl.Boolean,
    **_LINES,
}
DIFFERENCES: dict[str, Any] = {
    **_LINES,
    "statement": pl.String,
    "deadline": pl.Date,
    "days_left": pl.Int32,
    "claim": pl.String,
}
_STATED: dict[str, Any] = {**dict.fromkeys(LINE_KEY, pl.String), "amount": MONEY, "statement": pl.String}


def statement_lines(statements: Iterable[Statement]) -> pl.DataFrame:
    rows = [(*account_of(one), *line, one.number) for one in statements for line in json.loads(one.lines)]
    return pl.DataFrame(rows, schema=dict.fromkeys(_STATED, pl.String), orient="row").cast(pl.Schema(_STATED))


def beside(ledger: Ledger, statement: Statement) -> pl.DataFrame:
    """Return every line of either side. One that a side lacks is 0.00 there."""
    lines = compare(ledger, statement_lines([statement]).drop("statement"), statement.party).lines
    lines = lines.with_columns(pl.col("ours", "theirs").fill_null(strategy="zero"))
    return (
        lines.select(*LINE_KEY, "ours", "theirs", shortfall=pl.col("ours") - pl.col("theirs"))
        .cast(pl.Schema(_LINES))
        .sort(LINE_KEY)
    )


def claimed_lines(lines: pl.DataFrame, subject: str, charge: str | None) -> pl.DataFrame:
    """Keep a subject's lines, or just the one that has a charge. Theirs may have several of our charges in one."""
    has_charge = (
        pl.col("charge").str.split(" + ").list.eval(pl.element().is_in(charge.split(" + "))).list.any()
        if charge
        else pl.lit(True)
    )
    return lines.filter(pl.col("subject") == subject, has_charge)


def state_of(ledger: Ledger, claim: Claim) -> str:
    return next((e.kind for e in ledger.claim_events if e.claim == claim.sequence and e.kind != NOTE), OPEN)


def recovered(ledger: Ledger, claim: Claim) -> Decimal | None:
    """Return how far their statements have moved since the claim. None if the latest gives only a wider total."""
    standing = standing_statements(ledger, claim.month, claim.program).get(account_of(claim))
    if not standing or standing[-1].sequence <= claim.statement:
        return ZERO
    lines = beside(ledger, standing[-1])
    own = lines.filter(subject=claim.subject)
    if (ALL in lines["subject"] and claim.subject != ALL) or (claim.charge not in (None, ALL) and ALL in own["charge"]):
        return None
    found = claimed_lines(lines, claim.subject, claim.charge)
    if claim.charge and {part for label in found["charge"] for part in label.split(" + ")} - set(
        claim.charge.split(" + ")
    ):
        return None
    return Decimal(found["theirs"].sum()) - claim.theirs


def covering_claims(ledger: Ledger, statement: Statement, lines: pl.DataFrame) -> dict[tuple[str, str], str]:
    """Return the claim that answers for each subject and charge. One that has been outgrown answers for nothing."""
    found: dict[tuple[str, str], str] = {}
    for claim in (claim for claim in ledger.claims if account_of(claim) == account_of(statement)):
        own, state, claimed = (
            claimed_lines(lines, claim.subject, claim.charge),
            state_of(ledger, claim),
            claim.ours - claim.theirs,
        )
        is_spent = state == WITHDRAWN or (state == GRANTED and statement.sequence > claim.statement)
        if not is_spent and min(ZERO, claimed) <= Decimal(own["shortfall"].sum()) <= max(ZERO, claimed):
            found |= dict.fromkeys(own.select("subject", "charge").rows(), claim.number)
    return found


def differences(ledger: Ledger, sides: Sides, today: date, month: str | None, program: str | None) -> pl.DataFrame:
    """Return each line on which the latest statements differ from ours, with its claim and its deadline."""
    rows = []
    for *_, latest in standing_statements(ledger, month, program).values():
        # Until the month is settled, every line of theirs would show as a difference.
        if ledger.current(latest.program, latest.month):
            lines, deadline = beside(ledger, latest), sides.counterparty(latest.program).deadline(latest.dated)
            claims, left = covering_claims(ledger, latest, lines), (deadline - today).days if deadline else None
            differing = lines.filter(pl.col("shortfall") != 0).rows()
            rows += [(*line, latest.number, deadline, left, claims.get(line[3:5])) for line in differing]
    return pl.DataFrame(rows, schema=DIFFERENCES, orient="row").sort(LINE_KEY)


def history(ledger: Ledger, month: str, program: str | None) -> pl.DataFrame:
    """Return our lines as they now stand beside those of each statement that has not been reversed."""
    frames = [
        beside(ledger, one).with_columns(
            statement=pl.lit(one.number), label=pl.lit(one.label, pl.String), date=one.date, is_latest=one == series[-1]
        )
        for series in standing_statements(ledger, month, program).values()
        for one in series
    ]
    return pl.concat([pl.DataFrame(schema=HISTORY), *(frame.select(list(HISTORY)) for frame in frames)])


def positions(ledger: Ledger, sides: Sides, month: str | None, program: str | None) -> pl.DataFrame:
    """Return, for each month of each of our parties, our total, what is accrued, and their latest statement's total."""
    current = ledger.current(program, month)
    sums = ledger.unsorted_lines(list(current.values())).group_by(list(_ACCOUNT)).agg(pl.sum("amount"))
    totals = {row[:3]: row[3] for row in sums.iter_rows() if sides.is_ours(row[2])}
    stated = standing_statements(ledger, month, program)
    covered = {*standing_statements(ledger, booked=True), *standing_invoices(ledger)}
    accrued = {
        account: accrual.total
        for account, accrual in last_accruals(ledger).items()
        if account not in covered and month in (None, account[0]) and program in (None, account[1])
    }
    rows = []
    for account in sorted({*totals, *stated, *accrued}):
        ours = totals.get(account, ZERO) if account[:2] in current else None
        one = stated[account][-1] if account in stated else None
        theirs = (one.total, None if ours is None else ours - one.total, one.number, one.label) if one else (None,) * 4
        rows.append((*account, ours, accrued.get(account), *theirs))
    return pl.DataFrame(rows, schema=POSITIONS, orient="row")
