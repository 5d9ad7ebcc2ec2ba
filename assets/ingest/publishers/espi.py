"""Green Button XML (NAESB ESPI). A row number is the line on which the reading starts."""

from collections.abc import Iterator

import polars as pl

from assets.ingest.cells.clock import Clock
from assets.ingest.cells.missing import blanked
from assets.ingest.cells.numbers import parse_numbers
from assets.ingest.files.containers import Member
from assets.ingest.files.markup import Element
from assets.ingest.layout import setting
from assets.ingest.problems import ROW, OtherData, Refusal, Report
from assets.ingest.publishers.utilities import METERS, meter_id, net_of_received
from assets.ingest.reading import Reading

# The schema's codes. In each list, 0 says nothing.
_WATT_HOURS = "72"
_ELECTRICITY = (None, "0", "1", "2")
_AT_TRANSMISSION = "26"
_DELTAS = (None, "0", "4")
_DELIVERED, _NET, _RECEIVED = "1", "4", "19"
_SUMS = (None, "0", "12", "26")
_NOT_MEASURED = {"12": "a forecast", "15": "normalized for weather"}
_DOUBTFUL = {"8": "estimated", "9": "estimated", "10": "questionable"}
_LONGEST_SECONDS, _DAY_SECONDS = 3600, 86400
_COLUMNS = ("point", "flow", "multiplier", "start", "duration", "kwh", "quality")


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


def _flow(kind: Element, reading: Reading) -> str | None:
    """Which way the readings of this type flow. None if they are not the electric energy of intervals."""
    given, commodity, where = kind.value("flowDirection"), kind.value("commodity"), f"the type at row {kind.line}"
    if kind.value("uom") != _WATT_HOURS or kind.value("accumulationBehaviour") not in _DELTAS:
        return None
    if commodity not in (*_ELECTRICITY, _AT_TRANSMISSION) or given not in (None, "0", _DELIVERED, _NET, _RECEIVED):
        return None
    if (given == "0" or commodity == _AT_TRANSMISSION) and not reading.heeds(f"{where} is electricity", since=2):
        return None
    qualifier = kind.value("dataQualifier")
    said = f"the readings of {where} are not sums (dataQualifier {qualifier})"
    if qualifier not in _SUMS and reading.heeds(said, since=2 if qualifier in ("2", "8", "9") else 3):
        return None
    if given not in (None, "0"):
        return given
    is_received = "received" in (kind.value("title") or "").lower()
    return _RECEIVED if is_received and reading.heeds(f"the title of {where} says received", since=2) else _DELIVERED


