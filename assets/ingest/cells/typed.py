"""The one path from a table of text to a dataset's typed rows, for our own tables and publishers' alike."""

import polars as pl

from assets.ingest.cells.clock import Clock, candidates
from assets.ingest.cells.labels import in_minutes, with_true_days, with_true_hours
from assets.ingest.cells.midnight import IS_MIDNIGHT, late_midnights
from assets.ingest.cells.numbers import FRACTION, decimal_mark, parse_numbers
from assets.ingest.cells.stamps import date_order, from_1904, parse_stamps
from assets.ingest.cells.words import parse_booleans, parse_text
from assets.ingest.files.grid import Table
from assets.ingest.layout import setting
from assets.ingest.problems import ROW, Refusal, Report, place
from assets.ingest.reading import Reading
from assets.ingest.stated.extent import doubt_hidden
from assets.ingest.stated.zones import zone_of
from validations.declare import DTYPES, Column, Dataset
from validations.parameters import NUMERIC_KINDS, catalogue

# Begins the name of a column that is to be subtracted from one of ours.
LESS = "less "
_ROUNDED_ID = r"^\d([.,]\d+[eE]\+?|[eE]\+)\d\d$"
_NUMERIC, _TEMPORAL = ("number", "integer"), ("date", "month", "instant")


