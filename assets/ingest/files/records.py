"""Parquet and JSON, as grids. As in a spreadsheet, the names are row 1 and the first record is row 2."""

import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import polars as pl

from assets.ingest.files import limits
from assets.ingest.files.containers import Member
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.problems import Refusal, quoted

Record = dict[str, Any]


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and b"\x00" in data[:200]


def is_json(text: bytes) -> bool:
    """A CSV may begin with a bracket too, as in `[Report]` or `[id],[date]`."""
    return re.match(rb'\s*(\{\s*["}]|\[\s*(\{\s*["}]|\[|"|\]\s*$))', text[:500]) is not None


def parquet_grid(member: Member, is_earlier: bool) -> Grid:
    with _reading_parquet():
        if not is_earlier:
            check_parquet(io.BytesIO(member.data), len(member.data))
        return _frame_grid(member, pl.read_parquet(member.data))


def parquet_rows(path: Path) -> int:
    with _reading_parquet(), path.open("rb") as stream:
        return check_parquet(stream, path.stat().st_size)


def parquet_grids(path: Path, member: Member, rows: int) -> Iterator[Grid]:
    """A grid for each so many records, with the file's own row numbers. Only the first has the names."""
    import pyarrow.parquet

    with _reading_parquet(), path.open("rb") as stream:
        before = 0
        for batch in pyarrow.parquet.ParquetFile(stream).iter_batches(rows):
            yield _frame_grid(member, pl.DataFrame(batch)).following(before)
            before += batch.num_rows + (not before)


@contextmanager
def _reading_parquet() -> Iterator[None]:
    import pyarrow

    try:
        yield
    except (pyarrow.ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError):
        raise Refusal("the Parquet file is damaged or cut short; export it again") from None


def check_parquet(stream: IO[bytes], size: int) -> int:
    """Count the records, once they are known to fit in memory. Text is measured without being copied to each row."""
    import pyarrow.parquet

    about = pyarrow.parquet.read_metadata(stream)
    limits.check_size(about.num_columns, about.num_rows)
    groups = list(map(about.row_group, range(about.num_row_groups)))
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    cells, text_bytes = sum(chunk.num_values for chunk in chunks), 0
    if limits.is_swollen(size, cells, sum(group.total_byte_size for group in groups)):
        raise Refusal(limits.SWOLLEN)
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    for name in dict.fromkeys(chunk.path_in_schema for chunk in texts):
        # Text that is stored as differences cannot be read as a dictionary, so it goes in small batches.
        is_delta = any("DELTA" in str(chunk.encodings) for chunk in texts if chunk.path_in_schema == name)
        file, row = pyarrow.parquet.ParquetFile(stream, metadata=about, read_dictionary=None if is_delta else [name]), 2
        for batch in file.iter_batches(2**9 if is_delta else 2**20, columns=[name]):
            lengths = _text_lengths(batch.column(0))
            if (long := (lengths > 4 * limits.CELL_CHARACTERS).arg_true()).len():
                raise Refusal(f"row {row + long[0]} {limits.LONG_CELL}")
            row, text_bytes = row + batch.num_rows, text_bytes + int(lengths.sum())
            if limits.is_swollen(size, cells, text_bytes):
                raise Refusal(limits.SWOLLEN)
    return about.num_rows


def _text_lengths(values: Any) -> pl.Series:
    import pyarrow

    if pyarrow.types.is_dictionary(values.type):
        return _text_lengths(values.dictionary).gather(pl.Series(values.indices))
    if pyarrow.types.is_nested(values.type):
        return _text_lengths(values.field(0) if pyarrow.types.is_struct(values.type) else values.values)
    return pl.Series(values).cast(pl.Binary).bin.size().cast(pl.Int64)


def _frame_grid(member: Member, frame: pl.DataFrame) -> Grid:
    while nested := [name for name, dtype in frame.schema.items() if dtype == pl.Struct]:
        frame = frame.unnest(nested, separator=".")
    return _grid(member, member.part, {column.name: _as_text(column) for column in frame})


