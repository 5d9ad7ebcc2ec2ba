"""What the checks look at: one program's rows in force, its months, and what was posted for them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import polars as pl

from assets.determinants.sheet import Sheet
from assets.determinants.wording import show
from assets.ledger.ledger import Ledger
from assets.ledger.pending import datasets_of, datasets_to_inspect
from assets.ledger.records import SETTLED
from assets.programs.common.periods import LAST_MONTH, shift
from assets.text import row_ranges
from assets.warehouse.raw import Warehouse
from validations.datasets import DATASETS
from validations.declare import SUBJECT, Column, Dataset
from validations.ids import declarers, declaring_parameters, folded
from validations.programs import PROFILES
from validations.suspicions import declared, local_month

Row = Mapping[str, Any]
# A row's first and last month. Both are None if its dataset has no dates.
Span = tuple[str | None, str | None]
_ROWS_CITED = 30
# SQL for the first of a group of rows, as `cite` takes it.
FIRST_PLACE = "min({'file': file, 'src_part': src_part, 'src_row': src_row})"


def quoted(names: Iterable[str], of: str = "") -> str:
    return ", ".join(f'{of}{"." * bool(of)}"{name}"' for name in names)


def month_sql(dataset: Dataset, value: str, is_last: bool = False) -> str:
    """The local month in which a value of the dataset's first or last time column falls."""
    if not dataset.times:
        return "null::varchar"
    column = dataset.times[-is_last]
    if is_last and column.name.startswith("from_"):
        return f"'{LAST_MONTH}'"
    if column.kind == "instant":
        exclusive = " - interval 1 microsecond" * (is_last and len(dataset.times) > 1)
        return local_month(value + exclusive, dataset.time_zone)
    return {"month": value, "date": f"strftime({value}, '%Y-%m')"}.get(
        column.kind, f"{value} || '-{12 if is_last else 1:02}'"
    )


def span_sql(dataset: Dataset) -> str:
    first, last = (f'"{dataset.times[end].name}"' if dataset.times else "" for end in (0, -1))
    # A single moment needs its month worked out once, and that is slow.
    is_moment = len(dataset.times) == 1 and dataset.times[0].kind == "instant"
    last_month = "first_month" if is_moment else f"greatest(first_month, {month_sql(dataset, last, True)})"
    return f"{month_sql(dataset, first)} as first_month, {last_month} as last_month"


def is_read_raw(dataset: Dataset) -> bool:
    """The model of meter readings has other columns, and few of them are ever replaced."""
    return dataset.series and "interval_minutes" in dataset.names


def names_subject(column: Column) -> bool:
    return SUBJECT in (
        column.refers,
        *column.declares,
        *(kind for _, c in declarers(column.refers) for kind in c.declares),
    )


def cite(row: Row) -> str:
    """The file and the row or rows, from a row or a summary."""
    numbers = row["src_row"] if isinstance(row["src_row"], list) else [row["src_row"]]
    more = row.get("row_count", 0) > len(numbers)
    rows = f"{row['row_count']:,} rows from row {numbers[0]}" if more else row_ranges(numbers)
    return ", ".join(filter(None, [row["file"], row["src_part"], rows]))


def told(dataset: Dataset, row: Row, names: Iterable[str]) -> str:
    zone = dataset.time_zone
    return " ".join(show(row[name], zone) for name in names if row[name] is not None)


def _in_utc(row: Row) -> dict[str, Any]:
    return {name: value.replace(tzinfo=UTC) if isinstance(value, datetime) else value for name, value in row.items()}


