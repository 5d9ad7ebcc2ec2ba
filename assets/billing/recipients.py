"""Whom an invoice is addressed to, from the dataset `parties`."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import polars as pl

from assets.determinants.lineage import Source
from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.reports.explain.view import View
from validations.ids import folded, is_misspelling


class Recipient(NamedTuple):
    name: str
    # The lines under the name.
    address: tuple[str, ...] = ()
    reference: str = ""
    # The party's own name, if someone else is billed for it.
    for_party: str = ""


def _folded(name: str) -> str:
    return pl.select(folded(pl.lit(name))).item()


class Directory:
    def __init__(self, ledger: Ledger, rows: pl.DataFrame, parties: Collection[str]) -> None:
        """`parties` are all who have lines in the ledger, so that none is taken for a misspelling of another."""
        self._view, self._rows = View(ledger.file, "UTC"), dict[str, dict[str, Any]]()
        for row in rows.sort("src_file", "src_row").with_columns(folded=folded(pl.col("party"))).to_dicts():
            if (other := self._rows.setdefault(row["folded"], row)) is not row:
                raise UserError(
                    f"{self._cite(other)} and {self._cite(row)} both give {row['party']}, but for its case or spacing. "
                    "Keep one."
                )
        named = pl.DataFrame({"name": [*parties, *rows["bill_to"].drop_nulls()]}, {"name": pl.String})
        self._known = set(named.select(folded(pl.col("name")))["name"])
        self._parties = {_folded(party) for party in parties}

    def _cite(self, row: dict[str, Any]) -> str:
        return self._view.cite([Source(row["src_file"], row["src_part"], (row["src_row"],))])

    def _row(self, name: str) -> dict[str, Any]:
        """A near miss would send the invoice to the wrong place, for good, so it stops the issue."""
        if (key := _folded(name)) in self._rows:
            return self._rows[key]
        for other, row in self._rows.items():
            if (other not in self._known or key not in self._parties) and is_misspelling(name, row["party"]):
                raise UserError(
                    f"parties has no row for {name}, but {self._cite(row)} has one for {row['party']}. "
                    f"Correct the name, or add a row for {name}."
                )
        return {"party": name}

    def recipient(self, party: str) -> Recipient:
        own = self._row(party)
        billed = self._row(own["bill_to"]) if own.get("bill_to") else own
        if billed is not own and billed.get("bill_to") and _folded(billed["bill_to"]) != billed["folded"]:
            raise UserError(
                f"{self._cite(own)} bills {billed['party']} for {party}, but {self._cite(billed)} bills "
                f"{billed['bill_to']} in turn. In bill_to, name the one who gets the invoice."
            )
        name = own.get("name") or party
        lines = [billed.get("attention") or "", *re.split(r"[;\r\n]", billed.get("address") or "")]
        return Recipient(
            name if billed is own else billed.get("name") or billed["party"],
            tuple(line.strip() for line in lines if line.strip()),
            own.get("reference") or billed.get("reference") or "",
            "" if billed is own else name,
        )
