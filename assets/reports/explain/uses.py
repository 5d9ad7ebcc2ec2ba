"""The reverse question: which lines depend on this file, or on this row of it?"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from assets.determinants.reach import Reach, cites
from assets.determinants.reach import Targets as Targets
from assets.determinants.rulebook import PARTY
from assets.determinants.sheet import LazyMap, Sheet
from assets.errors import UsageError
from assets.ingest.problems import PART, ROW
from assets.ledger.archive import read_again
from assets.ledger.ledger import LINE_KEY, Ledger
from assets.ledger.records import File, Version
from assets.reports.lookup import latest_working, not_found
from assets.text import some
from validations.datasets import DATASETS

# The rows that are sought in each part of a file, such as a workbook's sheet. Under None, the part does not matter.
Sought = dict[str | None, Targets]


def _contents(ledger: Ledger, file: File) -> list[File]:
    return [other for other in ledger.files if other.name == file.name]


def targets(ledger: Ledger, file: File, row: int | None, part: str | None = None) -> Sought:
    """A version may cite an earlier content of the file, in which the row had another number or sheet."""
    contents = _contents(ledger, file)
    if row is None:
        return {part: {other.file_id: None for other in contents}}
    found: Sought = {part: {file.file_id: {row}}}
    others = [other for other in contents if other.file_id != file.file_id]
    own = read_again(ledger.workspace, file).tables if others else {}
    for other in others:
        for name, rows in read_again(ledger.workspace, other).tables.items():
            if name in own:
                wanted = own[name].filter(cites(own[name], {row}), part is None or pl.col(PART) == part)
                same = rows.join(wanted, on=DATASETS[name].key, how="semi", nulls_equal=True)
                for (own_part,), placed in same.group_by(PART):
                    found.setdefault(own_part, {})[other.file_id] = set(placed[ROW]) | (
                        found.get(own_part, {}).get(other.file_id) or set()
                    )
    return found


def _within(sheet: Sheet, part: str | None) -> Sheet:
    """Return the sheet with only the rows from this part of a file naming their file."""

    def frame(name: str) -> pl.DataFrame:
        rows = sheet.frames[name]
        return rows.with_columns(pl.when(pl.col(PART) == part).then("src_file")) if PART in rows.columns else rows

    if part is None:
        return sheet
    frames = LazyMap(list(sheet.frames), frame)
    return replace(sheet, frames=frames, open=lambda digest: _within(sheet.open(digest), part))


def lines_of_each(ledger: Ledger, versions: list[Version], sought: Sought) -> Iterator[pl.DataFrame]:
    """For each version in turn, its lines that depend on what is sought."""
    families: dict[str | None, dict[str, Reach]] = {part: {} for part in sought}
    for version in versions:
        reaches = [
            family.get(version.sheet) or Reach(_within(ledger.sheet(version), part), sought[part], family)
            for part, family in families.items()
        ]
        reached = [
            reach.sheet.frames[table.name]
            .lazy()
            .filter(marks)
            .select(party=PARTY, subject=table.subject, charge=pl.lit(charge))
            for reach in reaches
            for table, charges in reach.sheet.charges()
            for charge in charges
            if (marks := reach.marks(table.name, charge)) is not None
        ]
        lines = ledger.unsorted_lines([version] if reached else [])
        if reached:
            keys = pl.concat(reached, how="vertical_relaxed").collect(engine="in-memory")
            lines = lines.join(keys, on=keys.columns, how="semi").sort(LINE_KEY)
        yield lines


def dependent_lines(ledger: Ledger, versions: list[Version], rows: Targets) -> pl.DataFrame:
    """The lines that depend on these rows, in whichever part of their files."""
    return _all_lines(ledger, versions, {None: rows})


def _all_lines(ledger: Ledger, versions: list[Version], sought: Sought) -> pl.DataFrame:
    return pl.concat([ledger.lines([]), *lines_of_each(ledger, versions, sought)]).sort(LINE_KEY)


def readers_of(ledger: Ledger, file: File, month: str | None = None, program: str | None = None) -> list[Version]:
    """The current versions that could depend on a file, in the order of their lines."""
    programs = {name for dataset in file.datasets for name in DATASETS[dataset].programs}
    return [latest_working(ledger, v) for v in ledger.current(program, month).values() if v.program in programs]


def _has_parts(ledger: Ledger, file: File) -> bool:
    """Whether a month cites the file by sheet or by member. This spares reading a large, plain file again."""
    ids = {other.file_id for other in _contents(ledger, file)}
    for sheet in map(ledger.sheet, readers_of(ledger, file)):
        for table in (name for name in sheet.frames if sheet.files_cited(name) & ids):
            return sheet.frames[table].filter(pl.col("src_file").is_in(ids))[PART].count() > 0
    return False


def part_meant(ledger: Ledger, file: File, row: int | None, given: str | None) -> str | None:
    """Return the part that a user names. A row's number alone is not enough if several parts have that row."""
    if given is None and not (row and _has_parts(ledger, file)):
        return None
    tables = list(read_again(ledger.workspace, file).tables.values())
    if given is None and row:
        tables = [rows.filter(cites(rows, {row})) for rows in tables]
    parts = sorted({part for rows in tables for part in rows[PART].drop_nulls().unique()})
    if given is None:
        if parts[1:]:
            raise UsageError(f"{file.name} has a row {row} in each of {some(parts, 12)}. Choose one with --part.")
        return next(iter(parts), None)
    for part in parts:
        if given in (part, part.removeprefix("sheet ")):
            return part
    raise not_found("part", given, parts, f"in {file.name}")


def lines_using(
    ledger: Ledger, file: File, row: int | None, month: str | None, program: str | None, part: str | None = None
) -> pl.DataFrame:
    """The current lines that depend on a file, or on one part or row of it."""
    return _all_lines(ledger, readers_of(ledger, file, month, program), targets(ledger, file, row, part))
