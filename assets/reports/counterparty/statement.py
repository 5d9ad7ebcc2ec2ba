"""Reads a counterparty's statement, in its own names."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from assets.determinants import money
from assets.errors import UserError
from assets.ingest import headers, own_tables
from assets.ingest.files.grid import Grid, Table, plain
from assets.ingest.layout import Layout, layout_from
from assets.ingest.problems import PART, ROW, Doubt, Refusal
from assets.ingest.read import grids_of
from assets.ingest.reading import Reading
from assets.ingest.stated.extent import check_grid
from assets.ingest.wide import wide_columns
from assets.ledger.ledger import LINE_KEY, MONEY
from assets.reports.counterparty import isone
from assets.reports.counterparty.mapping import Mapping, as_toml
from assets.reports.counterparty.totals import TOTAL, WrongTotal, without_totals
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
_MARK = r"(?i)^{0}\.?\s*([$(\d].*)$|^(.*[\d)])\s*{0}\.?$"
_CREDIT, _DEBIT = _MARK.format("CR"), _MARK.format("DR")


@dataclass(frozen=True)
class Statement:
    # Each line's key, with null where the statement does not say, and its amount in their sign. Totals are left out.
    rows: pl.DataFrame
    warnings: list[str]
    wrong_totals: list[WrongTotal]
    # Whether its CR and DR marks say that an amount read as negative is a credit.
    credits_are_negative: bool
    # The ISO New England report that it is, if it is one.
    report: isone.Report | None

    @property
    def stamp(self) -> datetime | None:
        return self.report.stamp if self.report else None


@contextmanager
def _refusals_named(path: Path) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise UserError("\n  ".join([f"{path.name} cannot be read:", *refusal.problems])) from None


def file_grids(path: Path, layout: dict[str, Any], warnings: list[str] | None = None) -> list[Grid]:
    with _refusals_named(path):
        return grids_of(path, as_toml(layout), warnings)


def without_marks(grid: Grid) -> Grid:
    """Take CR and DR out of the cells, so that amounts can be known by their form."""
    bare = pl.exclude(ROW).str.replace(_CREDIT, "${1}${2}").str.replace(_DEBIT, "${1}${2}")
    return replace(grid, rows=grid.rows.with_columns(bare))


def debit_and_credit(headings: Iterable[str | None]) -> tuple[str, str] | None:
    """The headings of a Debit and a Credit column, if there are both."""
    found = {
        side[1][0]: heading
        for heading in filter(None, headings)
        if (side := re.fullmatch(r"(debit|credit|dr|cr)s?(amount)?(usd)?", plain(heading)))
    }
    return (found["d"], found["c"]) if len(found) == 2 else None


def read_statement(path: Path, mapping: Mapping) -> Statement:
    """Read the file as the mapping's layout says. No name or sign is translated."""
    about_file: list[str] = []
    grids, sections, report = file_grids(path, mapping.layout, about_file), mapping.layout, None
    with _refusals_named(path):
        if isone.is_report(grids):
            report = isone.read_report(path, grids, mapping.parsed_layout())
            grid, sections = isone.chosen_section(report, mapping)
            grids = [grid]
        rows, warnings, credits_are_negative = _read_tables(grids, layout_from(sections))
    exact = [money.decimal(value) for value in rows["amount"]]
    rows = rows.select(
        "month",
        *(pl.Series(name, [text and unguarded(text) for text in rows[name]], pl.String) for name in LINE_KEY[1:]),
        PART,
        ROW,
        "label",
        amount=pl.Series(map(money.cents, exact), dtype=MONEY),
        unrounded=pl.Series([float(value) for value in exact], dtype=pl.Float64),
    )
    rows, wrong, checked = without_totals(rows)
    if rows.is_empty():
        raise UserError(f"{path.name} has no lines, so there is nothing to compare.")
    # What it lacks is said with the comparison.
    warnings = [text for text in warnings if not (isinstance(text, Doubt) and "is ignored" in text)]
    return Statement(
        rows.select(*LINE_KEY, "amount"), about_file + warnings + checked, wrong, credits_are_negative, report
    )


