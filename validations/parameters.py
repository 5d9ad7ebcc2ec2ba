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
_LARGEST_FACTOR = 10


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
    # The possible range of a number.
    minimum: str = ""
    maximum: str = ""
    # The kind of id that its value lists, as for a dataset's column.
    declares: str = ""


@cache
def built_in() -> tuple[Parameter, ...]:
    text = files("dbt_project").joinpath("seeds/tariff_parameters.csv").read_text(encoding="utf-8")
    return tuple(Parameter(**row) for row in csv.DictReader(text.splitlines()))


@cache
def catalogue() -> dict[str, Parameter]:
    return {parameter.name: parameter for parameter in built_in()}


def name_problem(name: str) -> str | None:
    # Any zone may have a pricing location.
    if name in catalogue() or re.fullmatch(r"drp\.location\..+", name):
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


def range_problem(name: str, value: str) -> str | None:
    """For a value in which `value_problem` finds no fault."""
    known = catalogue().get(name)
    if known is None or not known.maximum:
        return None
    low, high = float(known.minimum or 0), float(known.maximum)
    return None if low <= float(value) <= high else beyond_range(float(value), low, high, known.unit)


def beyond_range(value: float, low: float | None, high: float, unit: str) -> str:
    """Says what the value must be. For a share that looks like a percentage, it offers both ways to write that."""
    ends = [f"{end:,.10g}" for end in (low, high) if end is not None]
    limits = f"must be {'from' if len(ends) > 1 else 'at most'} {' to '.join(ends)} {unit}".strip()
    if not unit and high <= _LARGEST_FACTOR and (low or 0) <= value / 100 <= high:
        return f"{limits}; if it is a percentage, write {value / 100:.10g} or {value:.10g}%"
    return f"{limits}; check its unit"
