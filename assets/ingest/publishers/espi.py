"""Green Button XML (NAESB ESPI). A row number is the line on which the reading starts."""

import polars as pl

from assets.ingest.cells.numbers import parse_numbers
from assets.ingest.cells.typed import Reading
from assets.ingest.files.containers import Member
from assets.ingest.files.markup import Element
from assets.ingest.problems import ROW, Refusal, Report
from assets.ingest.publishers.utilities import METERS, meter_id, net_of_received

_WATT_HOURS = "72"
_ELECTRICITY = (None, "0", "1", "2")
_DELTAS = (None, "0", "4")
_DELIVERED, _NET, _RECEIVED = "1", "4", "19"
_LONGEST_SECONDS = 3600


def _links(entry: Element, relation: str) -> list[str]:
    return [
        link.attributes.get("href", "").rstrip("/")
        for link in entry.all("link")
        if link.attributes.get("rel") == relation
    ]


def _reading_type(entry: Element, types: list[Element], meter_readings: list[Element]) -> Element:
    """A block belongs to a meter reading, which links to its reading type."""
    if len(types) == 1:
        return types[0]
    addresses = [*_links(entry, "self"), *_links(entry, "up")]
    for meter_reading in meter_readings:
        related = _links(meter_reading, "related")
        inside = any(address.startswith(f"{own}/") for own in _links(meter_reading, "self") for address in addresses)
        if inside or set(addresses) & set(related):
            linked = [kind for kind in types if set(_links(kind, "self")) & set(related)]
            if len(linked) == 1:
                return linked[0]
    raise Refusal(
        f"row {entry.line}: these readings link to no one reading type, so their unit is unknown; download it again"
    )


def read_espi(document: Element, member: Member, reading: Reading) -> None:
    reading.recognise("Green Button XML", "meter_data")
    entries = document.all("entry")
    types = [entry for entry in entries if entry.all("ReadingType")]
    meter_readings = [entry for entry in entries if entry.all("MeterReading")]
    records = []
    for entry in (entry for entry in entries if entry.all("IntervalBlock")):
        kind = _reading_type(entry, types, meter_readings)
        flow = kind.value("flowDirection") or _DELIVERED
        energy = kind.value("uom") == _WATT_HOURS and kind.value("commodity") in _ELECTRICITY
        if (
            not energy
            or kind.value("accumulationBehaviour") not in _DELTAS
            or flow not in (_DELIVERED, _NET, _RECEIVED)
        ):
            reading.warnings.append(
                f"the readings of the type at row {kind.line} are not interval electricity, and were skipped"
            )
            continue
        point = next(iter(_links(entry, "self") or _links(entry, "up")), "").partition("/MeterReading")[0]
        shared = (point if "UsagePoint" in point else "", flow, kind.value("powerOfTenMultiplier") or "0")
        length = kind.value("intervalLength")
        records += [
            (item.line, *shared, item.value("start"), item.value("duration") or length, item.value("value"))
            for item in entry.all("IntervalReading")
        ]
    if not records:
        raise Refusal("it has no interval readings of electricity in watt-hours; export the electric meter")
    schema = {ROW: pl.Int32, **dict.fromkeys(("point", "flow", "multiplier", "start", "duration", "kwh"), pl.String)}
    _add(pl.DataFrame(records, schema=schema, orient="row"), member, document.value("meterNumber"), reading)


def _add(cells: pl.DataFrame, member: Member, number: str | None, reading: Reading) -> None:
    headers = {"kwh": "value", "interval_start": "start", "interval_minutes": "duration"}
    report = Report(member.part, cells, headers, reading.warnings)
    numbers = {
        name: parse_numbers(cells, name, ".", "-", report) for name in ("multiplier", "start", "duration", "kwh")
    }
    rows = cells.with_columns(**numbers)
    timed = pl.col("start").is_between(0, 2**32) & (pl.col("duration") > 0)
    report.reject("start", rows.filter(~timed.fill_null(False))[ROW], "needs a start in epoch seconds and a duration")
    report.raise_problems()
    if rows.select((pl.col("duration") <= _LONGEST_SECONDS).any()).item():  # Daily totals may come along.
        rows = rows.filter(pl.col("duration") <= _LONGEST_SECONDS)
    identity = meter_id(reading, member.stem, pl.lit(number) if number else None)
    if rows["point"].n_unique() > 1:
        identity = identity + "-" + pl.col("point").str.split("/").list.last()
    # A net series is used only where the file has no delivered one.
    rows = rows.filter((pl.col("flow") != _NET) | ~(pl.col("flow") == _DELIVERED).any().over("point"))
    flows = rows.select(
        ROW,
        meter_id=identity,
        interval_start=pl.from_epoch(pl.col("start").cast(pl.Int64)).dt.replace_time_zone("UTC"),
        interval_minutes=(pl.col("duration") / 60).cast(pl.Int32, strict=False).fill_null(0),
        kwh=pl.col("kwh") * pl.lit(10.0).pow(pl.col("multiplier") - 3),
        received=pl.col("flow") == _RECEIVED,
    )
    reading.add(METERS, net_of_received(flows, report), report)
