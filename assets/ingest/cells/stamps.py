"""Dates and times as people write them, as clock times with an offset if they give one."""

import polars as pl

from assets.ingest.layout import setting
from assets.ingest.problems import ROW, Report

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    "|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "pst": -8, "pdt": -7, "est": -5, "edt": -4}
_YEAR = r"(?<y>\d{4}|\d{2})"
_TIME = (
    r"(?:(?:t|,? +)(?<h>\d{1,2})(?::(?<min>\d{2})(?::(?<s>\d{2}(?:\.\d+)?))?)?(?:[ :]?(?<half>[ap]))? ?(?:\.?m\.?)?"
    rf" ?(?<zone>{'|'.join(_ZONE_HOURS)})?(?:(?<sign>[-+])(?<oh>\d{{2}}):?(?<om>[0-5]\d)?)?)?$"
)
# `first` and `second` are the day and the month, in an order that the whole table decides.
_DAY_FORMS = (
    r"(?<y>\d{4})[-/.](?<m>\d{1,2})[-/.](?<d>\d{1,2})",
    rf"(?<first>\d{{1,2}})(?<mark>[-/.])(?<second>\d{{1,2}})[-/.]{_YEAR}",
    rf"(?<d>\d{{1,2}})(?:st|nd|rd|th)?[- ](?<m>{_NAME})\.?,?[- ]{_YEAR}",
    rf"(?<m>{_NAME})\.? (?<d>\d{{1,2}})(?:st|nd|rd|th)?,? {_YEAR}",
    r"(?<y>(?:19|20)\d{2})(?<m>\d{2})(?<d>\d{2})",
)
_MONTH_FORMS = (
    r"(?<y>\d{4})[-/.](?<m>\d{1,2})",
    r"(?<y>(?:19|20)\d{2})(?<m>\d{2})",
    r"(?<m>\d{1,2})[-/.](?<y>\d{4})",
    rf"(?<m>{_NAME})\.?,?[- ]{_YEAR}",
    rf"(?<y>\d{{4}})[- ](?<m>{_NAME})",
)
_FIELDS = ("y", "m", "d", "first", "second", "mark", "h", "min", "s", "half", "zone", "sign", "oh", "om")
_SERIAL = r"^\d{5}([.,]\d+)?$"
# Seconds or milliseconds since 1970.
_EPOCH = r"^\d{9,10}(\d{3})?$"
# A time with no colon, after a date in digits: 07/15/24 0015, 20240715T0015 or 202407150015.
_NO_COLON = r"^(?:(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[ t]|((?:19|20)\d{6})[ t]?)(\d{2})(\d{2})$"


def _fields(distinct: pl.Series, months: bool) -> pl.DataFrame:
    """One row for each text that some form matches."""
    tidy = pl.col("text").str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " ")
    left = distinct.to_frame("text").with_columns(tidy=tidy.str.replace(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", ""))
    left = left.with_columns(pl.col("tidy").str.replace(_NO_COLON, "${1}${2} ${3}:${4}"))
    found = [pl.DataFrame(schema=dict.fromkeys(("text", *_FIELDS), pl.String))]
    for form in (*(form + _TIME for form in _DAY_FORMS), *(form + "$" for form in _MONTH_FORMS if months)):
        matches = pl.col("tidy").str.contains("^" + form)
        found.append(left.filter(matches).select("text", pl.col("tidy").str.extract_groups("^" + form)).unnest("tidy"))
        left = left.filter(~matches)
        if left.is_empty():
            break
    return pl.concat(found, how="diagonal")


def _number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64, strict=False)


def date_order(cells: pl.DataFrame, columns: list[str], european: bool, us: bool, report: Report) -> str:
    """Whether 03/04/2016 is in March (`mdy`) or April (`dmy`), from the table's other dates."""
    first, second = _number("first"), _number("second")
    unsure = None
    orders = set()
    for column in columns:
        distinct = cells[column].drop_nulls().unique(maintain_order=True)
        distinct = distinct.filter(distinct.str.contains(r"^(\D+ )?\d{1,2}[-/.]\d{1,2}[-/.]"))
        if distinct.is_empty():
            continue
        dates = _fields(distinct, months=False)
        orders |= {"mdy"} if dates.filter(second > 12).height else set()
        orders |= {"dmy"} if dates.filter((first > 12) | (pl.col("mark") == ".")).height else set()
        if not unsure and (differing := dates.filter(first != second)["text"]).len():
            unsure = column, cells[ROW].filter(cells[column] == differing[0]).head(1)
    if orders or not unsure:
        return "dmy" if orders == {"dmy"} else "mdy"
    remedy = setting("date_order", "mdy", "dmy")
    if european:
        report.reject(*unsure, f"may be month/day or day/month; {remedy}")
    elif not us:
        report.doubt(
            *unsure, f"was read as month/day/year, and no date in the file confirms that; to be sure, {remedy}"
        )
    return "mdy"


def _clock_time(order: str) -> pl.Expr:
    year = _number("y")
    year = (
        pl.when(pl.col("y").str.len_chars() == 4)
        .then(year)
        .otherwise(year + pl.when(year < 70).then(2000).otherwise(1900))
    )
    named = pl.col("m").str.head(3).replace_strict(_MONTH_NAMES, range(1, 13), default=None, return_dtype=pl.Int64)
    month = pl.coalesce(_number("m"), named, _number("first" if order == "mdy" else "second"))
    day = pl.coalesce(_number("d"), _number("second" if order == "mdy" else "first"), 1)
    date = pl.format("{}-{}-{}", year, month, day).str.to_datetime("%Y-%m-%d", time_unit="us", strict=False)
    hour, half = _number("h").fill_null(0), pl.col("half")
    on_dial = half.is_null() | hour.is_between(1, 12)
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + (half == "p") * 12)
    minute, second = _number("min").fill_null(0), pl.col("s").cast(pl.Float64, strict=False).fill_null(0)
    # Spreadsheets store 14:00 as 13:59:59.999.
    seconds = hour * 3600 + minute * 60 + second.round().cast(pl.Int64)
    valid = on_dial & (minute < 60) & (second < 60) & (seconds <= 86400) & (year >= 1900)
    return pl.when(valid).then(date + pl.duration(seconds=seconds))


