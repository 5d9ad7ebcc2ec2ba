"""The methods that review a month, bill it and book it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import polars as pl

from assets.billing import listing
from assets.errors import UsageError
from assets.ledger.session import open_session
from assets.reports.review import left_open, party_totals, reviewed
from capsettle import results
from capsettle.actions.shadow import Shadow
from capsettle.arguments import Day, checked_day, checked_month, chosen

if TYPE_CHECKING:
    from assets.billing.issuing import Issued


class Closing(Shadow):
    def review(self, month: str | None = None, program: str | None = None, party: str | None = None) -> results.Review:
        """Each party's total beside what it was billed and its month before, and the findings."""
        (month, program), ledger = chosen(month, program), self.ledger()
        self._flag_unsettled(ledger, month, program)
        for earlier in left_open(ledger, month, program, party) if month else ():
            self._say(earlier.text)
        return results.Review(
            results.frame(party_totals(ledger, month, program, party), results.PARTIES),
            results.frame(reviewed(ledger, month, program, party), results.FINDINGS),
        )

    def accept(self, findings: str | Iterable[str], reason: str, by: str | None = None) -> None:
        """Record that the findings with these ids are not errors."""
        from assets.ledger.acceptance import accept

        ids = {findings} if isinstance(findings, str) else set(findings)
        with self._session() as session:
            entered = accept(session, sorted(ids), reason, by)
        for entry in entered:
            self._say(f"Accepted {entry.finding}: {entry.text}")
        if len(entered) < len(ids):
            self._say(f"{len(ids) - len(entered):,} had already been accepted.")

    def bill(
        self,
        month: str,
        program: str | None = None,
        party: str | None = None,
        *,
        date: Day | None = None,
        due: Day | None = None,
        interest: bool = True,
        by: str | None = None,
        dry_run: bool = False,
        expect: str | None = None,
    ) -> "Issued":
        """As `issue`, but return the ledger's records of the invoices, with the warnings and a dry run's `token`."""
        from assets.billing.issuing import issue
        from orchestration.run import prepare

        month, (_, program), days = checked_month(month), chosen(None, program), (checked_day(date), checked_day(due))
        with self._entering(dry_run, trigger="issue") as session:
            return issue(session, prepare, month, program, party, *days, interest, by, expect)

    def issue(
        self,
        month: str,
        program: str | None = None,
        party: str | None = None,
        *,
        date: Day | None = None,
        due: Day | None = None,
        interest: bool = True,
        by: str | None = None,
        dry_run: bool = False,
        expect: str | None = None,
    ) -> pl.DataFrame:
        """Make an invoice for each party with something to bill, and return them. `NotReady` says why it cannot.

        A dry run's rows have a `token`. Given as `expect`, it bills just those invoices or none.
        """
        issued = self.bill(
            month, program, party, date=date, due=due, interest=interest, by=by, dry_run=dry_run, expect=expect
        )
        return self._table(issued, dry_run)

    def billed_elsewhere(
        self,
        month: str,
        program: str | None = None,
        party: str | None = None,
        *,
        date: Day | None = None,
        due: Day | None = None,
        by: str | None = None,
        dry_run: bool = False,
    ) -> pl.DataFrame:
        """Record a month as billed before these books began, and return what each party was billed."""
        from assets.billing.elsewhere import record

        month, (_, program), days = checked_month(month), chosen(None, program), (checked_day(date), checked_day(due))
        with self._entering(dry_run) as session:
            return self._table(record(session, month, program, party, *days, by), False)

    def reverse(
        self,
        number: str,
        reason: str,
        *,
        date: Day | None = None,
        by: str | None = None,
        dry_run: bool = False,
        expect: str | None = None,
    ) -> "Issued":
        """As `void`, but return the ledger's record of the reversal, with the warnings and a dry run's `token`."""
        from assets.billing.issuing import void

        with self._working() as progress, open_session(self.workspace, "void", progress, dry_run) as session:
            return void(session, str(number), reason, checked_day(date), by, expect)

    def void(
        self,
        number: str,
        reason: str,
        *,
        date: Day | None = None,
        by: str | None = None,
        dry_run: bool = False,
        expect: str | None = None,
    ) -> pl.DataFrame:
        """Issue the reversal of a party's latest invoice for a month, and return it. A dry run is as for `issue`.

        Given a statement's number, it does what `void_statement` does.
        """
        if self.is_statement(number):
            if expect is not None:
                raise UsageError("A statement's reversal has no token: its number says all that it reverses.")
            return self.void_statement(number, reason, date=date, by=by, dry_run=dry_run)
        return self._table(self.reverse(number, reason, date=date, by=by, dry_run=dry_run, expect=expect), dry_run)

    def _table(self, issued: "Issued", dry_run: bool) -> pl.DataFrame:
        self._tell(issued.warnings)
        table = listing.invoice_table(self.ledger(), issued.invoices)
        return table.with_columns(token=pl.lit(issued.token, pl.String)) if dry_run else table

    def invoices(self, month: str | None = None, program: str | None = None, party: str | None = None) -> pl.DataFrame:
        """The invoices, true-ups and reversals. `files` are names in `out/invoices/`."""
        ledger = self.ledger()
        return listing.invoice_table(ledger, listing.selected(ledger, *chosen(month, program), party))

    def journal(self, first: Day | None = None, last: Day | None = None) -> pl.DataFrame:
        """Double entries for the invoices, accruals, statements and payments dated from `first` through `last`."""
        from assets.billing.journal import journal

        return journal(self._ledger_with_cash(), checked_day(first), checked_day(last))
