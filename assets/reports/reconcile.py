"""Compares a counterparty's statement with ours."""

from decimal import Decimal
from pathlib import Path

import polars as pl

from assets.errors import UserError
from assets.ingest.layout import FILE_NAME
from assets.ledger.ledger import LINE_KEY, Ledger
from assets.reports.counterparty.comparison import Comparison, compared, differences, in_our_names
from assets.reports.counterparty.mapping import Mapping, read_mapping, saved_mapping
from assets.reports.counterparty.statement import STATEMENT as STATEMENT
from assets.reports.counterparty.statement import read_statement
from assets.workspace import Workspace


def their_lines(path: Path, layout: Path | None) -> tuple[pl.DataFrame, list[str]]:
    """Of a statement that has every column of `lines`, in our names."""
    mapping = read_mapping([layout or path.with_name(FILE_NAME)])
    rows, warnings = read_statement(path, mapping)
    if lacking := [name for name in LINE_KEY if rows[name].has_nulls()]:
        raise UserError(f"{path} cannot be read: each row needs its {' and '.join(lacking)}.")
    rows = in_our_names(rows, rows.clear(), mapping)
    return rows.group_by(LINE_KEY).agg(theirs=pl.col("amount").sum()), warnings


def compare(ledger: Ledger, theirs: pl.DataFrame, tolerance: Decimal, party: str | None = None) -> pl.DataFrame:
    """`missing` lines are ours that they lack, and `extra` are theirs that we lack. Largest first."""
    periods = set(theirs.select("month", "program").rows())
    ours = ledger.lines([version for key, version in ledger.current().items() if key in periods]).select(
        *LINE_KEY, ours="amount"
    )
    if party:
        ours, theirs = (lines.filter(pl.col("party") == party) for lines in (ours, theirs))
    return differences(ours.join(theirs, on=LINE_KEY, how="full", coalesce=True), tolerance)


def mapping_for(
    workspace: Workspace, path: Path, given: str | Path | None, month: str | None, program: str | None
) -> Mapping:
    """`given` is a saved mapping's name, or a file. `month` and `program` are for a statement that lacks them."""
    if given is None:
        mapping = read_mapping(path.with_name(name) for name in ("mapping.toml", FILE_NAME))
    else:
        mapping = read_mapping([Path(given)]) if Path(given).is_file() else saved_mapping(workspace, str(given))
    if values := {name: value for name, value in (("month", month), ("program", program)) if value}:
        mapping.layout["values"] = mapping.layout.get("values", {}) | values
    return mapping


def reconciled(
    ledger: Ledger, path: Path, mapping: Mapping, party: str | None = None, all_parties: bool = False
) -> tuple[Comparison, list[str]]:
    """Also returns the warnings about the file."""
    theirs, warnings = read_statement(path, mapping)
    return compared(ledger, theirs, mapping, party, all_parties), warnings
