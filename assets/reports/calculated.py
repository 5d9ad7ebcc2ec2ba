"""What a program's own command gives: its table, and any files."""

from pathlib import Path

import polars as pl

from assets.determinants.sheet import Sheet
from assets.programs.common.calculator import Calculator
from assets.programs.common.parts import declared
from assets.reports.output_files import encoded, refuse_locked, write_each
from assets.workspace import Workspace

RESULT = "result"


def result_table(calculator: Calculator, sheet: Sheet) -> pl.DataFrame:
    """Times are local."""
    columns = list(dict.fromkeys([*calculator.rules.tables[RESULT].key, *calculator.results]))
    if RESULT not in sheet.frames:
        return pl.DataFrame(schema=dict.fromkeys(columns, pl.String))
    rows = sheet.frames[RESULT].select(columns)
    return rows.with_columns(pl.selectors.datetime().dt.convert_time_zone(sheet.time_zone))


def write_files(workspace: Workspace, program: str, calculator: Calculator, sheet: Sheet) -> list[Path]:
    if not calculator.writes or RESULT not in sheet.frames:
        return []
    files = declared(program, "reports", calculator.writes, None)(sheet)
    refuse_locked(write_each(workspace.out, encoded(files)))
    return [workspace.out / name for name in files]
