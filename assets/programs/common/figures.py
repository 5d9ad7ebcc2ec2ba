"""The quantity and rate that a statement or an invoice shows beside a line's amount.

A program declares `FIGURES` in its `figures.py`: for each charge, a function from a `Line` to a `Figure`. They only
read what the month's sheet has stored, so they can change no amount.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from assets.determinants.lineage import Lineage, Row
from assets.programs.common.parts import declared


class Figure(NamedTuple):
    quantity: float | None = None
    unit: str = ""
    rate: float | None = None
    rate_unit: str = ""
    # What else it takes to get from those to the amount, such as a factor or a cap.
    basis: str = ""

    @property
    def quantity_text(self) -> str:
        return "" if self.quantity is None else f"{number(self.quantity)} {self.unit}"

    @property
    def rate_text(self) -> str:
        return "" if self.rate is None else f"{number(self.rate, least=2)} {self.rate_unit}"


def number(value: float, least: int = 0, most: int | None = None) -> str:
    """With thousands marked, and from `least` to `most` decimals.

    By default it has nine digits, so that a quantity times its rate gives an amount in the millions to about a cent.
    """
    most = most if most is not None else min(12, max(least, 8 - Decimal(value).adjusted()))
    whole, _, decimals = f"{round(value, most) + 0:,.{most}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(least, '0')}".rstrip(".")


@dataclass(frozen=True)
class Line:
    """A row of a table that has charges. Names are written as in formulas: `column`, or `table.column`."""

    lineage: Lineage
    table: str
    row: Row

    def __getitem__(self, name: str) -> Any:
        """None if the row that it names is not there."""
        table, _, column = name.rpartition(".")
        owner = self.parent(table) if table else self
        return owner.row.get(column)

    def parent(self, table: str) -> "Line":
        declared = self.lineage.sheet.tables.get(table)
        rows = self.lineage.rows(table, {key: self.row.get(key) for key in declared.key}) if declared else []
        return Line(self.lineage, table, rows[0] if rows else {})

    def each(self, name: str) -> list[Any]:
        """The values in the rows that belong to this one."""
        table, _, column = name.partition(".")
        key = self.lineage.sheet.tables[self.table].key
        return [row[column] for row in self.lineage.rows(table, {part: self.row[part] for part in key})]

    def total(self, name: str) -> float:
        return float(sum(self.each(name)))

    def if_capped(self, charge: str, uncapped: float, text: str) -> str:
        """The text, if the line's amount falls short of this one."""
        return text if abs(self[charge]) < abs(uncapped) - 0.01 else ""


Figures = dict[str, Callable[[Line], Figure]]
_SHARED: Figures = {"adjustment": lambda line: Figure(basis="; ".join(line.each("adjustment.reason")))}


def figure_of(lineage: Lineage, party: str, subject: str, charge: str) -> Figure:
    """An empty one, if the charge has no quantity or rate."""
    rule = (declared(lineage.sheet.book, "figures", "FIGURES", {}) | _SHARED).get(charge)
    if rule and (node := lineage.line(party, subject, charge)) and node.place:
        return rule(Line(lineage, node.place.table.name, node.place.row))
    return Figure()
