"""ISO New England's Peak Energy Rent."""

from assets.programs.common.program import Program
from assets.programs.per import adjustment, monthly

PROGRAM = Program(
    adjustment.RULES,
    (
        "stg_per_obligations",
        "stg_per_zones",
        "stg_per_history",
        "stg_per_strike_adders",
        "stg_isone_prices",
        "stg_isone_load",
        "int_per_fuel_days",
    ),
    adjustment.months,
    adjustment.calculate,
    carried_rules=(monthly.RULES,),
)
