"""RMR datasets that an ordinary contract needs."""

from dataclasses import replace

import polars as pl

from validations.declare import (
    HOUR,
    HOURLY,
    MONTH,
    RESOURCE,
    SUBJECT,
    Column,
    Dataset,
    Overlap,
    RowRule,
    amount,
    fraction,
    identifier,
    in_order,
    positive,
    quantity,
    year,
)

RMR = ("rmr",)
FACILITY = identifier("facility_id", "The facility", "BAY", refers="facility")
UNIT = replace(RESOURCE, doc="The unit, as in `rmr_units`", refers="unit")
YEAR = year("year", "Contract Year", "2016")
HOURS_OFFLINE = 1e6
_SC_RATE = quantity("sc_rate", "$/MWh", "Scheduling coordinator charge", "0.31", maximum=100, usual=(0, 5))
_ACA_RATE = quantity("aca_rate", "$/MWh", "FERC annual charge", "0.0412", maximum=100, usual=(0, 1))
_TRANSPORT = quantity("transport_rate", "$/MMBtu", "Intrastate gas transportation", "0.245", True, usual=(0, 10))
TECHNOLOGIES = ("thermal", "geothermal", "hydro", "pumped_storage", "condenser")
_CONTRACT_TERMS = (
    "mndc_mw",
    "planned_outage_hours",
    "max_mwh",
    "max_service_hours",
    "max_startups",
    "excess_option",
)


def _rare(column: Column) -> Column:
    return replace(column, optional=True, rare=True)


