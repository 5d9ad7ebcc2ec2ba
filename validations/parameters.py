"""The catalogue of tariff parameters, read from the dbt seed, and what a user's value for one must look like."""

import csv
import difflib
import math
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

NUMERIC_KINDS = ("number", "positive", "count", "hour")
_MAX_COUNT = 1000


@dataclass(frozen=True)
class Parameter:
    name: str
    from_date: str
    to_date: str
    value: str
    kind: str
    unit: str
    clause: str
    description: str


@cache
def built_in() -> tuple[Parameter, ...]:
    text = files("dbt_project").joinpath("seeds/tariff_parameters.csv").read_text(encoding="utf-8")
    return tuple(Parameter(**row) for row in csv.DictReader(text.splitlines()))


@cache
def catalogue() -> dict[str, Parameter]:
    return {parameter.name: parameter for parameter in built_in()}


def name_problem(name: str) -> str | None:
    if name in catalogue():
        return None
    near = difflib.get_close_matches(name, catalogue(), n=1)
    return f"is not a parameter; did you mean {near[0]}?" if near else "is not in docs/reference/parameters.md"


def value_problem(name: str, value: str) -> str | None:
    """Why `value` will not do for the parameter, if it will not."""
    kind = catalogue()[name].kind if name in catalogue() else "text"
    if "|" in kind:
        return None if value in kind.split("|") else f"must be one of {kind.replace('|', ', ')}"
    if kind == "hours":
        valid = value == "none" or re.fullmatch(r"(2[0-3]|[01]?\d)(\+(2[0-3]|[01]?\d))*", value)
        return None if valid else "must be starting hours joined by +, like 9+10+19, or none"
    if kind not in NUMERIC_KINDS:
        return None
    try:
        number = float(value)
    except ValueError:
        return "must be a number"
    if not math.isfinite(number) or number < 0 or (kind == "positive" and number == 0):
        return "must be above 0" if kind == "positive" else "must be 0 or more"
    largest = {"count": _MAX_COUNT, "hour": 24}.get(kind)
    if largest and (not number.is_integer() or number > largest):
        return f"must be a whole number from 0 to {largest}"
    return None
