"""The quantity and rate of each DRP line."""

from collections.abc import Callable

from assets.programs.common.figures import Figure, Figures, Line, number


def _priced(quantity: str, unit: str, price: str, price_unit: str) -> Callable[[Line], Figure]:
    return lambda line: Figure(line.total(quantity), unit, line[f"contract.{price}"], price_unit)


def _mnc_penalty(line: Line) -> Figure:
    called = line.total("event_hour.counts_for_mnc")
    basis = f"Failed in {number(line['failed_hours'])} of the month's {number(called)} event hours"
    return Figure(line["failed_hours"], "h", line["mnc_value"] / called if called else None, "$/h", basis)


def _performance_adjustment(line: Line) -> Figure:
    factors = line.each("scored.band_factor")
    mean = sum(factors) / len(factors) if factors else 1
    return Figure(basis=f"Its {len(factors)} curtailment hours earn {number(100 * mean, most=4)}% of the MNC payment")


FIGURES: Figures = {
    "performance_adjustment": _performance_adjustment,
    "mnc_payment": _priced("nomination.mnc_mw", "MW", "mnc_price", "$/MW-month"),
    "ahc_payment": _priced("ahc.ahc_mw", "MW-hours", "ahc_price", "$/MW-hour"),
    "energy_payment": _priced("event_hour.curtailed_mw", "MWh", "energy_price", "$/MWh"),
    "overperformance_payment": _priced("event_hour.overperformance_mw", "MW-hours", "ahc_price", "$/MW-hour"),
    "mnc_penalty": _mnc_penalty,
    "repeat_failure_penalty": lambda line: Figure(basis=f"Failed in {line.total('curtailment.failed'):g} curtailments"),
    "ahc_penalty": _priced("event_hour.ahc_shortfall_mw", "MW-hours", "ahc_price", "$/MW-hour"),
    "energy_penalty": lambda _: Figure(basis="Energy not delivered, at each hour's price above the contract's"),
    "schedule_fee": _priced("event_hour.is_curtailment", "h", "schedule_fee", "$/h"),
}
