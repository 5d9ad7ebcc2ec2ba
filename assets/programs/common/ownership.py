"""Who is paid for a resource or a load in a month, since that can change."""

from dataclasses import dataclass

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import PARTY, RuleBook, Table
from assets.programs.common.program import Month
from validations.datasets import DATASETS


@dataclass(frozen=True)
class Ownership:
    # The changes that are in force in the month, and the column that names their party.
    changes: Table
    column: str

    def _in_force(self, month: Month) -> pl.DataFrame:
        return month.rows(f"stg_{self.changes.dataset}").sort("from_month").unique(self.changes.key, keep="last")

    def with_party(self, month: Month, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows of the list of resources or loads, with the month's `party`."""
        changes = self._in_force(month).select(*self.changes.key, pl.col(self.column).alias(PARTY))
        rows = rows.join(changes, on=self.changes.key, how="left", maintain_order="left")
        return rows.with_columns(pl.col(PARTY).fill_null(pl.col(self.column)))

    def put(self, calculation: Calculation, month: Month, owned: pl.DataFrame) -> None:
        calculation.put(self.changes, self._in_force(month).join(owned, on=self.changes.key, how="semi"))

    def explains(self, table: Table) -> None:
        """Have each of the table's charges cite the change that decided its party. Call it once they are declared."""
        for determinant in table.determinants.values():
            if determinant.charge:
                determinant.because[self.changes.name] = self.changes.key


def declare_ownership(book: RuleBook, dataset: str, column: str) -> Ownership:
    """`column` names the party in this dataset, and is dated by another."""
    listed = DATASETS[dataset]
    changes = Table("transfer", tuple(listed.key), dataset=listed.column(column).dated_by, notes=(column, "from_month"))
    return Ownership(book.add(changes), column)
