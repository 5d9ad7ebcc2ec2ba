"""Interest on a resettlement, under 18 CFR 35.19a."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal, localcontext

from assets.common.periods import month_of, shift
from assets.common.program import Inputs
from assets.determinants import money
from assets.determinants.parameters import Parameters
from assets.errors import UserError

CAVEAT = "Unconfirmed: interest compounds each calendar quarter."
# A quarter's rate is the mean prime rate of the fourth, third and second months before it.
_PRIME_MONTHS = (-4, -3, -2)


@dataclass(frozen=True)
class Quarter:
    start: date
    days: int
    rate: Decimal
    basis: str
    days_in_year: Decimal


def quarters(inputs: Inputs, first: date, last: date) -> list[Quarter]:
    """Each day from `first` up to, but not including, `last` earns interest."""
    parameters = Parameters(inputs.rows("int_parameters"))
    given = dict(inputs.rows("stg_interest_rates").select("quarter_start", "rate").rows())
    prime = dict(inputs.rows("stg_prime_rates").select("month", "rate").rows())
    found, day = [], first
    while day < last:
        start = day.replace(month=day.month - (day.month - 1) % 3, day=1)
        end = min(last, date.fromisoformat(f"{shift(month_of(start), 3)}-01"))
        months = [shift(month_of(start), back) for back in _PRIME_MONTHS]
        if start in given:
            rate, basis = money.decimal(given[start]), "interest_rates"
        elif (published := parameters.value("interest.ferc_rate", start)) is not None:
            rate, basis = money.decimal(published), "FERC's published rate"
        elif all(month in prime for month in months):
            mean = sum(money.decimal(prime[month]) for month in months) / Decimal(len(months))
            rate, basis = mean.quantize(money.CENT, ROUND_HALF_UP), f"mean prime rate of {months[0]} to {months[-1]}"
        else:
            raise UserError(
                f"There is no interest rate for the quarter from {start}. Add FERC's under inbox/interest_rates/, "
                f"or the prime rates of {months[0]} to {months[-1]} (FRED's MPRIME file goes in inbox/published/)."
            )
        found.append(
            Quarter(
                start, (end - day).days, rate, basis, money.decimal(parameters.value("interest.days_in_year", start))
            )
        )
        day = end
    return found


def interest_on(amount: Decimal, periods: list[Quarter]) -> Decimal:
    with localcontext(money.PRECISE):
        balance = amount
        for quarter in periods:
            balance += balance * quarter.rate / 100 * quarter.days / quarter.days_in_year
        return money.cents(balance - amount)
