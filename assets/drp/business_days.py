"""Business days, and the peak and shoulder hours in them."""

import holidays
import polars as pl

from assets.common.periods import Period
from assets.common.program import SOURCE, Month
from assets.determinants.parameters import Parameters


def calendar(month: Month, window: Period) -> pl.DataFrame:
    """Each `day`, with why it is `closed` (null on a business day) and the row of a holiday that the user gave."""
    given = month.inputs.rows("stg_holidays").rename({"date": "day"}).with_columns(closed=pl.lit("holiday"))
    years = set(range(window.first_day.year, window.last_day.year + 1)) - set(given["day"].dt.year())
    public = holidays.country_holidays("US", subdiv="CA", years=years, language="en_US")
    built_in = pl.DataFrame(
        {"day": list(public), "closed": [f"holiday ({name})" for name in public.values()]},
        schema={"day": pl.Date, "closed": pl.String},
    )
    days = window.days().join(pl.concat([given, built_in], how="diagonal"), on="day", how="left", maintain_order="left")
    weekend = pl.when(pl.col("day").dt.weekday() > 5).then(pl.lit("weekend"))
    return days.select("day", *SOURCE, closed=pl.coalesce("closed", weekend))


def hours(month: Month, window: Period, days: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """The hour spine, with each hour's `period`: peak, shoulder or other."""
    days = days.select(
        "day",
        business=pl.col("closed").is_null(),
        start=parameters.on("drp.peak_start_hour", days["day"]),
        end=parameters.on("drp.peak_end_hour", days["day"]),
        shoulder=parameters.on("drp.shoulder_hours", days["day"]).str.extract_all(r"\d+").cast(pl.List(pl.Int32)),
    )
    of_day = pl.col("hour_of_day")
    period = (
        pl.when(pl.col("business") & of_day.is_between("start", "end", closed="left"))
        .then(pl.lit("peak"))
        .when(pl.col("business") & pl.col("shoulder").list.contains(of_day))
        .then(pl.lit("shoulder"))
        .otherwise(pl.lit("other"))
    )
    spine = month.hours(window).join(days, on="day", maintain_order="left")
    return spine.select("hour", "day", "hour_of_day", month=pl.col("day").dt.strftime("%Y-%m"), period=period)
