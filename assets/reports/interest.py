"""Interest on a resettlement, under 18 CFR 35.19a."""

import calendar
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Any

from assets.determinants import money
from assets.determinants.lineage import Source
from assets.determinants.parameters import Parameters
from assets.errors import UserError
from assets.programs.common.periods import month_of, shift
from assets.programs.common.program import Inputs

CAVEAT = "Unconfirmed: interest compounds each calendar quarter."
DATASETS = ("interest_rates", "prime_rates", "parameters")
MODELS = ("stg_interest_rates", "stg_prime_rates", "int_parameters", "int_file_names")
# A quarter's rate is the mean prime rate of the fourth, third and second months before it.
_PRIME_MONTHS = (-4, -3, -2)
# In percent. The prime rate has stayed between 1.5 and 21.5, so a rate outside these is on another scale.
LOWEST_RATE, HIGHEST_RATE = 1, 30


class NoRate(UserError):
    """A quarter has no interest rate that can be used. `missing` has the first day of each that has none at all."""

    def __init__(self, message: str, missing: Sequence[date] = ()) -> None:
        self.missing = list(missing)
        super().__init__(message)


@dataclass(frozen=True)
class Quarter:
    start: date
    days: int
    rate: Decimal
    basis: str
    days_in_year: Decimal
    # The rows that give its rate. A built-in rate has none.
    sources: tuple[Source, ...] = ()
    # Under `interest.method = monthly_table`, each month and its days that earn interest. Otherwise it is empty.
    months: tuple[tuple[str, int], ...] = ()

    def monthly_rate(self, month: str) -> Decimal:
        """Return the month's rate as FERC's table has it, to four decimals."""
        return (self.rate * _days_in(month) / (100 * self.days_in_year)).quantize(Decimal("0.0001"), ROUND_HALF_UP)

    def earned(self, balance: Decimal) -> Decimal:
        """Return the quarter's interest on a balance, unrounded."""
        if not self.months:
            return balance * self.rate / 100 * self.days / self.days_in_year
        return Decimal(sum(balance * self.monthly_rate(month) * days / _days_in(month) for month, days in self.months))


def _days_in(month: str) -> int:
    return calendar.monthrange(int(month[:4]), int(month[5:]))[1]


def quarters(inputs: Inputs, first: date, last: date) -> list[Quarter]:
    """Each day from `first` up to, but not including, `last` earns interest."""
    parameters = Parameters(inputs.rows("int_parameters"))
    given = {row["quarter_start"]: row for row in inputs.rows("stg_interest_rates").to_dicts()}
    prime = {row["month"]: row for row in inputs.rows("stg_prime_rates").to_dicts()}
    found, lacking, day = [], [], first
    while day < last:
        start = day.replace(month=day.month - (day.month - 1) % 3, day=1)
        end = min(last, date.fromisoformat(f"{shift(month_of(start), 3)}-01"))
        days, since, day = (end - day).days, day, end
        months = [shift(month_of(start), back) for back in _PRIME_MONTHS]
        if start in given:
            rows = [given[start]]
            rate, basis = _percent(inputs, rows[0], "rate"), "interest_rates"
        elif rows := parameters.rows([("interest.ferc_rate", start)]).to_dicts():
            rate = _percent(inputs, rows[0], "value")
            basis = "the parameter interest.ferc_rate" if _sources(rows) else "FERC's published rate"
        elif all(month in prime for month in months):
            rows = [prime[month] for month in months]
            mean = sum(_percent(inputs, row, "rate") for row in rows) / Decimal(len(rows))
            rate, basis = mean.quantize(money.CENT, ROUND_HALF_UP), f"mean prime rate of {months[0]} to {months[-1]}"
        else:
            lacking.append((start, months))
            continue
        year = money.decimal(parameters.value("interest.days_in_year", start))
        by_table = parameters.value("interest.method", since) == "monthly_table"
        earning = Counter(month_of(since + timedelta(offset)) for offset in range(days if by_table else 0))
        found.append(Quarter(start, days, rate, basis, year, _sources(rows), tuple(earning.items())))
    if lacking:
        more = f", nor for {len(lacking) - 1} more up to the one from {lacking[-1][0]}" if lacking[1:] else ""
        raise NoRate(
            f"There is no interest rate for the quarter from {lacking[0][0]}{more}. Add FERC's under "
            f"inbox/interest_rates/, or the prime rates of {lacking[0][1][0]} to {lacking[-1][1][-1]} (FRED's MPRIME "
            "file goes in inbox/published/).",
            [start for start, _ in lacking],
        )
    return found


def _percent(inputs: Inputs, row: dict[str, Any], column: str) -> Decimal:
    """Return a row's annual rate, unless it cannot be one in percent. A rate of 0 waives the interest."""
    rate = float(row[column])
    if rate and not LOWEST_RATE <= rate <= HIGHEST_RATE:
        name = inputs.rows("int_file_names").filter(file_id=row["src_file"])["name"].item()
        raise NoRate(
            f"{name}, row {row['src_row']}, column {column}: {rate:g} is not an annual interest rate from "
            f"{LOWEST_RATE}% to {HIGHEST_RATE}%. Write it in percent, like 6.75 and not 0.0675."
        )
    return money.decimal(rate)


def _sources(rows: list[dict[str, Any]]) -> tuple[Source, ...]:
    return tuple(Source(r["src_file"], r["src_part"], (r["src_row"],)) for r in rows if r["src_file"] is not None)


def interest_on(amount: Decimal, periods: list[Quarter]) -> Decimal:
    """Only the result is rounded."""
    with localcontext(money.PRECISE):
        balance = amount
        for quarter in periods:
            balance += quarter.earned(balance)
        return money.cents(balance - amount)
