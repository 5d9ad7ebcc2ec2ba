"""Writes a lineage's figures to the precision that a person reads, or exactly."""

import re
from decimal import Decimal
from typing import Any

from assets.determinants.wording import with_unit
from assets.programs.common.figures import number

_DIGITS = 5


def _rounded(value: float) -> str:
    """Five digits are kept, and never fewer than two decimals, so a small figure is not shown as 0."""
    return number(value, most=max(2, _DIGITS - 1 - Decimal(value).adjusted()))


def exact(value: Any, unit: str) -> str:
    """Return a value with its unit and 15 digits, which is all that a stored number is good for."""
    if not isinstance(value, float):
        return with_unit(value, unit)
    whole, _, decimals = f"{Decimal(f'{value + 0.0:.15g}'):,f}".partition(".")
    text = f"{whole}.{decimals.ljust(2 if unit == '$' else 0, '0')}".rstrip(".")
    return f"{text} {unit}".strip()


def readable(value: Any, unit: str) -> str:
    """Return a value with its unit: dollars to the cent, and anything else to about five digits."""
    if not isinstance(value, float):
        return with_unit(value, unit)
    is_money = unit == "$" and not 0 < abs(value) < 0.01
    return f"{number(value, 2, 2) if is_money else _rounded(value)} {unit}".strip()


def readable_working(worked: str) -> str:
    """Round the long numbers in a formula that has its values put in. Commas there part arguments, not thousands."""
    return re.sub(r"(?<![\w.])\d+\.\d{5,}(?![\w.])", lambda found: _rounded(float(found[0])).replace(",", ""), worked)
