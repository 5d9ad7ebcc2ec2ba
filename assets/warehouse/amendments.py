"""Keeps the views that dbt reads up to the spellings and cancellations, and lists the rows that cannot be right."""

import json
from collections.abc import Sequence
from typing import Any

import duckdb
import polars as pl

from assets.database import insert_frame
from assets.ledger.ledger import Standing
from assets.warehouse.spelling import Spelling, respell
from validations.datasets import DATASETS
from validations.declare import Column, Dataset
from validations.ids import folded_sql

SCHEMA = """
    create table raw.spellings (dataset varchar, "column" varchar, program varchar, written varchar, meant varchar);
    create table raw.canceled (dataset varchar, src_file bigint, src_part varchar, src_row integer);
    create table written.impossible (src_file bigint, src_part varchar, src_row integer, problem varchar);
    create table raw.impossible (src_file bigint, src_part varchar, src_row integer, reason varchar);"""
_PLACE = "concat_ws(', ', name, src_part, 'row ' || src_row)"


def apply(connection: duckdb.DuckDBPyConnection, in_use: list[Standing]) -> set[str]:
    """Bring the views of `raw` up to `raw.files`. Returns the datasets that now read otherwise."""
    spellings, doubled = respell(connection)
    canceled = [row for standing in in_use for row in canceled_rows(connection, standing)]
    changed = _replace(connection, "raw.spellings", spellings) | _replace(connection, "raw.canceled", canceled)
    for name in changed:
        respelled = {spelling.column for spelling in spellings if spelling.dataset == name}
        connection.execute(_view(DATASETS[name], respelled, any(row[0] == name for row in canceled)))
    connection.execute(f"""
        truncate raw.impossible;
        insert into raw.impossible
        select src_file, src_part, src_row,
               concat({_PLACE}, ', ', problem, '. Mend the row, or correct it in a later file')
        from written.impossible join raw.files on src_file = file_id""")
    for dataset, column in doubled:
        connection.execute(_twins(dataset, column))
    return changed


def _replace(connection: duckdb.DuckDBPyConnection, table: str, rows: Sequence[tuple[Any, ...] | Spelling]) -> set[str]:
    """Returns the datasets whose rows in the table have changed."""
    differing = set(rows) ^ set(connection.execute(f"from {table}").fetchall())
    if differing:
        connection.execute(f"truncate {table}")
    if differing and rows:
        names = connection.table(table).columns
        insert_frame(
            connection, table, pl.DataFrame(list(map(tuple, rows)), names, orient="row", infer_schema_length=None)
        )
    return {row[0] for row in differing}


def values_of_row(
    connection: duckdb.DuckDBPyConnection, dataset: str, file_id: int, row: int
) -> list[tuple[str | None, str]]:
    """The part of the file, and the values as JSON, of each record that stands on a row of this number."""
    names = DATASETS[dataset].names
    columns = ", ".join(f'"{name}"::varchar' for name in names)
    found = connection.execute(
        f"select src_part, {columns} from written.{dataset} where src_file = ? and src_row = ? order by all",
        [file_id, row],
    ).fetchall()
    return [(part, json.dumps([dataset, dict(zip(names, values, strict=True))])) for part, *values in found]


def canceled_rows(connection: duckdb.DuckDBPyConnection, standing: Standing) -> list[tuple[Any, ...]]:
    """A cancellation names a row by its values, so that it follows the row when the file is saved again."""
    rows = []
    for dataset, values in map(json.loads, standing.canceled):
        same = " and ".join(f'"{name}"::varchar is not distinct from ?' for name in values)
        rows += connection.execute(
            f"select '{dataset}', src_file, src_part, src_row from written.{dataset} where src_file = ? and {same}",
            [standing.file.file_id, *values.values()],
        ).fetchall()
    return rows


def _view(dataset: Dataset, respelled: set[str], has_canceled: bool) -> str:
    program = "given.program" if dataset.program_of_row == "program" else "''"
    meant = ", ".join(f'coalesce("of {name}".meant, given."{name}") as "{name}"' for name in sorted(respelled))
    joins = [
        f"""left join (from raw.spellings where dataset = '{dataset.name}' and "column" = '{name}') as "of {name}"
            on "of {name}".written = given."{name}" and "of {name}".program = {program}"""
        for name in sorted(respelled)
    ]
    if has_canceled:
        joins.append(f"""
            anti join (from raw.canceled where dataset = '{dataset.name}') as canceled
            on canceled.src_file = given.src_file and canceled.src_row = given.src_row
            and canceled.src_part is not distinct from given.src_part""")
    return f"""
        create or replace view raw.{dataset.name} as
        select given.* {f"replace ({meant})" if meant else ""} from written.{dataset.name} as given {" ".join(joins)}"""


def _twins(dataset: Dataset, column: Column) -> str:
    """Two ids in a list that differ only in case or spacing may be two things or one, and we do not guess."""
    return f"""
        insert into raw.impossible
        with listed as (
            select src_file, src_part, src_row, precedence, "{column.name}" as id, {_PLACE} as place,
                   {folded_sql(f'"{column.name}"')} as folded
            from raw.{dataset.name} join raw.files on src_file = file_id
        ), twins as (
            select folded, first(id order by precedence) as first_id, first(place order by precedence) as first_place,
                   list((id, place) order by precedence) as places
            from listed group by folded having min(id) != max(id)
        )
        select src_file, src_part, src_row, concat(
            first_id, ' (', first_place, ') and ', other[1], ' (', other[2], ') differ only in case or spacing. ',
            'If they are one, write both as ', first_id, '; if they are two, give one another {column.name}')
        from listed join (select *, list_filter(places, lambda place: place[1] != first_id)[1] as other from twins)
            using (folded)"""
