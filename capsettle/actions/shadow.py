"""The methods that keep a participant's books, and those of cash and control, which serve either side."""

import datetime as dt
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from assets.errors import UsageError, UserError
from assets.ledger import archive
from assets.ledger.balances import standing_statements
from assets.ledger.invoice_files import has_hash
from assets.ledger.pending import TIME_ZONES
from assets.ledger.records import NOTE, OUTCOMES, Claim, Statement
from assets.ledger.session import Session, open_session
from assets.ledger.sides import sides_shown
from assets.locks import turn
from assets.programs.common.periods import last_ended_month
from capsettle import results
from capsettle.actions.base import FilePath
from capsettle.actions.running import Running
from capsettle.arguments import Day, checked_day, checked_month, checked_program, chosen
from validations.declare import PROGRAMS

if TYPE_CHECKING:
    from assets.reports.counterparty.mapping import Mapping


def _or_today(day: Day | None) -> dt.date:
    return checked_day(day) or dt.date.today()


class Shadow(Running):
    @contextmanager
    def _entering(self, dry_run: bool = False, trigger: str | None = None) -> Iterator[Session]:
        """Wait for any run to end, and yield a session that has the books to itself, or a scratch copy of them."""
        with (
            self._working() as progress,
            turn(self.workspace, progress),
            open_session(self.workspace, trigger or self._trigger, progress, dry_run) as session,
        ):
            yield session

    def _tell(self, messages: Iterable[str]) -> None:
        for message in messages:
            self._say(message)

    def ours(self) -> list[str]:
        """The parties that are us. It is empty in the books of one who issues every invoice."""
        return list(sides_shown(self.workspace).ours)

    def accrue(
        self, month: str, program: str | None = None, *, date: Day | None = None, by: str | None = None
    ) -> pl.DataFrame:
        """Bring the month's accrual to our total, or to its estimate if it has not ended. Return the new entries."""
        from assets.billing.issuing import NotReady
        from assets.billing.participant import accruals

        month, (_, program), day = checked_month(month), chosen(None, program), checked_day(date)
        accruals.participant_settings(self.workspace)
        programs = [program] if program else list(PROGRAMS)
        ended = [name for name in programs if month <= last_ended_month(TIME_ZONES[name])]
        found = [one for one in self.estimates(month, program) if one.program not in ended] if ended != programs else []
        if held := [f"{one.program} {month} cannot be estimated: {'; '.join(one.held)}" for one in found if one.held]:
            raise NotReady(held, headline="Nothing was accrued.")
        estimates = {name: (None, results.estimated_lines([])) for name in programs if name not in ended}
        with self._entering() as session:
            made, told = accruals.accrue(
                session, month, ended, estimates | {e.program: (e.through, e.lines) for e in found}, day, by
            )
        self._tell(" ".join([f"{e.program} {month} is estimated through {e.through}.", *e.assumptions]) for e in found)
        self._tell(told)
        return results.frame(made, accruals.COLUMNS)

    def accruals(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """Every accrual that was entered. `total` is the month's balance after it."""
        from assets.billing.participant.accruals import COLUMNS

        return results.within(results.frame(self.ledger().accruals, COLUMNS), *chosen(month, program))

    def receive(
        self,
        file: FilePath,
        *,
        mapping: "FilePath | Mapping | None" = None,
        month: str | None = None,
        program: str | None = None,
        date: Day | None = None,
        due: Day | None = None,
        label: str | None = None,
        by: str | None = None,
        dry_run: bool = False,
    ) -> pl.DataFrame:
        """Keep and book a counterparty's statement. Return the new statements: none if it had been received."""
        from assets.billing.participant import statements
        from assets.reports.counterparty.mapping import Mapping
        from assets.reports.reconcile import mapping_for

        (month, program), days = chosen(month, program), (checked_day(date), checked_day(due))
        with self._entering(dry_run) as session:
            given = mapping if mapping is None or isinstance(mapping, Mapping) else os.fspath(mapping)
            mapping = mapping_for(self.workspace, Path(file), given, month, program)
            made, told = statements.receive(session, Path(file), mapping, (month, program), *days, label, by)
        self._tell(told)
        return self._statement_table(made)

    def void_statement(
        self, number: str, reason: str, *, date: Day | None = None, by: str | None = None, dry_run: bool = False
    ) -> pl.DataFrame:
        """Reverse a month's latest statement, and return the reversal. `void` does this for a statement's number."""
        from assets.billing.participant import statements

        with self._entering(dry_run) as session:
            return self._statement_table([statements.void(session, str(number), reason, checked_day(date), by)])

    def is_statement(self, number: str) -> bool:
        """Whether this is the number of a statement that was received."""
        return any(one.number == str(number).strip().upper() for one in self.ledger().statements)

    def _statement_table(self, statements: list[Statement]) -> pl.DataFrame:
        from assets.billing.participant.statements import COLUMNS, DETAILS

        ledger = self.ledger()
        latest = [series[-1].number for series in standing_statements(ledger).values()]
        reversals = {one.reverses: one.number for one in ledger.statements}
        return results.frame(statements, COLUMNS | DETAILS).with_columns(
            is_latest=pl.col("number").is_in(latest),
            reversed_by=pl.Series([reversals.get(one.sequence) for one in statements], dtype=pl.String),
        )

    def statements(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """The statements received, and their reversals. `net` is what each adds to the one before it."""
        return results.within(self._statement_table(self.ledger().statements), *chosen(month, program))

    def latest_statement_lines(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """The lines of the latest statements, in our names and signs, each with its `statement`."""
        from assets.billing.participant.differences import statement_lines

        return statement_lines(s[-1] for s in standing_statements(self.ledger(), *chosen(month, program)).values())

    def positions(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """For each month of each of our parties: our total, what is accrued, theirs, and the `shortfall` in theirs."""
        from assets.billing.participant.differences import positions

        return positions(self.ledger(), sides_shown(self.workspace), *chosen(month, program))

    def statement_history(self, month: str, program: str | None = None) -> pl.DataFrame:
        """Our lines as they now stand, beside those of each of the month's statements in turn."""
        from assets.billing.participant.differences import history

        return history(self.ledger(), checked_month(month), chosen(None, program)[1])

    def differences(
        self, month: str | None = None, program: str | None = None, *, date: Day | None = None
    ) -> pl.DataFrame:
        """The lines on which the latest statements differ from ours, each with its `claim` and its `days_left`."""
        from assets.billing.participant.differences import differences

        return differences(self.ledger(), sides_shown(self.workspace), _or_today(date), *chosen(month, program))

    def claim_open(
        self,
        month: str,
        program: str,
        subject: str,
        reason: str,
        *,
        charge: str | None = None,
        party: str | None = None,
        date: Day | None = None,
        by: str | None = None,
    ) -> pl.DataFrame:
        """Claim the difference on a subject's lines, and write its letter and evidence under `out/claims/`."""
        from assets.billing.participant.claims import open_claim

        place = checked_month(month), checked_program(program), subject
        with self._entering() as session:
            claim, told = open_claim(session, place, charge, party, reason, checked_day(date), by)
        self._tell(told)
        return self._claim_table([claim])

    def claim_note(self, claim: str, text: str, *, by: str | None = None) -> pl.DataFrame:
        """Add a note to a claim, and return the claim."""
        return self._claim_event(claim, NOTE, text, by)

    def claim_close(self, claim: str, outcome: str, *, note: str | None = None, by: str | None = None) -> pl.DataFrame:
        """Record that a claim was granted, denied or withdrawn, and return it. That books nothing."""
        if outcome not in OUTCOMES:
            raise UsageError(f"{outcome!r} is not an outcome; they are {', '.join(OUTCOMES)}.")
        return self._claim_event(claim, outcome, note, by)

    def _claim_event(self, claim: str, kind: str, text: str | None, by: str | None) -> pl.DataFrame:
        from assets.billing.participant.claims import add_event

        with self._entering() as session:
            return self._claim_table([add_event(session, str(claim), kind, text, by)])

    def _claim_table(self, claims: list[Claim]) -> pl.DataFrame:
        from assets.billing.participant.claims import claim_table

        return claim_table(self.ledger(), claims)

    def claims(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """The claims, with what later statements have recovered. `files` are names in `out/claims/`."""
        return results.within(self._claim_table(self.ledger().claims), *chosen(month, program))

    def stored_file(self, number: str, name: str) -> bytes:
        """The original of one of a claim's `files`, or of a statement's `file`."""
        ledger = self.ledger()
        stored = {(one.number, one.file): one.sha256 for one in ledger.statements}
        stored |= {(c.number, file): sha256 for c in ledger.claims for file, sha256 in json.loads(c.files).items()}
        if not (sha256 := stored.get((number, name))):
            raise UsageError(f"No claim or statement {number!r} has a file {name!r}.")
        if not has_hash(path := archive.path_of(self.workspace, sha256), sha256):
            raise UserError(f"The archive's copy of {name} ({path}) is damaged. Restore it from a backup.")
        return path.read_bytes()

    def payments(self) -> pl.DataFrame:
        """The payments that runs have entered, and that stand. One whose reference is unknown is not booked."""
        from assets.billing.cash import payment_table

        return payment_table(self._ledger_with_cash())

    def aging(self, date: Day | None = None) -> pl.DataFrame:
        """The invoices and statements that are open on a day. `owed_to_us` adds up to receivables less payables."""
        from assets.billing.cash import aging

        return aging(self._ledger_with_cash(), _or_today(date))

    def lock(self, date: Day, reason: str | None = None, *, by: str | None = None) -> None:
        """Close the accounts through a day. Moving the lock back needs a reason."""
        from assets.billing import cash, dating, sources
        from orchestration.run import prepare

        if not (through := checked_day(date)):
            raise UsageError("Give the last day to lock.")
        with self._entering() as session:
            sources.take_in_payments(session, prepare)
            told = cash.enter_payments(session, prepare)
            entered = dating.lock(session, through, reason, by)
        self._tell([*told, f"The accounts are {'now' if entered else 'already'} locked through {through}."])

    def locks(self) -> pl.DataFrame:
        """Each time that the lock was moved. The last row is in force."""
        return results.frame(self.ledger().locks, results.LOCKS)

    def attention(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """What needs a person. `status --check` exits 1 unless this is empty."""
        from assets.billing.attention import needs

        return results.frame(needs(self.ledger(), dt.date.today(), *chosen(month, program)), results.NEEDS)
