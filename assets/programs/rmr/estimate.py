"""What an RMR estimate assumes. A month's prices and fuel are billed after it ends, so it may do without them."""

import polars as pl

from assets.programs.common.outlook import Outlook, stop_outages
from assets.programs.common.program import Month
from assets.programs.rmr.c_thermal import burner, fuel_meter
from assets.programs.rmr.d_startups import startup
from assets.programs.rmr.tables import of_year

_READINGS, _FUEL = "int_rmr_readings", "stg_rmr_metered_fuel"
_CARRIED = ("energy_price", "transport_rate", "sc_rate", "aca_rate")


def assume(outlook: Outlook) -> None:
    if not outlook.is_whole_month:
        _stop_service(outlook)
    carried = _carry_months(outlook)
    _carry_reclaim_rates(outlook)
    _assume_no_pumping(outlook)
    _assume_fuel(outlook)
    if not outlook.is_whole_month and outlook.given.rows("stg_rmr_months", outlook.period).height > 0:
        others = " other" * bool(carried)
        outlook.assumptions.append(
            f"The{others} metered fuel and costs given for the month count in full, as if they were through that day."
        )


def _listed(names: pl.Series) -> str:
    return ", ".join(names.unique().sort())


def _stop_service(outlook: Outlook) -> None:
    stop_outages(outlook)
    outlook.stop("stg_rmr_startups", "start")
    for model in (_READINGS, "stg_rmr_hours", "stg_rmr_preempted_energy", "stg_rmr_preempted_services"):
        outlook.stop(model, "hour")
    meters = outlook.given.rows("stg_rmr_units").select(meter_id="resource_id").unique()
    idle = meters.join(outlook.later_hours(), how="cross")
    outlook.add(_READINGS, idle.with_columns(interval_start="hour", interval_minutes=60, quantity=0.0, per_mwh=1.0))
    outlook.assumptions.append("No outage, start-up, service or generation follows, and every unit stays available.")


def _carry_months(outlook: Outlook) -> bool:
    """A facility goes on from the month before. In a whole month that others have rows for, it has ended instead."""
    given, name = outlook.given, outlook.period.month
    own = given.rows("stg_rmr_months", outlook.period)
    before = given.rows("stg_rmr_months", outlook.month_before).join(own, on="facility_id", how="anti")
    running = of_year(Month(given, outlook.period), "rmr_facilities", before, "facility_id")
    before = before.join(running, on="facility_id", how="semi")
    if before.is_empty() or (outlook.is_whole_month and own.height):
        return False
    # A new Contract Year has rates of its own.
    is_january = outlook.period.first_day.month == 1
    outlook.add(
        "stg_rmr_months",
        before.select("facility_id", *_CARRIED[: 1 if is_january else None], month=pl.lit(name), pumping_cost=0.0),
    )
    bills = given.rows("stg_rmr_auxiliary_power", outlook.month_before, before.select("facility_id"))
    bills = bills.join(given.rows("stg_rmr_auxiliary_power", outlook.period), on="facility_id", how="anti")
    outlook.add("stg_rmr_auxiliary_power", bills.with_columns(month=pl.lit(name)))
    contracts = (
        given.rows("int_rmr_contract_months", outlook.month_before)
        .join(before, on="facility_id", how="semi")
        .join(given.rows("int_rmr_contract_months", outlook.period), on="facility_id", how="anti")
        .with_columns(month=pl.lit(name), first_month=pl.lit(name) if is_january else pl.col("first_month"))
    )
    outlook.add("int_rmr_contract_months", contracts)
    outlook.assumptions.append(
        f"rmr_months has no row for {_listed(before['facility_id'])}, so the energy price is that of "
        f"{outlook.month_before.month}, and there is no imbalance, pumping or other fuel cost."
    )
    return True


def _assume_no_pumping(outlook: Outlook) -> None:
    month = Month(outlook.given, outlook.period)
    unbilled = month.rows("stg_rmr_months").filter(pl.col("pumping_cost").is_null())
    if (pumps := of_year(month, "rmr_units", unbilled, "facility_id").filter(technology="pumped_storage")).height:
        outlook.change("stg_rmr_months", lambda rows: rows.with_columns(pl.col("pumping_cost").fill_null(0)))
        outlook.assumptions.append(f"{_listed(pumps['facility_id'])} has no pumping cost yet, so it has none.")


def _carry_reclaim_rates(outlook: Outlook) -> None:
    model, month = "stg_rmr_emission_months", Month(outlook.given, outlook.period)
    rates = outlook.given.rows(model, outlook.month_before).join(month.rows(model), on="resource_id", how="anti")
    running = of_year(month, "rmr_units", rates).join(outlook.rows("stg_rmr_months", outlook.period), on="facility_id")
    rates = rates.join(of_year(month, "rmr_emission_curves", running), on="resource_id", how="semi")
    if rates.height:
        outlook.add(model, rates.select("resource_id", "reclaim_rate", month=pl.lit(outlook.period.month)))
        outlook.assumptions.append(
            f"The RECLAIM rate of {_listed(rates['resource_id'])} is that of {outlook.month_before.month}, "
            "and there is no SO₂ credit cost."
        )


def _assume_fuel(outlook: Outlook) -> None:
    """Where a facility has no metered fuel yet, it burned what its curves give. A first pass with none finds that."""
    month = Month(outlook, outlook.period)
    unmetered = month.rows("stg_rmr_months").filter(pl.col("metered_fuel_mmbtu").is_null())
    unmetered = unmetered.join(month.rows(_FUEL), on="facility_id", how="anti")
    units = of_year(month, "rmr_units", unmetered, "facility_id").filter(pl.col("technology") == "thermal")
    serving = units.join(month.rows("stg_rmr_hours").filter(pl.col("billable_mwh") > 0), on="resource_id", how="semi")
    if serving.is_empty():
        return
    named = of_year(month, "rmr_fuel_meters", serving).select("resource_id", "fuel_meter_id")
    meters = serving.join(named, on="resource_id", how="left").select(fuel_meter.key).unique()
    gas = {"month": pl.lit(outlook.period.month), "fuel": pl.lit("gas"), "unit": pl.lit("MMBtu")}
    outlook.add(_FUEL, meters.with_columns(**gas, quantity=0.0))
    frames = outlook.sheet().frames
    burners = frames[burner.name].select("resource_id", *fuel_meter.key, mmbtu="monthly_heat_mmbtu")
    burned = [burners]
    if startup.name in frames:
        starts = frames[startup.name].select("resource_id", mmbtu=pl.col("fraction") * pl.col("fuel_mmbtu"))
        burned.append(burners.drop("mmbtu").join(starts, on="resource_id"))
    totals = pl.concat(burned).group_by(fuel_meter.key).agg(quantity=pl.col("mmbtu").sum())
    outlook.add(_FUEL, totals.join(meters, on="facility_id", how="semi").with_columns(**gas))
    outlook.assumptions.append(
        f"{_listed(meters['facility_id'])} has no metered fuel yet, so it burned its cap heat input and start-up fuel."
    )
