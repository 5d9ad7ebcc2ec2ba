"""The methods that settle: runs, dry runs, estimates and calculators."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import polars as pl

from assets.errors import UsageError, UserError
from assets.ingest.inbox import folder_of, passed_over, scan
from assets.ledger.ledger import Ledger
from assets.ledger.payments import are_payments_waiting
from assets.ledger.pending import RESTLESS, Scope, waiting_files
from assets.ledger.records import HELD
from assets.ledger.session import Session
from assets.reports.lookup import not_found
from assets.reports.review import reviewed
from assets.samples.needs import why_nothing_settled
from capsettle import results
from capsettle.actions.base import Base
from capsettle.arguments import Day, checked_day, checked_month, chosen

if TYPE_CHECKING:
    from assets.determinants.sheet import Sheet
    from assets.pipeline.estimating import ProgramEstimate
    from assets.programs.common.calculator import Calculator
    from orchestration.run import Executor


def _scope(first: str | None, last: str | None, program: str | None) -> Scope:
    (first, program), (last, _) = chosen(first, program), chosen(last, None)
    if first and last and first > last:
        raise UsageError(f"The first month, {first}, is after the last, {last}.")
    return Scope.of(program, first, last)


def _problems(ledger: Ledger, scope: Scope) -> list[str]:
    held = [s for s in ledger.states().values() if s.state == HELD and scope.covers(s.program, s.month)]
    return [
        *(f"{refusal.name} is refused: {'; '.join(refusal.problems)}" for refusal in ledger.refusals),
        *(f"{state.program} {state.month} is held: {'; '.join(state.reasons)}" for state in held),
    ]


class Running(Base):
    def _ledger_with_cash(self) -> Ledger:
        """Return the ledger, and say if it lacks payments that the inbox has."""
        ledger = self.ledger()
        if are_payments_waiting(ledger) or "payments" in map(folder_of, waiting_files(ledger, scan(self.workspace))):
            self._say("The payments have changed since the last run. Run, to enter them.")
        for refusal in (refusal for refusal in ledger.refusals if "payments" in refusal.datasets):
            self._say(f"{refusal.name} is refused, so its payments are not entered: {'; '.join(refusal.problems)}")
        return ledger

    def run(
        self,
        first: str | None = None,
        last: str | None = None,
        program: str | None = None,
        *,
        executor: "Executor" = "in process",
    ) -> results.Run:
        """Take in new files, then settle every ended month whose inputs or rules changed.

        With the executor "multiprocess", large work goes to child processes, which import the main module again.
        """
        from orchestration import cluster
        from orchestration.run import prepare, run

        scope, cash = _scope(first, last, program), []
        if executor == "cluster":
            cluster.require_setup()
        with self._working() as progress:
            session = Session(self.workspace, self._trigger, progress)
            ledger, before, is_finished = run(session, scope, executor)
            if are_payments_waiting(ledger):
                from assets.billing.cash import enter_payments

                cash, ledger = enter_payments(session, prepare), session.ledger
        problems = _problems(ledger, scope) + [RESTLESS] * (not is_finished)
        findings = [f for f in reviewed(ledger) if not f.accepted and scope.covers(f.program, f.month)]
        ignored = passed_over(self.workspace)
        has_posted = any(version.run > before for version in ledger.versions)
        for message in (*ignored, *cash, *([] if has_posted else why_nothing_settled(ledger)), *problems):
            self._say(message)
        if count := len({finding.id for finding in findings}):
            self._say(f"{count:,} finding{' is' if count == 1 else 's are'} open: see review().")
        return results.Run(
            ledger.last_run if ledger.last_run > before else None,
            results.frame((version for version in ledger.versions if version.run > before), results.VERSIONS),
            problems,
            results.frame(findings, results.FINDINGS),
            ignored,
            cash,
            ledger,
            before,
            is_finished,
        )

    @contextmanager
    def rehearsal(
        self, first: str | None = None, last: str | None = None, program: str | None = None
    ) -> Iterator[tuple[Ledger, Ledger]]:
        """Make a dry run, and yield the ledger before and after it. They can be read only within the block."""
        from orchestration.dry_runs import dry_run

        scope = _scope(first, last, program)
        with self._working() as progress, dry_run(self.workspace, scope, progress) as (ledger, before, _):
            progress("")
            yield ledger.after_run(before), ledger
            for problem in _problems(ledger, scope):
                self._say(problem)

    def dry_run(self, first: str | None = None, last: str | None = None, program: str | None = None) -> pl.DataFrame:
        """The lines that `run` would change, and the rows behind them."""
        from assets.reports.differences import changes

        with self.rehearsal(first, last, program) as (before, after):
            return results.change_table(changes(before, after), after)

    def estimates(self, month: str, program: str | None = None, through: Day | None = None) -> list["ProgramEstimate"]:
        """Each program's estimate, with the day that it is through, what it assumed, or why it is held."""
        from orchestration.dry_runs import estimate

        with self._working() as progress:
            return estimate(
                self.workspace, progress, checked_month(month), chosen(None, program)[1], checked_day(through)
            )

    def estimate(self, month: str, program: str | None = None, through: Day | None = None) -> pl.DataFrame:
        """The month's lines if nothing more happens. It raises rather than leave out a program that is held."""
        found = self.estimates(month, program, through)
        if held := [f"{one.program} {month} cannot be estimated: {'; '.join(one.held)}" for one in found if one.held]:
            raise UserError("\n".join(held))
        for one in found:
            self._say(
                " ".join(
                    [f"{one.program} {month} is estimated through {one.through}.", *one.assumptions, *one.warnings]
                )
            )
        return results.estimated_lines(found)

    @contextmanager
    def calculation(self, program: str, calculator: "Calculator", **given: object) -> Iterator[tuple["Sheet", Ledger]]:
        """Work one of a program's calculators on the inbox as it stands. Its lineage lasts only within the block."""
        from assets.reports.calculated import write_files
        from orchestration.dry_runs import rehearsed_inputs

        datasets = ("parameters", *calculator.datasets)
        with self._working() as progress, rehearsed_inputs(self.workspace, progress, datasets, program) as found:
            sheet = calculator.compute(found[0], **given)
            progress("")
            yield sheet, found[1]
            written = write_files(self.workspace, program, calculator, sheet)
        for warning in dict.fromkeys(notice.text for notice in sheet.warnings):
            self._say(warning)
        for path in written:
            self._say(f"Wrote {path}, and sent nothing.")

    def calculate(self, command: str, *arguments: object, **options: object) -> pl.DataFrame:
        """A program's own command, with the command line's arguments: `calculate("rmr bids", "2015-03-10")`."""
        import click

        from assets.programs.common.calculator import calculators_of
        from assets.reports.calculated import result_table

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
        with self.calculation(program, calculator, **given) as (sheet, _):
            return result_table(calculator, sheet)
