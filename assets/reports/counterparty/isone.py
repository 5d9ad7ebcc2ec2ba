"""Reads ISO New England's participant (MIS) reports: the envelope, its sections, and the capacity supply credit."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from assets.determinants.money import cents, decimal
from assets.ingest.cells.numbers import parse_numbers
from assets.ingest.files.containers import members
from assets.ingest.files.grid import Grid, numbered, plain
from assets.ingest.files.limits import check_size
from assets.ingest.files.text import as_utf8, cells_of
from assets.ingest.layout import Layout
from assets.ingest.problems import ROW, Refusal, quoted
from assets.ingest.problems import Report as Problems
from assets.reports.counterparty.mapping import Mapping
from assets.text import money

_STAMP = re.compile(r"Date: *(\d+/\d+/\d{4}) and Version: *(\d+/\d+/\d{4} \d+:\d\d:\d\d) GMT")
_PARTS = (
    "FCA Payment",
    "Net Capacity Supply Obligation Bilateral Credit or Charge",
    "Net Reconfiguration Auction Credit or Charge",
)
_ID, _NAME, _ZONE, _CREDIT, _ART = "Resource ID", "Resource Name", "Capacity Zone ID", "Supply Credit", "ART Payment"
_ZONE_TOTALS = {"Subaccount Supply Monthly Credit": _CREDIT, "Subaccount ART Monthly Payment": _ART}


@dataclass(frozen=True)
class Report:
    month: str
    # When the ISO made this version.
    stamp: datetime
    # Each has its headings as its first row, and then its data.
    sections: list[Grid]

    def having(self, *headings: str) -> list[Grid]:
        return [grid for grid in self.sections if set(map(plain, headings)) <= set(map(plain, grid.head[0][1]))]

    @property
    def supply_credits(self) -> Grid | None:
        """The section with each resource's credit, if this is the capacity supply credit report."""
        return next(iter(self.having(_ID, _NAME, _CREDIT, _ART, *_PARTS)), None)

    def resource_names(self) -> dict[str, str]:
        """The name that the supply credit report gives beside each resource's id."""
        grid = self.supply_credits
        return dict(_cells(grid, _ID, _NAME).drop(ROW).drop_nulls().rows()) if grid else {}


def is_report(grids: list[Grid]) -> bool:
    rows = (row for grid in grids for _, row in grid.head if len(row) > 1)
    return any(row[0] == "C" and re.match("Date:.* Version:", row[1] or "") for row in rows)


def _every_column(path: Path, grid: Grid, layout: Layout) -> Grid:
    """A text's width is judged from its first rows, and a later section may be wider."""
    if not grid.delimiter:
        return grid
    member = next(member for member in members(path.name, path.read_bytes()) if member.part == grid.part)
    data = as_utf8(member.data, layout.encoding, [])
    lines = data.splitlines()
    width = max(line.count(grid.delimiter.encode()) for line in lines) + 1
    check_size(width, len(lines))
    return replace(grid, rows=numbered(cells_of(data, grid.delimiter, width)))


def read_report(path: Path, grids: list[Grid], layout: Layout) -> Report:
    """Split the report into its sections, and refuse one that is not whole."""
    if len(grids) > 1:
        raise Refusal("it holds more than an ISO New England report; give each report as a file of its own")
    grid = _every_column(path, grids[0], layout)
    rows, kind = grid.rows, pl.col("0")
    if (strays := rows.filter(~kind.is_in(list("CHDTSE")).fill_null(False))).height:
        raise Refusal(f"row {strays[ROW][0]} does not begin with C, H, D or T; download the report again")
    _check_count(rows)
    try:
        found = next(filter(None, map(_STAMP.match, rows.filter(kind == "C")["1"].drop_nulls())))
        day, stamp = datetime.strptime(found[1], "%m/%d/%Y"), datetime.strptime(found[2], "%m/%d/%Y %H:%M:%S")
    except (StopIteration, ValueError):
        raise Refusal("its Date and Version cannot be read; download the report again") from None
    # A section has two H rows, of names and of units. An empty one is followed at once by the next.
    is_names = (kind == "H") & (pl.int_range(pl.len()).over(kind.rle_id()) % 2 == 0)
    body = rows.with_columns(is_names=is_names, section=is_names.cum_sum()).filter(pl.col("is_names") | (kind == "D"))
    if body.is_empty() or body["section"][0] == 0:
        raise Refusal("it has no H row of headings above its data; download the report again")
    shifted = {str(position): pl.col(str(position + 1)) for position in range(rows.width - 2)}
    sections = [replace(grid, rows=part.select(ROW, **shifted)) for part in body.partition_by("section")]
    return Report(f"{day:%Y-%m}", stamp.replace(tzinfo=UTC), sections)


