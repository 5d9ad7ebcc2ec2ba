"""pandera schemas, generated from the dataset declarations. A file that breaks one is refused.

Each check carries its remedy, so that a refusal is worded from the failure cases alone.
"""

import threading
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from validations.declare import DTYPES, FIRST_YEAR, LAST_YEAR, Column, Dataset
from validations.parameters import beyond_range, name_problem, range_problem, value_problem

# No quantity in these markets comes near this, and cents must stay exact in a float.
LARGEST = 1e12
_VALUES_WORDED = 3
# pandera keeps its settings in a global while it works, and files are read on two threads.
_VALIDATING = threading.Lock()
_CHANGES_DIRECTION = r"[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]"
# The names of the checks whose remedy depends on the value.
_RANGE, _PARAMETER = "range", "parameter"


class OutOfRange(str):
    """The remedy for a value that is well formed but cannot be right. An earlier release may have taken it in."""


class OnceAllowed(str):
    """The remedy for a value that releases before 0.3 took in and settled from."""


class Violation(NamedTuple):
    column: str
    remedy: str
    rows: pl.DataFrame


def _check(holds: pl.Expr, remedy: str, column: str) -> pa.Check:
    """A null result passes. pandera copies only the first failure case, and marks the others."""
    return pa.Check(
        lambda data: data.lazyframe.select(holds), name=remedy, error=remedy, title=column, n_failure_cases=1
    )


def _column(column: Column, dataset: Dataset) -> pa.Column:
    name, value, checks = column.name, pl.col(column.name), []
    if column.choices:
        remedy = f"must be one of {', '.join(map(str, column.choices))}"
        checks.append(pa.Check.isin(column.choices, error=remedy, n_failure_cases=1))
    elif column.kind == "text":
        remedy = OnceAllowed("contains a hidden character that changes the direction of text; type it again")
        checks.append(_check(~value.str.contains(_CHANGES_DIRECTION), remedy, name))
    elif column.kind in ("number", "integer"):
        low = next(end for end in (column.above, column.minimum, -LARGEST) if end is not None)
        high = LARGEST if column.maximum is None else column.maximum
        checks.append(pa.Check.in_range(low, high, include_min=column.above is None, error=_RANGE, n_failure_cases=1))
    elif column.kind != "boolean":
        year = value.str.head(4).cast(pl.Int32, strict=False) if column.kind == "month" else value.dt.year()
        # A publisher's series of prices or rates may reach further back than the calendar.
        first = 1900 if (dataset.series or not dataset.ids) and column.kind != "instant" else FIRST_YEAR
        remedy = OnceAllowed(f"is outside the years {first} to {LAST_YEAR}; give the real date, not a stand-in")
        checks.append(_check(year.is_between(first, LAST_YEAR), remedy, name))
    return pa.Column(DTYPES[column.kind], checks, nullable=column.optional)


@cache
def schema(dataset: Dataset, empty: frozenset[str] = frozenset()) -> pa.DataFrameSchema:
    """The schema of a dataset's rows. Optional columns that are known to be `empty` need no checks."""
    checks = [_check(rule.holds, rule.remedy, rule.column) for rule in dataset.rules]
    if dataset.name == "parameters":
        is_valid = pl.struct("name", "value").map_elements(lambda row: not _parameter_problem(**row), pl.Boolean)
        checks.append(_check(is_valid, _PARAMETER, "value"))
    columns = {column.name: _column(column, dataset) for column in dataset.columns if column.name not in empty}
    return pa.DataFrameSchema(columns, checks, name=dataset.name)


@cache
def key_schema(dataset: Dataset) -> pa.DataFrameSchema:
    """The schema of a whole file's distinct rows. Readings must be in order of time within each meter."""
    if dataset.name != "meter_data":
        return pa.DataFrameSchema(unique=None if dataset.repeats_keys else dataset.key, name=dataset.name)
    end = pl.col("interval_start") + pl.duration(minutes=pl.col("interval_minutes"))
    is_apart = (pl.col("meter_id") != pl.col("meter_id").shift()) | (pl.col("interval_start") >= end.shift())
    return pa.DataFrameSchema(checks=[_check(is_apart, "overlaps the reading before", "interval_start")])


def breaks_key(dataset: Dataset, rows: pl.DataFrame) -> pl.Series:
    """Mark each row that shares its key with another, and each reading that overlaps the one before it."""
    try:
        with _VALIDATING:
            key_schema(dataset).validate(rows)
    except SchemaError as error:
        return _failed(error)
    return pl.repeat(False, rows.height, eager=True)


def violations(dataset: Dataset, rows: pl.DataFrame) -> list[Violation]:
    """The failure cases of each check that `rows` break."""
    nulls = rows.null_count().row(0, named=True)
    empty = frozenset(column.name for column in dataset.columns if column.optional and nulls[column.name] == len(rows))
    try:
        with _VALIDATING:
            schema(dataset, empty).validate(rows, lazy=True)
    except SchemaErrors as errors:
        return [found for error in errors.schema_errors for found in _worded(dataset, error, rows)]
    return []


def _failed(error: SchemaError) -> pl.Series:
    if error.check_output is None:  # A column has the wrong type, which is a defect in its reader.
        raise error
    return ~error.check_output["check_output"]


def _worded(dataset: Dataset, error: SchemaError, rows: pl.DataFrame) -> Iterator[Violation]:
    rows, check = rows.filter(_failed(error)), error.check
    if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
        yield Violation(error.schema.name, "needs a value", rows)
    elif check.error == _RANGE:
        yield from _out_of_range(dataset.column(error.schema.name), rows)
    elif check.error == _PARAMETER:
        for number, (name, value) in enumerate(rows.select("name", "value").iter_rows()):
            column, remedy = _parameter_problem(name, value)
            yield Violation(column, remedy, rows.slice(number, 1))
    else:
        yield Violation(check.title or error.schema.name, check.error, rows)


def _out_of_range(column: Column, rows: pl.DataFrame) -> Iterator[Violation]:
    """A share's first few values each get their own remedy."""

    def beyond(value: float) -> str:
        return beyond_range(value, column.minimum, column.maximum or LARGEST, column.unit)

    value, remedies = pl.col(column.name), []
    if column.above is not None:
        remedies.append((value <= column.above, f"must be above {column.above:g}"))
    elif column.minimum is not None and column.minimum >= 0:
        remedies.append((value < column.minimum, f"must be at least {column.minimum:g}"))
    remedies.append((value.abs() >= LARGEST, "is too large to be real; check its unit"))
    shares = rows[column.name].unique(maintain_order=True).head(0 if column.unit else _VALUES_WORDED)
    remedies += [(value == share, beyond(share)) for share in shares]
    for fits, remedy in (*remedies, (pl.lit(True), beyond(LARGEST))):
        if (own := rows.filter(fits)).height:
            yield Violation(column.name, OutOfRange(remedy), own)
        rows = rows.filter(~fits)


def _parameter_problem(name: str | None, value: str | None) -> Any:
    """The column and the remedy, if the row has a problem."""
    if name is not None and (problem := name_problem(name)):
        return "name", problem
    if name is not None and value is not None:
        if problem := value_problem(name, value):
            return "value", problem
        if problem := range_problem(name, value):
            return "value", OutOfRange(f"{problem} (the parameter {name})")
    return None