class Inspection:
    def __init__(self, ledger: Ledger, warehouse: Warehouse, program: str) -> None:
        self.ledger, self.program, self.profile = ledger, program, PROFILES[program]
        self.connection, self.query = warehouse.connection, warehouse.query
        self.states = ledger.months_of(program)
        self.months = list(self.states)
        files = [standing.file for standing in ledger.in_use()]
        self._fed = {name for file in files for name in file.datasets} & set(datasets_to_inspect(program))
        given = {name for file in files if not file.is_built_in for name in file.datasets}
        # Those that the program reads, and for which the user has given a file.
        self.datasets = [DATASETS[name] for name in datasets_of(program) if name in given]
        # Those with a table of the user's own. Nobody can correct a publisher's file, so some checks pass it over.
        own = {name for file in files if file.own for name in file.datasets}
        self.own_datasets = [dataset for dataset in self.datasets if dataset.name in own]

    def rows(self, dataset: Dataset, source: str = "", where: str = "true") -> str:
        """SQL for the program's rows in force, with their file and their months. `source` gives other rows.

        Working out the months is slow, and `where` is applied before that.
        """
        source = source or (f"raw.{dataset.name}" if is_read_raw(dataset) else "")
        hourly = " rename (hour as interval_start)" if not source and dataset.is_hourly else ""
        own = f"where {dataset.program_of_row} = '{self.program}'" if dataset.program_of_row else ""
        # A query of the caller's may give the rows of a file that is no longer in use.
        return f"""(
            select *, {span_sql(dataset)}
            from (from (select *{hourly} from {source or f"stg_{dataset.name}"} {own}) where {where})
            {"left" * source.startswith("(")} join (
                select file_id as src_file, name as file, own, precedence, is_correction from raw.files
            ) using (src_file))"""

    def summary(self, dataset: Dataset, rows: str, by: str = "", more: str = "") -> list[dict[str, Any]]:
        """For each file and value of `by`: where the `rows` are, how many, their `spans`, and a hash of `content`."""
        spans = "list(distinct [first_month, last_month])"
        if dataset.series:  # A month for each of millions of rows would take long.
            time = f'"{dataset.times[0].name}"'
            spans = f"[[{month_sql(dataset, f'min({time})')}, {month_sql(dataset, f'max({time})')}]]"
        values = ", ".join(f'"{name}"::varchar' for name in dataset.names)
        content = f"sum(md5_number_lower(concat_ws('|', {values})))" if not dataset.series else "count(*)"
        return self.query(f"""
            select src_file, file, src_part, {by and f"{by},"} {more and f"{more},"} count(*) as row_count,
                   min(src_row, {_ROWS_CITED}) as src_row, {spans} as spans, {content}::varchar as content
            from {rows} group by all order by file, src_part, src_row""").to_dicts()

    def pairs(self, sql: str) -> list[tuple[dict[str, Any], ...]]:
        """For a query whose columns are each a whole row."""
        return [tuple(map(_in_utc, found)) for found in self.query(sql).rows()]

    def touched(self, dataset: Dataset, spans: Iterable[Span], among: Iterable[str] | None = None) -> list[str]:
        """The program's months, or those `among`, that rest on rows of these spans."""
        back, ahead = self.profile.reach if dataset.name in self.profile.looks_back else (0, 0)
        months, reached = sorted(self.months if among is None else among), set[str]()
        for first, last in set(map(tuple, spans)):
            low, high = (shift(first, -ahead), shift(last, -back)) if first and last else ("", LAST_MONTH)
            reached.update(months[bisect_left(months, low) : bisect_right(months, high)])
        return sorted(reached)

    def lists_of(self, dataset: Dataset, kind: str) -> list[tuple[Dataset, Column]]:
        """Where the ids of a kind that the dataset names are listed. A shared file may name another program's."""
        return [
            (other, column)
            for other, column in declarers(kind)
            if not (column.refers == kind and other.name == dataset.name)
            and (self.program in other.programs or not dataset.program_of_row)
        ]

    @cached_property
    def listed(self) -> pl.DataFrame:
        """The `kind`, `id` and `folded` form of every id that the program's datasets may refer to."""
        selects = ["select '' as kind, '' as id where false"]
        for dataset, kind in {(d, c.refers) for d in self.datasets for c in d.ids if c.refers}:
            for other, column in self.lists_of(dataset, kind):
                if other.name in self._fed:
                    selects.append(f"""select '{kind}', "{column.name}" from stg_{other.name}""")
            if names := declaring_parameters(kind):
                selects.append(f"select '{kind}', value from int_parameters where name in {names}")
        ids = self.query(" union ".join(sorted(set(selects)))).drop_nulls().with_columns(folded=folded(pl.col("id")))
        self.connection.register("listed", ids)
        return ids

    @cached_property
    def ids(self) -> pl.DataFrame:
        """Each id that a file refers to or declares, at its first row. `own` is null for a file that is not in use."""
        columns = [column for dataset in self.datasets for column in dataset.ids]
        names = {column.name for column in columns if column.refers or column.declares}
        # The ids of entries, such as outages, may be millions. Said this way, DuckDB skips their blocks unread.
        entries = "".join(f""" and "column" != '{name}'""" for name in sorted({c.name for c in columns} - names))
        return self.query(f"""
            select dataset, "column", program, id, folded, src_file, name as file, src_part, src_row, own
            from written.ids left join raw.files on src_file = file_id
            where "column" in {["", *sorted(names)]} {entries}
            order by precedence, src_part, src_row, dataset, "column", id""")

    @cached_property
    def _listed_kinds(self) -> set[str]:
        """Also registers `listed_spellings`, each way in which a listed id is written."""
        # Each spelling was folded once as it was loaded, which spares folding it in every row.
        spellings = pl.concat([frame.select("id", "folded") for frame in (self.ids, self.listed)]).unique()
        self.connection.register("listed_spellings", spellings.join(self.listed.drop("id"), on="folded"))
        return set(self.listed["kind"])

    def is_matched(self, dataset: Dataset, of: str, must_match: bool = True) -> str:
        """SQL for whether the references of the row `of` are listed: those that must be, or else all of a series'."""
        kinds = self._listed_kinds
        return " and ".join(
            [
                f"""({of}."{c.name}" is null
                    or {of}."{c.name}" in (select id from listed_spellings where kind = '{c.refers}'))"""
                for c in dataset.ids
                if c.refers in kinds
                and (c.must_match == "true" or (dataset.series and not must_match))
                and not c.joined_by
            ]
            or ["true"]
        )

    @cached_property
    def sheet_digests(self) -> dict[str, str]:
        """Of the latest working of each settled month."""
        versions, fingerprints = self.ledger.current(self.program), self.ledger.fingerprints_of(self.program)
        return {
            month: fingerprints[month].sheet or versions[month, self.program].sheet
            for month, state in self.states.items()
            if state == SETTLED
        }

    @cached_property
    def sheets(self) -> dict[str, Sheet]:
        """The latest calculation of each settled month."""
        return {month: self.ledger.store.open(digest) for month, digest in self.sheet_digests.items()}

    @cached_property
    def posted(self) -> pl.DataFrame:
        """The lines of every version, with its `run`, and whether it `is_current` in a settled month."""
        versions, current = (
            [v for v in self.ledger.versions if v.program == self.program],
            self.ledger.current(self.program),
        )
        about = pl.DataFrame(
            [
                (v.month, v.version, v.run, v == current[v.month, v.program] and v.month in self.sheet_digests)
                for v in versions
            ],
            schema={"month": pl.String, "version": pl.Int32, "run": pl.Int32, "is_current": pl.Boolean},
            orient="row",
        )
        return self.ledger.unsorted_lines(versions).join(about, on=["month", "version"])

    @cached_property
    def _is_share(self) -> pl.Expr:
        """Whether a line passes on a part of another party's lines, as a customer's share does."""
        return pl.col("charge").is_in(list(declared(self.program, "SHARES", ())))

    @cached_property
    def _sharers(self) -> list[str]:
        return self.posted.filter("is_current", self._is_share)["party"].unique().to_list()

    @cached_property
    def _parties(self) -> dict[tuple[str, str], list[str]]:
        lines = self.posted.filter("is_current", ~self._is_share)
        named = pl.concat([lines.select("month", "party", name=column) for column in ("subject", "party")]).unique()
        return {(month, name): parties for month, name, parties in named.group_by("month", "name").agg("party").rows()}

    @cached_property
    def _partners(self) -> dict[str, list[str]]:
        lines = self.posted.filter("is_current").select("month", "subject", "party").unique()
        return dict(
            lines.join(lines, on=["month", "subject"]).group_by("party").agg(pl.col("party_right").unique()).rows()
        )

    def party_of(self, month: str, name: str | None) -> str | None:
        """The one party that has this name, or this subject's lines, in a settled month."""
        parties = self._parties.get((month, name or ""), [])
        return parties[0] if len(parties) == 1 else None

    def bearing(self, party: str | None) -> tuple[str, ...]:
        """Whom a doubt about this party bears on: it, and any who share a subject with it. Empty for all."""
        if not party or self.profile.allocates:
            return ()
        # A share of a portfolio's net does not name the portfolio, so any such share may be at stake.
        return tuple(sorted({party, *self._partners.get(party, ()), *self._sharers}))
