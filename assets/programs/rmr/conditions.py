"""Each unit's days under contract, and its Condition on each."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Month
from assets.programs.rmr.tables import change, is_within_dates, spell, switch, unit_day


def changes_so_far(month: Month, units: pl.DataFrame) -> pl.DataFrame:
    last = month.period.last_day
    rows = month.inputs.rows("stg_rmr_conditions").join(units, on="resource_id", how="semi")
    return rows.filter(pl.col("from_date").is_between(last.replace(month=1, day=1), last))


def days_of(month: Month, units: pl.DataFrame) -> pl.DataFrame:
    """The period's days on which each unit is under contract, with its `day_condition` and that one's `from_date`."""
    days = units.select("resource_id", "condition", "start_date", "end_date").join(month.period.days(), how="cross")
    changes = changes_so_far(month, units).select("resource_id", "from_date", changed="condition").sort("from_date")
    return (
        days.filter(is_within_dates(pl.col("day"), pl.col("day")))
        .sort("day")
        .join_asof(changes, left_on="day", right_on="from_date", by="resource_id", check_sortedness=False)
        .select("resource_id", "day", "from_date", day_condition=pl.coalesce("changed", "condition"))
    )


def put_days(calculation: Calculation, month: Month, units: pl.DataFrame) -> pl.DataFrame:
    """Returns the units, each with the `from_date` of the change that is in force on its last day."""
    switches = pl.col("day_condition").n_unique().over("resource_id") > 1
    days = days_of(month, units).with_columns(
        since=pl.when(switches).then(pl.col("day").min().over("resource_id", "from_date"))
    )
    spells = (
        days.drop_nulls("since")
        .select(*spell.key, "from_date")
        .unique()
        .join(units.select("resource_id", "party"), on="resource_id")
    )
    calculation.put(unit_day, days)
    calculation.put(change, changes_so_far(month, units))
    calculation.put(spell, spells)
    calculation.put(switch, spells.select("resource_id", "party").unique())
    return units.join(days.group_by("resource_id").agg(pl.col("from_date").max()), on="resource_id")
