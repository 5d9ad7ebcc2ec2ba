"""Schedule P: energy reserved under an emission limit."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.periods import Period, month_ranges, shift
from assets.programs.common.program import Month
from assets.programs.rmr.tables import HAS_CONDITION_1, RULES, clause, facility, generator, rows_of, unit, unit_day
from assets.programs.rmr.year_to_date import carry

reserve = RULES.add(
    Table("reserve", ("facility_id",), dataset="rmr_reserved_energy", notes=("month",), zero=("hybrid_mwh",))
)
later_reserve = RULES.add(Table("later_reserve", ("facility_id", "month"), dataset="rmr_reserved_energy"))
last_reserve = RULES.add(Table("last_reserve", ("facility_id", "month"), carries=reserve.name))
# For this month and each later one, the latest reduction that has been notified by this month's end.
reduction = RULES.add(Table("reduction", later_reserve.key, dataset="rmr_reserve_reductions", notes=("notified_on",)))
reservation = RULES.add(Table("reservation", later_reserve.key))
requested = RULES.add(
    Table(
        "requested",
        (*reservation.key, "resource_id", "past_month"),
        dataset="rmr_requested_energy",
        identity=("resource_id", "past_month"),
    )
)

reservation.rule(
    "average_mwh",
    "MWh",
    clause("P 2(a) and 2(c)"),
    "Mean Requested MWh of the calendar month, of the units whose contracts have not ended",
    "sum(requested.requested_mwh) / rmr.reservation_years",
    reading="a reservation is worked from the three calendar years before the Contract Year",
)
for _table in (reserve, later_reserve):
    _table.rule(
        "in_force_mwh",
        "MWh",
        clause("P 2 and 5"),
        "Monthly Reserved MWh, after any reduction notified so far",
        "reduction.reserved_mwh if exists(reduction) else reservation.average_mwh if exists(reservation) else "
        "reserved_mwh",
    )
reserve.rule("used_mwh", "MWh", clause("P 4"), "Billable and Hybrid MWh", "sum(unit.billable_mwh) + hybrid_mwh")
reserve.rule(
    "used_so_far_mwh",
    "MWh",
    clause("P 8"),
    "The same, in the period so far",
    "sum(last_reserve.used_so_far_mwh) + used_mwh",
)
reserve.rule(
    "reserved_so_far_mwh",
    "MWh",
    clause("P 8"),
    "Reserved in the period so far",
    "sum(last_reserve.reserved_so_far_mwh) + in_force_mwh",
)
reserve.rule(
    "period_mwh",
    "MWh",
    clause("P 8"),
    "Reserved for the whole Limitation Period",
    "reserved_so_far_mwh + sum(later_reserve.in_force_mwh)",
)
reserve.rule(
    "carry_limit_mwh",
    "MWh",
    clause("P 4(a)"),
    "The most that may be carried",
    "rmr.reserve_carry_limit * sum(later_reserve.in_force_mwh)",
)
reserve.rule(
    "carried_in_mwh", "MWh", clause("P 4(a)"), "Unused MWh carried into the month", "sum(last_reserve.carried_out_mwh)"
)
reserve.rule(
    "unused_mwh",
    "MWh",
    clause("P 4"),
    "Reserved MWh left at the month's end",
    "max(0, in_force_mwh + carried_in_mwh - used_mwh)",
)
reserve.rule(
    "carried_out_mwh",
    "MWh",
    clause("P 4"),
    "Unused MWh carried forward, as the ISO notified or else up to the limit",
    "min(unused_mwh, coalesce(carry_forward_mwh, carry_limit_mwh))",
    reading="the ISO carries forward all that it may, unless carry_forward_mwh gives what it notified",
)
reserve.rule(
    "final_payment",
    "$",
    clause("P 6"),
    "Due in the last month of the Limitation Period",
    "rmr.unused_reserve_rate * min(carried_in_mwh, unused_mwh) if count(later_reserve.in_force_mwh) == 0 else 0",
)
facility.rule(
    "reserve_payment",
    "$",
    clause("P 6"),
    "Unused Emission Reserve Payment",
    "cents(reserve.final_payment if exists(reserve) else 0)",
)
unit.rule(
    "reserve_weight",
    "",
    clause("P 2(a)"),
    "Only Condition 1 units reserve energy",
    f"1 if {HAS_CONDITION_1} else 0",
    reading="a facility's Unused Emission Reserve Payment is split equally among its Condition 1 units",
)
unit.charge(
    "unused_emission_reserve_payment",
    clause("P 6"),
    "Reserved energy left unused",
    "split(facility.reserve_payment, reserve_weight)",
)


def put_reserves(calculation: Calculation, month: Month) -> None:
    name, period = month.period.month, month.period
    rest_of_year = Period(period.first_day, period.first_day.replace(month=12, day=31), period.zone)
    units = calculation.get(unit)
    rows = month.inputs.rows("stg_rmr_reserved_energy", rest_of_year).sort("facility_id", "month")
    # The Limitation Period goes on for as long as the months are consecutive.
    steps = pl.col("month").str.tail(2).cast(pl.Int64) - period.first_day.month
    rows = rows.filter(steps == pl.int_range(pl.len()).over("facility_id"))
    reserving = units.join(calculation.get(unit_day).filter(day_condition=1), on="resource_id", how="semi")
    idle = units.join(rows, on="facility_id", how="semi").join(reserving, on="facility_id", how="anti")
    for facility_id, party in idle.select("facility_id", "party").iter_rows():
        calculation.note(
            f"{facility_id} has no Condition 1 unit, so its rows in rmr_reserved_energy are not used", [party]
        )
    rows = rows.join(reserving, on="facility_id", how="semi")
    calculation.put(reserve, rows.filter(pl.col("month") == name))
    calculation.put(later_reserve, rows.filter(pl.col("month") > name))
    carry(calculation, month, last_reserve, since=shift(name, -1))
    if calculation.has(reserve):
        _put_reservations(calculation, month, rows.filter(pl.col("reserved_mwh").is_null()))
        cuts = month.inputs.rows("stg_rmr_reserve_reductions", rest_of_year).join(rows, on=reduction.key, how="semi")
        cuts = cuts.filter((pl.col("notified_on") <= period.last_day).fill_null(True))
        calculation.put(reduction, cuts.sort("notified_on").unique(reduction.key, keep="last"))
        _warn(calculation, month, reserving.select("facility_id", "party").unique())


def _put_reservations(calculation: Calculation, month: Month, rows: pl.DataFrame) -> None:
    if rows.is_empty():
        return
    first = month.period.first_day
    units = calculation.get(generator).drop_nulls("condition").filter((pl.col("end_date") >= first).fill_null(True))
    years = pl.DataFrame(
        {"year": range(first.year - int(calculation.parameters.value("rmr.reservation_years", first)), first.year)}
    )
    wanted = (
        rows.select(reservation.key)
        .join(units.select("resource_id", "facility_id"), on="facility_id")
        .join(years, how="cross")
    )
    wanted = wanted.select(
        *reservation.key, "resource_id", past_month=pl.format("{}{}", "year", pl.col("month").str.tail(3))
    )
    history, key = (
        month.inputs.rows("stg_rmr_requested_energy").rename({"month": "past_month"}),
        ["resource_id", "past_month"],
    )
    lacking = wanted.join(history, on=key, how="anti").group_by("facility_id", "resource_id").agg("past_month")
    calculation.hold(
        [
            f"rmr_reserved_energy has no reserved_mwh for {site}; give the agreed figure, or add "
            f"{month_ranges(months)} "
            f"of {name} to rmr_requested_energy"
            for site, name, months in lacking.sort("resource_id").iter_rows()
        ]
    )
    calculation.put(reservation, rows.select(reservation.key))
    calculation.put(requested, wanted.join(history, on=key))


def _warn(calculation: Calculation, month: Month, owners: pl.DataFrame) -> None:
    first, parameters = month.period.first_day, calculation.parameters
    margin, days = (parameters.value(f"rmr.reserve_{name}", first) for name in ("margin", "notice_days"))
    rows = calculation.get(reserve, "used_so_far_mwh", "period_mwh", "carry_limit_mwh", "carried_out_mwh")
    for row in rows.join(owners, on="facility_id").to_dicts():
        name, used, whole = row["facility_id"], row["used_so_far_mwh"], row["period_mwh"]
        if used and round(used - (1 - margin) * whole, 9) >= 0:
            calculation.warn(
                f"{name} has used {used:,g} of the {whole:,g} MWh reserved for its Limitation Period, so the ISO is to "
                "dispatch others first (Schedule P, section 8)",
                [row["party"]],
            )
        if round(row["carried_out_mwh"] - row["carry_limit_mwh"], 9) > 0:
            calculation.note(
                f"{name} carries forward {row['carried_out_mwh']:,g} MWh, above Schedule P's limit of "
                f"{row['carry_limit_mwh']:,g}; if later months were cut afterwards, give that in "
                "rmr_reserve_reductions",
                [row["party"]],
            )
    for cuts in rows_of(calculation, reduction, pl.col("month") == month.period.month):
        late = cuts.filter((pl.lit(first) - pl.col("notified_on")).dt.total_days() < days).join(
            owners, on="facility_id"
        )
        for name, day, party in late.select("facility_id", "notified_on", "party").iter_rows():
            calculation.warn(
                f"the reservation of {name} was cut on {day}, with less than {days:g} days' notice", [party]
            )
