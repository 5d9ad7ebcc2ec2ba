"""Reads a counterparty's statement, in its own names."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from assets.determinants import money
from assets.errors import UserError
from assets.ingest.files.grid import plain
from assets.ingest.problems import ROW, Doubt, Refusal
from assets.ingest.profile import DATE, NUMBER, Seen, columns_seen
from assets.ingest.read import grids_of, read_table_file
from assets.ledger.ledger import LINE_KEY, MONEY
from assets.reports.counterparty.mapping import Mapping, as_toml
from assets.text import unguarded
from validations.declare import MONTH, Dataset, amount, identifier

# It may lack any column but the amount, and is then compared by totals.
STATEMENT = Dataset(
    "statement",
    "A counterparty's statement.",
    (),
    (
        replace(MONTH, optional=True),
        *(identifier(name, f"The {name}", "", optional=True) for name in LINE_KEY[1:]),
        amount("amount", "$", "Positive when paid to the party"),
    ),
    # A statement may itemise one charge over several rows.
    repeats_keys=True,
)
_TOTAL = r"(?i)^(grand |sub-?|net |invoice )?(totals?|sum|amount due|balance)( due)?:?$"
# In this order, since "Charge amount" is an amount and "Customer unit" a subject.
_MEANINGS = {
    "month": r"month|period",
    "program": r"program|product|market",
    "amount": r"amount|total|^net|^due|dollars|^usd$|^value$",
    "subject": r"subject|^unit(name|id)?$|resource|asset|load|designation|plant|site|facility|contract|generator",
    "party": r"party|customer|participant|company|owner|aggregator|supplier|seller|vendor|entity|^lse|payee|billto",
    "charge": r"charge|descr|item|type|component|service|category|code",
}
_NO_CHARGE = r"^(line|row|no|id)$|quantity|qty|rate$|price|mwh?$|hours$|days$|year|number|version"


def read_statement(path: Path, mapping: Mapping) -> tuple[pl.DataFrame, list[str]]:
    """Each row's key, with null where the statement does not say, its amount in their sign, and its row number."""
    try:
        rows, warnings = read_table_file(path, STATEMENT, mapping.parsed_layout())
    except Refusal as refusal:
        raise UserError("\n  ".join([f"{path.name} cannot be read:", *refusal.problems])) from None
    rows = rows.select(
        "month",
        *(pl.Series(name, [text and unguarded(text) for text in rows[name]], pl.String) for name in LINE_KEY[1:]),
        ROW,
        amount=pl.Series([money.cents(money.decimal(value)) for value in rows["amount"]], dtype=MONEY),
    )
    rows, skipped = _without_subtotals(rows)
    if rows.is_empty():
        raise UserError(f"{path} has no lines, so there is nothing to compare.")
    # What it lacks is said with the comparison.
    return rows, [text for text in warnings if not (isinstance(text, Doubt) and "is ignored" in text)] + skipped


def _without_subtotals(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """A row named "Total" says no more than an empty name. Beside the rows that it sums up, it is left out."""
    names = LINE_KEY[2:]
    marked = pl.any_horizontal(pl.col(names).str.contains(_TOTAL)).fill_null(False)
    rows = rows.with_columns(pl.when(~pl.col(names).str.contains(_TOTAL)).then(pl.col(names)), is_total=marked)
    depth = pl.sum_horizontal(pl.col(names).is_not_null())
    is_extra = pl.col("is_total") & (depth < depth.max())
    extra = rows.filter(is_extra)[ROW]
    said = (
        [f"row {extra[0]} is a total of other rows, and was left out with {len(extra) - 1} like it"]
        if len(extra)
        else []
    )
    return rows.filter(~is_extra).drop("is_total"), said


def proposed_layout(path: Path, given: dict[str, Any]) -> dict[str, Any]:
    """The sections of a layout that read it, by what its headings mean. Columns that are `given` stand."""
    if given.get("columns") or given.get("wide"):
        return given
    try:
        grids = grids_of(path, as_toml(given))
    except Refusal as refusal:
        raise UserError("\n  ".join([f"{path.name} cannot be read:", *refusal.problems])) from None
    seen = columns_seen(max(grids, key=lambda grid: grid.rows.height)) if grids else []
    columns: dict[str, Seen] = {plain(one.heading): one for one in seen if plain(one.heading) in STATEMENT.names}
    for name, pattern in _MEANINGS.items():
        fitting = [one for one in seen if one not in columns.values() and re.search(pattern, plain(one.heading))]
        fitting = [one for one in fitting if name in ("month", "subject") or (one.kind == NUMBER) == (name == "amount")]
        if fitting and name not in columns:
            columns[name] = fitting[-1] if name == "amount" else fitting[0]
    left = [one for one in seen if one not in columns.values() and one.heading]
    words = [one for one in left if one.kind not in (NUMBER, DATE, None)]
    charges = [one for one in left if one.kind == NUMBER and not re.search(_NO_CHARGE, plain(one.heading))]
    layout = dict(given)
    if "charge" not in columns and charges and (len(charges) > 1 or "amount" not in columns):
        total = columns.pop("amount", None)
        charges += [total] if total and not re.search(r"total|^net|due$|^amount$", plain(total.heading)) else []
        if len(charges) > 1:
            layout["wide"] = {"each": "charge", "value": "amount", "columns": [one.heading for one in charges]}
        else:
            columns["amount"] = charges[0]
    for name in ("subject", "charge"):
        if words and name not in columns and not (name == "charge" and "wide" in layout):
            columns[name] = words.pop(0)
    return {"columns": {name: one.heading for name, one in columns.items() if plain(one.heading) != name}} | layout
