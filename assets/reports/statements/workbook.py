"""A statement as a workbook. For RMR it follows Schedule O's four levels."""

from datetime import date

import polars as pl

from assets.reports.statements.spreadsheet import FIRST_ROW, Book, Formula, sum_of_rows
from assets.reports.statements.statement import SUBJECT_NAMES, Statement

# For each program's sheet of details: its name, the table of its subjects, the table shown, and the columns.
_DETAILS = {
    "cpm": (
        "Designations",
        "designation",
        "designation",
        "start_date end_date full_payment forced_availability availability_factor maintenance_share",
    ),
    "drp": (
        "Event hours",
        "load",
        "event_hour",
        "event_id kind hourly_mnc_mw hourly_ahc_mw baseline_mw metered_mw curtailed_mw mnc_failed ahc_shortfall_mw",
    ),
    "per": ("Obligations", "obligation", "obligation", "capacity_zone cso_mw per_cso_mw average_per per_cap"),
}
_JOINED = {"event_hour": "load_hour", "obligation": "zone"}
_LEVEL_2 = (
    "target_available_hours availability_charge available_hours billable_mwh service_hours counted_startups "
    "iso_heat_mmbtu cap_fuel_cost actual_fuel_cost excess_mwh"
)
_LEVEL_3 = {
    "hour": "available_mw",
    "metered": "generation_mwh heat_mmbtu",
    "service": "billable_mwh deficiency_factor motoring_hours iso_heat_mmbtu cap_fuel_cost excess_mwh",
}


def workbook(statement: Statement) -> bytes:
    book, lines = Book(statement), statement.lines
    subject = SUBJECT_NAMES[statement.version.program]
    month = date.fromisoformat(f"{statement.version.month}-01")
    clauses = {name: table.determinants[name].clause for table, names in statement.sheet.charges() for name in names}
    if statement.version.program == "rmr":
        _schedule_o(book, clauses)
    else:
        subjects = lines.with_row_index().group_by("subject", maintain_order=True).agg("index", pl.col("amount").sum())
        totals = [(name, sum_of_rows("Lines", "E", positions, total)) for name, positions, total in subjects.rows()]
        book.sheet("Summary", "summary", [subject, "Amount, $"], totals, totals=[1])
        rows = [
            (month, name, charge, clauses[charge], amount)
            for name, charge, amount in lines.select("subject", "charge", "amount").rows()
        ]
        book.sheet(
            "Lines",
            "lines (a positive amount is paid to the party)",
            ["Month", subject, "Charge", "Clause", "Amount, $"],
            rows,
            totals=[4],
        )
        _determinants(book)
    if statement.changes is not None:
        changes = [
            (name, charge, old, new, Formula(f"=D{row}-C{row}", new - old))
            for row, (name, charge, old, new) in enumerate(
                statement.changes.select("subject", "charge", "old", "new").rows(), FIRST_ROW + 1
            )
        ]
        title = f"changes from version {statement.version.version - 1}"
        book.sheet("Changes", title, [subject, "Charge", "Was, $", "Now, $", "Difference, $"], changes, totals=[4])
    if notes := [*(f"Warning: {warning}" for warning in statement.warnings), *statement.caveats]:
        book.sheet("Notes", "notes", ["Note"], [(note,) for note in notes])
    return book.close()


def _table(book: Book, name: str, title: str, rows: pl.DataFrame) -> None:
    """Columns are named as `explain` names them, with their units. Hours are local, with their zone beside them."""
    sheet = book.statement.sheet
    if "hour" in rows.columns:
        local = pl.col("hour").dt.convert_time_zone(sheet.time_zone)
        rows = rows.with_columns(local).insert_column(
            rows.columns.index("hour") + 1, local.dt.strftime("%Z").alias("zone")
        )
    units = {d.name: d.unit for table in sheet.tables.values() for d in table.determinants.values() if d.unit}
    headers = [f"{column}, {units[column]}" if units.get(column) else column for column in rows.columns]
    book.sheet(name, title, headers, rows.rows())


def _determinants(book: Book) -> None:
    statement = book.statement
    if statement.version.program not in _DETAILS:
        return
    name, subjects, shown, columns = _DETAILS[statement.version.program]
    frames, tables, own = statement.sheet.frames, statement.sheet.tables, statement.own(subjects)
    if own.is_empty() or shown not in frames:
        return
    rows = frames[shown].join(own, on=tables[subjects].key, how="semi")
    if shown in _JOINED:
        rows = rows.join(frames[_JOINED[shown]], on=tables[_JOINED[shown]].key)
    _table(
        book,
        name,
        name.lower(),
        rows.select(*tables[shown].key, *(c for c in columns.split() if c in rows.columns)).sort(tables[shown].key),
    )


def _schedule_o(book: Book, clauses: dict[str, str]) -> None:
    statement = book.statement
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
    month = date.fromisoformat(f"{statement.version.month}-01")
    level_2 = [
        (month, *row[:3], clauses[row[2]], row[3])
        for row in lines.select("facility", "subject", "charge", "amount").rows()
    ]
    book.sheet("Level 0", "invoice for all facilities", ["Facility", "Amount, $"], level_0, totals=[1])
    book.sheet("Level 1", "units at each facility", ["Facility", "Unit", "Amount, $"], level_1, totals=[2])
    book.sheet(
        "Level 2",
        "each unit's charges",
        ["Month", "Facility", "Unit", "Charge", "Clause", "Amount, $"],
        level_2,
        totals=[5],
    )
    if units.is_empty():
        return
    _table(book, "Level 2 quantities", "each unit's quantities", units.select("resource_id", *_LEVEL_2.split()))
    key = ["resource_id", "hour"]
    hours = frames["hour"].join(units, on="resource_id", how="semi").select(key)
    for table, columns in _LEVEL_3.items():
        if table in frames:
            present = [column for column in columns.split() if column in frames[table].columns]
            hours = hours.join(frames[table].select(*key, *present), on=key, how="left")
            # An hour with no row in the sparse `rmr_hours` had no service.
            hours = hours.with_columns(pl.col(present).fill_null(0)) if table == "service" else hours
    _table(book, "Level 3", "hourly data", hours.sort(key))
