"""Schedule B: the monthly option payment."""

import polars as pl

from assets.common.program import Month
from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.rmr.tables import AVAILABILITY, RULES, clause, of_year, unit

TARGET_AVAILABLE_HOURS = "hours_in_year - other_outage_hours - planned_outage_hours"

item = RULES.add(Table("item", ("resource_id", "item_id"), dataset="rmr_capital_items"))

unit.rule("target_available_hours", "h", clause("B-10"), "Target Available Hours", TARGET_AVAILABLE_HOURS)
unit.rule("availability_rate", "$/h", clause("B-5"), "Hourly Availability Rate", "afrr / target_available_hours")
unit.rule(
    "availability_charge",
    "$/h",
    clause("B-4"),
    "Hourly Availability Charge",
    "availability_rate * (option_factor if condition == 1 else 1)",
)
AVAILABILITY.hour.rule(
    "available_share",
    "h",
    clause("B-3"),
    "The share of MNDC that was available in the hour",
    "min(available_mw, unit.mndc_mw) / unit.mndc_mw",
    unconfirmed="available capacity stands for the Unit Availability Limit",
)
unit.rule("available_hours", "h", clause("B-3"), "Equivalent hours of full availability", "sum(hour.available_share)")
unit.charge(
    "availability_payment",
    clause("B-2"),
    "Monthly Availability Payment, within what is left of the AFRR",
    "max(0, min(availability_charge * available_hours, afrr - sum(earlier.availability_payment)))",
)

item.rule("item_rate", "$/h", clause("B-9"), "Hourly Capital Item Rate", "annual_cost / unit.target_available_hours")
item.rule(
    "item_charge",
    "$/h",
    clause("B-8"),
    "Hourly Capital Item Charge",
    "item_rate * (coalesce(surcharge_factor, unit.option_factor) if unit.condition == 1 else 1)",
)
unit.charge(
    "surcharge_payment",
    clause("B-6"),
    "Monthly Surcharge Payment, within what is left of the items' annual cost",
    "max(0, min(sum(item.item_charge) * available_hours, sum(item.annual_cost) - sum(earlier.surcharge_payment)))",
)

item.rule(
    "item_penalty_rate",
    "$/h",
    clause("B 5.B"),
    "Hourly Surcharge Penalty Rate",
    "min(item_rate, rmr.penalty_multiple * item_charge)",
)
unit.rule(
    "penalty_rate",
    "$/h",
    clause("B 5.A"),
    "Hourly Penalty Rate",
    "min(availability_rate, rmr.penalty_multiple * availability_charge)",
)
unit.charge(
    "nonperformance_penalty",
    clause("B-1"),
    "Monthly Nonperformance Penalty, at most the month's two payments",
    """-min(sum(service.deficiency_factor) * (penalty_rate + sum(item.item_penalty_rate)),
            availability_payment + surcharge_payment)""",
    unconfirmed="the penalty is the hourly deficiency factors times the penalty rates (section 8.5 is not in hand)",
)
unit.charge(
    "planned_outage_adjustment",
    "RMR contract, section 8.6",
    "Returns the payment for planned outage hours that were not taken",
    """-(availability_charge + sum(item.item_charge)) * max(0, planned_outage_hours - actual_planned_outage_hours)
       if is_december and given(actual_planned_outage_hours) else 0""",
    reading="the planned outage adjustment is made in December",
)


def put_availability(calculation: Calculation, month: Month) -> None:
    units = calculation.get(unit).select("resource_id")
    calculation.put(item, of_year(month, "rmr_capital_items", units))
    AVAILABILITY.put(
        calculation, month, units.join(month.hours().select(pl.col("hour")), how="cross"), ["available_mw"]
    )