def _read_tables(grids: list[Grid], layout: Layout) -> tuple[pl.DataFrame, list[str], bool]:
    """Every row in the file's order, totals included, with the `label` of a row that is called a total."""
    headers.check_layout(STATEMENT, layout)
    frames, warnings, credits_are_negative = [], list[str](), False
    for grid in grids:
        check_grid(grid, Reading(layout, warnings=warnings))
        if not (found := _find(grid, layout)):
            warnings.append(f"{grid.part} has no header of a statement, and was not read")
            continue
        table, own, total_heading = _with_total_column(*found)
        table, labels = _without_labels(table)
        table, is_marked = _with_plain_amounts(table, own)
        credits_are_negative |= is_marked
        own_tables.read_table(table, STATEMENT, reading := Reading(own, warnings=warnings, expected=STATEMENT))
        rows = pl.concat(reading.tables[STATEMENT.name]).join(labels, on=ROW, how="left", maintain_order="left")
        if total_heading:
            is_total = pl.col("charge") == total_heading
            label = pl.when(is_total).then(pl.coalesce("label", "charge")).otherwise("label")
            rows = rows.with_columns(label=label, charge=pl.when(~is_total).then("charge"))
            frames.append(rows.sort(ROW, pl.col("charge").is_null(), maintain_order=True))
        else:
            frames.append(rows.sort(ROW, maintain_order=True))
    if not frames:
        if not grids:
            raise Refusal(f"it has no table with the columns {', '.join(STATEMENT.names)}")
        raise headers.header_refusal(grids, STATEMENT, layout)
    return pl.concat(frames), warnings, credits_are_negative


def _find(grid: Grid, layout: Layout) -> tuple[Table, Layout] | None:
    """Find the table, and the layout that reads it. With no amount column, the amount is Credit less Debit."""
    if table := headers.find_table(grid, STATEMENT, layout):
        return table, layout
    sides = next(filter(None, (debit_and_credit(row) for _, row in grid.head)), None)
    if not sides or layout.wide:
        return None
    layout = replace(layout, columns=layout.columns | {"amount": sides[1]}, subtract={"amount": sides[0]})
    return (table, layout) if (table := headers.find_table(grid, STATEMENT, layout)) else None


def _with_total_column(table: Table, layout: Layout) -> tuple[Table, Layout, str | None]:
    """Beside a column for each charge, read the column of their totals too, and return its heading."""
    if not layout.wide or layout.wide.each != "charge":
        return table, layout, None
    read = list(wide_columns(table, layout, layout.wide).values())
    unread = [name for name in table.unknown if name not in read and plain(name) not in map(plain, layout.ignore)]
    totals = [name for name in unread if re.fullmatch(r"(grand|net)?(total|net|amount)+(due)?(usd)?", plain(name))]
    if not totals:
        return table, layout, None
    return table, replace(layout, wide=replace(layout.wide, columns=(*read, totals[-1]))), totals[-1]


def _without_labels(table: Table) -> tuple[Table, pl.DataFrame]:
    """Take the word Total out of its cell, so that its row is read like any other. Also return those rows."""
    cells, rows = table.cells, table.grid.rows
    names = [name for name in cells.columns if name in LINE_KEY]
    # In a column that is not read, the word counts only if the row names no charge.
    others = rows.select(ROW, *table.unknown.values())
    both = cells.join(others, on=ROW, maintain_order="left")
    is_bare = pl.col("charge").is_null() if "charge" in names else pl.all_horizontal(True, pl.col(names).is_null())
    found = [pl.when(pl.col(name).str.contains(TOTAL)).then(name) for name in names]
    found += [pl.when(is_bare & pl.col(name).str.contains(TOTAL)).then(name) for name in table.unknown.values()]
    labels = both.select(ROW, label=pl.coalesce(*found, pl.lit(None, pl.String)))
    cells = cells.with_columns(pl.when(~pl.col(name).str.contains(TOTAL)).then(name) for name in names)
    return replace(table, cells=cells), labels


def _with_plain_amounts(table: Table, layout: Layout) -> tuple[Table, bool]:
    """Write CR as a minus, and 0 for the empty one of a Debit and a Credit. Also say whether credits are negative."""
    sides = [name for name in table.cells.columns if name.endswith("amount")]
    if len(sides) == 2 and debit_and_credit(table.headers[name] for name in sides):
        has_one = pl.any_horizontal(pl.col(sides).is_not_null())
        is_header = pl.col("amount").eq_missing(table.headers["amount"])
        filled = (pl.when(has_one & ~is_header).then(pl.col(name).fill_null("0")).otherwise(name) for name in sides)
        return replace(table, cells=table.cells.with_columns(filled)), False
    columns = list(wide_columns(table, layout, layout.wide)) if layout.wide else sides
    frame = table.grid.rows if layout.wide else table.cells
    if not columns:
        return table, False
    texts = pl.concat([frame.filter(pl.col(ROW) > table.header_row)[name] for name in columns]).drop_nulls()
    is_credit, is_debit = texts.str.contains(_CREDIT), texts.str.contains(_DEBIT)
    # Where only debits are marked, it is they that have the other sign.
    only_debits = not is_credit.any() and (~is_debit & texts.str.contains("[1-9]")).any()
    negative, positive = (_DEBIT, _CREDIT) if only_debits else (_CREDIT, _DEBIT)
    frame = frame.with_columns(pl.col(columns).str.replace(negative, "-${1}${2}").str.replace(positive, "${1}${2}"))
    table = replace(table, grid=replace(table.grid, rows=frame)) if layout.wide else replace(table, cells=frame)
    return table, bool((is_credit | is_debit).any()) and not only_debits
