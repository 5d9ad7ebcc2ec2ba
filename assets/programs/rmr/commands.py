"""RMR's own commands."""

import click

from assets.programs.common.calculator import DAY, RESOURCE, YEAR, Calculator, DayType
from assets.programs.rmr import f_revenue_requirement, m_bid_rules, m_bids

CALCULATORS = (
    Calculator(
        "afrr",
        "Schedule F: a year's AFRR and variable O&M rate, from the Cost Year's FERC accounts.",
        (YEAR, RESOURCE),
        f_revenue_requirement.RULES,
        lambda inputs, year, resource: f_revenue_requirement.revenue_requirement(inputs, year, resource),
        f_revenue_requirement.RESULTS,
        ("rmr_accounts", "rmr_cost_years"),
        is_top_level=True,
    ),
    Calculator(
        "bids",
        "Schedule M: a Condition 2 unit's mandatory energy and ancillary bids for each hour of a day.",
        (
            DAY,
            RESOURCE,
            click.Option(["--submitted"], type=DayType(), help="When the bid is submitted, if before the day itself."),
        ),
        m_bid_rules.RULES,
        lambda inputs, day, resource, submitted: m_bids.bids(inputs, day, resource, submitted),
        m_bid_rules.RESULTS,
        ("rmr_", "resources", "outages", "fuel_indices", "meter_data"),
        is_top_level=True,
    ),
)
