"""`Books`: a workspace, with a method for each command."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import polars as pl

from assets.billing.listing import invoice_table
from assets.errors import UsageError, UserError
from assets.ledger.pending import Scope
from assets.ledger.records import HELD
from assets.ledger.session import Session, open_session
from assets.reports.lookup import not_found
from assets.reports.review import reviewed
from capsettle import results
from capsettle.arguments import Day, checked_day, checked_month, chosen
from capsettle.reading import Reader

if TYPE_CHECKING:
    from assets.billing.issuing import Issued
    from assets.ledger.ledger import Ledger
    from assets.pipeline.estimating import ProgramEstimate

_TRIGGER = "Python module"


def _scope(first: str | None, last: str | None, program: str | None) -> Scope:
    (first, program), (last, _) = chosen(first, program), chosen(last, None)
    if first and last and first > last:
        raise UsageError(f"The first month, {first}, is after the last, {last}.")
    return Scope.of(program, first, last)


def _problems(ledger: "Ledger", scope: Scope) -> list[str]:
    held = [s for s in ledger.states().values() if s.state == HELD and scope.covers(s.program, s.month)]
    return [
        *(f"{refusal.name} is refused: {'; '.join(refusal.problems)}" for refusal in ledger.refusals),
        *(f"{state.program} {state.month} is held: {'; '.join(state.reasons)}" for state in held),
    ]


class Books(Reader):
    """Tables are Polars frames, whose amounts are decimals. What a user can mend raises `UserError`."""

    @contextmanager
    def _session(self) -> Iterator[Session]:
        with open_session(self.workspace, _TRIGGER, self._say) as session:
            yield session

    def run(self, first: str | None = None, last: str | None = None, program: str | None = None) -> results.Run:
        """Take in new files, then settle every ended month whose inputs or rules changed."""
        from orchestration.run import RESTLESS, run

        scope = _scope(first, last, program)
        with self._quietly() as progress:
            ledger, before, is_finished = run(Session(self.workspace, _TRIGGER, progress), scope)
        problems = _problems(ledger, scope) + [RESTLESS] * (not is_finished)
        findings = [f for f in reviewed(ledger) if not f.accepted and scope.covers(f.program, f.month)]
        for problem in problems:
            self._say(problem)
        if count := len({finding.id for finding in findings}):
            self._say(f"{count:,} finding{' is' if count == 1 else 's are'} open: see review().")
        return results.Run(
            ledger.last_run if ledger.last_run > before else None,
            results.frame((version for version in ledger.versions if version.run > before), results.VERSIONS),
            problems,
            results.frame(findings, results.FINDINGS),
        )

    def dry_run(self, first: str | None = None, last: str | None = None, program: str | None = None) -> pl.DataFrame:
        """The lines that `run` would change, and the rows behind them."""
        from assets.reports.differences import changes
        from orchestration.dry_runs import dry_run

        scope = _scope(first, last, program)
        with self._quietly() as progress, dry_run(self.workspace, scope, progress) as (ledger, before, _):
            found = self._changes(changes(ledger.after_run(before), ledger), ledger)
            problems = _problems(ledger, scope)
        for problem in problems:
            self._say(problem)
        return found

    def accept(self, findings: str | Iterable[str], reason: str, by: str | None = None) -> None:
        """Record that the findings with these ids are no slips."""
        from assets.ledger.acceptance import accept

        with self._session() as session:
            accept(session, [findings] if isinstance(findings, str) else findings, reason, by)

    def _table(self, issued: "Issued") -> pl.DataFrame:
        for warning in issued.warnings:
            self._say(warning)
        return invoice_table(self._ledger(), issued.invoices)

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
    ) -> pl.DataFrame:
        """Make an invoice for each party with something to bill, and return them. `NotReady` says why it cannot."""
        from assets.billing.issuing import issue

        month, (_, program), days = checked_month(month), chosen(None, program), (checked_day(date), checked_day(due))
        with self._quietly() as progress:
            issued = issue(self.workspace, progress, month, program, party, *days, interest, by, dry_run)
        return self._table(issued)

    def void(self, number: str, reason: str, *, date: Day | None = None, by: str | None = None) -> pl.DataFrame:
        """Issue the reversal of a party's latest invoice for a month, and return it."""
        from assets.billing.issuing import void

        with self._quietly() as progress:
            issued = void(self.workspace, progress, str(number), reason, checked_day(date), by)
        return self._table(issued)

    def estimates(self, month: str, program: str | None = None, through: Day | None = None) -> list["ProgramEstimate"]:
        """Each program's estimate, with the day that it is through, what it assumed, or why it is held."""
        from orchestration.dry_runs import estimate

        with self._quietly() as progress:
            return estimate(
                self.workspace, progress, checked_month(month), chosen(None, program)[1], checked_day(through)
            )

    def estimate(self, month: str, program: str | None = None, through: Day | None = None) -> pl.DataFrame:
        """The month's lines if nothing more happens. It raises rather than leave out a program that is held."""
        from assets.pipeline.estimating import all_lines

        found = self.estimates(month, program, through)
        if held := [f"{one.program} {month} cannot be estimated: {'; '.join(one.held)}" for one in found if one.held]:
            raise UserError("\n".join(held))
        for one in found:
            self._say(
                " ".join(
                    [f"{one.program} {month} is estimated through {one.through}.", *one.assumptions, *one.warnings]
                )
            )
        return all_lines(found)

    def withdraw(self, file: str) -> None:
        """Stop using a file, from the next run."""
        from assets.pipeline.withdrawal import withdraw

        with self._session() as session:
            self._say(withdraw(session, file))

    def cancel(self, file: str, *rows: int, part: str | None = None) -> None:
        """Stop using these rows of a file, from the next run."""
        from assets.pipeline.canceling import cancel

        if not rows:
            raise UsageError("Name the rows to cancel. To stop using a whole file, withdraw it.")
        with self._session() as session:
            self._say(cancel(session, file, rows, part))

    def restore(self, file: str, *rows: int, part: str | None = None, as_of: int | None = None) -> None:
        """Use a withdrawn file, canceled rows, or the content that a file had after a run, from the next run."""
        from assets.pipeline import canceling, withdrawal

        if rows and as_of is not None:
            raise UsageError("Give rows or as_of, not both.")
        with self._session() as session:
            if rows:
                self._say(canceling.reinstate(session, file, rows, part))
            else:
                self._say(
                    withdrawal.restore(session, file) if as_of is None else withdrawal.recover(session, file, as_of)
                )

    def calculate(self, command: str, *arguments: object, **options: object) -> pl.DataFrame:
        """A program's own command, with the command line's arguments: `calculate("rmr bids", "2015-03-10")`."""
        import click

        from assets.programs.common.calculator import calculators_of
        from assets.reports.calculated import result_table, write_files
        from orchestration.dry_runs import rehearsed_inputs

        known = {f"{name} {one.name}": (name, one) for name in Scope().programs for one in calculators_of(name)}
        known |= {one.name: (name, one) for name, one in known.values() if one.is_top_level}
        if command not in known:
            raise not_found("command", command, known, "in the programs")
        program, calculator = known[command]
        given_options = {name.replace("_", "-"): value for name, value in options.items() if value is not None}
        flags = [
            f"--{name}" + f"={value}" * (value is not True)
            for name, value in given_options.items()
            if value is not False
        ]
        try:
            parser = click.Command(command, params=list(calculator.parameters))
            given = parser.make_context(command, [*flags, "--", *map(str, arguments)]).params
        except click.ClickException as error:
            raise UsageError(error.format_message()) from None
        datasets = ("parameters", *calculator.datasets)
        with self._quietly() as progress, rehearsed_inputs(self.workspace, progress, datasets, program) as (inputs, _):
            sheet = calculator.compute(inputs, **given)
            written = write_files(self.workspace, program, calculator, sheet)
        for message in (
            *dict.fromkeys(notice.text for notice in sheet.warnings),
            *(f"Wrote {path}" for path in written),
        ):
            self._say(message)
        return result_table(calculator, sheet)
