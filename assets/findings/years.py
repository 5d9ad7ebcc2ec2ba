"""Keeps the checks' results year by year, so that closing a month does not go over the years before it again.

A year's result is kept under a hash of that year's rows, or the digests of its sheets, so it cannot be out of date.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby

import polars as pl

from assets.determinants.sheet import Sheet
from assets.findings.inspection import Inspection, is_read_raw
from assets.version import findings_version
from assets.warehouse.recall import models_in
from validations.datasets import DATASETS
from validations.declare import Dataset

# dbt builds these a month at a time. For each: its time column, the model that says what each month was built from,
# and what makes a month the first and the last value of that column.
_BUILT_BY_MONTH = {
    "int_meter_days": ("day", "int_meter_months", "(month || '-01')::date", "last_day((month || '-01')::date)"),
    "int_outage_spans": ("month", "int_outage_months", "month", "month"),
}


def _years(model: str) -> tuple[str, str] | None:
    """A model's time column, and SQL for its first and last value and a hash of the rows in each local year."""
    if model in _BUILT_BY_MONTH:
        column, source, first, last = _BUILT_BY_MONTH[model]
        rows_hash, year = "built_from", "left(month, 4)"
    else:
        dataset = DATASETS[model.removeprefix("stg_")]
        # Only the datasets that are keyed by an instant are large.
        if not dataset.key_instant:
            return None
        column = first = last = "hour" if dataset.is_hourly else dataset.key_instant
        # Converting to a time zone is slow, and changes the year only within a day of its start or end.
        local = f"timezone('{dataset.time_zone}', timezone('UTC', {column}))"
        year = f"year(if(dayofyear({column}) between 2 and 364, {column}, {local}))"
        source, rows_hash = model, "hash(hash(given))"
    figures = f"min({first})::varchar, max({last})::varchar, sum({rows_hash})::varchar"
    return column, f"select {figures} from {source} as given group by {year} order by all"


def of_model(inspection: Inspection, model: str, sql: str) -> pl.DataFrame:
    """The rows of a query that may be asked of each local year of the model apart, in order of the years."""
    others = set(models_in(sql.replace(model, "")))
    if model not in sql or model in others:
        raise ValueError(f"To be asked year by year, a query must read {model}, and not the raw rows behind it")
    if len({month[:4] for month in inspection.months}) < 2 or not (years := _years(model)):
        return inspection.recalled(sql)
    (column, listing), found = years, []
    for first, last, rows_hash in inspection.recalled(listing).rows():
        # The year's rows take the model's name, and so stand in for it all through the query.
        one_year = f"""
            with {model} as not materialized (from main.{model} where {column} between '{first}' and '{last}')
            from ({sql})"""
        question = inspection.question(one_year), rows_hash
        found.append(inspection.earlier_results.rows(others, question, partial(inspection.query, one_year)))
    return pl.concat(found) if found else inspection.recalled(sql)


def of_dataset(inspection: Inspection, dataset: Dataset, sql: str) -> pl.DataFrame:
    """As `of_model`, for a query of `Inspection.rows`."""
    return inspection.recalled(sql) if is_read_raw(dataset) else of_model(inspection, f"stg_{dataset.name}", sql)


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
