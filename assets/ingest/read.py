"""Reads one file into typed rows of one or more datasets, or refuses it."""

import difflib
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import polars as pl

from assets.ingest import headers, own_tables, pieces
from assets.ingest.files import earlier, limits
from assets.ingest.files.blocks import Unusual
from assets.ingest.files.containers import Member, members
from assets.ingest.files.grid import Grid, numbered
from assets.ingest.files.markup import Element, is_markup, parse_markup
from assets.ingest.files.names import may_be_spare_copy, why_not_data
from assets.ingest.files.records import is_json, is_parquet, json_grids, parquet_grid
from assets.ingest.files.text import as_utf8, text_grid
from assets.ingest.files.workbook import is_workbook, sheet_grids
from assets.ingest.inbox import PUBLISHED, folder_of
from assets.ingest.keys import without_repeats
from assets.ingest.layout import FILE_NAME, parse_layout, setting
from assets.ingest.problems import Doubt, OtherData, Refusal, UnknownLayout, quoted
from assets.ingest.publishers import layouts_of, read_xml
from assets.ingest.reading import EDITION, READ_AS_THEN, Reading
from assets.ingest.spill import read_rows, write_rows
from assets.ingest.stated.extent import check_grid
from assets.toml import not_utf8
from validations.datasets import DATASETS
from validations.declare import Dataset

_NO_ROWS = "it has no rows of data"


@dataclass(frozen=True)
class Contents:
    layouts: list[str]
    tables: dict[str, pl.DataFrame]
    warnings: list[str]
    # The part, row and problem of each row of an archived file that cannot be right.
    impossible: list[pl.DataFrame] = field(default_factory=list)
    # Files that hold the rest of a large file's `meter_data`, and how many rows they have.
    spilled: list[Path] = field(default_factory=list)
    spilled_rows: int = 0

    @property
    def doubts(self) -> list[str]:
        return [warning for warning in self.warnings if isinstance(warning, Doubt)]

    @property
    def own(self) -> bool:
        return any(layout.startswith(own_tables.OWN_TABLE) for layout in self.layouts)


def read_file(
    path: Path,
    name: str,
    layout_toml: str | None = None,
    archived: bool = False,
    edition: int = EDITION,
    spill: Path | None = None,
) -> Contents:
    """`name` is the file's path under the inbox, which says what it should hold.

    An `archived` file was taken in, under that `edition` of the readers. The rows of a large file of readings are left
    in the folder `spill`, if one is given.
    """

    def new_reading() -> Reading:
        reading = Reading(parse_layout(layout_toml), archived=archived, edition=edition)
        reading.expected = _expected_dataset(name, reading)
        try:
            _check_source(name, layout_toml or "", reading)
        except Refusal as refusal:
            refusal.datasets = [reading.expected.name] if reading.expected else []
            raise
        return reading

    if new_reading().expected is pieces.DATASET and pieces.is_large(path):
        with suppress(Unusual):
            if spill:
                return _read_in_pieces(path, name, new_reading, spill)
            with tempfile.TemporaryDirectory(prefix="capsettle-") as folder:
                contents = _read_in_pieces(path, name, new_reading, Path(folder))
                rows = pl.concat(map(read_rows, contents.spilled))
            return replace(contents, tables={pieces.DATASET.name: rows}, spilled=[], spilled_rows=0)
    reading = new_reading()
    contents = _gathered(reading, lambda: _read_members(members(name, _contents(path)), reading))
    if archived and edition < EDITION and not any(READ_AS_THEN in text for text in contents.warnings):
        contents.warnings.extend(_doubts_today(path, name, layout_toml, contents))
    return contents


def _doubts_today(path: Path, name: str, layout_toml: str | None, then: Contents) -> list[str]:
    """What today's readers would say of a file that an earlier edition took in."""
    try:
        today = read_file(path, name, layout_toml, archived=True, edition=EDITION)
    except Refusal as refusal:
        return [Doubt(f"it would now be refused: {refusal.problems[0]}. {READ_AS_THEN}")]
    for dataset in sorted({*then.tables, *today.tables}):
        old, new = (contents.tables.get(dataset, pl.DataFrame()) for contents in (then, today))
        if old.shape != new.shape or not old.equals(new):
            return [Doubt(f"it would now give other rows of {dataset}. {READ_AS_THEN}")]
    return [text for text in today.doubts if text not in then.warnings]


def _check_source(name: str, layout_toml: str, reading: Reading) -> None:
    if "\ufffd" in layout_toml:
        reading.refuse(not_utf8(FILE_NAME), since=3)
    if reason := why_not_data(name):
        reading.refuse(reason, since=3)
    elif may_be_spare_copy(name):
        reading.doubt("its name suggests a spare copy, but its rows count; if it is one, withdraw it")


