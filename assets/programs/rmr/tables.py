"""The grains of an RMR month that several schedules share."""

from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.adjustments import declare_adjustments
from assets.programs.common.availability import declare_availability
from assets.programs.common.ownership import declare_ownership
from assets.programs.common.program import Month
from validations.programs import PROFILES

RULES = RuleBook("rmr", PROFILES["rmr"].time_zone)
IS_THERMAL = pl.col("technology") == "thermal"

facility = RULES.add(
    Table(
        "facility",
        ("facility_id",),
        dataset="rmr_facilities",
        zero=("shrinkage", "prepaid_fuel_price", "prepaid_energy_price"),
    )
)
monthly = RULES.add(
    Table(
        "monthly",
        ("facility_id",),
        dataset="rmr_months",
        notes=("month",),
        zero=("imbalance_charges", "other_fuel_cost", "pumping_cost"),
    )
)
# The units under contract.
unit = RULES.add(
    Table(
        "unit",
        ("resource_id",),
        dataset="rmr_units",
        notes=("start_date", "end_date"),
        zero=("variable_om_rate", "motoring_mw", "steam_price"),
        subject="resource_id",
    )
)
# Each unit's days under contract, with its `day_condition`, the `from_date` of any change that set that, and `since`.
unit_day = RULES.add(Table("unit_day", ("resource_id", "day")))
# The year's changes of Condition so far. A row of another table holds the `from_date` of the one that applies to it.
change = RULES.add(Table("change", ("resource_id", "from_date"), dataset="rmr_conditions"))
# The units that are under both Conditions in the month, and their runs of days under each.
switch = RULES.add(Table("switch", ("resource_id",)))
spell = RULES.add(Table("spell", ("resource_id", "since")))
# Every unit of the facilities, under contract or not.
generator = RULES.add(Table("generator", ("resource_id",), dataset="rmr_units"))
service = RULES.add(
    Table(
        "service",
        ("resource_id", "hour"),
        dataset="rmr_hours",
        zero=("billable_mwh", "deficiency_factor", "motoring_hours"),
    )
)
metered = RULES.add(Table("metered", ("resource_id", "hour")))

AVAILABILITY = declare_availability(RULES, "RMR Schedule B (Unit Availability Limit)")
OWNERSHIP = declare_ownership(RULES, "resources", "owner")
declare_adjustments(RULES)


def clause(equation: str) -> str:
    """`C1-8` is an equation, and `G 1.A` a section."""
    return f"RMR Schedule {equation[0]}, Equation {equation}" if "-" in equation else f"RMR Schedule {equation}"


def condition(of: str = "") -> str:
    """A formula's term for the Condition that applies to a row. `of` is `unit.` in a table other than the unit's."""
    return f"(change.condition if exists(change) else {of}condition)"


# For `unit`: whether any of its days in the month is under Condition 1.
HAS_CONDITION_1 = f"(True if exists(switch) else {condition()} == 1)"


def is_within_dates(first: pl.Expr | date, last: pl.Expr | date) -> pl.Expr:
    """Whether a row of `rmr_units` has some day of this span between its `start_date` and its `end_date`."""
    return (pl.col("start_date") <= last).fill_null(True) & (pl.col("end_date") >= first).fill_null(True)


def under_contract(calculation: Calculation, rows: pl.DataFrame) -> pl.DataFrame:
    """Those of these units' rows whose `day` is under contract, with the columns of `unit_day`."""
    return rows.join(calculation.get(unit_day), on=unit_day.key, maintain_order="left")


def of_year(month: Month, dataset: str, owners: pl.DataFrame, key: str = "resource_id") -> pl.DataFrame:
    """A dataset's rows for this Contract Year and for these units or facilities."""
    return month.rows(f"stg_{dataset}").join(owners, on=key, how="semi")


def rows_of(calculation: Calculation, table: Table, *conditions: pl.Expr) -> list[pl.DataFrame]:
    """The table's rows that meet the conditions, in a list that is empty if there are none."""
    rows = calculation.get(table).filter(*conditions, True) if calculation.has(table) else None
    return [rows] if rows is not None and rows.height else []


def with_day(rows: pl.DataFrame, instant: str = "hour") -> pl.DataFrame:
    return rows.with_columns(day=pl.col(instant).dt.convert_time_zone(RULES.time_zone).dt.date())
