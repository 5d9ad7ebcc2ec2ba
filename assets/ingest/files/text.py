"""Delimited text, in any encoding and with any line ends, as a grid."""

import codecs
import csv
import io
import re
from collections import Counter
from contextlib import suppress
from functools import partial

import polars as pl

from assets.ingest.files import limits
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.layout import Layout, setting
from assets.ingest.problems import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Spare columns catch rows that are longer than the header.
_SPARE = 2
_SAMPLE_BYTES = 2 * limits.LINE_BYTES
# Below this, quoted text goes through the standard library, which tolerates a stray quote or space.
_LARGE_BYTES = 8 * limits.MIB


def as_utf8(data: bytes, layout: Layout, warnings: list[str]) -> bytes:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or layout.encoding or _unmarked_utf16(data[:400]) or _declared(data[:200])
    if not encoding and data.isascii():
        return data
    try:
        return data.decode(encoding or "utf-8").encode()
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    # Western text has lone accented letters. Runs of high bytes, or some valid UTF-8, mean something else.
    foreign = re.search(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]", data)
    if encoding or foreign:
        raise Refusal(
            f"row {line} is not {encoding or 'UTF-8'} text; save the file as CSV UTF-8, or "
            f"{setting('encoding', 'cp1252')} with the name of its code page"
        )
    warnings.append(f"row {line} is not UTF-8, so the file was read as Windows-1252; check its accented letters")
    return data.decode("cp1252").encode()


def _declared(head: bytes) -> str | None:
    """By an XML declaration. One that can be read as ASCII is not in UTF-16, whatever it says."""
    match = re.match(rb"\s*<\?xml[^>]*encoding=.(?!utf)([\w-]+)", head, re.I)
    return match[1].decode() if match else None


def _unmarked_utf16(head: bytes) -> str | None:
    for nulls, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if nulls and nulls.count(0) > 0.8 * len(nulls) and head.count(0) < 0.6 * len(head):
            return encoding
    return None


def text_grid(member: Member, data: bytes, layout: Layout) -> Grid:
    """`data` is the member's content in UTF-8."""
    data = _with_plain_line_ends(data)
    delimiter, width = shape_of(data, layout)
    check_size(width, data.count(b"\n"))
    return Grid(numbered(*cells_of(data, delimiter, width)), member.stem, member.part, delimiter=delimiter)


def _with_plain_line_ends(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def shape_of(data: bytes, layout: Layout) -> tuple[str, int]:
    """The delimiter and the number of columns, from the first lines."""
    lines = _with_plain_line_ends(data[:_SAMPLE_BYTES]).split(b"\n")[: limits.HEADER_ROWS]
    if max(map(len, lines)) > limits.LINE_BYTES or data[:1000].count(0) > 100:
        raise Refusal("it is not a table in text; save it as CSV or .xlsx")
    delimiter = layout.delimiter or _delimiter(lines)
    return delimiter, max(line.count(delimiter.encode()) for line in lines) + 1


def cells_of(data: bytes, delimiter: str, width: int) -> tuple[pl.DataFrame, bool]:
    """Every row, and whether the cells may need trimming."""
    data = _with_plain_line_ends(data)
    rows = _split(data, delimiter, width)
    return rows, not data.isascii() or any(byte in data for byte in (b" ", b"\t", b'"', b"\x00", b"\x1a"))


def check_size(width: int, height: int) -> None:
    if width > limits.COLUMNS:
        raise Refusal(f"it has more than {limits.COLUMNS:,} columns; remove those that are not needed")
    if (width + _SPARE) * height > limits.CELLS:
        raise Refusal(f"it has more than {limits.CELLS:,} cells; split it by month")


def _delimiter(lines: list[bytes]) -> str:
    """The separator that gives the most rows of one width. A comma loses a tie, as it may be a decimal mark."""
    if declared := re.fullmatch(rb'"?sep=([,;|\t])"?\s*', lines[0]):
        return declared[1].decode()
    unquoted = [re.sub(rb'"[^"]*"', b"", line) for line in lines]

    def score(delimiter: str) -> int:
        widths = Counter(count for line in unquoted if (count := line.count(delimiter.encode())))
        return max(widths.values(), default=0)

    best = max("\t;|,", key=score)
    # A table of one column has none.
    return best if score(best) else ","


def _split(data: bytes, delimiter: str, width: int) -> pl.DataFrame:
    names, quoted = list(map(str, range(width + _SPARE))), b'"' in data
    schema = dict.fromkeys(names, pl.String())
    read = partial(
        pl.read_csv,
        data,
        has_header=False,
        separator=delimiter,
        quote_char='"' if quoted else None,
        missing_columns="insert",
    )
    if not quoted and len(data) > _LARGE_BYTES:
        # Filling the spare columns takes a quarter of the time, and this fails if any row needs them.
        with suppress(pl.exceptions.PolarsError):
            cells = read(schema=dict.fromkeys(names[:width], pl.String()))
            return cells.with_columns(pl.lit(None, pl.String).alias(name) for name in names[width:])
    if not quoted or len(data) > _LARGE_BYTES:
        # If it fails, the slower reader below says which row is at fault.
        with suppress(pl.exceptions.PolarsError):
            return read(schema=schema, truncate_ragged_lines=True)
    rows: list[list[str | None]] = []
    text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', data.decode(), flags=re.MULTILINE)
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True):
            rows.append([*row, *[None] * (len(schema) - len(row))][: len(schema)])
    except csv.Error as error:
        raise Refusal(
            f"row {len(rows) + 1} has a double quote that is not closed properly ({error}); "
            "close it, or save the file again from a spreadsheet"
        ) from None
    return pl.DataFrame(rows, schema=schema, orient="row")
