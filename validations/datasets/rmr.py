"""RMR datasets that an ordinary contract needs."""

from dataclasses import replace

import polars as pl

from validations.declare import HOUR, HOURLY, MONTH, RESOURCE, Column, Dataset, RowRule, amount, identifier, quantity

RMR = ("rmr",)
FACILITY = identifier("facility_id", "The facility", "BAY")
YEAR = Column("year", "integer", "Contract Year", "2016", key=True, minimum=1990, maximum=2069)
TECHNOLOGIES = ("thermal", "geothermal", "hydro", "pumped_storage", "condenser")
_CONTRACT_TERMS = (
    "mndc_mw",
    "afrr",
    "other_outage_hours",
    "planned_outage_hours",
    "max_mwh",
    "max_service_hours",
    "max_startups",
    "excess_option",
)


def _fraction(name: str, doc: str, example: str = "") -> Column:
    return Column(name, "number", doc, example, optional=True, minimum=0, maximum=1)


def _rare(column: Column) -> Column:
    return replace(column, optional=True, rare=True)


DATASETS = (
    Dataset(
        "rmr_facilities",
        "A facility's terms for a Contract Year.",
        RMR,
        (
            FACILITY,
            YEAR,
            quantity("sc_rate", "$/MWh", "Scheduling coordinator charge", "0.31"),
            quantity("aca_rate", "$/MWh", "FERC annual charge", "0.0412"),
            Column("gas_area", "text", "As in `rmr_gas_indices`", "pge", optional=True),
            quantity("transport_rate", "$/MMBtu", "Intrastate gas transportation", "0.245", optional=True),
            _fraction("shrinkage", "In-kind shrinkage allowance", "0.012"),
            quantity("prepaid_fuel_price", "$/MMBtu", "For Condition 1 start-ups", "5.40", optional=True),
            quantity("prepaid_energy_price", "$/MWh", "For Condition 1 start-ups", "88", optional=True),
            quantity("minimum_annual_mwh", "MWh", "Geothermal generation before steam is charged", optional=True),
        ),
        (RowRule("shrinkage", pl.col("shrinkage") < 1, "must be below 1"),),
    ),
    Dataset(
        "rmr_gas_indices",
        "The indices whose mean is an area's gas price.",
        RMR,
        (
            identifier("gas_area", "The area", "pge"),
            identifier("index", "As in `fuel_indices`", "PG&E - Citygate"),
            Column(
                "calendar",
                "text",
                "Its column in Table C1-8, or `flow_date`",
                "flow_date",
                choices=("gas_daily", "ngi", "btu", "flow_date"),
            ),
        ),
    ),
    Dataset(
        "rmr_units",
        "A unit's terms for a Contract Year. A unit that only shares the fuel meter has no condition or terms.",
        RMR,
        (
            RESOURCE,
            YEAR,
            replace(FACILITY, key=False),
            Column("technology", "text", "Decides its part of Schedule C", "thermal", choices=TECHNOLOGIES),
            Column("condition", "integer", "Empty for a non-RMR unit", "2", optional=True, choices=(1, 2)),
            Column("mndc_mw", "number", "Maximum Net Dependable Capacity", "245", "MW", optional=True, above=0),
            quantity("afrr", "$", "Annual Fixed Revenue Requirement", "19000000", optional=True),
            _fraction("option_factor", "Fixed Option Payment Factor; needed under Condition 1"),
            quantity("other_outage_hours", "h", "Average Other Outage Hours", "210", optional=True),
            quantity("planned_outage_hours", "h", "Long-term Planned Outage Hours", "336", optional=True),
            quantity("actual_planned_outage_hours", "h", "Given once the year is over", optional=True),
            quantity("variable_om_rate", "$/MWh", "Variable O&M Rate", "2.10", optional=True),
            quantity("max_mwh", "MWh", "Maximum Annual MWh", "200000", optional=True),
            quantity("max_service_hours", "h", "Maximum Annual Service Hours", "1500", optional=True),
            Column("max_startups", "integer", "Maximum Annual Start-ups", "40", optional=True, minimum=0),
            Column("excess_option", "text", "Schedule G election", "A", optional=True, choices=("A", "B")),
            quantity("motoring_mw", "MW", "Power drawn as a synchronous condenser", optional=True),
            quantity("steam_price", "$/MWh", "Geothermal steam price", optional=True),
            _rare(Column("ramp_mw_per_minute", "number", "Highest ramp rate, for bids", unit="MW/min", above=0)),
        ),
        (
            *(
                RowRule(
                    name,
                    pl.col("condition").is_null() | pl.col(name).is_not_null(),
                    "is needed for a unit with a condition",
                )
                for name in _CONTRACT_TERMS
            ),
            RowRule(
                "condition",
                pl.col("condition").is_not_null() | pl.col("afrr").is_null(),
                "is needed for a unit with an afrr: enter 1 or 2",
            ),
            RowRule(
                "option_factor",
                (pl.col("condition") != 1) | pl.col("option_factor").is_not_null(),
                "is needed under Condition 1",
            ),
            RowRule(
                "planned_outage_hours",
                pl.col("other_outage_hours") + pl.col("planned_outage_hours") < 8760,
                "and other_outage_hours together leave no Target Available Hours",
            ),
        ),
    ),
    Dataset(
        "rmr_heat_curves",
        "A thermal unit's heat input curve: aX³ + bX² + cX + d (C1-7a), or a(b + cX + d·exp(fX)) (C1-7b).",
        RMR,
        (
            RESOURCE,
            YEAR,
            Column("form", "text", "Which equation", "polynomial", choices=("polynomial", "exponential")),
            amount("a", "", "Coefficient A", "0.00001"),
            amount("b", "", "Coefficient B", "0.0021"),
            amount("c", "", "Coefficient C", "8.7"),
            amount("d", "", "Coefficient D", "150"),
            _rare(quantity("e", "", "Multiplier on days when oil is burned")),
            amount("f", "", "Coefficient F of the exponential form", optional=True),
        ),
        (RowRule("f", (pl.col("form") != "exponential") | pl.col("f").is_not_null(), "is needed for this form"),),
    ),
    Dataset(
        "rmr_startup_curves",
        "A unit's start-up costs (Tables D-1 and D-2).",
        RMR,
        (
            RESOURCE,
            YEAR,
            quantity("max_hours_offline", "h", "X max", "72"),
            quantity("fuel_per_hour", "MMBtu/h", "A", "11.5"),
            quantity("fuel_fixed", "MMBtu", "B", "420"),
            quantity("power_per_hour", "MWh/h", "C", "0.6"),
            quantity("power_fixed", "MWh", "D", "9"),
            quantity("shutdown_mwh", "MWh", "Shutdown power requirement", "3.5"),
            Column("lead_time_hours", "number", "Start-up lead time; see also `rmr_lead_times`", "6", "h", above=0),
            quantity("other_cost", "$", "Hydro labor in normal work hours", optional=True),
            _rare(quantity("other_cost_outside_hours", "$", "Hydro labor outside work hours")),
            _rare(Column("lead_time_outside_hours", "number", "Hydro lead time outside work hours", unit="h", above=0)),
        ),
    ),
    Dataset(
        "rmr_capital_items",
        "Capital items that earn a surcharge.",
        RMR,
        (
            RESOURCE,
            YEAR,
            identifier("item_id", "The project", "P-1"),
            quantity("annual_cost", "$", "Annual Capital Item Cost", "400000"),
            _fraction("surcharge_factor", "The unit's option factor if empty"),
        ),
    ),
    Dataset(
        "rmr_months",
        "A facility's monthly figures. Each row is a month to settle.",
        RMR,
        (
            FACILITY,
            MONTH,
            amount("energy_price", "$/MWh", "Price of auxiliary power", "92.50"),
            quantity("metered_fuel_mmbtu", "MMBtu", "Fuel through the facility's meter", "280000", optional=True),
            amount("imbalance_charges", "$", "Monthly sum of daily imbalance charges", optional=True),
            amount("other_fuel_cost", "$", "Passed through", optional=True),
            amount("pumping_cost", "$", "Energy bought for pumping", optional=True),
            quantity("transport_rate", "$/MMBtu", "Overrides the year's", optional=True),
            quantity("sc_rate", "$/MWh", "Overrides the year's", optional=True),
            quantity("aca_rate", "$/MWh", "Overrides the year's", optional=True),
        ),
    ),
    Dataset(
        "rmr_hours",
        "Hours in which a unit served, or failed to serve, under the contract.",
        RMR,
        (
            RESOURCE,
            HOUR,
            quantity("billable_mwh", "MWh", "Billable MWh (8.3)", "120", optional=True),
            _fraction("deficiency_factor", "Hourly deficiency factor (8.5)"),
            replace(_fraction("motoring_hours", "Part of the hour spent motoring"), unit="h"),
        ),
        (HOURLY,),
        sparse=True,
    ),
    Dataset(
        "rmr_startups",
        "Every start-up, for the market or for the ISO.",
        RMR,
        (
            RESOURCE,
            Column("start", "instant", "When it began", "2016-08-11 06:00", key=True),
            quantity("hours_offline", "h", "Hours since the unit ceased operation", "40"),
            Column("dispatched", "boolean", "True if under a Dispatch Notice", "true"),
            quantity("canceled_after_hours", "h", "Empty if completed", optional=True),
            _rare(Column("outside_work_hours", "boolean", "True for a hydro start outside normal work hours")),
        ),
        sparse=True,
    ),
)
