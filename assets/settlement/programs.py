"""The programs that Capsettle settles."""

from assets import cpm, drp, per, rmr
from assets.common.adjustments import put_adjustments
from assets.common.periods import FIRST_MONTH, Period
from assets.common.program import Held, Inputs, Month, Program, completed, new_calculation
from assets.determinants.sheet import Sheet
from assets.per import monthly

PROGRAMS: dict[str, Program] = {module.PROGRAM.rules.name: module.PROGRAM for module in (cpm, rmr, drp, per)}
# Those whose values can reach a statement line.
RULE_BOOKS = [*(program.rules for program in PROGRAMS.values()), monthly.RULES]


def months_of(program: Program, inputs: Inputs) -> set[str]:
    adjustments = inputs.rows("stg_adjustments")
    return {*program.months(inputs), *adjustments.filter(adjustments["program"] == program.rules.name)["month"]}


def compute(program: Program, inputs: Inputs, month: str, earlier: dict[str, Sheet]) -> Sheet:
    """One month's sheet, or `Held`."""
    if month < FIRST_MONTH:
        raise Held(f"Capsettle settles months from {FIRST_MONTH}; mend the dates that name {month}")
    period = Period.of_month(month, program.rules.time_zone)
    calculation = new_calculation(program.rules, inputs, period)
    put_adjustments(calculation, Month(inputs, period))
    program.calculate(calculation, Month(inputs, period, earlier))
    return completed(calculation)
