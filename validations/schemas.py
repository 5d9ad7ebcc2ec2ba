"""pandera schemas, generated from the dataset declarations. A file that breaks one is refused."""

import threading
from collections.abc import Callable
from functools import cache

import polars as pl

from validations.declare import DTYPES, Column, Dataset, RowRule
from validations.deferred import without_extras
from validations.parameters import beyond_range, name_problem, range_problem, value_problem

# Two thirds of pandera's import are for these, which it needs for no Polars schema.
_EXTRAS = ("pandas", "hypothesis")
with without_extras(*_EXTRAS):
    import pandera.polars as pa
    from pandera.errors import SchemaErrors

# No quantity in these markets comes near this, and cents must stay exact in a float.
LARGEST = 1e12
_VALUES_WORDED = 3
# pandera keeps its settings in a global while it works, and files are read on two threads.
_VALIDATING = threading.Lock()
# Stands for the remedy of a value of the wrong scale, which depends on the value.
_SCALE = "is of the wrong scale"


class OutOfRange(str):
    """The remedy for a value that is well formed but cannot be right. An earlier release may have taken it in."""


def _column_rules(column: Column) -> list[RowRule]:
    name, value = column.name, pl.col(column.name)
    rules = []
    if not column.optional:
        rules.append(RowRule(name, value.is_not_null(), "needs a value"))
    if column.choices:
        rules.append(
            RowRule(name, value.is_in(column.choices), f"must be one of {', '.join(map(str, column.choices))}")
        )
    if column.kind == "number":
        rules.append(RowRule(name, value.abs() < LARGEST, "is too large to be real; check its unit"))
    if column.minimum is not None:
        remedy = OutOfRange(f"must be at least {column.minimum:g}") if column.minimum >= 0 else _SCALE
        rules.append(RowRule(name, value >= column.minimum, remedy))
    if column.maximum is not None:
        rules.append(RowRule(name, value <= column.maximum, _SCALE))
    if column.above is not None:
        rules.append(RowRule(name, value > column.above, OutOfRange(f"must be above {column.above:g}")))
    return rules


@cache
def rules(dataset: Dataset) -> list[RowRule]:
    return [rule for column in dataset.columns for rule in _column_rules(column)] + list(dataset.rules)


def _check(dataset: Dataset) -> Callable[[pa.PolarsData], bool]:
    holds = pl.all_horizontal(rule.holds.fill_null(True).all() for rule in rules(dataset))
    return lambda data: data.lazyframe.select(holds).collect(engine="in-memory").item()


@cache
def schema(dataset: Dataset) -> pa.DataFrameSchema:
    # The rules are one check of one boolean, so a file is passed over once, and pandera copies none of its bad rows.
    return pa.DataFrameSchema(
        {column.name: pa.Column(DTYPES[column.kind], nullable=True) for column in dataset.columns},
        checks=[pa.Check(_check(dataset), name="rules")],
        name=dataset.name,
    )


def violations(dataset: Dataset, rows: pl.DataFrame) -> list[tuple[str, str, pl.DataFrame]]:
    """The column, the remedy and the offending rows, for each rule that `rows` break."""
    found = _parameter_violations(rows) if dataset.name == "parameters" else []
    try:
        with _VALIDATING, without_extras(*_EXTRAS):
            schema(dataset).validate(rows, lazy=True)
    except SchemaErrors:
        broken = [
            (rule.column, rule.remedy, bad) for rule in rules(dataset) if (bad := rows.filter(~rule.holds)).height
        ]
        if not broken:  # A column has the wrong type, which is a defect in its reader.
            raise
        for name, remedy, bad in broken:
            found += _by_value(dataset.column(name), bad) if remedy == _SCALE else [(name, remedy, bad)]
    return found


def _by_value(column: Column, rows: pl.DataFrame) -> list[tuple[str, str, pl.DataFrame]]:
    """A share's first few values each get their own remedy."""

    def remedy(value: float) -> str:
        return OutOfRange(beyond_range(value, column.minimum, column.maximum or LARGEST, column.unit))

    values = rows[column.name].unique(maintain_order=True).head(0 if column.unit else _VALUES_WORDED).to_list()
    found = [(column.name, remedy(value), rows.filter(pl.col(column.name) == value)) for value in values]
    others = rows.filter(~pl.col(column.name).is_in(values))
    return found + [(column.name, remedy(LARGEST), others)] * bool(others.height)


def _parameter_violations(rows: pl.DataFrame) -> list[tuple[str, str, pl.DataFrame]]:
    found = []
    for number, (name, value) in enumerate(rows.select("name", "value").iter_rows()):
        if name is not None and (problem := name_problem(name)):
            found.append(("name", problem, rows.slice(number, 1)))
        elif name is not None and value is not None and (problem := value_problem(name, value)):
            found.append(("value", problem, rows.slice(number, 1)))
        elif name is not None and value is not None and (problem := range_problem(name, value)):
            found.append(("value", OutOfRange(f"{problem} (the parameter {name})"), rows.slice(number, 1)))
    return found
