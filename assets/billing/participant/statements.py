"""Keeps a counterparty's statements in the archive and the ledger, and reverses them."""

import hashlib
import json
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from assets.billing.dating import require_possible, require_unlocked, signed
from assets.billing.entries import by_charge, charge_sums, charges_text, less
from assets.billing.participant.accruals import participant_settings
from assets.billing.participant.differences import statement_lines
from assets.errors import UsageError, UserError
from assets.ledger.acceptance import why, without_direction_controls
from assets.ledger.balances import ZERO, account_of, last_accruals, lines_of, standing_invoices, standing_statements
from assets.ledger.ledger import LINE_KEY, MONEY, Ledger
from assets.ledger.records import ELSEWHERE, STATEMENT, VOID, Statement
from assets.ledger.session import Session
from assets.ledger.sides import Sides, name_key
from assets.reports.counterparty.comparison import ALL
from assets.text import money, some
from assets.workspace import write_atomically
from validations.ids import is_misspelling

if TYPE_CHECKING:
    from assets.reports.counterparty.mapping import Mapping

COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("number", "kind"), pl.String),
    **dict.fromkeys(("date", "due"), pl.Date),
    **dict.fromkeys(("month", "program", "party", "label"), pl.String),
    **dict.fromkeys(("total", "previously_stated", "net"), MONEY),
    "file": pl.String,
}
DETAILS: dict[str, Any] = {"is_booked": pl.Boolean, "entered_by": pl.String, "reason": pl.String}


def _own_lines(ledger: Ledger, sides: Sides, lines: pl.DataFrame, name: str) -> tuple[pl.DataFrame, list[str]]:
    """Return our parties' lines of a statement, each with its program and party, and a warning about the others."""
    if ALL in lines["program"]:
        raise UserError(f"{name} does not say which program each line is for. Give the program, or map its column.")
    known = ledger.unsorted_lines(list(ledger.current().values()))["party"].unique()
    spellings = {name_key(party): party for party in (*sides.ours, *known)}
    if ALL in lines["party"] and (len(sides.ours) > 1 or lines["party"].n_unique() > 1):
        raise UserError(f"{name} does not say which party each line is for. Map its column, or give it under [values].")
    given = {party: sides.ours[0] if party == ALL else party for party in lines["party"].unique()}
    names = {party: spellings.get(name_key(meant), meant) for party, meant in given.items()}
    lines = lines.with_columns(pl.col("party").replace(names))
    others = sorted(party for party in names.values() if not sides.is_ours(party))
    for other in (other for other in others if other not in known):
        if near := next((ours for ours in sides.ours if is_misspelling(other, ours)), None):
            raise UserError(f"{name} names {other!r}, which may be our {near}. Say who it is in a mapping.")
    own, left = lines.filter(~pl.col("party").is_in(others)), lines.filter(pl.col("party").is_in(others))
    if own.is_empty():
        raise UserError(
            f"{name} has no line of {some(sides.ours)}, so nothing was booked. It names {some(others)}. If that is "
            "us, say so in a mapping."
        )
    told = f"{some(others)} is not ours, so {left.height:,} line(s) of {money(left['amount'].sum())} are not booked."
    return own, [told] if others else []


def receive(
    session: Session,
    path: Path,
    mapping: "Mapping",
    meant: tuple[str | None, str | None],
    day: date | None,
    due: date | None,
    label: str | None,
    by: str | None,
) -> tuple[list[Statement], list[str]]:
    """Enter a statement for each month, program and party of ours in a file, all or none. Also return warnings.

    `meant` is the month and the program that the file was said to be for, if it was.
    """
    from assets.reports.counterparty.received import read_received

    settings = participant_settings(session.workspace)
    with session.booking() as posting:
        ledger, first = posting.ledger, len(posting.ledger.statements)
        content = path.read_bytes() if path.is_file() else b""
        received = read_received(ledger, path, mapping)
        if path.read_bytes() != content:
            raise UserError(f"{path.name} changed while it was being read. Receive it again once it is saved.")
        lines, told = _own_lines(ledger, settings.sides, received.lines, path.name)
        for column, given in zip(("month", "program"), meant, strict=True):
            if given and (others := sorted(set(lines[column]) - {given})):
                raise UserError(f"{path.name} has lines for {some(others)}, not only {given}. Check the {column}.")
        stamped = received.stamp.date() if received.stamp else None
        day = day or stamped or date.today()
        if due and due < day:
            raise UsageError(f"The due date, {due}, is before the statement's date, {day}.")
        shared = signed(ledger, by) | {
            "kind": STATEMENT,
            "date": day,
            "due": due or day + timedelta(days=settings.due_days),
            "dated": min(day, stamped or day),
            "label": without_direction_controls((label or "").strip(), "The label") or None,
            "file": path.name,
            "sha256": hashlib.sha256(content).hexdigest(),
            "mapping": mapping.toml(),
        }
        for _, own in sorted(lines.partition_by(LINE_KEY[:3], as_dict=True).items()):
            told += _enter(ledger, settings.sides, own, shared)
        if ledger.statements[first:]:
            write_atomically(session.workspace.archive / shared["sha256"], content)
    return ledger.statements[first:], received.warnings + told


