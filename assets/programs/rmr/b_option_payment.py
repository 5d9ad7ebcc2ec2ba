"""Schedule B: the monthly option payment."""

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.availability import require_outage_reports
from assets.programs.common.program import Month
from assets.programs.rmr.derived_terms import TARGET_AVAILABLE_HOURS, afrr
from assets.programs.rmr.tables import (
    AVAILABILITY,
    RULES,
    clause,
    condition,
    of_year,
    spell,
    switch,
    under_contract,
    unit,
    unit_day,
)

item = RULES.add(Table("item", ("resource_id", "item_id"), dataset="rmr_capital_items"))
spell_item = RULES.add(Table("spell_item", (*spell.key, "item_id")))

unit.rule("target_available_hours", "h", clause("B-10"), "Target Available Hours", TARGET_AVAILABLE_HOURS)
unit.rule("availability_rate", "$/h", clause("B-5"), "Hourly Availability Rate", f"{afrr()} / target_available_hours")
unit.rule(
    "availability_charge",
    "$/h",
    clause("B-4"),
    "Hourly Availability Charge",
    f"availability_rate * (option_factor if {condition()} == 1 else 1)",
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
    f"""max(0, min(switch.availability if exists(switch) else availability_charge * available_hours,
                   {afrr()} - sum(earlier.availability_payment)))""",
)

item.rule("item_rate", "$/h", clause("B-9"), "Hourly Capital Item Rate", "annual_cost / unit.target_available_hours")
item.rule(
    "item_charge",
    "$/h",
    clause("B-8"),
    "Hourly Capital Item Charge",
    f"item_rate * (coalesce(surcharge_factor, unit.option_factor) if {condition('unit.')} == 1 else 1)",
)
unit.charge(
    "surcharge_payment",
    clause("B-6"),
    "Monthly Surcharge Payment, within what is left of the items' annual cost",
    """max(0, min(switch.surcharge if exists(switch) else sum(item.item_charge) * available_hours,
                  sum(item.annual_cost) - sum(earlier.surcharge_payment)))""",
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
    """-min(switch.penalty if exists(switch)
            else sum(service.deficiency_factor) * (penalty_rate + sum(item.item_penalty_rate)),
            availability_payment + surcharge_payment)""",
    unconfirmed="the penalty is the hourly deficiency factors times the penalty rates (section 8.5 is not in hand)",
)
unit.charge(
    "planned_outage_adjustment",
    "RMR contract, section 8.6",
    "Returns the payment for planned outage hours that were not taken",
    """-(availability_charge + sum(item.item_charge)) * max(0, planned_outage_hours - actual_planned_outage_hours)
       if is_december and given(actual_planned_outage_hours) else 0""",
    reading="the planned outage adjustment is made in December, at that month's last charges",
)


# A month in which the Condition changes has the same rates for each spell, on that spell's hours.
spell.rule("is_condition_1", "", clause("B-4"), "Whether it is under Condition 1", f"{condition('unit.')} == 1")
spell.rule(
    "availability_charge",
    "$/h",
    clause("B-4"),
    "Hourly Availability Charge",
    "unit.availability_rate * (unit.option_factor if is_condition_1 else 1)",
    reading="a change of Condition applies from the start of its day, and the year's limits and totals run on through "
    "it",
)
spell_item.rule(
    "item_charge",
    "$/h",
    clause("B-8"),
    "Hourly Capital Item Charge",
    "item.item_rate * (coalesce(item.surcharge_factor, unit.option_factor) if spell.is_condition_1 else 1)",
)
spell_item.rule(
    "item_penalty_rate",
    "$/h",
    clause("B 5.B"),
    "Hourly Surcharge Penalty Rate",
    "min(item.item_rate, rmr.penalty_multiple * item_charge)",
)
spell.rule("available_hours", "h", clause("B-3"), "Equivalent hours of full availability", "sum(hour.available_share)")
for _name, _section, _formula in (
    ("availability", "B-3", "availability_charge * available_hours"),
    ("surcharge", "B-7", "sum(spell_item.item_charge) * available_hours"),
    (
        "penalty",
        "B 5",
        """sum(service.deficiency_factor) * (min(unit.availability_rate, rmr.penalty_multiple * availability_charge)
                                             + sum(spell_item.item_penalty_rate))""",
    ),
):
    spell.rule(_name, "$", clause(_section), f"The {_name} of the days under one Condition", _formula)
    switch.rule(_name, "$", clause(_section), f"The month's {_name}, before its limit", f"sum(spell.{_name})")


def put_availability(calculation: Calculation, month: Month) -> None:
    units = calculation.get(unit).select("resource_id", "from_date")
    items = of_year(month, "rmr_capital_items", units)
    calculation.put(item, items.join(units, on="resource_id"))
    if calculation.has(spell):
        calculation.put(spell_item, calculation.get(spell).join(items.select(item.key), on="resource_id"))
    hours = under_contract(
        calculation, units.select("resource_id").join(month.hours().select("hour", "day"), how="cross")
    )
    require_outage_reports(calculation, month, calculation.get(unit_day))
    AVAILABILITY.put(calculation, month, hours.select("resource_id", "hour", "since"), ["available_mw"])
