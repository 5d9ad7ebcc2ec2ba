"""The reverse question: which lines depend on this file, or on this row of it?"""

from collections.abc import Iterator

import polars as pl

from assets.determinants.reach import Reach, cites
from assets.determinants.reach import Targets as Targets
from assets.determinants.rulebook import PARTY
from assets.ledger.archive import read_again
from assets.ledger.ledger import LINE_KEY, Ledger
from assets.ledger.records import File, Version
from validations.datasets import DATASETS


def targets(ledger: Ledger, file: File, row: int | None) -> Targets:
    """A version may cite an earlier content of the file, in which the row had another number."""
    contents = [other for other in ledger.files if other.name == file.name]
    if row is None:
        return {other.file_id: None for other in contents}
    found: Targets = {file.file_id: {row}}
    if len(contents) > 1:
        tables = {content.file_id: read_again(ledger.workspace, content).tables for content in contents}
        for other in contents:
            same = [
                rows.join(
                    tables[file.file_id][name].filter(cites(tables[file.file_id][name], {row})),
                    on=DATASETS[name].key,
                    how="semi",
                    nulls_equal=True,
                )
                for name, rows in tables[other.file_id].items()
                if name in tables[file.file_id]
            ]
            found.setdefault(other.file_id, {number for rows in same for number in rows["src_row"]})
    return found


def lines_of_each(ledger: Ledger, versions: list[Version], sought: Targets) -> Iterator[pl.DataFrame]:
    """For each version in turn, its lines that depend on what is sought."""
    family: dict[str, Reach] = {}
    for version in versions:
        reach = family.get(version.sheet) or Reach(ledger.sheet(version), sought, family)
        reached = [
            reach.sheet.frames[table.name]
            .lazy()
            .filter(marks)
            .select(party=PARTY, subject=table.subject, charge=pl.lit(charge))
            for table, charges in reach.sheet.charges()
            for charge in charges
            if (marks := reach.marks(table.name, charge)) is not None
        ]
        lines = ledger.unsorted_lines([version] if reached else [])
        if reached:
            keys = pl.concat(reached, how="vertical_relaxed").collect(engine="in-memory")
            lines = lines.join(keys, on=keys.columns, how="semi").sort(LINE_KEY)
        yield lines


def dependent_lines(ledger: Ledger, versions: list[Version], sought: Targets) -> pl.DataFrame:
    return pl.concat([ledger.lines([]), *lines_of_each(ledger, versions, sought)]).sort(LINE_KEY)


def readers_of(ledger: Ledger, file: File, month: str | None = None, program: str | None = None) -> list[Version]:
    """The current versions that could depend on a file, in the order of their lines."""
    programs = {name for dataset in file.datasets for name in DATASETS[dataset].programs}
    return [version for version in ledger.current(program, month).values() if version.program in programs]


def lines_using(ledger: Ledger, file: File, row: int | None, month: str | None, program: str | None) -> pl.DataFrame:
    """The current lines that depend on a file, or on one row of it."""
    return dependent_lines(ledger, readers_of(ledger, file, month, program), targets(ledger, file, row))
