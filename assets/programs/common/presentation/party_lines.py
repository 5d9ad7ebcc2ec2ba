"""What a program's charts and workbook sheets see of a statement."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import polars as pl

from assets.determinants.lineage import Lineage
from assets.determinants.sheet import Sheet
from assets.programs.common.figures import Figure, figure_of
from validations.programs import PROFILES

PROGRAM_NAMES = {name: profile.title for name, profile in PROFILES.items()}
SUBJECT_NAMES = {name: profile.subject for name, profile in PROFILES.items()}


@dataclass
class PartyLines:
    """One party's lines for one program and month. The sheet behind them holds other parties' rows too: see `own`."""

    program: str
    month: str
    party: str
    lines: pl.DataFrame
    lineage: Lineage

    @cached_property
    def figures(self) -> dict[tuple[str, str], Figure]:
        """The quantity and rate of each subject's charge."""
        return {
            line: figure_of(self.lineage, self.party, *line) for line in self.lines.select("subject", "charge").rows()
        }

    @property
    def sheet(self) -> Sheet:
        return self.lineage.sheet

    @property
    def total(self) -> Decimal:
        return Decimal(self.lines["amount"].sum())

    @property
    def subjects(self) -> list[str]:
        return self.lines["subject"].unique(maintain_order=True).to_list()

    @cached_property
    def clauses(self) -> dict[str, str]:
        """The tariff clause of each charge."""
        return {name: table.determinants[name].clause for table, names in self.sheet.charges() for name in names}

    def own(self, table: str) -> pl.DataFrame:
        """The party's rows of a table that has charges, for the subjects on this statement."""
        if table not in self.sheet.frames:
            return pl.DataFrame()
        subject = self.sheet.tables[table].subject
        return self.sheet.frames[table].filter(pl.col("party") == self.party, pl.col(subject).is_in(self.subjects))
