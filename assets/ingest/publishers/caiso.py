"""CAISO: curtailed generators, EMS hourly load, and OASIS load."""

import re
from dataclasses import replace
from typing import NoReturn

import polars as pl

from assets.ingest.cells.clock import Clock
from assets.ingest.cells.clutter import without_clutter
from assets.ingest.cells.typed import Parser, Reading
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, Table
from assets.ingest.files.markup import Element
from assets.ingest.problems import ROW, Refusal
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
_LOADS = DATASETS["caiso_loads"]
_EMS_AREAS = ("PGE", "SCE", "SDGE", "VEA")
_OASIS = {
    "interval_start": ["INTERVALSTARTTIME_GMT"],
    "market": ["MARKET_RUN_ID"],
    "tac_area": ["TAC_AREA_NAME"],
    "mwh": ["MW"],
}


def read_outages(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find(_OUTAGES)):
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
        # A spreadsheet may have formatted the id as a number.
        outage_id=pl.col("outage_id").str.replace(r"\.0{1,2}$", "").str.replace_all(r"[,.\s](\d{3})", "$1"),
        reported_on=pl.lit(_trade_date(table), pl.String),
    )
    parser = Parser(table, cells, dataset, reading, us=True)
    parser.report.stand_in("kind", "type")
    parser.report.reject("type", cells.filter(pl.col("kind").is_null())[ROW], "must be FORCED or PLANNED")
    rows = parser.plain_columns()
    starts, ends = parser.stamps("start"), parser.stamps("end")
    clock, day = pl.col("clock"), pl.duration(days=1)
    last_minute = (clock.dt.hour() == 23) & (clock.dt.minute() == 59)
    # An outage with no end lasts through the report's trade date.
    through = pl.max_horizontal(rows["reported_on"].cast(pl.Datetime("us")) + day, starts["clock"])
    ends = ends.with_columns(
        pl.when(last_minute)
        .then(clock.dt.truncate("1d") + day)
        .when(clock.is_null() & rows["reported_on"].is_not_null())
        .then(through)
        .otherwise(clock)
        .alias("clock")
    )
    start = Clock(parser.zone, "start", [], parser.report).event(starts)
    end = Clock(parser.zone, "end", [], parser.report).event(ends, after=start)
    reading.add(dataset, rows.with_columns(start=start, end=end), parser.report)
    return True


def _trade_date(table: Table) -> str | None:
    for number, row in table.grid.head:
        title = " ".join(cell for cell in row if cell) if number < table.header_row else ""
        if match := re.search(r"Trade Date\s*:?\s*([\d/-]+)", title, re.I):
            return match[1]
    return None


def read_ems(grid: Grid, reading: Reading) -> bool:
    names = {"date": ["Date"], "hour_ending": ["HR", "HE"], **{area: [area] for area in _EMS_AREAS}}
    if not (table := grid.find(names)):
        return False
    reading.recognise("CAISO's EMS hourly load", _LOADS.name)
    cells = without_clutter(table, _LOADS, reading.warnings, (*_EMS_AREAS, "hour_ending"))
    # The publisher's own footer is no cause for a warning.
    reading.warnings[:] = [warning for warning in reading.warnings if "'CAISO Public'" not in warning]
    for area in _EMS_AREAS:
        loads = cells.select(ROW, "date", "hour_ending", mwh=area, tac_area=pl.lit(area), lse_id=pl.lit(area))
        area_table = replace(table, headers={**table.headers, "mwh": area})
        parser = Parser(area_table, loads.drop_nulls("mwh"), _LOADS, reading, us=True)
        parser.report.warn("mwh", loads.filter(pl.col("mwh").is_null())[ROW], "is empty, so the hour is missing")
        reading.add(_LOADS, parser.rows(), parser.report)
    return True


def read_oasis(grid: Grid, reading: Reading) -> bool:
    if not (table := grid.find(_OASIS)):
        return False
    reading.recognise("OASIS load", _LOADS.name)
    areas = [f"{area}-TAC" for area in (*_EMS_AREAS, "MWD")]
    cells = table.cells.with_columns(pl.col("market", "tac_area").str.to_uppercase())
    cells = cells.filter(pl.col("market") == "ACTUAL", pl.col("tac_area").is_in(areas))
    if cells.is_empty():
        reading.warnings.append("it has no ACTUAL load of a TAC area; forecasts are not used")
    area = pl.col("tac_area").str.strip_suffix("-TAC")
    in_gmt = replace(reading, layout=replace(reading.layout, time_zone="UTC"))
    parser = Parser(table, cells.with_columns(tac_area=area, lse_id=area).drop_nulls("mwh"), _LOADS, in_gmt, us=True)
    parser.report.warn("mwh", cells.filter(pl.col("mwh").is_null())[ROW], "is empty, so the hour is missing")
    reading.add(_LOADS, parser.rows(), parser.report)
    return True


def refuse_oasis_xml(document: Element, member: Member, reading: Reading) -> NoReturn:
    if "SLD_FCST" in member.name:
        reading.recognise("OASIS load", _LOADS.name)
    if message := document.value("ERR_DESC"):
        raise Refusal(f'it holds OASIS\'s error message in place of data: "{message}"; download it again, or remove it')
    raise Refusal("it is an OASIS report in XML; download it as CSV (resultformat=6)")
