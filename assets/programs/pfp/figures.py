"""The quantity and rate of each Pay-for-Performance line."""

from assets.programs.common.figures import Figure, Figures, Line, number


def _base(line: Line) -> Figure:
    traded = line["net_bilateral"] + line["net_reconfiguration"]
    return Figure(line["cso_mw"], "MW", basis="The auction payment" + f", and {traded:,.2f} $ of trades" * bool(traded))


def _performance(line: Line) -> Figure:
    scores, payments = line.each("interval.score_mwh"), line.each("interval.payment")
    rates = {round(payment / score, 6) for score, payment in zip(scores, payments, strict=True) if score}
    rate = rates.pop() if len(rates) == 1 else None
    return Figure(sum(scores), "MWh", rate, "$/MWh", f"The score over {number(len(scores))} scarcity intervals")


def _relief(line: Line) -> Figure:
    if line["borne"] == line["limited"]:
        return Figure()
    limit = "monthly" if line["borne"] == line["monthly_floor"] else "annual"
    return Figure(
        basis=f"The {limit} stop-loss holds a charge of {-line['limited']:,.2f} $ to {abs(line['borne']):,.2f} $"
    )


def _reallocation(line: Line) -> Figure:
    amount = line["pro_rata"]
    rule = "a deficiency, as far as the stop-losses allow" if amount < 0 else "a surplus, less any stop-loss relief"
    return Figure(basis=f"A share of {abs(amount):,.2f} $ of {rule}")


FIGURES: Figures = {
    "reallocation": _reallocation,
    "base_payment": _base,
    "performance_payment": _performance,
    "stop_loss_relief": _relief,
}
