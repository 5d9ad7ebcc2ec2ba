"""Finds the ids that are written in more than one way, and the spelling in which each is to be read."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import duckdb
import polars as pl

from assets.database import as_values
from validations.declare import Column, Dataset
from validations.ids import declarers, folded, id_columns, is_master
from validations.parameters import built_in, catalogue

# Each distinct id of each file, at its first row. `cell` is the whole cell, which may hold several ids. `program` is
# empty unless the dataset's rows are each for one. An id that a parameter gives has its kind in place of a column.
# `compared` has the files whose ids were last compared, and a hash of each id that then had several spellings.
SCHEMA = """
    create table written.ids (
        src_file bigint, dataset varchar, "column" varchar, program varchar, cell varchar, id varchar, folded varchar,
        src_part varchar, src_row integer
    );
    create table raw.compared as select []::bigint[] as file_ids, []::ubigint[] as contested;"""
_PARAMETERS = "parameters"


class Spelling(NamedTuple):
    dataset: str
    column: str
    program: str
    written: str
    meant: str


class _Use(NamedTuple):
    program: str
    cell: str
    id: str
    folded: str


def ids_in(dataset: Dataset, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    program = pl.col("program") if dataset.program_of_row == "program" else pl.lit("")
    cells = [(pl.lit(column.name), column.name, column.joined_by) for column in dataset.ids]
    if dataset.name == _PARAMETERS:
        kinds = {name: parameter.declares for name, parameter in catalogue().items() if parameter.declares}
        cells, rows = [(pl.col("name").replace(kinds), "value", "")], rows.filter(pl.col("name").is_in(list(kinds)))
    for column, name, joined_by in cells:
        found = (
            rows.lazy()
            .select("src_part", "src_row", column=column, program=program, cell=name, id=name)
            .drop_nulls("cell")
            .unique(["column", "program", "cell"], keep="first")
        )
        if joined_by:
            found = found.with_columns(pl.col("id").str.split(joined_by)).explode("id")
            found = found.with_columns(pl.col("id").str.strip_chars()).filter(pl.col("id") != "")
        yield found.with_columns(dataset=pl.lit(dataset.name), folded=folded(pl.col("id"))).collect(engine="in-memory")


@cache
def _default_ids() -> str:
    """A query for the ids that the built-in parameters give."""
    given = [(p.declares, p.value) for p in built_in() if p.declares and p.value]
    rows = pl.DataFrame(given, schema=["column", "id"], orient="row").with_columns(folded=folded(pl.col("id"))).rows()
    return f"""
        select *, '{_PARAMETERS}' as dataset, '' as program, id as cell, -1 as precedence
        from ({as_values(rows)}) as defaults("column", id, folded)"""


def _contested(connection: duckdb.DuckDBPyConnection) -> dict[tuple[str, str], list[_Use]]:
    """By dataset and column, and in order of arrival, the uses of those ids that have several spellings."""
    ids = f"(select * from written.ids join raw.files on src_file = file_id union all by name {_default_ids()})"
    # Every outage has an id, so few are compared: those of new files, and those that had several spellings last time.
    to_compare = f"""
        select hash(folded) from {ids}
        anti join (select unnest(file_ids) as src_file from raw.compared) using (src_file)
        union all select unnest(contested) from raw.compared"""
    contested = f"""
        select hash(folded) from {ids} where hash(folded) in ({to_compare})
        group by 1 having min(hash(id)) != max(hash(id))"""
    uses_of = f"""
        select dataset, "column", program, cell, id, folded from {ids}
        where hash(folded) in (select unnest(?::ubigint[])) order by precedence, src_part, src_row, id"""
    hashes = [value for (value,) in connection.execute(contested).fetchall()]
    found = connection.execute(uses_of, [hashes]).fetchall() if hashes else []
    connection.execute(
        """update raw.compared set contested = ?,
           file_ids = array(select file_id from raw.files semi join raw.loaded using (file_id))""",
        [hashes],
    )
    uses = defaultdict(list)
    for dataset, column, *use in found:
        uses[dataset, column].append(_Use(*use))
    return uses


def respell(connection: duckdb.DuckDBPyConnection) -> tuple[list[Spelling], list[tuple[Dataset, Column]]]:
    """The cells to read otherwise than written, and the lists in which an id may stand twice, in two spellings."""
    uses, spellings, doubled = _contested(connection), [], []
    # For each column, the spellings in which it is read, by their folded form.
    read_as: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for dataset, column in id_columns() if uses else ():
        key = dataset.name, column.name
        own, first, cells = read_as[key], dict[tuple[str, str], str](), dict[tuple[str, str], dict[str, str]]()
        for use in uses[key]:
            # A parameter's latest value comes first, since it replaces the earlier ones.
            listed = [other.id for other in reversed(uses[_PARAMETERS, column.refers]) if other.folded == use.folded]
            for other, its in declarers(column.refers):
                shares = set(other.programs) & set([use.program] if use.program else dataset.programs or other.programs)
                if shares and (other.name, its.name) != key:
                    listed += read_as[other.name, its.name][use.folded]
            if use.id in listed or is_master(dataset, column):
                meant = use.id
            else:
                meant = listed[0] if listed else first.setdefault((use.program, use.folded), use.id)
            if meant not in own[use.folded]:
                own[use.folded].append(meant)
            if meant != use.id:
                cells.setdefault((use.program, use.cell), {})[use.id] = meant
        for (program, cell), changes in cells.items():
            parts = [part.strip() for part in cell.split(column.joined_by)] if column.joined_by else [cell]
            spellings.append(Spelling(*key, program, cell, column.joined_by.join(changes.get(p, p) for p in parts)))
        if is_master(dataset, column) and any(len(found) > 1 for found in own.values()):
            doubled.append((dataset, column))
    return sorted(spellings), doubled
