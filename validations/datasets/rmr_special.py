"""RMR datasets that only some contracts need: oil, emissions, pre-emption, and Schedules F and P."""

from dataclasses import replace

import polars as pl

from validations.datasets.rmr import FACILITY, HOURS_OFFLINE, RMR, UNIT, YEAR
from validations.declare import (
    HOUR,
    HOURLY,
    MONTH,
    RESOURCE,
    Column,
    Dataset,
    RowRule,
    amount,
    fraction,
    identifier,
    in_order,
    positive,
    quantity,
    year,
)

POLLUTANTS = ("nox", "organic_gases", "sulfur_oxides", "particulates", "carbon_monoxide")
_POLLUTANT = Column("pollutant", "text", "The pollutant", "nox", key=True, choices=POLLUTANTS)
_COST_YEAR = year("cost_year", "The year in which the Cost Year ends, on 30 June", "2016")
_OIL_INDEX = Column("jet_index", "text", "Jet in `fuel_indices`", "JET_LA", optional=True, declares=("fuel index",))


def _needed_for(column: str, *fuels: str) -> RowRule:
    return RowRule(column, ~pl.col("fuel").is_in(fuels) | pl.col(column).is_not_null(), "is needed for this fuel")


_DATASETS = (
    Dataset(
        "rmr_fuel_meters",
        "Thermal units that have a fuel meter other than their facility's.",
        RMR,
        (
            UNIT,
            YEAR,
            identifier(
                "fuel_meter_id", "Units that name one meter share it", "FM-2", key=False, declares=("fuel meter",)
            ),
        ),
    ),
    Dataset(
        "rmr_metered_fuel",
        "Fuel through named meters, and oil through any. It adds to `rmr_months.metered_fuel_mmbtu`.",
        RMR,
        (
            FACILITY,
            MONTH,
            Column(
                "fuel_meter_id",
                "text",
                "Empty for the facility's own meter",
                key=True,
                optional=True,
                refers="fuel meter",
            ),
            Column(
                "fuel",
                "text",
                "Decides the barrel factor",
                "no2_distillate",
                key=True,
                choices=("gas", "no1_distillate", "no2_distillate", "jet", "residual"),
            ),
            quantity(
                "quantity", "", "Fuel burned, in `unit`; or give the tank's three figures", "1200", True, varies=True
            ),
            Column("unit", "text", "The quantity's unit", "bbl", choices=("MMBtu", "bbl")),
            quantity("opening_stock", "", "In the tank on the day before the month", optional=True, varies=True),
            quantity("delivered", "", "Put in the tank during the month", optional=True, varies=True),
            quantity("closing_stock", "", "In the tank on the month's last day", optional=True, varies=True),
        ),
        (
            RowRule("unit", (pl.col("fuel") != "gas") | (pl.col("unit") == "MMBtu"), "must be MMBtu for gas"),
            RowRule(
                "quantity",
                pl.col("quantity").is_not_null() != (pl.col("opening_stock") + pl.col("closing_stock")).is_not_null(),
                "is needed, or else opening_stock and closing_stock, but not both",
            ),
            RowRule(
                "closing_stock",
                pl.col("closing_stock") <= pl.col("opening_stock") + pl.col("delivered").fill_null(0),
                "must not exceed opening_stock and delivered together",
            ),
        ),
        used_if="true",
    ),
    Dataset(
        "rmr_oil_burns",
        "Days or hours in which a thermal unit burned oil, in place of gas or with it.",
        RMR,
        (
            UNIT,
            Column("start_date", "date", "First day", "2016-08-10", key=True),
            Column("end_date", "date", "Last day", "2016-08-12"),
            Column(
                "fuel",
                "text",
                "`jet` is for a unit that can burn only jet",
                "no2_distillate",
                choices=("no1_distillate", "no2_distillate", "jet", "residual"),
            ),
            replace(_OIL_INDEX, name="diesel_index", doc="CARB No. 2 diesel in `fuel_indices`", example="CARB_DIESEL"),
            _OIL_INDEX,
            quantity("transport_rate", "$/MMBtu", "For distillate and jet", "0.30", optional=True),
            quantity(
                "residual_price",
                "$/bbl",
                "Replacement cost of No. 6 oil; else LIFO, from `rmr_oil_purchases`",
                optional=True,
                maximum=2000,
            ),
            Column(
                "start_hour",
                "integer",
                "The clock hour at which it began on its first day; 0 if empty",
                key=True,
                optional=True,
                minimum=0,
                maximum=23,
            ),
            Column(
                "end_hour",
                "integer",
                "The clock hour at which it stopped on its last day; 24 if empty",
                optional=True,
                minimum=1,
                maximum=24,
            ),
            fraction("oil_share", "The share of each hour's output that was from oil; 1 if empty"),
        ),
        (
            RowRule(
                "end_hour",
                (pl.col("end_date") > pl.col("start_date")) | (pl.col("end_hour") > pl.col("start_hour")),
                "must be after start_hour",
            ),
            in_order("start_date", "end_date"),
            _needed_for("diesel_index", "no1_distillate", "no2_distillate"),
            _needed_for("jet_index", "no1_distillate", "no2_distillate", "jet"),
        ),
        sparse=True,
        # A day's oil price is read only if the unit ran.
        used_if="false",
        # Two rows may share a day. If they share an hour, the month is held.
        overlaps=(),
    ),
    Dataset(
        "rmr_conditions",
        "A unit's changes of Condition. Each lasts until the next, or the end of its year.",
        RMR,
        (
            UNIT,
            Column("from_date", "date", "The first day under it", "2016-07-15", key=True),
            Column("condition", "integer", "The new Condition", "1", choices=(1, 2)),
        ),
        used_if="true",
    ),
    Dataset(
        "rmr_emission_curves",
        "A South Coast unit's curves. A row here turns on `emissions_cost`.",
        RMR,
        (
            UNIT,
            YEAR,
            *(amount(f"nox_{c}", "", f"Table C1-13, {c.upper()}", "0.01", varies=True) for c in "abc"),
            *(amount(f"heat_{c}", "", f"Table C1-16, {c.upper()}", "0", varies=True) for c in "abcd"),
        ),
    ),
    Dataset(
        "rmr_pollutants",
        "A South Coast facility's emission factors: one row for each of the five pollutants.",
        RMR,
        (
            FACILITY,
            YEAR,
            _POLLUTANT,
            quantity("lb_per_mmcf", "lb/MMcf", "Pollutant emissions amount for natural gas", "7"),
            quantity(
                "opening_tons", "ton", "Emitted from 1 July to the start of the year's first month", "12.5", varies=True
            ),
        ),
    ),
    Dataset(
        "rmr_emission_fees",
        "Fee tiers of SCAQMD Rule 301(e). A pollutant's latest table applies, and must start at 0 tons.",
        RMR,
        (
            _POLLUTANT,
            Column("from_date", "date", "First day of the table", "2016-07-01", key=True),
            replace(quantity("from_tons", "ton", "Cumulative tons at which the tier starts", "0"), key=True),
            quantity("fee_per_ton", "$/ton", "The fee", "340"),
        ),
    ),
    Dataset(
        "rmr_emission_months",
        "A South Coast unit's monthly credit costs.",
        RMR,
        (
            UNIT,
            MONTH,
            quantity(
                "reclaim_rate",
                "$/lb",
                "RECLAIM NOx trading credit rate; else from `rmr_reclaim_sales`",
                "1.85",
                True,
                maximum=10_000,
            ),
            amount(
                "so2_credit_cost", "$", "The ISO's share of SO₂ credits, passed through", optional=True, varies=True
            ),
        ),
    ),
    Dataset(
        "rmr_steam_fields",
        "A geothermal field's capacity, from which C2-2 derives the minimum annual generation.",
        RMR,
        (
            FACILITY,
            YEAR,
            quantity(
                "july_december_mw",
                "MW",
                "Field Capacity in the second half of the year before; else from `meter_data`",
                "700",
                True,
            ),
            quantity("january_june_mw", "MW", "Field Capacity in the first half of the year; likewise", "690", True),
            quantity("test_mwh", "MWh", "A: energy lost to agreed tests; else from `rmr_field_losses`", optional=True),
            quantity("retirement_mwh", "MWh", "B: energy lost to retirement; likewise", optional=True),
            quantity("force_majeure_mwh", "MWh", "C: energy lost to force majeure; likewise", optional=True),
        ),
    ),
    Dataset(
        "rmr_hydro_limits",
        "A hydro or pumped-storage unit's Maximum Monthly MWh. A month with no row has no limit.",
        RMR,
        (UNIT, MONTH, quantity("max_mwh", "MWh", "The limit", "15000", varies=True)),
        sparse=True,
    ),
    Dataset(
        "rmr_lead_times",
        "Start-up lead times that vary with the time offline (Schedule A, section 6).",
        RMR,
        (
            UNIT,
            YEAR,
            quantity(
                "over_hours_offline",
                "h",
                "Applies after more hours offline than this",
                "48",
                key=True,
                maximum=HOURS_OFFLINE,
            ),
            positive("lead_time_hours", "h", "The lead time", "12", usual=(0, 168)),
        ),
    ),
    Dataset(
        "rmr_preempted_energy",
        "Market energy that a Condition 1 unit gave up to follow a Dispatch Notice.",
        RMR,
        (
            UNIT,
            HOUR,
            quantity("original_mwh", "MWh", "Original total schedule", "200"),
            quantity("new_mwh", "MWh", "New total schedule", "150"),
            amount("imbalance_price", "$/MWh", "Unrestricted imbalance energy price", "95"),
            quantity("penalty_price", "$/MWh", "Additional penalties", optional=True),
        ),
        (HOURLY, RowRule("new_mwh", pl.col("new_mwh") <= pl.col("original_mwh"), "must not exceed original_mwh")),
        sparse=True,
    ),
    Dataset(
        "rmr_preempted_services",
        "Ancillary services that a Condition 1 unit gave up to follow a Dispatch Notice.",
        RMR,
        (
            UNIT,
            HOUR,
            Column(
                "service",
                "text",
                "The service",
                "spinning",
                key=True,
                choices=("regulation", "spinning", "nonspinning", "replacement"),
            ),
            identifier("market", "The market in which it was sold", "day_ahead"),
            quantity("scheduled_mw", "MW", "Scheduled in the market", "40"),
            quantity("provided_mw", "MW", "Still provided after the notice", "10"),
            quantity("buyback_price", "$/MW", "Buy-back price or penalty actually paid", "18"),
            quantity("repa_price", "$/MW", "Regulation Energy Payment Adjustment", optional=True),
        ),
        (
            HOURLY,
            RowRule("provided_mw", pl.col("provided_mw") <= pl.col("scheduled_mw"), "must not exceed scheduled_mw"),
        ),
        sparse=True,
    ),
    Dataset(
        "rmr_reserved_energy",
        "Schedule P. Consecutive months of a year are one Limitation Period, so enter all of it at once.",
        RMR,
        (
            FACILITY,
            MONTH,
            quantity(
                "reserved_mwh",
                "MWh",
                "Monthly Reserved MWh; else from `rmr_requested_energy`",
                "5000",
                True,
                varies=True,
            ),
            quantity("hybrid_mwh", "MWh", "Hybrid MWh", optional=True, varies=True),
            quantity(
                "carry_forward_mwh",
                "MWh",
                "What the ISO chose to carry on; all it may if empty",
                optional=True,
                varies=True,
            ),
        ),
    ),
    Dataset(
        "rmr_reserve_reductions",
        "Schedule P, section 5: the ISO's cuts to later months' reservations. Leave `rmr_reserved_energy` as it was.",
        RMR,
        (
            FACILITY,
            MONTH,
            Column(
                "notified_on",
                "date",
                "Date of the notice; empty if before the year",
                "2016-07-22",
                key=True,
                optional=True,
            ),
            quantity("reserved_mwh", "MWh", "The month's reduced reservation", "2500", varies=True),
        ),
        used_if="true",
    ),
    Dataset(
        "rmr_accounts",
        "Schedule F: a unit's share of each FERC account. Expenses, assets, reserves (108, 111, 115), revenues "
        "(451, 453 to 456) and deferred tax credits (255, 281 to 283) are positive. Enter as negatives a debit balance "
        "of deferred taxes, as account 190 usually is, and an amortization of investment tax credit (411.4) that "
        "lowers tax.",
        (),
        (
            RESOURCE,
            _COST_YEAR,
            identifier("account", "Number in the Uniform System of Accounts", "501"),
            Column("item", "text", "Tells several rows of one account apart", key=True, optional=True),
            amount("amount", "$", "The year's expense, or the balance at its end", "8200000"),
        ),
        (RowRule("account", pl.col("account").str.contains(r"^\d{3}(\.\d+)?$"), "must be like 501 or 408.1"),),
    ),
    Dataset(
        "rmr_cost_years",
        "Schedule F: figures that are not account totals.",
        (),
        (
            RESOURCE,
            _COST_YEAR,
            amount("net_generation_mwh", "MWh", "Annual Net Generation", "400000"),
            quantity("variable_om_expenses", "$", "Variable production O&M and its A&G", "840000", optional=True),
            quantity("initial_variable_om_rate", "$/MWh", "Exhibit A's rate, in place of those", optional=True),
            quantity("fixed_fuel_costs", "$", "Annual Fixed Fuel Costs", optional=True),
            quantity("emissions_costs", "$", "Annual Emissions Costs", optional=True),
            fraction("income_tax_rate", "Combined; needed with account 411.4"),
            amount(
                "treasury_yield_rise",
                "",
                "Rise in the 10-year yield, as a fraction (section 5)",
                optional=True,
                maximum=0.1,
            ),
        ),
        (
            RowRule(
                "variable_om_expenses",
                pl.col("variable_om_expenses").is_null() != pl.col("initial_variable_om_rate").is_null(),
                "or initial_variable_om_rate is needed, but not both",
            ),
            RowRule("income_tax_rate", pl.col("income_tax_rate") < 1, "must be a fraction below 1"),
        ),
    ),
)

DATASETS = tuple(replace(dataset, special=True) for dataset in _DATASETS)
