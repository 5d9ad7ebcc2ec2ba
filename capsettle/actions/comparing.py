"""The methods that compare two runs, or our lines with a counterparty's statement."""

import os
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, cast

import polars as pl

from assets.database import machine_faults
from assets.errors import UsageError
from assets.ledger.ledger import MONEY, Ledger
from assets.text import some
from capsettle import results
from capsettle.actions.base import Base, FilePath
from capsettle.arguments import Day, checked_day, chosen

if TYPE_CHECKING:
    from assets.reports.counterparty.choices import Choices
    from assets.reports.counterparty.comparison import Comparison
    from assets.reports.counterparty.mapping import Mapping
    from assets.reports.differences import Change
    from assets.reports.interest import Quarter
    from capsettle.books import Books


class Comparing(Base):
    def changes(
        self, run_a: int, run_b: int, month: str | None = None, program: str | None = None, party: str | None = None
    ) -> list["Change"]:
        """As `diff`, but return each changed line as a record, with the values and rows of its causes."""
        from assets.reports.differences import changes

        (month, program), before, after = chosen(month, program), self.ledger(run_a), self.ledger(run_b)
        self._flag_unsettled(after, month, program)
        return [change for change in changes(before, after, program, month) if party in (None, change.party)]

    def interest_periods(self, first: Day, last: Day) -> list["Quarter"]:
        """The quarters from the first day up to the last, which earns no interest, each with its days and its rate."""
        from assets.reports.interest import DATASETS, quarters
        from orchestration.dry_runs import rehearsed_inputs

        start, end = checked_day(first), checked_day(last)
        if not (start and end and start <= end):
            raise UsageError("Give the two days of interest in their order of time.")
        with self._working() as progress, rehearsed_inputs(self.workspace, progress, DATASETS) as (inputs, _):
            return quarters(inputs, start, end)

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
        from assets.reports.interest import interest_on

        found = self.changes(run_a, run_b, month, program, party)
        table = results.change_table(found, self.ledger())
        if interest is None:
            return table
        periods = self.interest_periods(*interest)
        return table.with_columns(interest=pl.Series([interest_on(c.difference, periods) for c in found], dtype=MONEY))

    def comparison(
        self,
        file: FilePath | None = None,
        *,
        mapping: "FilePath | Mapping | None" = None,
        party: str | None = None,
        all_parties: bool = False,
        as_of: int | None = None,
        month: str | None = None,
        program: str | None = None,
    ) -> "Comparison":
        """Every line of a counterparty's statement beside ours. With no file, those of the latest received."""
        from assets.reports.reconcile import reconciled

        ledger = self.ledger(as_of)
        if file is None:
            if mapping:
                raise UsageError("A mapping goes with a file. Statements that were received are in our names already.")
            return self._received_comparison(ledger, month, program, party, all_parties)
        with machine_faults():
            chosen_mapping = self._mapping(file, mapping, month, program)
            comparison, warnings = reconciled(ledger, Path(file), chosen_mapping, party, all_parties)
        self._remark_on(comparison, ledger, warnings)
        return comparison

    def _received_comparison(
        self, ledger: Ledger, month: str | None, program: str | None, party: str | None, all_parties: bool
    ) -> "Comparison":
        from assets.reports.counterparty.comparison import compare_each

        lines = cast("Books", self).latest_statement_lines(month, program)
        lines = lines.filter(pl.col("party") == party) if party else lines
        if lines.is_empty():
            raise UsageError("No such statement has been received. Receive one first, or give the file to compare.")
        with machine_faults():
            comparison = compare_each(ledger, lines, all_parties and not party)
        self._remark_on(comparison, ledger, [f"Compared with {some(lines['statement'].sort())}."])
        return comparison

    def _remark_on(self, comparison: "Comparison", ledger: Ledger, warnings: list[str]) -> None:
        """Say what is doubtful in their statement, and which of our months are stale or held."""
        for warning in (*warnings, *comparison.notes, *comparison.wrong_totals):
            self._say(str(warning))
        for (when,), lines in comparison.lines.sort("month").group_by("month", maintain_order=True):
            for name in [None] if comparison.names_no_program else sorted(set(lines["program"])):
                self._flag_unsettled(ledger, when, name)

    def _mapping(
        self, file: FilePath, given: "FilePath | Mapping | None", month: str | None, program: str | None
    ) -> "Mapping":
        from assets.reports.reconcile import mapping_for

        named = os.fspath(given) if isinstance(given, os.PathLike) else given or None
        return mapping_for(self.workspace, Path(file), named, *chosen(month, program))

    def reconcile(
        self,
        file: FilePath | None = None,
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
        found = self.comparison(
            file,
            mapping=mapping or layout,
            party=party,
            all_parties=all_parties,
            as_of=as_of,
            month=month,
            program=program,
        )
        for number, suggestion in found.suggestions.items():
            self._say(f"Suggestion {number} is not confirmed: {suggestion}")
        return found.differences(Decimal(str(tolerance)))

    def proposal(
        self,
        file: FilePath,
        save: str | None = None,
        *,
        mapping: "FilePath | Mapping | None" = None,
        as_of: int | None = None,
        month: str | None = None,
        program: str | None = None,
        overwrite: bool = False,
    ) -> "Mapping":
        """As `propose_mapping`, but return the mapping itself. It starts from `mapping`, if one is given."""
        from assets.reports.counterparty.matching import propose_mapping

        with machine_faults():
            found = propose_mapping(self.ledger(as_of), Path(file), self._mapping(file, mapping, month, program))
        if save:
            self.save_mapping(save, found, overwrite=overwrite)
        return found

    def propose_mapping(self, file: FilePath, save: str | None = None, *, overwrite: bool = False) -> str:
        """A mapping for a counterparty's statement, as TOML. `save` keeps it by name, if the name is free."""
        return self.proposal(file, save, overwrite=overwrite).toml()

    def mappings(self) -> list[str]:
        """The names of the saved mappings."""
        from assets.reports.counterparty.mapping import saved_names

        return saved_names(self.workspace)

    def saved_mapping(self, name: str) -> "Mapping":
        """The mapping that is saved under this name."""
        from assets.reports.counterparty.mapping import saved_mapping

        with machine_faults():
            return saved_mapping(self.workspace, name)

    def save_mapping(self, name: str, mapping: "Mapping", *, overwrite: bool | str = False) -> None:
        """Keep a mapping by name. `overwrite` is True, or the `NameTaken.state` of the one mapping to replace."""
        from assets.reports.counterparty.mapping import save_mapping

        with machine_faults():
            self._say(f"Saved as {save_mapping(self.workspace, name, mapping, overwrite)}.")

    def confirm_mapping(self, name: str, *numbers: int) -> None:
        """Confirm these suggestions of a saved mapping, so that they apply from now on."""
        before = self.saved_mapping(name)
        self.save_mapping(name, before.confirming(numbers), overwrite=True)
        for number in numbers:
            self._say(f"Confirmed: {before.suggestions[number - 1].claim}.")

    def statement_names(self, file: FilePath, mapping: "Mapping", as_of: int | None = None) -> "Choices":
        """Each name in a statement, with what the mapping takes it for and the names of ours that it could be."""
        from assets.reports.counterparty.choices import choices

        with machine_faults():
            return choices(self.ledger(as_of), Path(file), mapping)