def _offset_minutes() -> pl.Expr:
    written = (_number("oh") * 60 + _number("om").fill_null(0)) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    return pl.coalesce(written, pl.col("zone").replace_strict(_ZONE_HOURS, default=None, return_dtype=pl.Int64) * 60)


def _from_epoch(counts: pl.Series, epoch: str) -> pl.DataFrame:
    count = pl.col("text").cast(pl.Int64, strict=False)
    milliseconds = pl.when(pl.col("text").str.len_chars() > 10).then(count).otherwise(count * 1000)
    return counts.to_frame("text").with_columns(
        clock=pl.datetime(1970, 1, 1) + pl.duration(milliseconds=milliseconds),
        offset=pl.lit(0 if epoch == "utc" else None, pl.Int64),
    )


def _from_any_form(distinct: pl.Series, months: bool, order: str, epoch: str | None) -> tuple[pl.DataFrame, pl.Series]:
    """The texts that could be read, and those that count from 1970."""
    serial = distinct.filter(distinct.str.contains(_SERIAL)).to_frame("text")
    days = pl.col("text").str.replace(",", ".").cast(pl.Float64, strict=False)
    parsed = pl.concat(
        [
            _fields(distinct, months).select("text", clock=_clock_time(order), offset=_offset_minutes()),
            serial.with_columns(clock=pl.datetime(1899, 12, 30) + pl.duration(seconds=(days * 86400).round())),
        ],
        how="diagonal",
    )
    counts = distinct.filter(distinct.str.contains(_EPOCH) & ~distinct.is_in(parsed["text"].implode()))
    return pl.concat([parsed, _from_epoch(counts, epoch)]) if epoch else parsed, counts


def parse_stamps(
    cells: pl.DataFrame, column: str, kind: str, order: str, report: Report, epoch: str | None = None
) -> pl.DataFrame:
    """`clock` and `offset` (minutes east of UTC) for each row. Each distinct text is parsed once."""
    text = cells[column]
    parsed, counts = _from_any_form(text.drop_nulls().unique(), kind == "month", order, epoch)
    if counts.len() and not epoch:
        remedy = f"may count from 1970 in UTC or on the local clock; {setting('epoch', 'utc', 'local')}"
        report.reject(column, cells[ROW].filter(text.is_in(counts.implode())), remedy)
    clock = pl.col("clock")
    if kind == "month":
        parsed = parsed.filter((clock.dt.day() == 1) | (clock == clock.dt.month_end()))
    elif kind == "date":
        parsed = parsed.filter(clock == clock.dt.truncate("1d"))
    stamps = text.to_frame("text").join(parsed, on="text", how="left", maintain_order="left")
    example = {"month": "a month; write it like 2016-08", "date": "a date; write it like 2016-08-31"}
    report.reject(
        column,
        cells[ROW].filter(text.is_not_null() & stamps["clock"].is_null()),
        "is not " + example.get(kind, "a date and time; write it like 2016-08-31 14:00"),
    )
    return stamps.drop("text")


def from_1904(text: pl.Series) -> pl.Series:
    """Turn serials that count from 1904 into those that count from 1900."""
    moved = (text.cast(pl.Float64, strict=False) + 1462).cast(pl.String).fill_null(text)
    return moved.zip_with(text.str.contains(_SERIAL).fill_null(False), text).alias(text.name)


def on_day(cells: pl.DataFrame, time: str) -> pl.Series:
    """The column `time`, with the column `date` put before each cell that holds only a time of day."""
    # A workbook gives a bare time of day on its day zero, or for 24:00 on the day after.
    clock = cells[time].str.strip_prefix("1899-12-31 ").str.replace("1900-01-01 00:00:00", "24:00", literal=True)
    # A spreadsheet turns 0015 into 15, so it is the column's longer cells that show it to be hours and minutes.
    if clock.str.contains(r"^\d{3,4}$").any():
        digits = clock.str.zfill(4).str.replace(r"^(\d{2})(\d{2})$", "${1}:${2}")
        clock = digits.zip_with(clock.str.contains(r"^\d{1,4}$").fill_null(False), clock)
    joined = cells["date"].str.strip_suffix(" 00:00:00") + " " + clock
    return joined.zip_with(clock.str.contains(r"^\d{1,2}:\d{2}").fill_null(False), clock).alias(time)