def _enter(ledger: Ledger, sides: Sides, lines: pl.DataFrame, shared: dict[str, Any]) -> list[str]:
    month, program, party = account = lines.select(LINE_KEY[:3]).row(0)
    rows = lines.group_by("subject", "charge").agg(pl.sum("amount")).sort("subject", "charge").rows()
    text = json.dumps([[subject, charge, f"{amount + 0:.2f}"] for subject, charge, amount in rows])
    standing = standing_statements(ledger, month, program).get(account, [])
    if same := next((one for one in standing if one.sha256 == shared["sha256"]), None):
        if same.lines != text:
            raise UserError(
                f"This file was received as {same.number}, with other names or signs. To read it anew, void that first."
            )
        return [f"This file was received on {same.date} as {same.number}, so nothing changes."]
    require_possible(shared["date"], month, "a statement")
    require_unlocked(ledger, shared["date"], "a statement")
    earlier = standing[-1] if standing else None
    if earlier and (shared["date"] < earlier.date or shared["dated"] < earlier.dated):
        raise UserError(
            f"This statement, of {shared['dated']}, is older than {earlier.number}, of {earlier.date}, so it cannot "
            f"take its place. Check its date, or void {earlier.number} and receive the two in their order."
        )
    invoices = standing_invoices(ledger, month, program).get(account, [])
    is_booked = earlier.is_booked if earlier else not sides.counterparty(program).we_invoice
    if is_booked and invoices and invoices[-1].kind != ELSEWHERE:
        raise UserError(
            f"{invoices[-1].number} already books {program} {month} for {party}, so a statement would book it twice. "
            "Void that invoice first, or set we_invoice if we send the invoice."
        )
    elsewhere = [(*account, one.version) for one in invoices if one.kind == ELSEWHERE]
    old, new = charge_sums(statement_lines([earlier]) if earlier else lines_of(ledger, elsewhere)), charge_sums(lines)
    total, before, accrual = sum(new.values(), ZERO), sum(old.values(), ZERO), last_accruals(ledger).get(account)
    ledger.statements.append(
        Statement(
            **_numbered(ledger),
            **shared,
            month=month,
            program=program,
            party=party,
            total=total,
            previously_stated=before,
            net=total - before,
            lines=text,
            changes=charges_text(less(new, old)),
            is_booked=is_booked,
            accrual=accrual.sequence if accrual and is_booked and not earlier else None,
        )
    )
    return _warnings(ledger, ledger.statements[-1], earlier)


def _warnings(ledger: Ledger, statement: Statement, earlier: Statement | None) -> list[str]:
    number, place, told = statement.number, f"{statement.program} {statement.month}", []
    if not statement.is_booked:
        told.append(f"We send the invoice for {statement.program}, so {number} is kept to compare, and books nothing.")
    if not ledger.current(statement.program, statement.month):
        told.append(f"We have not settled {place}, so {number} has nothing to be checked against. Check its month.")
    if earlier:
        had, has = ({line[0] for line in json.loads(one.lines)} for one in (earlier, statement))
        if ALL not in had | has and (gone := sorted(had - has)):
            told.append(f"{number} takes the place of all of {earlier.number}, and has no line of {some(gone)}.")
    return told


def _numbered(ledger: Ledger) -> dict[str, Any]:
    return {"sequence": len(ledger.statements) + 1, "number": f"ST-{len(ledger.statements) + 1:06}"}


def find_statement(ledger: Ledger, number: str) -> Statement | None:
    return next((one for one in ledger.statements if one.number == number.strip().upper()), None)


def void(session: Session, number: str, reason: str, day: date | None, by: str | None) -> Statement:
    """Reverse a month's latest statement. The one before it, or else the accrual, stands again."""
    with session.booking() as posting:
        ledger = posting.ledger
        if not (one := find_statement(ledger, number)):
            raise UsageError(f"There is no statement {number!r}.")
        standing = standing_statements(ledger).get(account_of(one), [])
        if one not in standing:
            raise UserError(f"{one.number} {'is itself a reversal' if one.reverses else 'has already been reversed'}.")
        if one != standing[-1]:
            raise UserError(f"{standing[-1].number} has since taken the place of {one.number}. Void that one first.")
        day = day or max(date.today(), one.date)
        if day < one.date:
            raise UsageError(f"{one.number} is dated {one.date}, so it cannot be reversed on {day}.")
        require_possible(day, one.month, "a reversal")
        require_unlocked(ledger, day, "a reversal")
        undone: dict[str, Decimal] = less({}, by_charge(one.changes))
        ledger.statements.append(
            one._replace(
                **_numbered(ledger),
                **signed(ledger, by),
                kind=VOID,
                date=day,
                due=day,
                total=one.previously_stated,
                previously_stated=one.total,
                net=ZERO - one.net,
                lines="[]",
                changes=charges_text(undone),
                reverses=one.sequence,
                reason=why(reason),
            )
        )
    return ledger.statements[-1]
