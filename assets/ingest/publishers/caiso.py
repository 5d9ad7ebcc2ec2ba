"""CAISO: curtailed generators, EMS hourly load, and OASIS load."""

import re
from dataclasses import replace
from typing import NoReturn

import polars as pl

from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.missing import blanked
from assets.ingest.cells.typed import Parser
from assets.ingest.cells.words import unformatted
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, Table
from assets.ingest.files.markup import Element
from assets.ingest.open_ends import with_open_ends
from assets.ingest.problems import ROW, Refusal
from assets.ingest.publishers.series import add_series, published
from assets.ingest.reading import Reading
from validations.datasets import DATASETS

_OUTAGES = {
    "outage_id": ["OUTAGE MRID"],
    "resource_id": ["RESOURCE ID"],
    "type": ["OUTAGE TYPE"],
    "nature": ["NATURE OF WORK"],
    "start": ["CURTAILMENT START DATE TIME"],
    "end": ["CURTAILMENT END DATE TIME"],
    "curtailed_mw": ["CURTAILMENT MW"],
}
_GRIDSTATUS_OUTAGES = _OUTAGES | {"start": ["Curtailment Start Time"], "end": ["Curtailment End Time"]}
_LOADS = DATASETS["caiso_loads"]
_EMS_AREAS = ("PGE", "SCE", "SDGE", "VEA")
_EMS = {"date": ["Date"], "hour_ending": ["HR", "HE"], **{area: [area] for area in _EMS_AREAS}}
_OASIS = {
    "interval_start": ["INTERVALSTARTTIME_GMT"],
    "market": ["MARKET_RUN_ID"],
    "tac_area": ["TAC_AREA_NAME"],
    "mwh": ["MW"],
}


def read_outages(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find(_OUTAGES) or (reading.edition > 1 and grid.find(_GRIDSTATUS_OUTAGES))):
        return False
    dataset = DATASETS["outages"]
    reading.recognise("CAISO's curtailed generators report", dataset.name)
    nature, outage_type = pl.col("nature").str.to_uppercase(), pl.col("type").str.to_uppercase()
    cells = without_clutter(table, dataset, reading.warnings).with_columns(
        kind=pl.when(nature == "AMBIENT_DUE_TO_TEMP")
        .then(pl.lit("ambient_temperature"))
        .when(nature.str.starts_with("AMBIENT_"))
        .then(pl.lit("ambient_other"))
        .otherwise(outage_type.replace_strict({"FORCED": "forced", "PLANNED": "maintenance"}, default=None)),
        outage_id=unformatted("outage_id"),
    )
    cells = blanked(cells, ["end"], replace(reading.layout, missing=("NaT",)))
    table, cells, days_late = _with_trade_dates(table, cells, reading)
    parser = Parser(table, cells.rename({"reported_on": "date"}), dataset, reading, us=True)
    parser.report.stand_in("reported_on", "date")
    parser.report.stand_in("kind", "type")
    parser.report.reject("type", cells.filter(pl.col("kind").is_null())[ROW], "must be FORCED or PLANNED")
    reported = parser.stamps("date")["clock"].dt.date().dt.offset_by(f"-{days_late}d")
    rows = parser.plain_columns().with_columns(reported_on=reported)
    starts, ends = parser.stamps("start"), parser.stamps("end")
    clock, day = pl.col("clock"), pl.duration(days=1)
    last_minute = (clock.dt.hour() == 23) & (clock.dt.minute() == 59)
    ends = ends.with_columns(pl.when(last_minute).then(clock.dt.truncate("1d") + day).otherwise(clock).alias("clock"))
    start = parser.clock("start", starts).event(starts)
    end = parser.clock("end", ends).event(ends, after=start)
    reading.add(dataset, with_open_ends(rows.with_columns(start=start, end=end), parser), parser.report)
    return True


def _with_trade_dates(table: Table, cells: pl.DataFrame, reading: Reading) -> tuple[Table, pl.DataFrame, int]:
    """With `reported_on`, and by how many days it follows the trade date. A report is published the day after."""
    dates = (re.search(r"Trade Date\s*:?\s*([\d/-]+)", title, re.I) for title in table.titles[len(table.grid.notes) :])
    if not (titled := next((found[1] for found in dates if found), None)):
        for pattern, days_late in (("(trade|trading)date|reportedon", 0), ("publish(time|date)", 1)):
            column = table.beside(pattern, cells[ROW], reading.layout.ignore)
            if column is not None and reading.heeds(
                f"the column {column.name} dates its reports, and the later wins", 2
            ):
                return table.headed(date=column.name), cells.with_columns(reported_on=column), days_late
    given = titled or (reading.layout.values.get("reported_on") if reading.edition > 1 else None)
    return table, cells.with_columns(reported_on=pl.lit(given, pl.String)), 0


@published("CAISO's EMS hourly load", _EMS, _LOADS.name)
def read_ems(table: Table, reading: Reading) -> None:
    cells = without_clutter(table, _LOADS, reading.warnings, (*_EMS_AREAS, "hour_ending"))
    # The publisher's own footer is no cause for a warning.
    reading.warnings[:] = [warning for warning in reading.warnings if "'CAISO Public'" not in warning]
    for area in _EMS_AREAS:
        loads = cells.select(ROW, "date", "hour_ending", mwh=area, tac_area=pl.lit(area), lse_id=pl.lit(area))
        add_series(table.headed(mwh=area), loads, _LOADS, reading)


@published("OASIS load", _OASIS, _LOADS.name)
def read_oasis(table: Table, reading: Reading) -> None:
    add_actual_loads(table, in_gmt(reading))


def in_gmt(reading: Reading) -> Reading:
    """A layout's time zone is for the other files in its folder."""
    return replace(reading, layout=replace(reading.layout, time_zone="UTC"))


def add_actual_loads(table: Table, reading: Reading) -> None:
    areas = [f"{area}-TAC" for area in (*_EMS_AREAS, "MWD")]
    cells = table.cells.with_columns(pl.col("market", "tac_area").str.to_uppercase())
    cells = cells.filter(pl.col("market") == "ACTUAL", pl.col("tac_area").is_in(areas))
    if cells.is_empty():
        reading.warnings.append("it has no ACTUAL load of a TAC area; forecasts are not used")
    area = pl.col("tac_area").str.strip_suffix("-TAC")
    add_series(table, cells.with_columns(tac_area=area, lse_id=area), _LOADS, reading)


def refuse_oasis_xml(document: Element, member: Member, reading: Reading) -> NoReturn:
    if "SLD_FCST" in member.name:
        reading.recognise("OASIS load", _LOADS.name)
    elif re.search("PRC_[A-Z_]*LMP", member.name):
        reading.recognise("OASIS prices", "caiso_prices")
    if message := document.value("ERR_DESC"):
        raise Refusal(f'it holds OASIS\'s error message in place of data: "{message}"; download it again, or remove it')
    raise Refusal("it is an OASIS report in XML; download it as CSV (resultformat=6)")
