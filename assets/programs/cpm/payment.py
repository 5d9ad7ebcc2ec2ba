"""The price (43.7.1, 43.7.2, 43A) and the capacity payment (43.7.1.1, Schedule 6)."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.availability import require_outage_reports
from assets.programs.common.program import Month
from assets.programs.cpm.tables import AVAILABILITY, TARIFF, designation, designation_day, hour, resource_day

_PAYMENT = f"{TARIFF} 43.7.1.1"
_SCHEDULE_6 = f"{TARIFF} Appendix F Schedule 6"

designation.calendar("days_in_month", "day", "Days in the month")
designation_day.calendar("hours_in_day", "h", "Hours in the day")

designation_day.rule(
    "mw",
    "MW",
    f"{TARIFF} 43.2",
    "CPM capacity on the day",
    "term_day.dispatched_mw if exists(term_day) else designation.mw",
)
designation_day.rule(
    "resource_specific_price",
    "$/kW-year",
    f"{TARIFF} 43.7.2",
    "The price that FERC approved, within the offer and not below the fixed price",
    "max(cpm.fixed_price, min(designation.ferc_price, designation.offer_price))",
    reading="a resource-specific price is paid by 43.7.1.1's formula, without 43.7.2.3's differences of wording",
)
designation_day.rule(
    "solicitation_price",
    "$/kW-month",
    f"{TARIFF} 43A",
    "The offer, within the soft offer cap or FERC's price",
    """min(designation.monthly_price,
           designation.ferc_price / 12 if given(designation.ferc_price) else cpm.soft_offer_cap)""",
    unconfirmed="a solicitation price is paid with no availability terms, and the soft offer cap starts on 2016-11-01. "
    "CAISO's availability incentive, RAAIM, is a separate charge that is not computed here",
)
designation_day.rule(
    "price",
    "$/kW-month",
    f"{TARIFF} 43.7.1",
    "The price on the day",
    """solicitation_price if given(designation.monthly_price)
       else (resource_specific_price if given(designation.ferc_price) and given(designation.offer_price)
             else cpm.fixed_price) / 12""",
)
designation_day.rule(
    "daily_payment",
    "$",
    _PAYMENT,
    "The day's part of the monthly payment",
    "mw * 1000 * price / designation.days_in_month",
    reading="every kind of designation is prorated by days",
)

resource_day.rule("cpm_mw", "MW", _PAYMENT, "The resource's total CPM capacity", "sum(designation_day.mw)")
hour.rule(
    "maintenance_shortfall_mw",
    "MW",
    _PAYMENT,
    "CPM capacity lost to maintenance",
    "max(0, resource_day.cpm_mw - available_but_forced_mw)",
)
hour.rule(
    "forced_shortfall_mw",
    "MW",
    _PAYMENT,
    "CPM capacity lost to forced outages",
    "max(0, resource_day.cpm_mw - available_mw) - maintenance_shortfall_mw",
    reading="a lost MW counts once, as maintenance first",
)
for _class in ("maintenance", "forced"):
    designation_day.rule(
        f"{_class}_shortfall_mwh",
        "MWh",
        _PAYMENT,
        f"The designation's share of the day's {_class} shortfall",
        f"resource_day.{_class}_shortfall_mwh * mw / resource_day.cpm_mw if mw > 0 else 0",
    )
    resource_day.rule(
        f"{_class}_shortfall_mwh", "MWh", _PAYMENT, f"The day's {_class} shortfall", f"sum(hour.{_class}_shortfall_mw)"
    )
designation_day.rule("designated_mwh", "MWh", _PAYMENT, "Capacity over the day's hours", "mw * hours_in_day")

designation.rule(
    "designated_mwh", "MWh", _PAYMENT, "Capacity over the month's hours", "sum(designation_day.designated_mwh)"
)
designation.rule(
    "forced_availability",
    "%",
    _PAYMENT,
    "Availability, counting forced outages",
    "100 * (1 - sum(designation_day.forced_shortfall_mwh) / designated_mwh)",
)
designation.rule(
    "maintenance_share",
    "",
    _PAYMENT,
    "Share of the capacity not lost to maintenance",
    "1 - sum(designation_day.maintenance_shortfall_mwh) / designated_mwh",
    reading="in a part month, the maintenance term is measured over the designation's hours",
)
designation.rule(
    "table_point",
    "%",
    _SCHEDULE_6,
    "The row of the table that applies",
    "floor(forced_availability + 1 / 2 if cpm.availability_lookup == 'nearest' else forced_availability)",
)
designation.rule("next_point", "%", _SCHEDULE_6, "The row above it", "min(100, table_point + 1)")
designation.rule(
    "availability_factor",
    "",
    _SCHEDULE_6,
    "CPM Availability Factor",
    """cpm.availability_factor[table_point]
       + ((cpm.availability_factor[next_point] - cpm.availability_factor[table_point]) * (forced_availability
           - table_point)
          if cpm.availability_lookup == 'interpolate' else 0)""",
    reading="between whole points the factor is interpolated, unless cpm.availability_lookup says otherwise",
)
designation.rule(
    "initial_days", "day", f"{TARIFF} 43.6.2", "The initial term of a significant event", "cpm.significant_event_days"
)
designation.rule("full_payment", "$", _PAYMENT, "The payment before availability", "sum(designation_day.daily_payment)")
designation.charge(
    "capacity_payment",
    _PAYMENT,
    "CPM Capacity Payment",
    """full_payment if given(monthly_price) or full_payment == 0
       else full_payment * availability_factor * maintenance_share""",
)


def put_hours(calculation: Calculation, month: Month) -> None:
    """The hours of the days on which availability bears on some designation of the resource."""
    measured = calculation.get(designation).filter(pl.col("monthly_price").is_null())
    days = calculation.get(designation_day).join(measured, on="designation_id", how="semi").select("resource_id", "day")
    require_outage_reports(calculation, month, days)
    hours = (
        days.unique()
        .sort("resource_id", "day")
        .join(month.hours().select("day", "hour"), on="day", maintain_order="left_right")
    )
    AVAILABILITY.put(calculation, month, hours, ["available_mw", "available_but_forced_mw"])
