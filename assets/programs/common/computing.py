"""Computes one month of any program."""

import polars as pl

from assets.determinants.sheet import Sheet
from assets.programs.common.adjustments import put_adjustments
from assets.programs.common.periods import FIRST_MONTH, Period
from assets.programs.common.program import (
    WHOLE,
    Held,
    Inputs,
    Month,
    Part,
    Program,
    completed,
    hold,
    impossible_among,
    new_calculation,
)


def parts_of(program: Program, inputs: Inputs, month: str) -> list[Part]:
    """They follow from the month's data alone, so that the sheet is the same wherever it is computed."""
    if program.split is None or month < FIRST_MONTH:
        return [WHOLE]
    cuts = program.split.cuts(Month(inputs, Period.of_month(month, program.rules.time_zone)))
    return [Part(first, end) for first, end in zip(["", *cuts], [*cuts, None], strict=True)]


def compute(program: Program, inputs: Inputs, month: str, earlier: dict[str, Sheet], part: Part = WHOLE) -> Sheet:
    """Return the sheet of one month, or of a part of it. Or raise `Held`, with every reason that was found."""
    if month < FIRST_MONTH:
        raise Held(f"Capsettle settles months from {FIRST_MONTH}; correct the dates that name {month}")
    period = Period.of_month(month, program.rules.time_zone)
    calculation = new_calculation(program.rules, inputs, period)
    is_own = pl.col("name").str.starts_with(f"{program.rules.name}.")
    in_force = (pl.col("from_date") <= period.last_day) & (pl.col("to_date") >= period.first_day)
    if inputs.impossible().height:
        hold(impossible_among(inputs, [inputs.rows("int_parameters").filter(is_own, in_force)]))
    put_adjustments(calculation, Month(inputs, period, part=part))
    try:
        program.calculate(calculation, Month(inputs, period, earlier, part))
        sheet = completed(calculation)
    except Held as held:
        reasons = [*impossible_among(inputs, calculation.frames()), *calculation.reasons, *held.reasons]
        raise Held(*dict.fromkeys(reasons)) from None
    hold(impossible_among(inputs, calculation.frames()))
    return sheet