def _read_in_pieces(path: Path, name: str, new_reading: Callable[[], Reading], folder: Path) -> Contents:
    """Raises `Unusual` wherever the pieces might not give what the whole file would."""
    found: list[Contents] = []
    reading, conventions, dataset = new_reading(), set[object](), pieces.DATASET.name
    if reading.layout.keep or path.stat().st_size > limits.FILE_BYTES:
        raise Unusual
    try:
        for grid in pieces.by_meter(path, name, new_reading(), folder):
            reading = new_reading()
            contents = _gathered(reading, partial(_read_grid, grid, pieces.DATASET, reading))
            if len(conventions := conventions | reading.conventions) > 1:
                raise Unusual
            rows, spilled = contents.tables[dataset], folder / f"rows-{len(found)}"
            write_rows(rows, spilled)
            found.append(replace(contents, tables={dataset: rows.clear()}, spilled=[spilled], spilled_rows=rows.height))
    except Refusal as refusal:
        if not reading.conventions or None in reading.conventions or len(conventions | reading.conventions) > 1:
            raise Unusual from refusal
        raise
    has_rows = any(piece.spilled_rows for piece in found)
    said = [text for piece in found for text in piece.warnings if not (has_rows and text == _NO_ROWS)]
    return replace(
        found[0],
        warnings=pieces.merged(said),
        impossible=[rows for piece in found for rows in piece.impossible],
        spilled=[spilled for piece in found for spilled in piece.spilled],
        spilled_rows=sum(piece.spilled_rows for piece in found),
    )


def _gathered(reading: Reading, read: Callable[[], object]) -> Contents:
    """What `read` adds to the reading."""
    dataset = reading.expected
    try:
        read()
        if not reading.kinds:
            raise Refusal("the archive holds no data file; download it again")
        if dataset and dataset.name not in reading.tables:
            raise Refusal(f"it is {reading.kinds[0]}, which has no {dataset.name}; move it to inbox/{PUBLISHED}/")
        tables = {
            name: without_repeats(DATASETS[name], pl.concat(frames), reading)
            for name, frames in reading.tables.items()
            if dataset is None or name == dataset.name
        }
    except Refusal as refusal:
        refusal.datasets, refusal.recognised = [dataset.name] if dataset else reading.feeds, bool(reading.kinds)
        raise
    # In a sparse dataset, a file with no rows says that nothing happened.
    if not any(rows.height or DATASETS[name].sparse for name, rows in tables.items()):
        reading.warnings.append(_NO_ROWS)
    return Contents(sorted(set(reading.kinds)), tables, list(dict.fromkeys(reading.warnings)), reading.impossible)


def grids_of(path: Path, layout_toml: str | None = None, warnings: list[str] | None = None) -> list[Grid]:
    """The visible tables of text in a file, whatever they hold. Any doubt about the file is added to `warnings`."""
    reading = Reading(parse_layout(layout_toml), warnings=[] if warnings is None else warnings)
    found = [_opened(member, reading) for member in members(path.name, _contents(path))]
    every = [grid for grids in found if isinstance(grids, list) for grid in grids]
    for grid in (grid for grid in every if grid.is_hidden):
        reading.doubt(f"{grid.part} is hidden, and was not read; unhide it if it is meant to count")
    return [grid for grid in every if not grid.is_hidden]


def lines_of(path: Path) -> list[Grid]:
    """Each text in a file as a grid of one column, for what is no table or cannot be read as one."""
    try:
        texts = [member for member in members(path.name, _contents(path)) if b"\x00" not in member.data[:1000]]
    except Refusal:
        return []
    lines = ([line.decode(errors="replace") for line in member.data.splitlines()] for member in texts)
    return [
        Grid(numbered(pl.DataFrame({"0": own}, schema={"0": pl.String})), member.stem, member.part)
        for member, own in zip(texts, lines, strict=True)
    ]


def _contents(path: Path) -> bytes:
    if path.stat().st_size > limits.FILE_BYTES:
        raise Refusal(f"it is larger than {limits.FILE_BYTES // limits.MIB:,} MiB; split it by month")
    return path.read_bytes()


def _expected_dataset(name: str, reading: Reading) -> Dataset | None:
    folder = folder_of(name)
    if folder == PUBLISHED:
        named = reading.layout.dataset
        if named and named not in DATASETS:
            raise Refusal(f"{FILE_NAME}, [format]: {quoted(named)} is not a dataset; see docs/reference/datasets.md")
        return DATASETS[named] if named else None
    if folder in DATASETS:
        return DATASETS[folder]
    near = difflib.get_close_matches(folder or Path(name).stem, [*DATASETS, PUBLISHED], n=1)
    where = f"{quoted(folder)} is not a dataset" if folder else "it is not in a dataset's folder"
    hint = f" (inbox/{near[0]}/?)" if near else ""
    raise Refusal(f"{where}; move it to inbox/<dataset>/{hint}, or to inbox/{PUBLISHED}/ if it is a publisher's file")