class Parser:
    """Parses the columns of one table, under one decimal mark and one date order."""

    def __init__(self, table: Table, cells: pl.DataFrame, dataset: Dataset, reading: Reading, us: bool = False) -> None:
        """`us` says that the publisher writes the month first, though a spreadsheet may have turned it round."""
        self.cells, self.dataset, self.layout = cells, dataset, reading.layout
        self._table, self._reading = table, reading
        self.report = Report(table.grid.part, cells, dict(table.headers), reading.warnings, origin=table.origin)
        self.zone = self.layout.time_zone or dataset.time_zone
        present = [column for column in dataset.columns if column.name in cells.columns]
        numeric = [column.name for column in present if column.kind in _NUMERIC]
        numeric += [
            name for name in cells.columns if name.startswith(LESS) or (name == "received" and reading.edition > 1)
        ]
        temporal = [column.name for column in present if column.kind in _TEMPORAL]
        temporal += [name for name in ("date", "interval_end") if name in cells.columns and name not in temporal]
        numbers = cells
        if dataset.name == "parameters":
            numeric, numbers = ["value"], self._numeric_parameters()
        self.mark = self.layout.decimal or decimal_mark(numbers, numeric, table.grid.delimiter, self.report)
        self._correct_mark(numbers, numeric)
        european = self.mark == "," or (table.grid.delimiter == ";" and not us)
        self.order = self.layout.date_order or date_order(cells, temporal, european, us, self.report)
        reading.conventions.add(None if self.report.problems else (self.mark, self.order))
        doubt_hidden(table, cells if table.origin is None else table.origin, reading)
        if "interval_minutes" in cells.columns and cells["interval_minutes"].cast(float, strict=False).has_nulls():
            time = next((name for name in ("interval_start", "interval_end") if name in cells.columns), None)
            self.cells = cells.with_columns(in_minutes(cells, self.stamps(time)["clock"] if time else None))

    def _correct_mark(self, cells: pl.DataFrame, columns: list[str]) -> None:
        """A number like 0,600 shows the decimal mark, though it has the form of six hundred."""
        other = "," if self.mark == "." else "."
        for name in (name for name in columns if cells[name].str.contains("0" + other, literal=True).any()):
            if (shown := cells.filter(pl.col(name).str.contains(FRACTION[other] + r"\d\d\)?$"))).height:
                said = f"{place(self.report.part, shown[ROW][0])}: {shown[name][0]} is a fraction, not hundreds"
                if self.layout.decimal:
                    self._reading.refuse(f"{said}; mend it, or {setting('decimal', other)}", since=2)
                elif self._reading.heeds(said, since=2):
                    is_mixed = any(cells[name].str.contains(FRACTION[self.mark]).any() for name in columns)
                    if is_mixed:
                        raise Refusal(f"{said}, but other numbers have the other decimal mark; write them all alike")
                    self.mark = other
                return

    def rows(self, are_means: bool = False) -> pl.DataFrame:
        """`are_means` says that a load is in MW, so that like a price it may be given for parts of an hour."""
        if self._reading.edition > 2 and "interval_start" in self.dataset.names and "hour_ending" in self.cells.columns:
            self._correct_hours()
        rows = self.plain_columns()
        for column in self.dataset.columns:
            if column.name == "interval_start":
                rows = self._with_intervals(rows, are_means)
            elif column.kind == "instant" and column.name in self.cells.columns:
                stamps, after = self.stamps(column.name), rows["start"] if column.name == "end" else None
                rows = rows.with_columns(self.clock(column.name, stamps).event(stamps, after).alias(column.name))
        return rows

    def _correct_hours(self) -> None:
        series = [name for name in self.dataset.key if name in self.cells.columns]
        self.cells = with_true_hours(self.cells, self.stamps("date", "date")["clock"], series, self.report)
        value = next((c for c in self.dataset.columns if c.kind == "number" and c.name in self.cells.columns), None)
        labels = self._table.cells.get_column("hour_ending", default=self.cells["hour_ending"])
        has_25 = self.layout.hour_25 or labels.str.contains(r"(?i)^(he ?)?25|[x*]$").any()
        if value and not self.dataset.sparse and not has_25:
            days, values = self.stamps("date", "date")["clock"], self._column(value)
            self.cells = with_true_days(self.cells, days, series, values, self.zone, self.report)

    def plain_columns(self) -> pl.DataFrame:
        """All but the instants."""
        columns = [c for c in self.dataset.columns if c.name in self.cells.columns and c.kind != "instant"]
        return self.cells.select(ROW, **{column.name: self._column(column) for column in columns})

    def stamps(self, name: str, kind: str = "instant") -> pl.DataFrame:
        cells = (
            self.cells.with_columns(from_1904(self.cells[name])) if self._table.grid.counts_from_1904 else self.cells
        )
        stamps = parse_stamps(cells, name, kind, self.order, self.report, self.layout.epoch)
        return stamps.with_columns(self.cells[ROW])

    def clock(self, name: str, stamps: pl.DataFrame, series: list[str] | None = None) -> Clock:
        """For a column's stamps, in the time zone that the file or its layout gives them."""
        return Clock(
            zone_of(self._table, name, stamps, self.zone, self._reading), name, series or [], self.report, self._reading
        )

    def numbers(self, name: str, unit: str = "-") -> pl.Series:
        return parse_numbers(self.cells, name, self.mark, unit, self.report)

    def _column(self, column: Column) -> pl.Series:
        name = column.name
        if column.kind == "number":
            return self.numbers(name, column.unit)
        if column.kind == "integer":
            numbers = self.numbers(name)
            whole = numbers.cast(DTYPES["integer"], strict=False)
            self.report.reject(name, self.cells[ROW].filter(whole.ne_missing(numbers)), "must be a whole number")
            return whole
        if column.kind == "boolean":
            return parse_booleans(self.cells, name, self.report)
        if column.kind == "date":
            return self.stamps(name, "date")["clock"].dt.date()
        if column.kind == "month":
            return self.stamps(name, "month")["clock"].dt.strftime("%Y-%m")
        text = parse_text(self.cells, column, self.report)
        if column.is_id and self._reading.edition > 2 and (is_rounded := text.str.contains(_ROUNDED_ID)).any():
            remedy = "is an id that a spreadsheet has rounded; type it again as text"
            self.report.reject(name, self.cells[ROW].filter(is_rounded), remedy)
        return self._parameter_values(text) if (self.dataset.name, name) == ("parameters", "value") else text

    def _numeric_parameters(self) -> pl.DataFrame:
        names = [name for name, parameter in catalogue().items() if parameter.kind in NUMERIC_KINDS]
        return self.cells.with_columns(pl.when(pl.col("name").is_in(names)).then("value"))

    def _parameter_values(self, text: pl.Series) -> pl.Series:
        cells, in_percent = self._numeric_parameters(), [name for name, p in catalogue().items() if p.unit == "%"]
        bare = pl.when(pl.col("name").is_in(in_percent)).then(pl.col("value").str.strip_chars_end("% "))
        numbers = parse_numbers(
            cells.with_columns(value=pl.coalesce(bare, "value")), "value", self.mark, "", self.report
        )
        words = [name for name, parameter in catalogue().items() if "|" in parameter.kind]
        text = text.str.to_lowercase().zip_with(self.cells["name"].is_in(words).fill_null(False), text)
        return numbers.cast(pl.String).str.strip_suffix(".0").fill_null(text)

    def _with_intervals(self, rows: pl.DataFrame, are_means: bool) -> pl.DataFrame:
        series = [name for name in self.dataset.key if name != "interval_start"]
        column = next(name for name in ("interval_start", "interval_end", "hour_ending") if name in self.cells.columns)
        series = [name for name in series if name in rows.columns]
        stamps = self.stamps("date", "date") if column == "hour_ending" else self.stamps(column)
        stamps = stamps.with_columns(rows[name] for name in series)
        clock = self.clock(column, stamps, series)
        self.report.stand_in("interval_start", column)
        if self.dataset.averaged and "interval_minutes" in self.cells.columns:
            rows = rows.with_columns(interval_minutes=self.numbers("interval_minutes").cast(pl.Int32, strict=False))
        usual = self.dataset.interval_minutes
        minutes = rows.get_column("interval_minutes", default=pl.repeat(usual, rows.height, eager=True)).fill_null(
            usual
        )
        if column == "hour_ending" and usual != 60:
            raise Refusal(
                f"{self._table.where}: its rows are hours, but {self.dataset.name} has {usual}-minute intervals"
            )
        if column == "hour_ending":
            self.report.reject("interval_minutes", rows[ROW].filter(minutes != 60), "must be 60 with hour_ending")
            starts = clock.hours_ending(stamps, self.cells[column], self.layout.hour_25)
        elif column == "interval_end":
            starts = clock.ends(self._past_midnight(stamps, series, minutes), minutes)
        else:
            starts = clock.starts(stamps)
            if "interval_end" in self.cells.columns:
                rows = self._with_lengths(rows, stamps, starts, are_means)
            else:
                self._warn_if_ends(stamps["clock"], minutes)
        return rows.with_columns(interval_start=starts)

    def _past_midnight(self, ends: pl.DataFrame, series: list[str], minutes: pl.Series) -> pl.DataFrame:
        """With each 00:00 that ends its own date moved to the next."""
        midnights = ends.filter(IS_MIDNIGHT)
        if midnights.is_empty():
            return ends
        late, unsure = late_midnights(ends, series)
        remedy = "was read as the end of the day before; if it ends its own date, write 24:00"
        self.report.doubt("interval_end", ends[ROW].filter(unsure), f"comes after other rows of its date, but {remedy}")
        if late.any():
            where = place(self.report.part, self.report.file_rows(ends[ROW].filter(late))[0])
            said = f"{where} ends at 00:00 after the other rows of its date, which means 24:00"
            if self._reading.heeds(said, since=2):
                self._reading.warnings.append(said)
                return ends.with_columns(pl.col("clock") + pl.duration(days=pl.lit(late).cast(pl.Int64)))
            return ends
        first, after_last = pl.col("clock").min(), (pl.col("clock") + pl.duration(minutes=pl.lit(minutes))).max()
        whole_days = (first == first.dt.truncate("1d")) & (after_last == after_last.dt.truncate("1d"))
        if not self.dataset.sparse and ends.select(whole_days).item():
            self.report.doubt(
                "interval_end",
                midnights.sort("clock")[ROW].head(1),
                f"begins whole days of stamps, and {remedy}. If the times are starts, name the column interval_start",
            )
        return ends

    def _with_lengths(
        self, rows: pl.DataFrame, stamps: pl.DataFrame, starts: pl.Series, are_means: bool
    ) -> pl.DataFrame:
        """With both ends given, their distance is the interval's length. An end may be stamped at :59."""
        ends = self.stamps("interval_end")
        # A day's last interval may end at 00:00 under that same date.
        early = IS_MIDNIGHT & (pl.col("clock").dt.date() == stamps["clock"].dt.date()) & (stamps["clock"].dt.hour() > 0)
        ends = ends.with_columns(pl.col("clock") + pl.duration(days=early.fill_null(False).cast(pl.Int64)))
        ends = candidates(ends, self.clock("interval_end", ends).zone)
        end = ends["earlier"].zip_with((ends["earlier"] > starts).fill_null(True), ends["later"])
        # Around a clock change, either the clock's distance or the true one is an hour out.
        spans = pl.DataFrame({"true": end - starts, "clock": ends["clock"] - stamps["clock"]})
        five_minutes = (pl.all().dt.total_seconds() / 300).ceil() * 5
        minutes = spans.select(five_minutes).select(pl.min_horizontal(pl.when(pl.all() > 0).then(pl.all()))).to_series()
        may_be_shorter = are_means or self.dataset.name == "meter_data" or "price" in rows.columns
        if may_be_shorter and "interval_minutes" not in rows.columns:
            return rows.with_columns(interval_minutes=minutes.cast(pl.Int32, strict=False))
        expected = (
            rows["interval_minutes"].fill_null(60)
            if "interval_minutes" in rows.columns
            else self.dataset.interval_minutes
        )
        self.report.reject("interval_end", rows[ROW].filter(minutes != expected), "is not one interval after the start")
        return rows

    def _warn_if_ends(self, clock: pl.Series, minutes: pl.Series) -> None:
        frame = pl.DataFrame({"clock": clock, "minutes": minutes, ROW: self.cells[ROW]})
        first, last = pl.col("clock").min(), pl.col("clock").max()
        shifted = (first - pl.duration(minutes=pl.col("minutes").min()) == first.dt.truncate("1d")) & (
            last == last.dt.truncate("1d")
        )
        if not self.dataset.sparse and frame.select(shifted).item():
            self.report.doubt(
                "interval_start",
                frame.filter(pl.col("clock") == last)[ROW].head(1),
                "ends a series that starts one interval after midnight, as if the times were interval ends; "
                "if they are, name the column interval_end",
            )
