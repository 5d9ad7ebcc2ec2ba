"""The time zone that a file gives for times that have no offset."""

import re
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from assets.ingest.files.grid import Table
from assets.ingest.layout import setting
from assets.ingest.problems import ROW, Refusal, quoted
from assets.ingest.reading import Reading
from assets.ingest.stated import words

# Each region's name, and its hours behind UTC in winter.
_REGIONS = {
    "E": ("eastern", "America/New_York", 5),
    "C": ("central", "America/Chicago", 6),
    "M": ("mountain", "America/Denver", 7),
    "P": ("pacific", "America/Los_Angeles", 8),
}
_UTC = r"(?:\b|(?<=time)|(?<=date)|(?<=stamp))(?:utc|gmt)(?:\b|(?=time|date)) ?(?:([-+−]) ?(\d{1,2})(?::?(\d\d))?)?"
_TITLE = (
    r"(?i)(?:time ?zone|\btime ?stamps?|\btimes|\bhours|\bdates)(?: are| is)?(?: given| shown)?(?: in)?\W+(.{2,40})"
)


class Stated(NamedTuple):
    zone: str
    # For "PST", which people write both for standard time all year and for the local clock: the zone of the first.
    or_standard: str | None = None


def named_zone(text: str) -> Stated | None:
    if (path := re.search(r"[A-Z]\w+/[A-Z][\w+-]+", text)) and path[0] in available_timezones():
        return Stated(path[0])
    text = words(text)
    if utc := re.search(_UTC, text, re.I):
        sign, hours, minutes = utc.groups()
        if int(minutes or 0) or int(hours or 0) > 12:
            return None
        # These zones' names have the opposite sign.
        return Stated(f"Etc/GMT{'-' if sign == '+' else '+'}{int(hours)}" if int(hours or 0) else "UTC")
    for letter, (name, zone, behind) in _REGIONS.items():
        # "Est." is as likely to mean "estimated", so only capitals count, or a last word.
        is_standard = re.search(rf"\b{letter}ST\b| {letter.lower()}st$|(?i:{name} standard)", text)
        if re.search(rf"\b{letter}[PD]?T\b|(?i:\b{letter}[pd]t\b)", text):
            return Stated(zone)
        if is_standard or re.search(rf"(?i)\b{name}\b", text):
            return Stated(zone, f"Etc/GMT+{behind}" if is_standard else None)
    return None


def _same(one: str, other: str) -> bool:
    days = datetime(2020, 1, 1), datetime(2020, 7, 1)
    return all(ZoneInfo(one).utcoffset(day) == ZoneInfo(other).utcoffset(day) for day in days)


def _stated(table: Table, column: str, rows: pl.Series, reading: Reading) -> tuple[str, Stated] | None:
    """The place that names a zone for this column, and the zone. The nearest place counts."""
    beside = ["date"] if column in ("interval_start", "interval_end", "hour_ending") else []
    for heading in filter(None, map(table.headers.get, [column, *beside])):
        if stated := named_zone(heading):
            return f"the heading {quoted(heading)}", stated
    if (cells := table.beside("tz|timezone", rows, reading.layout.ignore)) is not None:
        found = {stated for cell in cells.drop_nulls().unique() if (stated := named_zone(cell))}
        zones = sorted({stated.zone for stated in found})
        if len(zones) > 1 and reading.heeds(said := f"{table.where}: the column {cells.name} names several zones", 2):
            raise Refusal(f"{said}; give each time its offset, like -07:00, or save a file for each zone")
        if len(zones) == 1:
            return f"the column {cells.name}", found.pop() if len(found) == 1 else Stated(zones[0])
    for title in table.titles:
        if (match := re.search(_TITLE, title)) and (stated := named_zone(match[1])):
            return f"the title {quoted(title)}", stated
    return None


def zone_of(table: Table, column: str, stamps: pl.DataFrame, default: str, reading: Reading) -> str:
    """`default` is the layout's zone, which prevails, or else the dataset's."""
    if stamps["offset"].null_count() == stamps["clock"].null_count():
        return default
    if not (found := _stated(table, column, stamps[ROW], reading)):
        return default
    source, stated = found
    said = f"{table.where}: {source} says that the times are in {stated.zone}"
    if reading.layout.time_zone:
        if not any(_same(default, zone) for zone in filter(None, stated)) and not default.startswith("Etc/GMT+"):
            reading.doubt(f"{said}, but layout.toml says {default}, which was used; mend one of them")
        return default
    if not _same(default, stated.zone) and not reading.heeds(f"{said}, not in {default}", since=2):
        return default
    local = stamps["clock"].unique().dt.replace_time_zone(stated.zone, ambiguous="earliest", non_existent="null")
    if stated.or_standard and (local.dt.dst_offset().dt.total_minutes() > 0).any():
        reading.doubt(
            f"{table.where}: {source} names standard time, and its summer times were read on the local clock; "
            f"to be sure, {setting('time_zone', stated.zone, stated.or_standard)}"
        )
    return stated.zone
