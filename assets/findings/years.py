"""Keeps the checks' results year by year, so that closing a month does not go over the years before it again.

A year's result is kept under a hash of that year's rows, or the digests of its sheets, so it cannot be out of date.
"""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby

import polars as pl

from assets.determinants.sheet import Sheet
from assets.findings.inspection import Inspection
from assets.version import findings_version
from assets.warehouse.recall import models_in
from validations.declare import Dataset


def of_dataset(inspection: Inspection, dataset: Dataset, sql: str) -> pl.DataFrame:
    """The rows of a query that may be asked of each local year of the dataset apart, in order of the years."""
    # Only the datasets that are keyed by an instant are large.
    if not dataset.key_instant or len({month[:4] for month in inspection.months}) < 2:
        return inspection.recalled(sql)
    model, column = f"stg_{dataset.name}", "hour" if dataset.is_hourly else dataset.key_instant
    # Converting to a time zone is slow, and changes the year only within a day of its start or end.
    local = f"timezone('{dataset.time_zone}', timezone('UTC', {column}))"
    year = f"year(if(dayofyear({column}) between 2 and 364, {column}, {local}))"
    years = inspection.recalled(f"""
        select min({column})::varchar, max({column})::varchar, sum(hash(hash(given)))::varchar
        from {model} as given group by {year} order by all""")
    around = re.split(rf"\b{model}\b", sql)
    others, found = models_in(" ".join(around)), []
    for first, last, rows_hash in years.rows():
        one_year = f"(from {model} where {column} between '{first}' and '{last}')".join(around)
        question = inspection.question(one_year), rows_hash
        found.append(inspection.earlier_results.rows(others, question, partial(inspection.query, one_year)))
    return pl.concat(found) if found else inspection.recalled(sql)


def of_sheets(inspection: Inspection, name: str, read: Callable[[Sheet], Iterable[pl.DataFrame]]) -> pl.DataFrame:
    """All that `read` gives from the settled months' sheets. `name` says what that is."""

    def read_all(digests: list[str]) -> pl.DataFrame:
        frames = (frame for digest in digests for frame in read(inspection.ledger.store.open(digest)))
        return pl.concat([pl.DataFrame(), *frames], how="diagonal_relaxed")

    found = [pl.DataFrame()]
    for _, months in groupby(inspection.sheet_digests.items(), key=lambda item: item[0][:4]):
        digests = [digest for _, digest in months]
        question = name, digests, findings_version()
        found.append(inspection.earlier_results.rows([], question, partial(read_all, digests)))
    return pl.concat(found, how="diagonal_relaxed")
