"""The quantity and rate of each DRP line."""

from collections.abc import Callable

from assets.programs.common.figures import Figure, Figures, Line, number
from assets.programs.drp.tables import ALONE, POOLED, Grain


def _grain(line: Line) -> Grain:
    return POOLED if line.table == POOLED.subject.name else ALONE


def _hours(column: str) -> Callable[[Line], float]:
    return lambda line: line.total(f"{_grain(line).hour.name}.{column}")


def _priced(quantity: Callable[[Line], float], unit: str, price: str, price_unit: str) -> Callable[[Line], Figure]:
    return lambda line: Figure(quantity(line), unit, line[f"{_grain(line).contract.name}.{price}"], price_unit)


def _nominated(line: Line) -> float:
    """A sheet of a release before 0.3 has only `mnc_mw`."""
    rules = line.lineage.sheet.tables["nomination"].determinants
    return line.total(f"nomination.{'nominated_mw' if 'nominated_mw' in rules else 'mnc_mw'}")


def _scheduled(line: Line) -> float:
    hours = line["scheduled_hours"]
    return line.total("event_hour.is_curtailment") if hours is None else hours


def _mnc_penalty(line: Line) -> Figure:
    called = _hours("counts_for_mnc")(line)
    basis = f"Failed in {number(line['failed_hours'])} of the month's {number(called)} event hours"
    return Figure(line["failed_hours"], "h", line["mnc_value"] / called if called else None, "$/h", basis)


def _repeat_failure_penalty(line: Line) -> Figure:
    return Figure(basis=f"Failed in {line.total(f'{_grain(line).curtailment.name}.failed'):g} curtailments")


def _performance_adjustment(line: Line) -> Figure:
    factors = line.each(f"{_grain(line).scored.name}.band_factor")
    mean = sum(factors) / len(factors) if factors else 1
    return Figure(basis=f"Its {len(factors)} curtailment hours earn {number(100 * mean, most=4)}% of the MNC payment")


def _customer_share(line: Line) -> Figure:
    return Figure(basis=f"{number(100 * line['share'])}% of the ${line['stake.part']:,.2f} that the site earned")


FIGURES: Figures = {
    "customer_share": _customer_share,
    "performance_adjustment": _performance_adjustment,
    "mnc_payment": _priced(_nominated, "MW", "mnc_price", "$/MW-month"),
    "ahc_payment": _priced(lambda line: line.total("ahc.ahc_mw"), "MW-hours", "ahc_price", "$/MW-hour"),
    "energy_payment": _priced(_hours("curtailed_mw"), "MWh", "energy_price", "$/MWh"),
    "overperformance_payment": _priced(_hours("overperformance_mw"), "MW-hours", "ahc_price", "$/MW-hour"),
    "mnc_penalty": _mnc_penalty,
    "repeat_failure_penalty": _repeat_failure_penalty,
    "ahc_penalty": _priced(_hours("ahc_shortfall_mw"), "MW-hours", "ahc_price", "$/MW-hour"),
    "energy_penalty": lambda _: Figure(basis="Energy not delivered, at each hour's price above the contract's"),
    "schedule_fee": _priced(_scheduled, "h", "schedule_fee", "$/h"),
}
