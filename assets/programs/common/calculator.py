"""A command that works a tariff calculation and posts nothing. Programs declare theirs in `commands.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import click

from assets.determinants.rulebook import RuleBook
from assets.determinants.sheet import Sheet
from assets.programs.common.parts import declared
from assets.programs.common.periods import FIRST_MONTH, LAST_MONTH, is_month


class MonthType(click.ParamType):
    name = "month"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not (is_month(value) and FIRST_MONTH <= value <= LAST_MONTH):
            self.fail(
                f"{value!r} is not a month from {FIRST_MONTH} to {LAST_MONTH}; write it like 2016-08.", param, ctx
            )
        return str(value)


class DayType(click.ParamType):
    name = "day"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        day: date = click.DateTime(["%Y-%m-%d"]).convert(value, param, ctx).date()
        MonthType().convert(day.isoformat()[:7], param, ctx)
        return day


YEAR = click.Argument(["year"], type=click.IntRange(1998, 2069))
MONTH = click.Argument(["month"], type=MonthType())
DAY = click.Argument(["day"], type=DayType())
RESOURCE = click.Argument(["resource"], required=False)


@dataclass(frozen=True)
class Calculator:
    """It is run as `capsettle PROGRAM NAME`."""

    name: str
    help: str
    parameters: Sequence[click.Parameter]
    rules: RuleBook
    # Called with the `Inputs`, and with each parameter by name. Its sheet has a table named `result`.
    compute: Callable[..., Sheet]
    # The columns of that table to print after its key. Those that are determinants can be explained.
    results: list[str]
    # The starts of the names of the datasets that it reads. A refused file of one of them stops it.
    datasets: tuple[str, ...]
    # Whether it is also run as `capsettle NAME`.
    is_top_level: bool = False
    # Whether its rows are too wide for a terminal, and so are printed with a line for each column.
    is_wide: bool = False
    # The function in the program's `reports.py` that gives the text of each file to write, by its path under `out/`.
    writes: str = ""
    # The decimals to which a table prints its quantities.
    decimals: int = 6


def calculators_of(program: str) -> Sequence[Calculator]:
    return declared(program, "commands", "CALCULATORS", ())
