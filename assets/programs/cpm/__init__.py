"""CAISO's Capacity Procurement Mechanism."""

from assets.determinants.calculation import Calculation
from assets.programs.common import availability
from assets.programs.common.program import Month, Program
from assets.programs.cpm import allocation, breaches, designations, payment
from assets.programs.cpm.tables import OWNERSHIP, RULES, designation


def calculate(calculation: Calculation, month: Month) -> None:
    breaches.doubtful_dispatches(calculation, month)
    if designations.put_designations(calculation, month):
        breaches.require_prices(calculation)
        payment.put_hours(calculation, month)
        allocation.put_shares(calculation, month)
        breaches.warn_of_breaches(calculation, month)
        # No charge reads it, but the month's designation report does.
        calculation.get(designation, "initial_days")


OWNERSHIP.explains(designation)
PROGRAM = Program(
    RULES,
    (
        *availability.MODELS,
        "stg_cpm_designations",
        "stg_cpm_dispatches",
        "stg_cpm_deficiencies",
        "stg_cpm_elections",
        "stg_capacity_obligations",
        "stg_caiso_loads",
    ),
    designations.months,
    calculate,
)