DATASETS = (
    Dataset(
        "rmr_facilities",
        "A facility's terms for a Contract Year.",
        RMR,
        (
            replace(FACILITY, refers="", declares=("facility",)),
            YEAR,
            _SC_RATE,
            _ACA_RATE,
            Column("gas_area", "text", "As in `rmr_gas_indices`", "pge", optional=True, refers="gas area"),
            _TRANSPORT,
            quantity("shrinkage", "", "In-kind shrinkage allowance", "0.012", True, maximum=0.25, usual=(0, 0.1)),
            quantity(
                "prepaid_fuel_price",
                "$/MMBtu",
                "For Condition 1 start-ups; else from the gas prices to last June",
                "5.40",
                optional=True,
                usual=(0, 100),
            ),
            quantity(
                "prepaid_energy_price",
                "$/MWh",
                "Likewise; else from `rmr_auxiliary_power`",
                "88",
                optional=True,
                usual=(1, 1000),
            ),
            quantity("minimum_annual_mwh", "MWh", "Geothermal generation before steam is charged", optional=True),
            _rare(quantity("afrr", "$", "The AFRR of all its RMR units, if they give none", usual=(50_000, 1e10))),
            _rare(Column("afrr_basis", "text", "What that is allocated by", choices=("mw", "mwh", "service_hours"))),
            _rare(Column("responsible_utility", "text", "Whose territory it is in, for Schedule O's Level 0")),
        ),
        (RowRule("afrr_basis", pl.col("afrr").is_null() | pl.col("afrr_basis").is_not_null(), "is needed with afrr"),),
    ),
    Dataset(
        "rmr_gas_indices",
        "The indices whose mean is an area's gas price.",
        RMR,
        (
            identifier("gas_area", "The area", "pge", declares=("gas area",)),
            identifier("index", "As in `fuel_indices`", "PG&E - Citygate", declares=("fuel index",)),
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
            replace(RESOURCE, declares=("unit", "meter", SUBJECT), must_match="condition is not null"),
            YEAR,
            replace(FACILITY, key=False),
            Column("technology", "text", "Decides its part of Schedule C", "thermal", choices=TECHNOLOGIES),
            Column("condition", "integer", "Empty for a non-RMR unit", "2", optional=True, choices=(1, 2)),
            positive("mndc_mw", "MW", "Maximum Net Dependable Capacity", "245", optional=True),
            quantity(
                "afrr",
                "$",
                "Annual Fixed Revenue Requirement, unless its facility has one",
                "19000000",
                optional=True,
                usual=(50_000, 1e9),
            ),
            fraction("option_factor", "Fixed Option Payment Factor; needed under Condition 1"),
            quantity(
                "other_outage_hours",
                "h",
                "Average Other Outage Hours; else from `rmr_outage_history`",
                "210",
                optional=True,
            ),
            quantity("planned_outage_hours", "h", "Long-term Planned Outage Hours", "336", optional=True, varies=True),
            quantity("actual_planned_outage_hours", "h", "Given once the year is over", optional=True, varies=True),
            quantity(
                "variable_om_rate", "$/MWh", "Variable O&M Rate", "2.10", optional=True, maximum=1000, usual=(0, 100)
            ),
            quantity("max_mwh", "MWh", "Maximum Annual MWh", "200000", optional=True),
            quantity("max_service_hours", "h", "Maximum Annual Service Hours", "1500", optional=True),
            Column(
                "max_startups", "integer", "Maximum Annual Start-ups", "40", optional=True, minimum=0, maximum=100_000
            ),
            Column("excess_option", "text", "Schedule G election", "A", optional=True, choices=("A", "B")),
            quantity("motoring_mw", "MW", "Power drawn as a synchronous condenser", optional=True),
            quantity("steam_price", "$/MWh", "Geothermal steam price", optional=True, usual=(1, 500)),
            _rare(positive("ramp_mw_per_minute", "MW/min", "Highest ramp rate, for bids", maximum=10_000)),
            _rare(Column("start_date", "date", "Its contract's first day, if that is after 1 January")),
            _rare(Column("end_date", "date", "Its contract's last day, if that is before 31 December")),
            _rare(quantity("prepaid_fuel_price", "$/MMBtu", "In place of its facility's", usual=(0, 100))),
        ),
        (
            in_order("start_date", "end_date"),
            RowRule("start_date", pl.col("start_date").dt.year() <= pl.col("year"), "is after the row's year"),
            RowRule("end_date", pl.col("end_date").dt.year() >= pl.col("year"), "is before the row's year"),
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
            UNIT,
            YEAR,
            Column("form", "text", "Which equation", "polynomial", choices=("polynomial", "exponential")),
            amount("a", "", "Coefficient A", "0.00001", varies=True),
            amount("b", "", "Coefficient B", "0.0021", varies=True),
            amount("c", "", "Coefficient C", "8.7"),
            amount("d", "", "Coefficient D", "150"),
            _rare(quantity("e", "", "Multiplier on days when oil is burned", maximum=10)),
            amount("f", "", "Coefficient F of the exponential form", optional=True),
        ),
        (RowRule("f", (pl.col("form") != "exponential") | pl.col("f").is_not_null(), "is needed for this form"),),
    ),
    Dataset(
        "rmr_startup_curves",
        "A unit's start-up costs (Tables D-1 and D-2).",
        RMR,
        (
            UNIT,
            YEAR,
            quantity("max_hours_offline", "h", "X max", "72", maximum=HOURS_OFFLINE),
            quantity("fuel_per_hour", "MMBtu/h", "A", "11.5", usual=(0, 2000)),
            quantity("fuel_fixed", "MMBtu", "B", "420", usual=(0, 50_000)),
            quantity("power_per_hour", "MWh/h", "C", "0.6", usual=(0, 100)),
            quantity("power_fixed", "MWh", "D", "9", usual=(0, 2000)),
            quantity("shutdown_mwh", "MWh", "Shutdown power requirement", "3.5", usual=(0, 1000)),
            positive("lead_time_hours", "h", "Start-up lead time; see also `rmr_lead_times`", "6", usual=(0, 168)),
            quantity("other_cost", "$", "Hydro labor in normal work hours", optional=True),
            _rare(quantity("other_cost_outside_hours", "$", "Hydro labor outside work hours")),
            _rare(positive("lead_time_outside_hours", "h", "Hydro lead time outside work hours")),
        ),
    ),
    Dataset(
        "rmr_capital_items",
        "Capital items that earn a surcharge.",
        RMR,
        (
            UNIT,
            YEAR,
            identifier("item_id", "The project", "P-1", is_label=True),
            quantity("annual_cost", "$", "Annual Capital Item Cost", "400000", usual=(100, 1e8)),
            fraction("surcharge_factor", "The unit's option factor if empty"),
        ),
        used_if="true",
    ),
    Dataset(
        "rmr_months",
        "A facility's monthly figures. Each row is a month to settle.",
        RMR,
        (
            FACILITY,
            MONTH,
            amount(
                "energy_price",
                "$/MWh",
                "Price of auxiliary power; else from `rmr_auxiliary_power`",
                "92.50",
                True,
                usual=(-1000, 1000),
            ),
            quantity(
                "metered_fuel_mmbtu", "MMBtu", "Fuel through the facility's meter", "280000", optional=True, varies=True
            ),
            amount("imbalance_charges", "$", "Monthly sum of daily imbalance charges", optional=True, varies=True),
            amount("other_fuel_cost", "$", "Passed through", optional=True, varies=True),
            amount("pumping_cost", "$", "Energy bought for pumping", optional=True, varies=True),
            *(
                replace(c, doc="Overrides the year's", example="", optional=True)
                for c in (_TRANSPORT, _SC_RATE, _ACA_RATE)
            ),
        ),
    ),
    Dataset(
        "rmr_hours",
        "Hours in which a unit served, or failed to serve, under the contract.",
        RMR,
        (
            UNIT,
            HOUR,
            quantity(
                "billable_mwh", "MWh", "Billable MWh (8.3)", "120", optional=True, maximum=100_000, usual=(0, 5000)
            ),
            fraction("deficiency_factor", "Hourly deficiency factor (8.5)"),
            replace(fraction("motoring_hours", "Part of the hour spent motoring"), unit="h"),
        ),
        (HOURLY,),
        sparse=True,
    ),
    Dataset(
        "rmr_startups",
        "Every start-up, for the market or for the ISO.",
        RMR,
        (
            UNIT,
            Column("start", "instant", "When it began", "2016-08-11 06:00", key=True),
            quantity(
                "hours_offline",
                "h",
                "Hours since the unit ceased operation",
                "40",
                maximum=HOURS_OFFLINE,
                usual=(0, 8784),
            ),
            Column("dispatched", "boolean", "True if under a Dispatch Notice", "true"),
            quantity("canceled_after_hours", "h", "Empty if completed", optional=True, usual=(0, 168)),
            _rare(Column("outside_work_hours", "boolean", "True for a hydro start outside normal work hours")),
        ),
        sparse=True,
        used_if="dispatched",
        overlaps=(
            # A unit that is starting is not offline, unless that start-up was canceled.
            Overlap(
                ("resource_id",),
                "earlier.canceled_after_hours is null",
                "start - to_seconds(3600 * least(hours_offline, 12))",
                "start",
            ),
            # A row that was copied to mend its day keeps its hours offline.
            Overlap(
                ("resource_id", "hours_offline"),
                "earlier.src_file != later.src_file",
                "start - to_seconds(3600 * hours_offline)",
                "start",
            ),
            Overlap(("resource_id",), ends="start + interval 1 hour"),
        ),
    ),
)
