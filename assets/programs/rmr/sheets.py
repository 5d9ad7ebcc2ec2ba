"""The sheets of an RMR workbook, which follow Schedule O's four levels."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from assets.programs.common.presentation.sheets import FIGURE_HEADINGS, table_sheet
from assets.programs.common.presentation.spreadsheet import FIRST_ROW, Book, Formula, sum_of_rows
from assets.programs.rmr.tables import with_day

_LEVEL_2 = (
    "target_available_hours availability_charge available_hours billable_mwh service_hours counted_startups "
    "iso_heat_mmbtu cap_fuel_cost actual_fuel_cost excess_mwh"
)
_LEVEL_3 = {
    "hour": "available_mw",
    "metered": "generation_mwh heat_mmbtu",
    "service": "billable_mwh deficiency_factor motoring_hours iso_heat_mmbtu cap_fuel_cost excess_mwh "
    "iso_emissions_cost",
}
_STARTUPS = "dispatched hours_offline hours_counted fuel_mmbtu fuel_cost power_cost labor_cost startup_cost fraction"
_DISPATCHES = "payment prepaid_adjustment excess_payment"
_HEADINGS = {
    "resource_id": "Unit",
    "fraction": "Share carried out",
    "fuel_price": "Hourly fuel price",
    "billable_mwh": "Billable energy",
    "excess_mwh": "Energy beyond the limits",
    "counted_startups": "Counted start-ups",
    "heat_mmbtu": "Cap heat input",
    "iso_heat_mmbtu": "ISO cap heat input",
}


def write(book: Book) -> None:
    statement, clauses = book.statement, book.statement.clauses
    frames, units = statement.sheet.frames, statement.own("unit")
    sites = (
        units.select(subject="resource_id", facility="facility_id")
        if units.height
        else pl.DataFrame(schema={"subject": pl.String, "facility": pl.String})
    )
    lines = statement.lines.join(sites, on="subject", how="left", maintain_order="left").with_columns(
        pl.col("facility").fill_null("Other adjustments")
    )
    lines = lines.sort("facility", "subject", maintain_order=True)
    sums = [pl.col("index"), pl.col("amount").sum()]
    by_unit = lines.with_row_index().group_by("facility", "subject", maintain_order=True).agg(sums)
    by_facility = by_unit.drop("index").with_row_index().group_by("facility", maintain_order=True).agg(sums)
    level_0 = [(name, sum_of_rows("Level 1", "C", rows, total)) for name, rows, total in by_facility.rows()]
    level_1 = [(site, name, sum_of_rows("Level 2", "F", rows, total)) for site, name, rows, total in by_unit.rows()]
    month = date.fromisoformat(f"{statement.month}-01")
    level_2 = [
        (month, *row[:3], clauses[row[2]], row[3], *statement.figures[row[1], row[2]])
        for row in lines.select("facility", "subject", "charge", "amount").rows()
    ]
    book.sheet("Level 0", "invoice for all facilities", ["Facility", "Amount, $"], level_0, totals=[1])
    book.sheet("Level 1", "units at each facility", ["Facility", "Unit", "Amount, $"], level_1, totals=[2])
    book.sheet(
        "Level 2",
        "each unit's charges",
        ["Month", "Facility", "Unit", "Charge", "Clause", "Amount, $", *FIGURE_HEADINGS],
        level_2,
        totals=[5],
    )
    if units.is_empty():
        return
    _by_utility(book, by_facility)
    table_sheet(
        book, "Level 2 quantities", "each unit's quantities", units.select("resource_id", *_LEVEL_2.split()), _HEADINGS
    )
    table_sheet(book, "Level 3", "hourly data", _hours(frames, units), _HEADINGS, blank="not used")
    if "startup" in frames and (starts := frames["startup"].join(units, on="resource_id", how="semi")).height:
        key = ["resource_id", "start"]
        starts = _with(starts.select(*key, *_STARTUPS.split()), frames.get("dispatch"), key, _DISPATCHES)
        table_sheet(
            book,
            "Level 3 start-ups",
            "each start-up's working",
            starts.rename({"start": "hour"}),
            _HEADINGS | {"hour": "Start"},
        )


def _by_utility(book: Book, by_facility: pl.DataFrame) -> None:
    """Schedule O has the invoice supplied for each Responsible Utility's territory."""
    facilities = book.statement.sheet.frames["facility"]
    if "responsible_utility" not in facilities.columns:  # Version 0.1 did not read it.
        return
    utilities = facilities.select("responsible_utility", facility="facility_id")
    rows = by_facility.drop("index").with_row_index().join(utilities, on="facility", how="left", maintain_order="left")
    groups = rows.group_by(pl.col("responsible_utility").fill_null("None given")).agg(
        "index", "facility", pl.col("amount").sum()
    )
    totals = [
        (name, ", ".join(sites), Formula("=" + "+".join(f"'Level 0'!B{FIRST_ROW + 1 + at}" for at in positions), total))
        for name, positions, sites, total in groups.sort("responsible_utility").rows()
    ]
    if rows["responsible_utility"].count():
        book.sheet(
            "By utility",
            "each Responsible Utility's part",
            ["Responsible Utility", "Facilities", "Amount, $"],
            totals,
            totals=[2],
        )


def _of_units(table: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """A table holds every party's units, and is far quicker to filter than to join."""
    return table.filter(pl.col("resource_id").is_in(rows["resource_id"].unique().implode()))


def _with(rows: pl.DataFrame, more: pl.DataFrame | None, key: list[str], columns: str) -> pl.DataFrame:
    """Schedule O leaves no quantity blank. A row that a sparse table lacks had none of these."""
    if more is None:
        return rows
    present = [column for column in columns.split() if column in more.columns]
    return rows.join(_of_units(more, rows).select(*key, *present), on=key, how="left").with_columns(
        pl.col(present).fill_null(0)
    )


def _hours(frames: Mapping[str, pl.DataFrame], units: pl.DataFrame) -> pl.DataFrame:
    key = ["resource_id", "hour"]
    hours = _of_units(frames["hour"], units).select(key)
    for table, columns in _LEVEL_3.items():
        hours = _with(hours, frames.get(table), key, columns)
    # A price of 0 would be wrong, so an hour that needed none has none here, and the sheet says so.
    hours = with_day(hours).with_columns(fuel_price=pl.lit(None, pl.Float64))
    for table, on in (("fuel_day", ["resource_id", "day"]), ("oil_hour", key)):
        if table in frames and "fuel_price" in frames[table].columns:
            prices = frames[table].select(*on, priced="fuel_price", is_here=True)
            price = pl.when("is_here").then("priced").otherwise("fuel_price")
            hours = hours.join(prices, on=on, how="left").with_columns(fuel_price=price).drop("priced", "is_here")
    return hours.drop("day").sort(key)
