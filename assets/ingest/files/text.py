"""Delimited text, in any encoding and with any line ends, as a grid."""

import re
from collections import Counter

import polars as pl
from bs4.dammit import UnicodeDammit

from assets.ingest.files import earlier, limits
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.layout import Layout, setting
from assets.ingest.problems import Refusal

# Spare columns catch rows that are longer than the header.
SPARE = 2
_SAMPLE_BYTES = 2 * limits.LINE_BYTES


def as_utf8(data: bytes, encoding: str | None, warnings: list[str]) -> bytes:
    """Decode by the byte-order mark, else in the layout's encoding, else as UTF-8 or Windows-1252."""
    tried = [encoding.lower()] if encoding else ["utf-8", "windows-1252"]
    text = UnicodeDammit(data, user_encodings=tried)
    if text.original_encoding not in (*tried, text.detector.sniffed_encoding) or text.contains_replacement_characters:
        raise Refusal(
            f"it is not {encoding or 'UTF-8 or Windows-1252'} text; save the file as CSV UTF-8, or "
            f"{setting('encoding', 'cp1251')} with the name of its code page"
        )
    if text.original_encoding == "windows-1252" and not encoding:
        warnings.append("it is not UTF-8, so it was read as Windows-1252; check its accented letters")
    return (text.unicode_markup or "").encode()


def text_grid(member: Member, data: bytes, layout: Layout, is_earlier: bool) -> Grid:
    """`data` is the member's content in UTF-8."""
    data = _with_plain_line_ends(data)
    delimiter, width = shape_of(data, layout)
    limits.check_size(width, height := data.count(b"\n"), SPARE)
    if is_earlier:
        data = earlier.requoted(data, delimiter)
    elif limits.is_swollen(len(data) // 25, width * height):
        raise Refusal(f"one row has {width:,} cells, and most of the {height:,} others have few; remove the stray ones")
    return Grid(numbered(cells_of(data, delimiter, width)), member.stem, member.part, delimiter=delimiter)


def _with_plain_line_ends(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def shape_of(data: bytes, layout: Layout) -> tuple[str, int]:
    """The delimiter and the number of columns, from the first lines."""
    lines = _with_plain_line_ends(data[:_SAMPLE_BYTES]).split(b"\n")[: limits.HEADER_ROWS]
    if data[:1000].count(0) > 100:
        raise Refusal("it is not a table in text; save it as CSV UTF-8 or .xlsx")
    if long := next((row for row, line in enumerate(lines, 1) if len(line) > limits.LINE_BYTES), None):
        raise Refusal(f"row {long} is longer than {limits.LINE_BYTES // limits.MIB} MiB; save it as CSV or .xlsx")
    delimiter = layout.delimiter or _delimiter(lines)
    return delimiter, max(line.count(delimiter.encode()) for line in lines) + 1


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


def cells_of(data: bytes, delimiter: str, width: int) -> pl.DataFrame:
    """Every row, blank or not, as it is written."""
    data = _with_plain_line_ends(data)
    mark, has_quotes = re.escape(delimiter.encode()), b'"' in data
    quoted_cell = rb'(?m)(^|%s) *("(?:[^"]|"")*+") *(?=%s|$)' % (mark, mark)
    is_padded = has_quotes and (re.search(rb'%s +"' % mark, data) or re.search(rb'(?m)" +(%s|$)' % mark, data))
    if is_padded and delimiter != " ":
        data = re.sub(quoted_cell, rb"\1\2", data)
    try:
        return pl.read_csv(
            data,
            has_header=False,
            separator=delimiter,
            quote_char='"' if has_quotes else None,
            schema=dict.fromkeys(map(str, range(width + SPARE)), pl.String()),
            missing_columns="insert",
            truncate_ragged_lines=True,
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError:
        strays = [line.count(b'"') for line in re.sub(quoted_cell, rb"\1", data).split(b"\n")]
        row = max(range(len(strays)), key=lambda row: (strays[row] % 2, strays[row] > 0)) + 1
        raise Refusal(
            f"row {row} has a double quote that is not closed properly; "
            "close it, or save the file again from a spreadsheet"
        ) from None
