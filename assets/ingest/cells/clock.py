"""Local clock times to instants, across both clock changes."""

from dataclasses import dataclass

import polars as pl

from assets.ingest.layout import setting
from assets.ingest.problems import ROW, Report
from assets.ingest.reading import Reading
from validations.declare import INSTANT

_CLOCK, _DAY = pl.col("clock"), pl.col("clock").dt.date()
_SKIPPED = (
    "is in the hour that the spring clock change skips; remove the row if it is a placeholder, name the column "
    f"interval_end if its times end the intervals, or, if the clock never changes, {setting('time_zone', 'Etc/GMT+8')}"
)


def candidates(stamps: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Add the `earlier` and `later` instants that each stamp may mean: equal as a rule, null in a skipped hour."""
    exact = (_CLOCK - pl.duration(minutes=pl.col("offset"))).dt.replace_time_zone("UTC")
    if stamps["offset"].null_count() == stamps["clock"].null_count():
        return stamps.with_columns(earlier=exact).with_columns(later=pl.col("earlier"))
    local = stamps.select(_CLOCK.unique()).with_columns(
        earlier=_CLOCK.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null").cast(INSTANT),
        later=_CLOCK.dt.replace_time_zone(zone, ambiguous="latest", non_existent="null").cast(INSTANT),
    )
    joined = stamps.join(local, on="clock", how="left", maintain_order="left")
    return joined.with_columns(earlier=pl.coalesce(exact, "earlier"), later=pl.coalesce(exact, "later"))


def day_hours(zone: str) -> pl.Expr:
    """How many hours there are in the day that begins at `clock`."""
    midnight = _CLOCK.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
    return (midnight.dt.offset_by("1d") - midnight).dt.total_hours()


@dataclass(frozen=True)
class Clock:
    """Resolves the stamps of one column. Frames have the row number, `clock`, `offset` and the `series` columns."""

    zone: str
    column: str
    series: list[str]
    report: Report
    reading: Reading

    def event(self, stamps: pl.DataFrame, after: pl.Series | None = None) -> pl.Series:
        """A repeated time is its earlier instant, or the earliest one past `after`."""
        frame = candidates(stamps, self.zone)
        skipped = _CLOCK.is_not_null() & pl.col("earlier").is_null()
        if frame.select(skipped.any()).item():  # An event at a skipped 02:30 was timed by a clock not yet changed.
            hour = pl.duration(hours=1)
            moved = candidates(stamps.with_columns(_CLOCK + hour), self.zone)["earlier"]
            self.report.warn(
                self.column, frame.filter(skipped)[ROW], "is skipped in spring; it was read as standard time"
            )
            frame = frame.with_columns(pl.col("earlier", "later").fill_null(moved))
        repeated = frame.filter(pl.col("earlier") != pl.col("later"))[ROW]
        choice = "the earlier instant" if after is None else "the earliest instant after the start"
        self.report.warn(
            self.column, repeated, f"occurs twice in autumn, and was read as {choice}; add an offset to be exact"
        )
        if after is None:
            return frame["earlier"]
        return frame["earlier"].zip_with((frame["earlier"] > after).fill_null(True), frame["later"])

    def starts(self, stamps: pl.DataFrame) -> pl.Series:
        """In a series, the order of the rows tells the two autumn hours apart."""
        frame = candidates(stamps, self.zone)
        self.report.reject(self.column, frame.filter(_CLOCK.is_not_null(), pl.col("earlier").is_null())[ROW], _SKIPPED)
        return self._resolve(frame)

    def ends(self, stamps: pl.DataFrame, minutes: pl.Series) -> pl.Series:
        """The starts of intervals stamped with their ends.

        The interval before a clock change may end at the old clock's time (02:00) or the new one's (03:00 in
        spring, 01:00 in autumn). The second habit shows as a start that does not exist, or as 01:00 twice.
        """
        length = pl.duration(minutes=pl.col("minutes"))
        stamps = stamps.with_columns(minutes=minutes)
        by_start = candidates(stamps.with_columns(_CLOCK - length), self.zone)
        by_end = candidates(stamps, self.zone)
        turn = (pl.col("earlier") != pl.col("later")) & (_CLOCK.dt.minute() == 0)
        new_clock = (
            by_end.select(turn.sum().over([*self.series, _DAY]) == 2).to_series() | by_start["earlier"].is_null()
        )
        self.report.reject(
            self.column,
            stamps[ROW].filter(stamps["clock"].is_not_null() & new_clock & by_end["earlier"].is_null()),
            _SKIPPED,
        )
        ends = by_end.with_columns(pl.when(new_clock).then(pl.col("earlier", "later") - length))
        starts = by_start.with_columns(pl.when(~new_clock).then(pl.col("earlier", "later")))
        return self._resolve(ends).zip_with(new_clock, self._resolve(starts))

    def _resolve(self, frame: pl.DataFrame) -> pl.Series:
        twice = pl.col("earlier") != pl.col("later")
        days = frame.filter(twice).select(_DAY.unique()).to_series()
        if days.is_empty():
            return frame["earlier"]
        group = [*self.series, "day"]
        rows = frame.with_row_index("position").filter(_DAY.is_in(days.implode())).with_columns(day=_DAY)
        # Some meters show the hour after the repeated one twice. Its first showing is then the repeated hour.
        hour, one_hour, copies = _CLOCK.dt.truncate("1h"), pl.duration(hours=1), pl.len().over(*group, "clock")
        rows = rows.with_columns(next=hour == hour.filter(twice).first().over(group) + one_hour, copies=copies)
        is_next = pl.col("next").fill_null(False) & pl.col("earlier").is_not_null()
        fits = pl.when(twice).then(pl.col("copies") == 1).when(is_next).then(pl.col("copies") == 2).all().over(group)
        rows = rows.with_columns(next=is_next & fits)
        if rows["next"].any():
            said = self.report.describe(self.column, rows.filter("next")[ROW].head(1), "is given twice in autumn")
            if self.reading.heeds(said := f"{said}, so the first is the hour that the clock repeats", since=3):
                self.report.warnings.append(said)
            else:
                rows = rows.with_columns(next=False)
        step = _CLOCK.filter(~twice & ~pl.col("next")).diff().dt.total_seconds()
        direction = rows.group_by(group).agg(rising=(step > 0).any(), falling=(step < 0).any())
        clocks = frame["clock"].drop_nulls()
        # A day with no other rows to go by follows the file as a whole.
        newest_first = pl.col("falling") | (~pl.col("rising") & (clocks[0].date() > clocks[-1].date()))
        is_moved = pl.col("next") & pl.struct(*group, "clock").is_first_distinct()
        rows = (
            rows.join(direction, on=group, nulls_equal=True)
            .sort(pl.col("position").cast(pl.Int64) * pl.when(newest_first).then(-1).otherwise(1))
            .filter(twice | is_moved)
            .with_columns(pl.col("clock", "later") - pl.duration(hours=pl.col("next").cast(pl.Int64)))
            .with_columns(
                copies=pl.len().over(*group, "clock"),
                occurrence=pl.int_range(pl.len()).over(*group, "clock"),
                turns=(_CLOCK.shift() >= _CLOCK).fill_null(False).cum_sum().over(group),
            )
            .with_columns(one_turn=pl.col("turns").max().over(group) == 1)
        )
        lone = pl.col("copies") == 1
        self.report.reject(
            self.column,
            rows.filter(~lone, (pl.col("rising") & pl.col("falling")) | (pl.col("copies") > 2))[ROW],
            "occurs twice in autumn, and the order of the rows does not tell which is meant; "
            "sort them by time, or add offsets like -07:00",
        )
        self.report.warn(
            self.column,
            rows.filter(lone, ~pl.col("one_turn"))[ROW],
            "occurs twice in autumn but once in the file; it was read as the first, and the second has no row",
        )
        second = pl.when(lone).then(pl.col("one_turn") & (pl.col("turns") == 1)).otherwise(pl.col("occurrence") == 1)
        later = rows.filter(second)
        return frame["earlier"].clone().scatter(later["position"], later["later"])

    def hours_ending(self, dates: pl.DataFrame, labels: pl.Series, hour_25: str | None) -> pl.Series:
        """The starts of hours given as a date and an hour ending."""
        label = pl.col("label").str.to_lowercase()
        number = label.str.extract(r"^(?:he ?)?(\d{1,2})(?:[.,]0+|:?00(?::00)?| ?[x*])?$").cast(pl.Int64, strict=False)
        midnight = _CLOCK.dt.replace_time_zone(self.zone, ambiguous="earliest", non_existent="null")
        hour, group = pl.col("hour"), [*self.series, "clock"]
        frame = dates.with_columns(label=labels).with_columns(
            hour=number,
            extra=label.str.contains(r"[x*]$"),
            midnight=midnight.cast(INSTANT),
            day_hours=day_hours(self.zone),
        )
        autumn, spring = pl.col("day_hours") == 25, pl.col("day_hours") == 23
        valid = pl.when(pl.col("extra")).then(autumn & (hour == 2)).otherwise(hour.is_between(1, 24 + autumn))
        bad = frame.filter(_CLOCK.is_not_null(), ~valid.fill_null(False))[ROW]
        self.report.reject(
            self.column, bad, "is not an hour ending of that day; use 1 to 24, and 2X for autumn's second"
        )
        frame = frame.with_columns(pl.when(valid).then(hour)).with_columns(
            to_25=(hour == 25).any().over(group),
            marked=pl.col("extra").any().over(group),
            crowded=spring & (hour == 2).any().over(group) & (hour == 3).any().over(group),
            last=hour.max().over(group),
        )
        if not hour_25:
            remedy = f"may be the day's last hour or its repeated hour; {setting('hour_25', 'last', 'repeated')}"
            self.report.reject(self.column, frame.filter(hour == 25)[ROW], remedy)
        self.report.reject(self.column, frame.filter("crowded", pl.col("last") != 23, hour == 3)[ROW], _SKIPPED)
        # Hours since midnight, for the labels that say so themselves.
        elapsed = (
            pl.when(pl.col("crowded") | (autumn & (hour_25 == "last")))
            .then(hour - 1)
            .when(pl.col("extra") | (hour == 25))
            .then(2)
            .when((pl.col("marked") | pl.col("to_25")) & (hour == 2))
            .then(1)
        )
        counted = frame.select(pl.col("midnight") + pl.duration(hours=elapsed)).to_series()
        stamps = frame.select(
            ROW,
            *self.series,
            clock=pl.when(counted.is_null()).then(_CLOCK + pl.duration(hours=hour)),
            offset=pl.lit(None, pl.Int64),
        )
        return counted.fill_null(self.ends(stamps, pl.repeat(60, frame.height, eager=True)))
