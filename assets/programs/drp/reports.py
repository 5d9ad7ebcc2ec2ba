"""DRP's notices, as files. Nothing is sent."""

import polars as pl

from assets.determinants.sheet import Sheet
from assets.determinants.wording import show
from assets.programs.common.figures import number
from assets.text import csv_text, file_name

_LOG = ["event_id", "kind", "zone", "block_hours", "start", "end", "notified_at", "notice_due"]


def notice_files(sheet: Sheet) -> dict[str, str]:
    """Each aggregator has a folder, with its notices and their log."""
    files, zone = {}, sheet.time_zone
    for (aggregator,), notices in (
        sheet.frames["result"]
        .sort("start", "kind", descending=[False, True])
        .group_by("aggregator", maintain_order=True)
    ):
        folder, log = f"drp/notices/{sheet.first_day:%Y-%m}/{file_name(aggregator)}", []
        for row in notices.to_dicts():
            name, shown = f"{file_name(row['event_id'])}.txt", {c: show(row[c], zone) if row[c] else "" for c in _LOG}
            lines = [
                f"To: {aggregator}",
                f"Demand Reserves Partnership: {row['kind']} {row['event_id']}",
                "",
                f"Zone {row['zone']}, {row['block_hours']}-hour block",
                f"From {shown['start']} to {shown['end']}",
                "",
                *(
                    _quantities(sheet, aggregator, row["event_id"])
                    if row["kind"] == "curtailment"
                    else ["A curtailment may be called in these hours. No action is needed yet."]
                ),
            ]
            files[f"{folder}/{name}"] = "\n".join([*lines, ""])
            log.append([*shown.values(), name])
        files[f"{folder}/log.csv"] = csv_text([*_LOG, "file"], log)
    return files


def _quantities(sheet: Sheet, aggregator: str, event_id: str) -> list[str]:
    hours = sheet.frames["called"].filter(pl.col("aggregator") == aggregator, pl.col("event_id") == event_id)
    rows = hours.select("load_id", "hour", "called_mw").rows()
    return [
        "Reduce these loads by:",
        *(f"  {name}, from {show(hour, sheet.time_zone)}: {number(mw)} MW" for name, hour, mw in rows),
    ]
