"""Evaluates a rule book over frames of rows, column by column and only as far as it is asked."""

import ast
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import cast

import polars as pl

from assets.determinants import money
from assets.determinants.columnar import compiled
from assets.determinants.formula import Ref, function_of, parse, ref_of, refs
from assets.determinants.lineage import Lineage
from assets.determinants.ordering import in_key_order, once_for_each_run, positions
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import PARAMETERS, Determinant, RuleBook, Table
from assets.determinants.sheet import Notice, Sheet
from assets.determinants.wording import shortened

_PARAMETER_TABLE = Table(PARAMETERS, ("name", "day"), dataset=PARAMETERS)
_NO_PERIODS = pl.DataFrame(schema=["name", "from_date", "to_date", "value"])
_ROUNDING = {"cents": money.rough_cents(pl.col("amount")), "near": money.is_doubtful(pl.col("amount"))}


class Calculation:
    def __init__(self, book: RuleBook, first_day: date, parameters: Parameters, open: Callable[[str], Sheet]) -> None:
        self.book, self.first_day, self.parameters, self._open = book, first_day, parameters, open
        self.warnings: list[Notice] = []
        # Why the month is held, and the datasets, columns and parameters whose gaps those reasons explain.
        self.reasons: list[str] = []
        self.explained: set[str] = set()
        self._frames: dict[str, pl.DataFrame] = {}
        self._used: dict[str, dict[str, Determinant]] = {}
        self._links: dict[tuple[str, str], pl.Series] = {}
        self._parameters_read: set[tuple[str, date]] = set()

    @classmethod
    def of(cls, sheet: Sheet) -> "Calculation":
        """A finished sheet, to work other formulas over the values that it has."""
        stored = (
            sheet.frames[PARAMETERS].with_columns(from_date="day", to_date="day")
            if PARAMETERS in sheet.frames
            else _NO_PERIODS
        )
        book = RuleBook(sheet.book, sheet.time_zone, sheet.tables)
        calculation = cls(book, sheet.first_day, Parameters(stored), sheet.open)
        # Nothing is added to them, so they can stay on disk until they are read.
        calculation._frames = cast("dict[str, pl.DataFrame]", sheet.frames)
        calculation._used = {name: dict(table.determinants) for name, table in sheet.tables.items()}
        return calculation

    def put(self, table: Table, rows: pl.DataFrame) -> None:
        """Give a table its rows. A table that gets none has none.

        A rule with `hourly_mean()` is staged by dbt, so the rows bring its value; its formula explains and checks it.
        """
        if rows.height:
            if table.name in self._used:
                raise ValueError(f"{table.name} got its rows after a rule had read it")
            filled = rows.with_columns(pl.col(table.zero).fill_null(0))
            self._frames[table.name] = in_key_order(filled, table.key).rechunk()

    def has(self, table: Table) -> bool:
        return table.name in self._frames

    def get(self, table: Table, *names: str) -> pl.DataFrame:
        """The table's rows, with these determinants evaluated."""
        for name in names:
            self._column(table, name)
        return self._frames[table.name]

    def find(self, table: Table, rows: pl.DataFrame) -> pl.Series:
        """For each of these rows, the position of the table's row whose key it holds, if there is one."""
        found = positions(rows.select(table.key), self._frames[table.name].select(table.key))
        if found is None:
            raise ValueError(f"{table.name} repeats its key {table.key}")
        return found

    def frames(self) -> Iterator[pl.DataFrame]:
        """The rows that the tables have been given, and those of the parameters read so far."""
        yield from self._frames.values()
        yield self.parameters.rows(self._parameters_read)

    def annotate(self, table: Table, *columns: pl.Series) -> None:
        """Add notes, staged values, or the keys of rows chosen from what has been evaluated so far."""
        self._frames[table.name] = self._frames[table.name].with_columns(columns)

    def hold(self, reasons: Sequence[str], *explained: str) -> None:
        """Record reasons of one kind to hold the month. The work goes on, so that the others are found too.

        `explained` names the datasets whose missing rows, and the columns and parameters whose missing values, these
        reasons already account for.
        """
        if reasons:
            self.reasons += shortened(reasons)
            self.explained.update(explained)

    def warn(self, text: str, parties: Iterable[str | None] = ("",)) -> None:
        """Raise a finding about these parties' own conduct or data, which their statements show."""
        self.warnings += [Notice(text, party or "") for party in parties]

    def note(self, text: str, parties: Iterable[str | None] = ("",)) -> None:
        """Raise a finding about our own housekeeping, which bears on these parties but is on no statement."""
        self.warnings += [Notice(text, party or "", is_private=True) for party in parties]

    def finish(self) -> Sheet:
        """Evaluate every charge, and return all that has been evaluated."""
        for table in self.book.tables.values():
            if self.has(table):
                self.get(table, *(name for name, determinant in table.determinants.items() if determinant.charge))
        return self._sheet()

    def with_rows(self, table: Table) -> Sheet:
        """All that has been evaluated, and this table's rows even if no rule has read them."""
        self._used.setdefault(table.name, {})
        return self._sheet()

    def _sheet(self) -> Sheet:
        evidence = [other for used in self._used.values() for rule in used.values() for other in rule.because]
        names = {*self._used, *evidence}
        tables = {}
        for name, table in self.book.tables.items():
            if name in names:
                used = self._used.get(name, {})
                declared = {column: used[column] for column in table.determinants if column in used}
                tables[name] = replace(table, determinants=declared | used)
        frames = {name: self._frames[name] for name in tables if name in self._frames}
        tables[PARAMETERS] = _PARAMETER_TABLE
        if (parameters := self.parameters.rows(self._parameters_read)).height:
            frames[PARAMETERS] = parameters
        notices = sorted(set(self.warnings))
        return Sheet(self.book.name, self.first_day, self.book.time_zone, tables, frames, self._open, notices)

    def _column(self, table: Table, name: str) -> pl.Series:
        used = self._used.setdefault(table.name, {})
        if name not in used:
            determinant = table.determinant(name)
            if determinant.kind == "rule" and any(ref.mode == "hourly" for ref in refs(determinant.formula)):
                for ref in refs(determinant.formula):
                    self._touch(table, ref)
            elif determinant.kind == "rule":
                self.annotate(table, self._evaluate(table, determinant).alias(name))
            used[name] = determinant
        column = self._frames[table.name][name]
        return column.cast(pl.Float64) if column.dtype.is_integer() else column

    def _touch(self, table: Table, ref: Ref) -> None:
        """Evaluate what a staged value's formula reads, so that its explanation has it."""
        other = self.book.tables[ref.table] if ref.table else table
        self._used.setdefault(other.name, {})
        if self.has(other):
            self._column(other, ref.column)

    def worked(self, table: Table, formula: str) -> pl.Series:
        """A formula's value for each row, before any rounding to cents."""
        expression, terms = compiled(formula)
        columns = pl.DataFrame({text: self._term(table, node) for text, node in terms.items()})
        return columns.with_columns(_value=expression)["_value"]

    def _evaluate(self, table: Table, rule: Determinant) -> pl.Series:
        values = self.worked(table, rule.formula)
        if values.dtype.is_float() and not math.isfinite(values.sum()):
            values = values.set(~values.is_finite().fill_null(True), None)
        return self._rounded(table, rule, values) if function_of(parse(rule.formula)) == "cents" else values

    def _rounded(self, table: Table, rule: Determinant, amounts: pl.Series) -> pl.Series:
        frame = amounts.to_frame("amount").select(**_ROUNDING)
        doubtful = frame["near"].arg_true()
        if doubtful.is_empty():
            return frame["cents"]
        lineage = Lineage(self._sheet())
        rows = self._frames[table.name][doubtful].to_dicts()
        return frame["cents"].scatter(doubtful, [lineage.exact(table.name, row, rule.formula) for row in rows])

    def _term(self, table: Table, node: ast.expr) -> pl.Series:
        ref = ref_of(node)
        if ref is None:
            assert isinstance(node, ast.Call)
            return self._split(table, node)
        if ref.mode == "own":
            return self._column(table, ref.column)
        if ref.mode == "parameter":
            return self._parameter(table, ref)
        if ref.mode == "before":
            values = self._column(table, ref.column).cast(pl.Float64)
            value, run = pl.col("value"), table.key[:-1]
            earlier = value.shift(fill_value=0.0)
            total = pl.when(earlier.is_null().cum_sum() == 0).then(earlier.cum_sum())
            return self._frames[table.name].select(*run, value=values).select(total.over(run)).to_series()
        other = self.book.tables[ref.table]
        self._used.setdefault(other.name, {})
        if ref.mode == "group":
            assert isinstance(node, ast.Call)
            return self._aggregate(table, other, ref.column, node)
        if not self.has(other):
            return self._constant(table, False if ref.mode == "exists" else None)
        rows = self._link(table, other)
        return rows.is_not_null() if ref.mode == "exists" else self._column(other, ref.column).gather(rows)

    def _constant(self, table: Table, value: float | bool | None) -> pl.Series:
        dtype = pl.Boolean if isinstance(value, bool) else pl.Float64
        return pl.Series([value], dtype=dtype).new_from_index(0, self._frames[table.name].height)

    def _link(self, table: Table, parent: Table) -> pl.Series:
        """For each row of `table`, the position of the row of `parent` whose key it holds."""
        if (table.name, parent.name) not in self._links:
            keys = self._frames[table.name].select(parent.key)
            self._links[table.name, parent.name] = once_for_each_run(keys, partial(self.find, parent))
        return self._links[table.name, parent.name]

    def _aggregate(self, table: Table, other: Table, column: str, node: ast.Call) -> pl.Series:
        function = function_of(node)
        if_none = None if function in ("mean", "trimmed_mean") else 0.0
        if not self.has(other):
            return self._constant(table, if_none)
        value, parent = pl.col("value"), self._link(other, table)
        if not parent.has_nulls() and parent.is_sorted():
            parent = parent.set_sorted()  # Polars then sums each run in place.
        terms = pl.DataFrame({"parent": parent, "value": self._column(other, column).cast(pl.Float64)})
        if function == "trimmed_mean":
            highest, lowest = (self._term(table, argument).gather(parent) for argument in node.args[1:])
            rank = value.rank("ordinal").over("parent")
            terms = terms.filter(value.is_null() | ((rank > lowest) & (rank <= pl.len().over("parent") - highest)))
        total = {"sum": value.sum(), "largest": value.max(), "count": pl.len()}.get(function, value.mean())
        groups = (
            terms.lazy()
            .drop_nulls("parent")
            .group_by("parent")
            .agg(total=total.cast(pl.Float64), gaps=value.null_count())
            .select("parent", total=pl.when((pl.col("gaps") == 0) | (function == "count")).then("total"))
            .collect(engine="in-memory")
        )
        return self._constant(table, if_none).scatter(groups["parent"], groups["total"])

    def _days(self, table: Table) -> pl.Series:
        frame = self._frames[table.name]
        return frame[table.day] if table.day in frame.columns else pl.repeat(self.first_day, frame.height, eager=True)

    def parameters_named(self, table: Table, ref: Ref) -> pl.DataFrame:
        """For each row, the `name` of the parameter that it reads by this reference, and for which `day`."""
        days = self._days(table).to_frame("day")
        if not ref.index:
            return days.select(name=pl.lit(ref.column), day="day")
        index = self._column(table, ref.index)
        names = f"{ref.column}." + (index.cast(pl.Int64) if index.dtype.is_float() else index).cast(pl.String)
        return days.select(name=names, day="day")

    def _parameter(self, table: Table, ref: Ref) -> pl.Series:
        if not ref.index:
            days = self._days(table)
            self._parameters_read.update((ref.column, day) for day in days.unique())
            return self.parameters.on(ref.column, days)
        wanted = self.parameters_named(table, ref)
        self._parameters_read.update(wanted.drop_nulls().unique().rows())
        return self.parameters.each(ref.column, wanted)

    def _split(self, table: Table, node: ast.Call) -> pl.Series:
        amounts, weights = (self._term(table, argument) for argument in node.args)
        parent = self.book.tables[ast.unparse(node.args[0]).partition(".")[0]]
        rows = pl.DataFrame({"parent": self._link(table, parent), "amount": amounts, "weight": weights})
        groups = rows.with_row_index().filter(pl.col("amount") != 0).group_by("parent")
        parts: list[float | None] = [None if amount is None else 0.0 for amount in amounts]
        for _, members, amount, shares in groups.agg("index", pl.col("amount").first(), "weight").iter_rows():
            cents = None if None in shares else money.split(round(amount * 100), shares)
            for number, position in enumerate(members):
                parts[position] = cents[number] / 100 if cents else None
        return pl.Series(parts, dtype=pl.Float64)
