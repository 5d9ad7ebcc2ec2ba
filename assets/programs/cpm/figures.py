"""The quantity and rate of each CPM line."""

from assets.programs.common.figures import Figure, Figures, Line, number


def _capacity_payment(line: Line) -> Figure:
    daily_mw = [mw for mw in line.each("designation_day.mw") if round(mw, 9) > 0]
    mw_months = sum(daily_mw) / line["days_in_month"]
    price = line["full_payment"] / (1000 * mw_months)
    terms = [f"{line['resource_id']}, {len(daily_mw)} of {line['days_in_month']} days"]
    if len({round(mw, 9) for mw in daily_mw}) > 1:
        terms.append(f"the mean of {number(min(daily_mw))} to {number(max(daily_mw))} MW")
    if line["monthly_price"] is None:
        terms += [
            f"{number(12 * price, least=2)} $/kW-year",
            f"availability {number(line['forced_availability'], 2, 2)}%, factor {number(line['availability_factor'])}",
        ]
        if round(line["maintenance_share"], 9) < 1:
            terms.append(f"{number(100 * line['maintenance_share'], 2)}% not lost to maintenance")
    return Figure(sum(daily_mw) / len(daily_mw), "MW", price, "$/kW-month", "; ".join(terms))


def _cost_allocation(line: Line) -> Figure:
    designation = line.parent("designation")
    whole, payment = designation.total("share.weight"), designation["capacity_payment"]
    unit, what = ("MWh", "load") if line["deficiency.deficiency_mw"] is None else ("MW", "deficiency")
    share = number(100 * line["weight"] / whole, 2, 4)
    basis = f"{share}% of the {what} that bears the payment of ${payment:,.2f}"
    return Figure(line["weight"], unit, payment / whole, f"$/{unit}", basis)


FIGURES: Figures = {"capacity_payment": _capacity_payment, "cost_allocation": _cost_allocation}
