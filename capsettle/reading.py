"""The methods of `Books` that change nothing in the ledger."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from assets.billing import listing
from assets.database import machine_faults
from assets.errors import UsageError
from assets.ingest.inbox import scan
from assets.ledger.balances import issued_lines
from assets.ledger.ledger import MONEY, Ledger
from assets.ledger.pending import month_states, waiting_files
from assets.ledger.records import SETTLED
from assets.reports import status
from assets.reports.lookup import not_found
from assets.reports.review import party_totals, reviewed
from assets.workspace import Workspace
from capsettle import results
from capsettle.arguments import Day, checked_day, checked_month, checked_program, chosen
from orchestration.logs import libraries_logged

if TYPE_CHECKING:
    from assets.reports.differences import Change
    from assets.reports.evidence.verify_pack import Verdict

FilePath = str | os.PathLike[str]


class Reader:
    def __init__(self, folder: FilePath | None = None, say: Callable[[str], None] | None = None) -> None:
        self.workspace = Workspace.at(None if folder is None else os.fspath(folder)).check()
        self._say = say or (lambda message: print(message, file=sys.stderr))

    def __repr__(self) -> str:
        return f"capsettle.open({str(self.workspace.root)!r})"

    def _ledger(self, as_of: int | None = None) -> Ledger:
        with machine_faults():
            return Ledger.read(self.workspace.check()).as_of(as_of)

    @contextmanager
    def _quietly(self, _: Workspace | None = None) -> Iterator[Callable[[str], None]]:
        """Yields a way to show progress that shows none."""
        with machine_faults(), libraries_logged(self.workspace.check()):
            yield lambda _: None

    def _flag_unsettled(self, ledger: Ledger, month: str | None, program: str | None) -> None:
        waiting = None if ledger.is_past else waiting_files(ledger, scan(self.workspace))
        for (when, name), state in month_states(ledger, waiting).items():
            if state.state != SETTLED and month in (None, when) and program in (None, name):
                self._say(f"{name} {when} is {state.state}, and shows its last version: {'; '.join(state.reasons)}")

    def status(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """Each program and month: settled, stale or held, and why; and what is billed and left to bill."""
        (month, program), ledger = chosen(month, program), self._ledger()
        found = status.month_statuses(ledger, waiting_files(ledger, scan(self.workspace)), sides=True)
        for refusal in ledger.refusals:
            self._say(f"{refusal.name} is refused: {'; '.join(refusal.problems)}")
        return results.frame(
            (s for s in found if month in (None, s.month) and program in (None, s.program)), results.STATUS
        )

    def lines(
        self,
        month: str | None = None,
        program: str | None = None,
        party: str | None = None,
        *,
        as_of: int | None = None,
        issued: bool = False,
    ) -> pl.DataFrame:
        """The statement lines, or with `issued` those last issued. A positive amount is paid to the party."""
        (month, program), ledger = chosen(month, program), self._ledger(as_of)
        if issued:
            found = issued_lines(ledger, month, program)
        else:
            found = ledger.lines(list(ledger.current(program, month).values()))
            self._flag_unsettled(ledger, month, program)
        if party is not None and found.height and party not in found["party"]:
            self._say(str(not_found("party", party, found["party"], "in these lines")))
        return found if party is None else found.filter(party=party)

    def review(self, month: str | None = None, program: str | None = None, party: str | None = None) -> results.Review:
        """Each party's total beside what it was billed and its month before, and the findings."""
        (month, program), ledger = chosen(month, program), self._ledger()
        self._flag_unsettled(ledger, month, program)
        return results.Review(
            results.frame(party_totals(ledger, month, program, party), results.PARTIES),
            results.frame(reviewed(ledger, month, program, party), results.FINDINGS),
        )

    def invoices(self, month: str | None = None, program: str | None = None, party: str | None = None) -> pl.DataFrame:
        """The invoices, true-ups and reversals. `files` are names in `out/invoices/`."""
        ledger = self._ledger()
        return listing.invoice_table(ledger, listing.selected(ledger, *chosen(month, program), party))

    def journal(self, first: Day | None = None, last: Day | None = None) -> pl.DataFrame:
        """Double entries for the invoices dated from `first` through `last`."""
        from assets.billing.journal import journal

        return journal(self._ledger(), checked_day(first), checked_day(last))

    def history(self) -> list[dict[str, Any]]:
        """The runs, with the files that each took in and the versions that it posted."""
        return status.history(self._ledger())

    def explain(
        self,
        month: str,
        program: str,
        subject: str,
        charge: str,
        party: str | None = None,
        *,
        as_of: int | None = None,
        depth: int | None = None,
    ) -> dict[str, Any]:
        """How a line came about, as the tree that `explain --format json` prints."""
        from assets.reports.explain.line import explained
        from assets.reports.explain.tree import TreeWriter

        month, program, ledger = checked_month(month), checked_program(program), self._ledger(as_of)
        node, view, line = explained(ledger, month, program, subject, charge, party)
        self._flag_unsettled(ledger, month, program)
        return TreeWriter(view).tree(node, depth) | {"line": line}

    def uses(
        self,
        file: str,
        row: int | None = None,
        *,
        month: str | None = None,
        program: str | None = None,
        as_of: int | None = None,
    ) -> pl.DataFrame:
        """The lines that depend on a file, or on one row of it."""
        from assets.pipeline.withdrawal import find_file
        from assets.reports.explain.uses import lines_using

        ledger = self._ledger(as_of)
        return lines_using(ledger, find_file(ledger, file).file, row, *chosen(month, program))

    def diff(
        self,
        run_a: int,
        run_b: int,
        month: str | None = None,
        program: str | None = None,
        party: str | None = None,
        *,
        interest: tuple[Day, Day] | None = None,
    ) -> pl.DataFrame:
        """The lines that changed, and the rows behind them. `interest` is its first day, and the day after its last."""
        from assets.reports.differences import changes

        (month, program), before, after = chosen(month, program), self._ledger(run_a), self._ledger(run_b)
        found = [change for change in changes(before, after, program, month) if party in (None, change.party)]
        table = self._changes(found, self._ledger())
        if interest is None:
            return table
        from assets.reports.interest import DATASETS, interest_on, quarters
        from orchestration.dry_runs import rehearsed_inputs

        first, last = map(checked_day, interest)
        if not (first and last and first <= last):
            raise UsageError("Give the two days of interest in their order of time.")
        with self._quietly() as progress, rehearsed_inputs(self.workspace, progress, DATASETS) as (inputs, _):
            periods = quarters(inputs, first, last)
        return table.with_columns(interest=pl.Series([interest_on(c.difference, periods) for c in found], dtype=MONEY))

    def _changes(self, changes: list["Change"], ledger: Ledger) -> pl.DataFrame:
        from assets.reports.differences import cause_in_words

        causes = [[cause_in_words(cause, ledger) for cause in change.causes] or [change.note] for change in changes]
        return results.frame(changes, results.CHANGES).with_columns(causes=pl.Series(causes, dtype=pl.List(pl.String)))

    def reconcile(
        self,
        file: FilePath,
        *,
        tolerance: Decimal | str = "0.00",
        layout: FilePath | None = None,
        party: str | None = None,
        all_parties: bool = False,
        as_of: int | None = None,
        mapping: FilePath | None = None,
        month: str | None = None,
        program: str | None = None,
    ) -> pl.DataFrame:
        """The lines on which a counterparty's statement and ours disagree. `mapping` is a saved name, or a file."""
        from assets.reports.reconcile import mapping_for, reconciled

        ledger, given = self._ledger(as_of), mapping or layout
        with machine_faults():
            found = mapping_for(
                self.workspace, Path(file), os.fspath(given) if given else None, *chosen(month, program)
            )
            comparison, warnings = reconciled(ledger, Path(file), found, party, all_parties)
        for warning in (*warnings, *comparison.notes):
            self._say(warning)
        for when, name in sorted(set(comparison.lines.select("month", "program").rows())):
            self._flag_unsettled(ledger, when, name)
        return comparison.differences(Decimal(str(tolerance)))

    def propose_mapping(self, file: FilePath, save: str | None = None) -> str:
        """A mapping for a counterparty's statement, from the amounts that agree, as TOML. `save` keeps it by name."""
        from assets.reports.counterparty.mapping import save_mapping
        from assets.reports.counterparty.matching import propose_mapping
        from assets.reports.reconcile import mapping_for

        with machine_faults():
            mapping = propose_mapping(
                self._ledger(), Path(file), mapping_for(self.workspace, Path(file), None, None, None)
            )
            if save:
                save_mapping(self.workspace, save, mapping)
        return mapping.toml()

    def check(self, file: FilePath, dataset: str | None = None, rows: bool = False) -> pl.DataFrame:
        """Try a file without taking it in: a summary, or its `rows`. One that would be refused raises `UserError`."""
        from assets.ingest.preview import COLUMNS, preview, rows_as_read

        with machine_faults():
            contents, summary = preview(Path(file), dataset)
        for warning in contents.warnings:
            self._say(warning)
        return rows_as_read(contents) if rows else pl.DataFrame(summary, schema=COLUMNS, orient="row")

    def report(
        self,
        month: str | None = None,
        program: str | None = None,
        party: str | None = None,
        *,
        as_of: int | None = None,
    ) -> Path:
        """Write each party's statements. Returns the path of their index."""
        from assets.reports.statements.publish import publish

        (month, program), ledger = chosen(month, program), self._ledger(as_of)
        out = self.workspace.out / f"run-{as_of}" if as_of else self.workspace.out
        with machine_faults():
            publish(ledger, lambda _: None, program, month, party, out=out)
        self._flag_unsettled(ledger, month, program)
        return out / "index.html"

    def dispute(
        self,
        month: str,
        program: str,
        subject: str,
        party: str | None = None,
        *,
        as_of: int | None = None,
        output: FilePath | None = None,
    ) -> Path:
        """Write an evidence pack for one subject's lines. Returns its path."""
        from assets.reports.evidence.pack import save_pack

        month, program, ledger = checked_month(month), checked_program(program), self._ledger(as_of)
        self._flag_unsettled(ledger, month, program)
        with machine_faults():
            return save_pack(ledger, month, program, subject, party, Path(output) if output else None)[1]

    def verify(
        self,
        pack: FilePath | None = None,
        *,
        month: str | None = None,
        program: str | None = None,
        files: FilePath | None = None,
    ) -> "Verdict":
        """Recompute the ledger, or a pack. All is well if the result has no `problems`, and nothing `unchecked`."""
        from assets.pipeline.verify_workspace import verify_workspace
        from capsettle.pack_check import check_pack

        month, program = chosen(month, program)
        if pack:
            with machine_faults():
                return check_pack(Path(pack), Path(files) if files else None)
        if files:
            raise UsageError("`files` is for checking a pack, so name one.")
        with self._quietly() as progress:
            return verify_workspace(self.workspace, progress, program, month)
