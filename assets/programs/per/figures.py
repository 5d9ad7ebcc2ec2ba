"""The quantity and rate of a PER line."""

from assets.programs.common.figures import Figure, Figures, Line


def _adjustment(line: Line) -> Figure:
    mw, average = line["per_cso_mw"], line["zone.average_per"]
    cap = line.if_capped("per_adjustment", mw * 1000 * average, "; limited to the capacity payment")
    return Figure(mw, "MW", average, "$/kW-month", f"The average PER of {line['capacity_zone']}{cap}")


FIGURES: Figures = {"per_adjustment": _adjustment}
