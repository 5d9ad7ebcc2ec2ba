"""The programs that Capsettle settles."""

import importlib
from collections.abc import Iterable

from assets.programs.common.computing import compute as compute
from assets.programs.common.program import Inputs, Program
from validations.programs import PROFILES

PROGRAMS: dict[str, Program] = {name: importlib.import_module(f"assets.programs.{name}").PROGRAM for name in PROFILES}
# Those whose values can reach a statement line.
RULE_BOOKS = [book for program in PROGRAMS.values() for book in (program.rules, *program.carried_rules)]


def months_of(program: Program, inputs: Inputs) -> set[str]:
    adjustments = inputs.rows("stg_adjustments")
    return {*program.months(inputs), *adjustments.filter(adjustments["program"] == program.rules.name)["month"]}


def earlier_months(program: str, month: str, months: Iterable[str]) -> list[str]:
    """Those of the `months` that this one builds on."""
    year_of = PROFILES[program].year_of
    return [m for m in months if m < month and year_of(m) == year_of(month)] if PROGRAMS[program].cumulative else []
