"""The quantity and rate of each RMR line."""

from collections.abc import Callable

from assets.programs.common.figures import Figure, Figures, Line, number


def _hourly(line: Line, charge: str, hours: float, rate: float, cap: str) -> Figure:
    if line.parent("switch").row:
        return Figure(hours, "h", basis="Each hour at the rate of its Condition, which changed in the month")
    return Figure(hours, "h", rate, "$/h", line.if_capped(charge, hours * rate, f"Limited to {cap}"))


def _per_billable_mwh(rate: str) -> Callable[[Line], Figure]:
    return lambda line: Figure(line["billable_mwh"], "MWh", line[rate], "$/MWh")


def _fuel(line: Line) -> Figure:
    if line["technology"] == "geothermal":
        return Figure(line.total("service.steam_billable_mwh"), "MWh", line["steam_price"], "$/MWh")
    basis = (
        f"{number(line['iso_heat_mmbtu'], most=0)} MMBtu; the lesser of the year's actual and capped cost"
        if line["technology"] == "thermal"
        else "The year's pumping cost"
    )
    return Figure(line["billable_mwh"], "MWh", basis=f"{basis}, less what earlier months bore")


def _startups(count: float) -> Figure:
    return Figure(count, "start-up" if count == 1 else "start-ups")


def _prepaid(line: Line) -> Figure:
    # Version 0.1 always paid a twelfth, and stored no count.
    count, basis = line["prepaid_startups"] or line["max_startups"] / 12, f"Of the year's {line['max_startups']:g}"
    return Figure(count, "start-ups", line["prepaid_startup_cost"], "$ each", basis)


def _motoring(line: Line) -> Figure:
    hours = line.total("service.motoring_hours")
    price = line["power_bill.energy_price"] or line["monthly.energy_price"]
    basis = f"{number(line['motoring_mw'])} MW for {number(hours)} h"
    return Figure(line["motoring_mw"] * hours, "MWh", price, "$/MWh", basis)


FIGURES: Figures = {
    "availability_payment": lambda line: _hourly(
        line, "availability_payment", line["available_hours"], line["availability_charge"], "what is left of the AFRR"
    ),
    "surcharge_payment": lambda line: _hourly(
        line,
        "surcharge_payment",
        line["available_hours"],
        line.total("item.item_charge"),
        "what is left of the items' annual cost",
    ),
    "nonperformance_penalty": lambda line: _hourly(
        line,
        "nonperformance_penalty",
        line.total("service.deficiency_factor"),
        line["penalty_rate"] + line.total("item.item_penalty_rate"),
        "the month's availability and surcharge payments",
    ),
    "planned_outage_adjustment": lambda line: Figure(
        line["planned_outage_hours"] - line["actual_planned_outage_hours"],
        "h",
        line["availability_charge"] + line.total("item.item_charge"),
        "$/h",
        "Planned outage hours that were not taken",
    ),
    "fuel_cost": _fuel,
    "variable_om_cost": _per_billable_mwh("variable_om_rate"),
    "scheduling_charge": _per_billable_mwh("facility.monthly_sc_rate"),
    "aca_charge": _per_billable_mwh("facility.monthly_aca_rate"),
    "startup_payment": lambda line: _startups(line["paid_startups"] or line.total("dispatch.within_limit")),
    "startup_adjustment": lambda line: _startups(line.total("dispatch.within_limit") - (line["paid_startups"] or 0)),
    "prepaid_startup_charge": _prepaid,
    "motoring_charge": _motoring,
    "excess_energy_payment": lambda line: Figure(line["excess_mwh"], "MWh"),
    "excess_motoring_charge": lambda line: Figure(line.total("service.excess_motoring_hours"), "h"),
    "excess_startup_payment": lambda line: _startups(line["counted_startups"] - line.total("dispatch.within_limit")),
}
