"""What one party's lines for a subject come to, and which rows they rest on, in a form that can be compared."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from assets.determinants.rulebook import PARAMETERS
from assets.reports.evidence.conformance import Conformance
from assets.reports.evidence.own_copies import plain, row_named
from assets.reports.evidence.recompute import steps
from assets.reports.evidence.releases import Release
from assets.reports.explain.tree import Json
from validations.datasets import DATASETS

Key = tuple[Any, ...]


@dataclass
class CitedRow:
    """A row of a file, as a lineage cites it."""

    dataset: str
    # The values of its key, in words.
    label: str
    source: Json
    # What the lineage says is in each of its columns.
    cells: dict[str, set[Any]] = field(default_factory=dict)


class Claim:
    """Rows go by their dataset and key, so that neither a file's name nor the order of its rows matters."""

    def __init__(self, lines: list[Json], walked: Conformance, rules: Release) -> None:
        """`walked` is the `Conformance` that the lines have been through. What `rules` never read is left out."""
        tables = [table for books in rules.books.values() for book in books for table in book.tables.values()]
        inputs = {(table.name, name) for table in tables for name in table.determinants}
        deciding = {name for table in tables for rule in table.determinants.values() for name in rule.because}
        self.amounts = {line["charge"]: Decimal(line["amount"]) for line in lines}
        self.others = {tuple(map(plain, key)): total for key, total in walked.others.items()}
        self.rows: dict[Key, CitedRow] = {}
        for spot, step in walked.cited:
            name = PARAMETERS if step["kind"] == "parameter" else spot.table.dataset
            is_read = name == PARAMETERS or (spot.table.name, step["name"]) in inputs
            if is_read and step.get("sources") and (dataset := DATASETS.get(name)):
                key, about = row_named(dataset, spot, step, walked.evidence)
                row = self._row(name, key, step["sources"][0])
                cells = {column: value for column, value in about.items() if column in dataset.names}
                for column, value in (cells | {step["name"]: step["value"]}).items():
                    row.cells.setdefault(column, set()).add(value)
        # No value is read from these, but they decide which others are, as an event decides a baseline's days.
        for choice in (choice for line in lines for step in steps(line["tree"]) for choice in step.get("chosen", ())):
            if choice.get("sources") and choice["table"] in deciding:
                self._row(choice["table"], choice["at"], choice["sources"][0])

    def _row(self, dataset: str, key: Json, source: Json) -> CitedRow:
        identity = (dataset, *((name, plain(key[name])) for name in sorted(key)))
        if identity not in self.rows:
            label = ", ".join(str(value) for value in key.values() if value is not None)
            self.rows[identity] = CitedRow(dataset, label, source)
        return self.rows[identity]