def _check_count(rows: pl.DataFrame) -> None:
    trailers, held = rows.filter(pl.col("0") == "T"), (rows["0"] == "D").sum()
    stated = re.fullmatch(r"(?i)(\d{1,12})( lines?)?", trailers["1"][0] or "") if trailers.height == 1 else None
    if not stated:
        raise Refusal(f"it has {held:,} rows of data, but not one trailer (T) that counts them; download it again")
    if int(stated[1]) != held:
        raise Refusal(
            f"its trailer in row {trailers[ROW][0]} counts {int(stated[1]):,} lines, but it has {held:,}; "
            "download the report again"
        )


def _cells(section: Grid, *headings: str) -> pl.DataFrame:
    positions = {plain(heading): str(position) for position, heading in enumerate(section.head[0][1])}
    return section.rows.slice(1).select(ROW, **{name: pl.col(positions[plain(name)]) for name in headings})


def _dollars(section: Grid, names: list[str], amounts: list[str]) -> list[dict[str, Any]]:
    """The rows of a section. An empty amount is one that does not apply, and the sums show if it should have."""
    cells = _cells(section, *names, *amounts)
    problems = Problems(section.part, cells, {}, [])
    rows = cells.with_columns(parse_numbers(cells, name, ".", "$", problems).fill_null(0) for name in amounts)
    problems.raise_problems()
    return [row | {name: cents(decimal(row[name])) for name in amounts} for row in rows.to_dicts()]


def _check_supply_credits(report: Report, section: Grid) -> None:
    """A resource's credit is the sum of its three parts, and a zone's is the sum of its resources'."""
    zones = report.having(_ZONE, *_ZONE_TOTALS) if report.having(_ZONE, _CREDIT) else []
    resources, problems = _dollars(section, [_ZONE] * bool(zones), [_CREDIT, _ART, *_PARTS]), []
    for row in resources:
        if row[_CREDIT] != (summed := sum(row[name] for name in _PARTS)):
            said = f"row {row[ROW]}: the {_CREDIT} is {money(row[_CREDIT])}"
            problems.append(f"{said}, but the FCA Payment and the two net columns add up to {money(summed)}")
    stated = [row for grid in zones for row in _dollars(grid, [_ZONE], list(_ZONE_TOTALS))]
    for zone in sorted({row[_ZONE] for row in (*stated, *resources)} if zones else (), key=str):
        for total, part in _ZONE_TOTALS.items():
            said_to_be = sum((row[total] for row in stated if row[_ZONE] == zone), Decimal(0))
            if said_to_be != (summed := sum((row[part] for row in resources if row[_ZONE] == zone), Decimal(0))):
                problems.append(
                    f"the {total} of zone {zone} is {money(said_to_be)}, but its resources add up to {money(summed)}"
                )
    if problems:
        raise Refusal(*problems, "download the report again, or ask the ISO which figure is right")


def is_read_unaided(report: Report | None, mapping: Mapping) -> bool:
    """Whether this is the supply credit report, and the mapping does not say how to read it."""
    has_own_way = mapping.section or mapping.layout.get("columns") or mapping.layout.get("wide")
    return bool(report and report.supply_credits and not has_own_way)


def chosen_section(report: Report, mapping: Mapping) -> tuple[Grid, dict[str, Any]]:
    """The section that has the statement's lines, and the sections of a layout that read it."""
    if credits := report.supply_credits:
        _check_supply_credits(report, credits)
    if credits and is_read_unaided(report, mapping):
        wide = {"each": "charge", "value": "amount", "columns": [_CREDIT, _ART]}
        sections = mapping.with_values(month=report.month, program="pfp").layout
        return credits, sections | {"columns": {"subject": _ID}, "wide": wide}
    layout, count = mapping.parsed_layout(), len(report.sections)
    headings = [*layout.columns.values(), *(layout.wide.columns if layout.wide else ())]
    fitting = report.having(*headings) if headings else []
    if mapping.section and mapping.section <= count and headings:
        fitting = [report.sections[mapping.section - 1]]
    if len(fitting) != 1 or (mapping.section or 0) > count:
        raise Refusal(
            f"it is an ISO New England report of {count} section(s); in a mapping, name one under [report], like "
            'section = 1, and its columns under [columns], like amount = "their heading"',
            *(
                f"section {number} has {grid.rows.height - 1:,} row(s), and the columns "
                + ", ".join(quoted(heading) for heading in grid.head[0][1] if heading)
                for number, grid in enumerate(report.sections, 1)
            ),
        )
    return fitting[0], mapping.with_values(month=report.month).layout