def _as_text(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if isinstance(dtype, pl.Datetime):
        distinct = column.unique().drop_nulls()
        text = distinct.dt.to_string("%Y-%m-%d %H:%M:%S%.f" + "%:z" * bool(dtype.time_zone))
        return column.replace_strict(distinct, text, default=None, return_dtype=pl.String)
    if dtype.is_float():  # A data frame makes floats of whole numbers, ids too, as soon as one is missing.
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if dtype == pl.Duration:
        return column.dt.to_string("iso")
    if dtype.is_nested():
        return pl.select(pl.when(column.is_not_null()).then(pl.lit("(a list)"))).to_series()
    return column.cast(pl.String, strict=False)


def _grid(member: Member, part: str | None, columns: dict[str, pl.Series], notes: tuple[str, ...] = ()) -> Grid:
    headed = {
        str(position): pl.concat([pl.Series([name], dtype=pl.String), cells.cast(pl.String)])
        for position, (name, cells) in enumerate(columns.items())
    }
    return Grid(numbered(pl.DataFrame(headed)), member.stem, part, notes=notes)


def json_grids(member: Member, text: bytes) -> list[Grid]:
    """A grid for each list of records, however deep it is wrapped."""
    if len(text) > limits.JSON_BYTES:
        raise Refusal(f"it is more than {limits.JSON_BYTES // limits.MIB} MiB of JSON; split it, or save it as Parquet")
    try:
        document = _document(text.decode())
        found = list(_tables(document, (), ())) or [((), (), [document])] * isinstance(document, dict)
        grids = []
        for path, notes, records in found:
            part = ", ".join(filter(None, [member.part, ".".join(path) if len(found) > 1 else None])) or None
            grids.append(_grid(member, part, _columns(records), (*path, *notes)))
    except RecursionError:
        raise Refusal("its JSON is nested too deep to be a table; export it as a list of records") from None
    except UnicodeError:
        raise Refusal("its JSON has an escape that is no character; export it again") from None
    return grids


def _document(text: str) -> Any:
    """Numbers stay as they were written. Several documents in a row, as in JSON Lines, are one list."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_record)
    documents, space, end = [], re.compile(r"\S"), 0
    try:
        while start := space.search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise Refusal(
            f"its JSON is damaged or cut short at line {error.lineno}, character {error.colno} ({error.msg}); "
            "export it again"
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _record(pairs: list[tuple[str, Any]]) -> Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        names = [name for name, _ in pairs]
        twice = next(name for name in names if names.count(name) > 1)
        raise Refusal(f"a record of its JSON has {quoted(twice)} twice; remove one")
    return record


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _all(values: Any, kind: type) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _tables(
    node: Any, path: tuple[str, ...], notes: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], tuple[str, ...], list[Record]]]:
    """Each table's path, the plain values around it, and its records. pandas' orientations are all known."""
    if isinstance(node, list) and _all(node, dict):
        yield path, notes, node
    elif isinstance(node, list) and _all(node, list):
        yield path, notes, _under(node[0], node[1:])
    elif isinstance(node, dict) and isinstance(node.get("columns"), list) and _all(node.get("data"), list):
        yield path, notes, _under(node["columns"], node["data"])
    elif isinstance(node, dict) and (records := _by_column(node)):
        yield path, notes, records
    elif isinstance(node, dict):
        said = tuple(f"{name}: {value}" for name, value in node.items() if _is_plain(value))
        for name, value in node.items():
            if name != "schema":
                yield from _tables(value, (*path, name), (*notes, *said))


def _under(names: list[Any], rows: list[list[Any]]) -> list[Record]:
    if odd := next((number for number, row in enumerate(rows, 2) if len(row) != len(names)), None):
        raise Refusal(
            f"row {odd} of its JSON does not have a value for each of the {len(names)} names; export it again"
        )
    return [_record(list(zip(map(str, names), row, strict=True))) for row in rows]


def _by_column(node: Record) -> list[Record]:
    values = list(node.values())
    if len(values) > 1 and _all(values, list) and all(all(map(_is_plain, cells)) for cells in values):
        if len(set(map(len, values))) > 1:
            raise Refusal("the columns of its JSON are not all of one length; export it again")
        return [dict(zip(node, row, strict=True)) for row in zip(*values, strict=True)]
    if not (_all(values, dict) and all(all(map(_is_plain, cells.values())) for cells in values)):
        return []
    if all(map(str.isdigit, node)):
        return values
    index = list(dict.fromkeys(key for cells in values for key in cells))
    if all(map(str.isdigit, index)):
        return [{name: cells.get(key) for name, cells in node.items()} for key in index]
    return []


def _flat(record: Record, prefix: str = "") -> Iterator[tuple[str, str | None]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, "(a list)" if isinstance(value, list) else None if value is None else str(value)


def _columns(records: list[Record]) -> dict[str, pl.Series]:
    flat = [dict(_flat(record)) for record in records]
    names = list(dict.fromkeys(name for record in flat for name in record))
    limits.check_size(len(names), len(flat))
    if len(names) * len(flat) > max(2 * limits.NODES, 10 * sum(map(len, flat))):
        raise Refusal("its records do not share their names; export it as one table")
    return {name: pl.Series([record.get(name) for record in flat], dtype=pl.String) for name in names}