def _opened(member: Member, reading: Reading) -> list[Grid] | Element:
    layout, is_earlier = reading.layout, reading.edition < 3
    if is_workbook(member.data):
        grids = (earlier.sheet_grids if is_earlier else sheet_grids)(member, layout)
    elif is_parquet(member.data):
        grids = [parquet_grid(member, is_earlier)]
    elif member.data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")):
        raise OtherData("it is a document or a picture, not a table; move it out of the inbox")
    else:
        encoding = layout.encoding or (earlier.encoding_of(member.data) if is_earlier else None)
        text = member.data and as_utf8(member.data, encoding, reading.warnings)
        marks = (b"<",) if is_markup(text) else (b",", b"{", b"[") if reading.edition > 1 and is_json(text) else ()
        if sum(map(text.count, marks)) > limits.NODES and not is_earlier:
            raise Refusal(f"it has more than {limits.NODES:,} tags or values; split it, or save it as CSV")
        if is_markup(text):
            return parse_markup(text)
        grids = json_grids(member, text) if marks else [text_grid(member, text, layout, is_earlier)]
        if not grids:
            raise Refusal("it is JSON with no records in it; export it again, or remove it")
    grids = [replace(grid, keep=layout.keep) for grid in grids if grid.rows.height]
    if all(grid.is_hidden for grid in grids):
        raise Refusal("it is empty; the export probably failed, so save it again, or remove it")
    return grids


def _read_members(found: Iterable[Member], reading: Reading) -> None:
    """A member of an archive that is not ours is skipped with a finding, if another one is ours."""
    skipped = []
    for member in found:
        kinds = len(reading.kinds)
        try:
            _read_member(member, reading)
        except (OtherData, UnknownLayout) as refusal:
            if not member.part or refusal.recognised:
                raise
            skipped.append((member.part, refusal))
            del reading.kinds[kinds:]
    if skipped and not reading.kinds:
        raise skipped[0][1]
    for part, why in skipped:
        reading.doubt(f"{part} was skipped: {why.problems[0].removeprefix(part).lstrip(':, ')}")


def _read_member(member: Member, reading: Reading) -> None:
    inside, dataset, layout = f"{member.part}: " if member.part else "", reading.expected, reading.layout
    try:
        if (reason := why_not_data(member.part or "")) and reading.heeds(inside + reason, since=3):
            raise OtherData(reason)
        if not isinstance(opened := _opened(member, reading), list):
            read_xml(opened, member, reading)
            return
    except Refusal as refusal:
        raise type(refusal)(*(inside + problem for problem in refusal.problems)) from None
    reading.sheets = grids = [grid for grid in opened if not grid.is_hidden]
    unread = [grid for grid in grids if not _read_grid(grid, dataset, reading)]
    alike = [grid for grid in unread if dataset and headers.has_most_headings(grid, dataset, layout)]
    if len(unread) == len(grids):
        if dataset:
            headers.check_layout(dataset, layout)
            unknown = headers.header_refusal(grids, dataset, layout)
            unknown.recognised = bool(alike)
            raise unknown
        start = ", ".join(cell for cell in grids[0].head[0][1] if cell)
        raise UnknownLayout(
            f"{inside}it is in no publisher's layout that Capsettle knows (it begins {quoted(start)}); if it is a "
            f"table of your own, move it to its dataset's folder, or {setting('dataset', 'meter_data')}"
        )
    # A sheet of notes is no cause for doubt. One that looks like the others may have a misspelt heading.
    for grid in unread if dataset else ():
        said = f"{grid.part} has no header of {dataset and dataset.name}, and was not read"
        reading.warnings.append(Doubt(f"{said}; correct its headings, or remove it") if grid in alike else said)
    for grid in (grid for grid in opened if grid.is_hidden):
        said, trial = f"the hidden {grid.part} was not read", Reading(layout, expected=dataset)
        with suppress(Refusal):
            _read_grid(grid, dataset, trial)
        is_data = trial.kinds or (dataset and headers.has_most_headings(grid, dataset, layout))
        reading.warnings.append(Doubt(f"{said}, but holds such data; unhide it, or delete it") if is_data else said)


def _read_grid(grid: Grid, dataset: Dataset | None, reading: Reading) -> bool:
    layout = reading.layout
    check_grid(grid, reading)
    if dataset:
        possible = [dataset]
    else:
        mapped = set(layout.ours) if layout.columns or layout.wide else {""}
        possible = [d for d in DATASETS.values() if mapped <= set(headers.accepted_columns(d))]
    found = [(d, table) for d in possible if (table := headers.find_table(grid, d, layout, reading.edition))]
    if len(found) == 1:
        reading.recognise(f"{own_tables.OWN_TABLE} {found[0][0].name}", found[0][0].name)
        own_tables.read_table(found[0][1], found[0][0], reading)
        return True
    return any(read(grid, reading) for read in layouts_of(reading.edition))
