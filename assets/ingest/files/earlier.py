"""Opens files as releases 0.1 and 0.2 did, so that those they took in give the same rows. No new file comes here."""

import csv
import io
import re

import polars as pl

from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.files.workbook import sheet_part
from assets.ingest.layout import Layout


def encoding_of(data: bytes) -> str | None:
    """These releases took UTF-16 with no mark, and the encoding that XML declares."""
    for nulls, encoding in ((data[1:400:2], "utf-16-le"), (data[:400:2], "utf-16-be")):
        if nulls and nulls.count(0) > 0.8 * len(nulls) and data[:400].count(0) < 0.6 * len(data[:400]):
            return encoding
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.(?!utf)([\w-]+)", data[:200], re.I)
    return declared[1].decode() if declared else None


def requoted(data: bytes, delimiter: str) -> bytes:
    """These releases let stray quotes pass in a file of up to 8 MiB."""
    if b'"' not in data or len(data) > 2**23:
        return data
    text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', data.decode(), flags=re.MULTILINE)
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    csv.writer(out := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(rows)
    return out.getvalue().encode()


def sheet_grids(member: Member, layout: Layout) -> list[Grid]:
    """These releases read only the cells' values."""
    import fastexcel

    book, grids = fastexcel.read_excel(member.data), []
    for name in [layout.sheet] if layout.sheet else book.sheet_names:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if (sheet.visible == "visible" or layout.sheet) and sheet.width and sheet.height:
            batch, errors = sheet.to_arrow_with_errors()
            numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
            failed, columns = [error.position for error in errors.errors] if errors else [], {}
            for position, (text, number) in enumerate(zip(pl.DataFrame(batch), numbers, strict=True)):
                # As text, the reader keeps only nine decimals.
                exact = number.cast(pl.String).zip_with(
                    (text.cast(pl.Float64, strict=False) != number).fill_null(False), text
                )
                rows = [row for row, column in failed if column == position]
                columns[str(position)] = exact.scatter(rows, "#ERROR!") if rows else exact
            grids.append(Grid(numbered(pl.DataFrame(columns)), member.stem, sheet_part(member, name), sheet=name))
    return grids
