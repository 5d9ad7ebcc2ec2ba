"""Business days, and the peak and shoulder hours of the program's days."""

import polars as pl

from assets.determinants.parameters import Parameters
from assets.programs.common.periods import Period
from assets.programs.common.program import SOURCE, Month, hold


def calendar(month: Month, window: Period) -> pl.DataFrame:
    """Each `day`, with why it is `closed` (null on a business day) and the row that makes it a holiday."""
    closed = pl.format("holiday ({})", "public_holiday").fill_null("holiday")
    # Whole years, so that one with no calendar can be told from one with no holiday in the window.
    whole = Period(window.first_day.replace(month=1, day=1), window.last_day.replace(month=12, day=31), window.zone)
    given = month.inputs.rows("stg_holidays", whole).rename({"date": "day"}).with_columns(closed=closed)
    years = set(range(window.first_day.year, window.last_day.year + 1)) - set(given["day"].dt.year())
    hold([f"no holidays are known for {year}; add them under inbox/holidays/" for year in sorted(years)])
    days = window.days().join(given.filter("is_holiday"), on="day", how="left", maintain_order="left")
    weekend = pl.when(pl.col("day").dt.weekday() > 5).then(pl.lit("weekend"))
    return days.select("day", *SOURCE, closed=pl.coalesce("closed", weekend))


def hours(month: Month, window: Period, days: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """The hour spine, with each hour's `period`: peak, shoulder or other."""
    program_days = pl.lit(parameters.on("drp.program_days", days["day"]))
    is_plain_saturday = (pl.col("day").dt.weekday() == 6) & (pl.col("closed") == "weekend")
    days = days.select(
        "day",
        is_open=pl.col("closed").is_null()
        | (program_days == "all")
        | ((program_days == "business_and_saturday") & is_plain_saturday),
        start=parameters.on("drp.peak_start_hour", days["day"]),
        end=parameters.on("drp.peak_end_hour", days["day"]),
        shoulder=parameters.on("drp.shoulder_hours", days["day"]).str.extract_all(r"\d+").cast(pl.List(pl.Int32)),
    )
    of_day = pl.col("hour_of_day")
    period = (
        pl.when(pl.col("is_open") & of_day.is_between("start", "end", closed="left"))
        .then(pl.lit("peak"))
        .when(pl.col("is_open") & pl.col("shoulder").list.contains(of_day))
        .then(pl.lit("shoulder"))
        .otherwise(pl.lit("other"))
    )
    spine = month.hours(window).join(days, on="day", maintain_order="left")
    return spine.select("hour", "day", "hour_of_day", month=pl.col("day").dt.strftime("%Y-%m"), period=period)
