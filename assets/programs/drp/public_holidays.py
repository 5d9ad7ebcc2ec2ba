"""Writes California's public holidays as a file of the `holidays` dataset.

A run archives that file like any other, so a later change in the `holidays` package cannot alter a past baseline.
"""

import holidays
import polars as pl

# The years of dbt's calendar.
_YEARS = range(1990, 2070)


def text() -> str:
    public = holidays.country_holidays("US", subdiv="CA", years=_YEARS, language="en_US")
    return pl.DataFrame(sorted(public.items()), schema=["date", "public_holiday"], orient="row").write_csv()
