"""Lineage read upwards: which values of a stored sheet rest on some rows of a file.

It follows the same steps as `lineage.py` does downwards, but for whole columns, since one price can bear on every line.
"""

import operator
from collections.abc import Iterator
from functools import reduce

import polars as pl

from assets.determinants.branches import read_when
from assets.determinants.calculation import Calculation
from assets.determinants.formula import Ref
from assets.determinants.rulebook import PARAMETERS, SHEET, Table
from assets.determinants.sheet import Sheet

# For each content of a file, the rows sought; None for any.
Targets = dict[int, set[int] | None]
# For each row of a table, whether it is reached. None where no row is.
Marks = pl.Series | None


def cites(frame: pl.DataFrame, rows: set[int]) -> pl.Expr:
    tests = [pl.col(column).is_in(list(rows)) for column in ("src_row", "src_row2") if column in frame.columns]
    if "src_rows" in frame.columns:
        tests += [pl.col("src_rows").str.split(" ").list.contains(str(row)) for row in rows]
    return pl.any_horizontal(tests)


def _any_of(found: Iterator[Marks]) -> Marks:
    some = [marks for marks in found if marks is not None and marks.any()]
    return reduce(operator.or_, some).fill_null(False) if some else None


class Reach:
    def __init__(self, sheet: Sheet, sought: Targets, family: dict[str, "Reach"]) -> None:
        """`family` has those of other sheets, by digest, so that a sheet which many months carry is gone over once."""
        self.sheet, self._sought, self._family = sheet, sought, family
        self._stored = Calculation.of(sheet)
        self._cited: dict[str, Marks] = {}
        self._reached: dict[tuple[str, str], Marks] = {}
        self._holds: dict[tuple[str, str], pl.Series] = {}
        self._carried: dict[str, list[Reach]] = {}
        # A month that carries none is seldom carried, and its tables are let go.
        if any(table.carries for table in sheet.tables.values()):
            family[sheet.digest] = self

    def marks(self, name: str, column: str) -> Marks:
        """The rows of a table whose value in this column rests on a row that is sought."""
        if (name, column) not in self._reached:
            table = self.sheet.tables[name]
            find = self._from_other_sheets if table.carries else self._from_inputs
            self._reached[name, column] = _any_of(find(table, column)) if name in self.sheet.frames else None
        return self._reached[name, column]

    def _from_inputs(self, table: Table, column: str) -> Iterator[Marks]:
        declared = table.determinants[column]
        if declared.kind == "input":
            yield self._citing(table.name)
        if declared.kind != "rule":
            return
        for other, key in declared.because.items():
            if (marks := self._citing(other)) is not None:
                yield _among(self.sheet.frames[table.name], self.sheet.frames[other].filter(marks), key)
        for ref, conditions in read_when(declared.formula):
            if (marks := self._through(table, ref)) is not None and marks.any():
                yield reduce(operator.and_, (self._where(table, condition) for condition in conditions), marks)

    def _from_other_sheets(self, table: Table, column: str) -> Iterator[Marks]:
        if table.name not in self._carried:
            self._carried[table.name] = list(map(self._other, self.sheet.frames[table.name][SHEET].unique()))
        reached = []
        for other in self._carried[table.name]:
            if (marks := other.marks(table.carries, column)) is not None:
                rows = other.sheet.frames[table.carries].lazy().filter(marks)
                reached.append(
                    rows.select(*other.sheet.tables[table.carries].key, pl.lit(other.sheet.digest).alias(SHEET))
                )
        if reached:
            keys = pl.concat(reached, how="vertical_relaxed").collect(engine="in-memory")
            yield _among(self.sheet.frames[table.name], keys, tuple(keys.columns))

    def _other(self, digest: str) -> "Reach":
        if digest not in self._family:
            self._family[digest] = Reach(self.sheet.open(digest), self._sought, self._family)
        return self._family[digest]

    def _citing(self, name: str) -> Marks:
        if name not in self._cited:
            self._cited[name] = _any_of(self._citations(name))
        return self._cited[name]

    def _citations(self, name: str) -> Iterator[Marks]:
        for file_id in self.sheet.files_cited(name) & self._sought.keys():
            frame, rows = self.sheet.frames[name], self._sought[file_id]
            is_sought = (pl.col("src_file") == file_id) & (True if rows is None else cites(frame, rows))
            yield frame.select(is_sought).to_series()

    def _where(self, table: Table, condition: str) -> pl.Series:
        if (table.name, condition) not in self._holds:
            self._holds[table.name, condition] = self._stored.worked(table, condition).cast(pl.Boolean)
        return self._holds[table.name, condition]

    def _through(self, table: Table, ref: Ref) -> Marks:
        """The rows of `table` that would read a reached value by this reference."""
        if ref.mode == "parameter":
            if (marks := self._citing(PARAMETERS)) is None:
                return None
            given = self.sheet.frames[PARAMETERS].filter(marks, pl.col("name").str.starts_with(ref.column))
            return _among(self._stored.parameters_named(table, ref), given, ("name", "day")) if given.height else None
        if ref.mode == "larger":
            return None  # "smaller", which always comes with it, marks all the rows of a split.
        marks = self.marks(ref.table_read(table.name), ref.column)
        if marks is None or ref.mode == "own":
            return marks
        frame = self.sheet.frames[table.name]
        if ref.mode == "before":
            earlier = pl.col("_marked").shift(fill_value=False).cum_max()
            return frame.select(*table.key, _marked=marks).select(earlier.over(table.key[:-1])).to_series()
        other = self.sheet.tables[ref.table]
        if ref.mode == "smaller":
            return _among(frame, frame.filter(marks), other.key)
        if ref.mode == "lookup":
            return _among(frame, self.sheet.frames[other.name].filter(marks), other.key)
        rows = self.sheet.frames[other.name].filter(marks)
        if ref.mode == "group":
            return _among(frame, rows, table.key)
        first = pl.max_horizontal("span_start", pl.lit(frame["hour"].min())).dt.truncate("1h")
        end = pl.min_horizontal("span_end", pl.lit(frame["hour"].max()).dt.offset_by("1h"))
        hours = rows.select(*other.key[:-1], hour=pl.datetime_ranges(first, end, "1h", closed="left")).explode("hour")
        return _among(frame, hours, tuple(hours.columns))


def _among(frame: pl.DataFrame, rows: pl.DataFrame, key: tuple[str, ...]) -> pl.Series:
    """Which rows of `frame` agree in the key's columns with any of `rows`."""
    if len(key) == 1:
        return frame[key[0]].is_in(rows[key[0]].implode(), nulls_equal=True)
    near = frame.lazy().select(key).with_row_index("_at")
    found = near.join(rows.lazy().select(key), on=key, how="semi", nulls_equal=True).select("_at")
    return pl.repeat(False, frame.height, eager=True).scatter(found.collect(engine="in-memory")["_at"], True)
