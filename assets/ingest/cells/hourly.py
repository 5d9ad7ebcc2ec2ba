"""Prices and loads of parts of an hour, as the hour's mean."""

import polars as pl

from assets.ingest.problems import ROW, Report
from validations.declare import Dataset

# The numbers of all the rows that a mean was taken from, with spaces between.
ALL_ROWS = "src_rows"


def hourly_means(rows: pl.DataFrame, dataset: Dataset, report: Report) -> pl.DataFrame:
    """`rows` have `interval_minutes`. An hour that lacks one of its intervals is missing."""
    minutes, start = pl.col("interval_minutes").fill_null(60), pl.col("interval_start")
    if rows.select((minutes == 60).all()).item():
        return rows
    value = dataset.numbers[0]
    in_step = minutes.is_in([5, 10, 15, 20, 30, 60]) & (start.dt.epoch("s") % (minutes * 60) == 0)
    remedy = "does not begin an interval of 5, 10, 15, 20, 30 or 60 minutes"
    report.reject("interval_start", rows.filter(~in_step)[ROW], remedy)
    rows = rows.with_columns(minutes).unique(
        [*dataset.key, "interval_minutes", value], maintain_order=True, keep="first"
    )
    again = rows.filter(~pl.struct(*dataset.key, "interval_minutes").is_first_distinct())[ROW]
    report.reject(value, again, "differs from an earlier row of the same interval; delete the wrong one")
    report.raise_problems()
    rows = rows.with_columns(start.dt.truncate("1h"), file_row=report.file_rows(rows[ROW]))
    hours = rows.group_by(*dataset.key, "interval_minutes", maintain_order=True).agg(
        pl.col(ROW).min(),
        pl.col(value).sum().round(9) / pl.len(),
        pl.col("file_row").unique().sort().cast(pl.String).str.join(" ").alias(ALL_ROWS),
        intervals=pl.col(value).count(),
    )
    is_whole = pl.col("intervals") * minutes == 60
    report.warn(value, hours.filter(~is_whole)[ROW], "is in an hour that lacks some intervals, so the hour is missing")
    report.warnings.append(f"each hour's {value} is the mean of its intervals")
    # A file may give an hour at several lengths, of which the longest is the publisher's own mean.
    hours = hours.filter(is_whole)
    return hours.filter(minutes == minutes.max().over(dataset.key)).sort(dataset.key)