def _readings(block: Element, kind: Element) -> Iterator[tuple[int, str | None, str | None, str | None, str | None]]:
    """Each one's line, start, duration, value and quality. One with no time period follows the one before it."""
    items, period = block.all("IntervalReading"), next(iter(block.all("interval")), Element("", 0, {}))
    length, default = kind.value("intervalLength"), kind.value("defaultQuality")
    start, span = period.value("start"), period.value("duration")
    if items and span and span.isdecimal() and not any(item.all("timePeriod") for item in items):
        length = length or str(int(span) // len(items))
        if length.isdecimal() and int(length) * len(items) != int(span):
            raise Refusal(
                f"row {block.line}: its {len(items)} readings have no times and do not fill the block's {span} "
                "seconds, so it is unknown which are missing; download it again"
            )
    for item in items:
        start = item.value("start") if item.all("timePeriod") else item.value("start") or start
        duration = item.value("duration") or length
        codes = [quality.text.strip() for quality in item.all("quality")] or [default or ""]
        quality = next((code for known in (_NOT_MEASURED, _DOUBTFUL) for code in codes if code in known), None)
        yield item.line, start, duration, item.value("value"), quality
        start = str(int(start) + int(duration)) if start and duration and (start + duration).isdecimal() else None


def read_espi(document: Element, member: Member, reading: Reading) -> None:
    reading.recognise("Green Button XML", "meter_data")
    entries = document.all("entry")
    types = [entry for entry in entries if entry.all("ReadingType")]
    meter_readings = [entry for entry in entries if entry.all("MeterReading")]
    records, periods = [], []
    for entry in (entry for entry in entries if entry.all("IntervalBlock")):
        kind = _reading_type(entry, types, meter_readings)
        if not (flow := _flow(kind, reading)):
            reading.warnings.append(
                f"the readings of the type at row {kind.line} are not interval electricity, and were skipped"
            )
            continue
        point = next(iter(_links(entry, "self") or _links(entry, "up")), "").partition("/MeterReading")[0]
        shared = (point if "UsagePoint" in point else "", flow, kind.value("powerOfTenMultiplier") or "0")
        for block in entry.all("IntervalBlock"):
            records += [(line, *shared, *rest) for line, *rest in _readings(block, kind)]
            periods += [(period.value("start"), period.value("duration")) for period in block.all("interval")]
    if not records:
        raise OtherData("it has no interval readings of electricity in watt-hours; export the electric meter")
    cells = pl.DataFrame(records, schema={ROW: pl.Int32, **dict.fromkeys(_COLUMNS, pl.String)}, orient="row")
    _add(cells, member, document.value("meterNumber"), _is_local(document, periods, reading), reading)


def _is_local(document: Element, periods: list[tuple[str | None, str | None]], reading: Reading) -> bool:
    """Whether the stamps are the local clock. The schema says UTC, but a utility's days begin at its midnight."""
    if reading.layout.epoch:
        return reading.layout.epoch == "local"
    days = [int(start) for start, span in periods if (start or "").isdecimal() and start and span == str(_DAY_SECONDS)]
    if not days or any(start % _DAY_SECONDS for start in days):
        return False
    # A zone with daylight saving and no offset is no zone of the United States.
    is_local = document.value("tzOffset") == "0" and document.value("dstOffset") not in (None, "0")
    said = "each of its days begins at 00:00 UTC"
    if is_local and not reading.heeds(f"{said} and it gives no offset, so its stamps are the local clock", since=2):
        return False
    taken = "the local clock, since it gives no offset" if is_local else "UTC, but may be the local clock"
    reading.doubt(f"{said}. Its stamps were read as {taken}; to be sure, {setting('epoch', 'local', 'utc')}")
    return is_local


def _measured(rows: pl.DataFrame, report: Report, reading: Reading) -> pl.DataFrame:
    for code, quality in _NOT_MEASURED.items():
        marked = rows.filter(quality=code)[ROW]
        if marked.len() and reading.heeds(f"row {marked[0]} is marked as {quality}, not as measured", since=2):
            report.warn("kwh", marked, f"is marked as {quality}, so the reading counts as missing")
            rows = rows.with_columns(pl.when(pl.col("quality").ne_missing(code)).then("kwh"))
    for quality in dict.fromkeys(_DOUBTFUL.values()):
        marked = rows.filter(pl.col("quality").replace(_DOUBTFUL) == quality)[ROW]
        report.doubt("kwh", marked, f"is marked as {quality}, and was used; ask the utility for the final reading")
    return rows


def _one_way_to_net(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Delivered less received energy if a meter has both. Else its net series, which has had that taken off."""
    flow = pl.col("flow")
    delivered, net, received = ((flow == code).any().over("point") for code in (_DELIVERED, _NET, _RECEIVED))
    beside_net = rows.filter(net & (delivered != received) & (flow != _NET))[ROW]
    said = "it has net energy beside just one of delivered and received, so only the net counts"
    if beside_net.len() and reading.heeds(said, since=2):
        return rows.filter(pl.when(net & ~(delivered & received)).then(flow == _NET).otherwise(flow != _NET))
    return rows.filter((flow != _NET) | ~delivered)


def _add(cells: pl.DataFrame, member: Member, number: str | None, is_local: bool, reading: Reading) -> None:
    headers = {"kwh": "value", "interval_start": "start", "interval_minutes": "duration"}
    cells = blanked(cells, ["kwh"], reading.layout)
    report = Report(member.part, cells, headers, reading.warnings)
    numbers = {
        name: parse_numbers(cells, name, ".", "-", report) for name in ("multiplier", "start", "duration", "kwh")
    }
    rows = cells.with_columns(**numbers)
    timed = pl.col("start").is_between(0, 2**32) & (pl.col("duration") > 0)
    report.reject("start", rows.filter(~timed.fill_null(False))[ROW], "needs a start in epoch seconds and a duration")
    report.raise_problems()
    # Daily totals may come along.
    if (rows := rows.filter(pl.col("duration") <= _LONGEST_SECONDS)).is_empty():
        raise Refusal("each of its readings is longer than an hour; export hourly or 15-minute intervals")
    identity = meter_id(reading, member.stem, pl.lit(number) if number else None)
    if rows["point"].n_unique() > 1:
        identity = identity + "-" + pl.col("point").str.split("/").list.last()
    rows = _measured(_one_way_to_net(rows, reading), report, reading).with_columns(
        clock=pl.from_epoch(pl.col("start").cast(pl.Int64)).cast(pl.Datetime("us")),
        offset=pl.lit(None if is_local else 0, pl.Int64),
    )
    clock = Clock(reading.layout.time_zone or METERS.time_zone, "start", ["point", "flow"], report, reading)
    flows = rows.select(
        ROW,
        meter_id=identity,
        interval_start=clock.starts(rows),
        interval_minutes=(pl.col("duration") / 60).cast(pl.Int32, strict=False).fill_null(0),
        kwh=pl.col("kwh") * pl.lit(10.0).pow(pl.col("multiplier") - 3),
        received=pl.col("flow") == _RECEIVED,
    )
    reading.add(METERS, net_of_received(flows, report, reading), report)
