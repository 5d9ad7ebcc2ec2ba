"""Opens, annotates and closes claims on a counterparty's statement."""

import hashlib
import json
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from assets.billing.dating import require_possible, signed
from assets.billing.issuing import NotReady
from assets.billing.participant.accruals import participant_settings
from assets.billing.participant.differences import beside, claimed_lines, covering_claims, recovered, state_of
from assets.billing.readiness import unsettled
from assets.errors import UsageError, UserError
from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.acceptance import why
from assets.ledger.balances import standing_statements
from assets.ledger.claim_files import copy_claims_out
from assets.ledger.ledger import MONEY, Ledger
from assets.ledger.records import NOTE, OPEN, Claim, ClaimEvent, Statement
from assets.ledger.session import Session
from assets.reports.lookup import not_found, version_of
from assets.text import some
from assets.workspace import write_atomically

COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("id", "month", "program", "party", "subject", "charge"), pl.String),
    **dict.fromkeys(("opened", "deadline"), pl.Date),
    **dict.fromkeys(("claimed", "recovered"), MONEY),
    "state": pl.String,
}
# JSON and Python have these too.
DETAILS: dict[str, Any] = {
    **dict.fromkeys(("statement", "reason", "opened_by"), pl.String),
    **dict.fromkeys(("notes", "files"), pl.List(pl.String)),
}


def _in_words(event: ClaimEvent) -> str:
    text = event.text if event.kind == NOTE else f"Closed as {event.kind}. {event.text}".strip()
    return f"{event.entered_at:%Y-%m-%d}, {event.entered_by}: {text}"


def claim_table(ledger: Ledger, claims: Iterable[Claim]) -> pl.DataFrame:
    """`files` are names in `out/claims/`."""
    rows = [
        (
            *claim[1:9],
            claim.ours - claim.theirs,
            recovered(ledger, claim),
            state_of(ledger, claim),
            ledger.statements[claim.statement - 1].number,
            claim.reason,
            claim.entered_by,
            [_in_words(e) for e in ledger.claim_events if e.claim == claim.sequence],
            list(json.loads(claim.files)),
        )
        for claim in claims
    ]
    return pl.DataFrame(rows, schema=COLUMNS | DETAILS, orient="row")


def find_claim(ledger: Ledger, number: str) -> Claim:
    """Find a claim by its id in any case, or by the digits alone."""
    wanted = number.strip().upper().removeprefix("CL-").lstrip("0")
    if claim := next((claim for claim in ledger.claims if str(claim.sequence) == wanted), None):
        return claim
    raise UsageError(f"There is no claim {number!r}. Look for its id in the list of claims.")


def _disputed(
    ledger: Ledger, month: str, program: str, subject: str, charge: str | None, party: str | None
) -> tuple[Statement, pl.DataFrame]:
    """Return the statement that a claim is on, and its lines beside ours."""
    latest = [series[-1] for series in standing_statements(ledger, month, program).values()]
    every = {one: beside(ledger, one) for one in latest if party in (None, one.party)}
    if not every:
        raise UserError(
            f"No statement has been received for {program} {month}{f' of {party}' * bool(party)}. Receive it first."
        )
    found = {one: lines for one, lines in every.items() if subject in lines["subject"]}
    if not found:
        raise not_found("subject", subject, pl.concat(every.values())["subject"], f"in {program} {month}")
    if len(found) > 1:
        raise UsageError(f"{subject} has lines for {some(one.party for one in found)}. Give the claim's party.")
    ((statement, lines),) = found.items()
    own = claimed_lines(lines, subject, charge)
    if own.is_empty():
        raise not_found("charge", charge or "", lines.filter(subject=subject)["charge"], f"for {subject}")
    differing = own.filter(pl.col("shortfall") != 0).select("subject", "charge").rows()
    if not differing:
        raise UserError(f"{statement.number} agrees with us on {charge or subject}, so there is nothing to claim.")
    covering = covering_claims(ledger, statement, lines)
    for number in filter(None, map(covering.get, differing)):
        if state_of(ledger, find_claim(ledger, number)) == OPEN:
            raise UserError(f"{number} is already open on that. Add a note to it, close it, or claim another charge.")
    return statement, own


def open_claim(
    session: Session,
    place: tuple[str, str, str],
    charge: str | None,
    party: str | None,
    reason: str,
    day: date | None,
    by: str | None,
) -> tuple[Claim, list[str]]:
    """Enter a claim on a month, program and subject, with its letter and evidence. Also return warnings."""
    from assets.billing.participant.letter import claim_files

    (month, program, subject), settings = place, participant_settings(session.workspace)
    with session.booking() as posting:
        ledger, day = posting.ledger, day or date.today()
        if reasons := unsettled(ledger, pending.waiting_files(ledger, scan(session.workspace)), month, [program]):
            raise NotReady(reasons, headline="No claim was opened.")
        statement, lines = _disputed(ledger, month, program, subject, charge, party)
        require_possible(day, month, "a claim")
        if day < statement.dated:
            raise UsageError(f"A claim cannot be dated {day}, before {statement.number} of {statement.dated}.")
        sequence = len(ledger.claims) + 1
        claim = Claim(
            sequence,
            f"CL-{sequence:06}",
            month,
            program,
            statement.party,
            subject,
            lines["charge"][0] if charge else None,
            day,
            settings.sides.counterparty(program).deadline(statement.dated),
            statement.sequence,
            version_of(ledger, month, program).version,
            Decimal(lines["ours"].sum()),
            Decimal(lines["theirs"].sum()),
            why(reason),
            **signed(ledger, by),
        )
        files, told = claim_files(ledger, settings, claim, lines, by is not None)
        hashes = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
        for name, data in files.items():
            write_atomically(session.workspace.archive / hashes[name], data)
        ledger.claims.append(claim := claim._replace(files=json.dumps(hashes)))
    try:
        copy_claims_out(ledger, [claim])
    except OSError as error:
        where = Path(error.filename or session.workspace.out).parent
        told.append(f"{claim.number} stands, but its files could not be copied to {where}. Write the reports again.")
    if claim.deadline and day > claim.deadline:
        told.append(f"The last day to dispute {statement.number} was {claim.deadline}, so they may refuse this claim.")
    return claim, told


def add_event(session: Session, number: str, kind: str, text: str | None, by: str | None) -> Claim:
    """Enter a note on a claim, or its outcome."""
    if kind == NOTE and not (text or "").strip():
        raise UsageError("The note is empty.")
    with session.booking() as posting:
        ledger = posting.ledger
        claim = find_claim(ledger, number)
        if kind != NOTE and (state := state_of(ledger, claim)) != OPEN:
            raise UserError(f"{claim.number} was already closed, as {state}. Add a note, or open another claim.")
        fields = len(ledger.claim_events) + 1, claim.sequence, kind, why(text) if text else ""
        ledger.claim_events.append(ClaimEvent(*fields, **signed(ledger, by)))
    return claim
