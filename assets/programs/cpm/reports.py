"""What CPM publishes beside its statements."""

from pathlib import Path

from assets.determinants.sheet import Sheet
from assets.programs.common.presentation.pages import render
from assets.programs.cpm.designation_report import COLUMNS, designation_rows
from assets.text import csv_text, file_name

_TEMPLATES = Path(__file__).with_name("templates")


def month_reports(sheet: Sheet, month: str) -> dict[str, str]:
    """The text of each file, by its name."""
    rows = designation_rows(sheet)
    if not rows:
        return {}
    return {
        "designation-report.html": render(_TEMPLATES / "designations.html", month=month, rows=rows),
        "designation-report.csv": csv_text(COLUMNS, [list(row.values()) for row in rows]),
    }


def notice_files(sheet: Sheet) -> dict[str, str]:
    return {
        f"cpm/notices/{row['designated_on']}-{file_name(row['dispatch_id'] or row['designation_id'])}.html": render(
            _TEMPLATES / "announcement.html", first=row, rises=[], is_report=False
        )
        for row in sheet.frames["result"].to_dicts()
    }


def report_files(sheet: Sheet) -> dict[str, str]:
    return {
        f"cpm/reports/{first['designated_on']}-{file_name(first['designation_id'])}.html": render(
            _TEMPLATES / "announcement.html", first=first, rises=rises, is_report=True
        )
        for steps in sheet.frames["result"].partition_by("designation_id")
        for first, *rises in [steps.to_dicts()]
    }
