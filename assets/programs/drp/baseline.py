"""The baseline and its calibration, equations [1] to [3]."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import Table
from assets.programs.common.program import SOURCE, Held, Month, hold
from assets.programs.drp import ten_in_ten
from assets.programs.drp.eligible_days import EARLIEST_HOUR, NO_DATA, USED, Eligibility, at_hour, hour_bit
from assets.programs.drp.events import IS_CURTAILMENT, History, put_event_hours
from assets.programs.drp.meter_sets import SET, MeterSets
from assets.programs.drp.metering import put_readings, with_meters
from assets.programs.drp.tables import PAPER, RULES, event_hour, load_hour, site
from validations.declare import PACIFIC

_CURTAILMENT = ["load_id", "event_id"]
_SEARCH = (*_CURTAILMENT, "day")

raw = RULES.add(Table("raw", (*_SEARCH, "hour_of_day"), day="event_day"))
sample = RULES.add(Table("sample", (*raw.key, "sample_day"), notes=("use",)))
candidate = RULES.add(Table("candidate", (*_SEARCH, "candidate_day"), notes=("status",)))
calibration = RULES.add(Table("calibration", tuple(_CURTAILMENT), notes=("calibration_day",), day="event_day"))
calibration_hour = RULES.add(Table("calibration_hour", (*_CURTAILMENT, "hour")))
calibration_candidate = RULES.add(Table("calibration_candidate", (*_CURTAILMENT, "candidate_day"), notes=("status",)))
notice = RULES.add(Table("notice", ("event_id",), dataset="drp_events", notes=("notified_at", "basis")))

sample.rule("sample_mw", "MW", f"{PAPER} [1]", "The load in this hour of an eligible day", "load_hour.metered_mw")
raw.rule(
    "raw_baseline_mw",
    "MW",
    f"{PAPER} [1]",
    "Mean of the hour over the latest eligible days, without the highest and lowest values",
    """trimmed_mean(sample.sample_mw, drp.baseline_drop_highest, drp.baseline_drop_lowest)
       if count(sample.sample_mw) == drp.baseline_days else missing""",
    reading="curtailed days are replaced by reaching further back; a day needs data for the peak hours "
    "and for the other hours read on that day",
    because={candidate: _SEARCH},
)
calibration_hour.rule("actual_mw", "MW", f"{PAPER} [2]", "The load on the calibration day", "load_hour.metered_mw")
calibration_hour.rule("expected_mw", "MW", f"{PAPER} [2]", "The raw baseline of that hour", "raw.raw_baseline_mw")
calibration.rule(
    "load_ratio",
    "",
    f"{PAPER} [2]",
    "Load over raw baseline, in the hours before the notice's time of day",
    """1 if sum(calibration_hour.expected_mw) <= 0 or sum(calibration_hour.actual_mw) < 0
       else sum(calibration_hour.actual_mw) / sum(calibration_hour.expected_mw)""",
    reading="with no reservation's notice, notice is taken as 15:00 on the business day before; "
    "the calibration is 1 when its divisor is 0, or when either sum is negative, as at a site that exports",
    because={notice: ("event_id",), calibration_candidate: tuple(_CURTAILMENT)},
)
calibration.rule(
    "calibration_factor",
    "",
    f"{PAPER} [2]",
    "The ratio, within any limits",
    "capped(floored(load_ratio, drp.calibration_min), drp.calibration_max)",
    reading="the calibration has no limits unless drp.calibration_min or drp.calibration_max is given",
)
event_hour.rule(
    "baseline_mw",
    "MW",
    f"{PAPER} [3]",
    "What the load would have been",
    """unread.unmeasured_mw if exists(unread)
       else like_hour.raw_baseline_mw * day_of.adjustment_factor if exists(day_of)
       else raw.raw_baseline_mw * calibration.calibration_factor if exists(calibration) else raw.raw_baseline_mw""",
)


def _shaped(rows: pl.DataFrame, parameters: Parameters, **names: str) -> pl.DataFrame:
    """Add whole-number parameters, as they stand on each row's `event_day`."""
    return rows.with_columns(
        parameters.on(f"drp.{name}", rows["event_day"]).cast(pl.Int64).alias(column) for column, name in names.items()
    )


def _searches(hours: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """For each day that needs a raw baseline, the hours that its eligible days must have."""
    read = hours.group_by(*_SEARCH, "event_day", "meters_on").agg(needed=hour_bit(pl.col("hour_of_day")).bitwise_or())
    read = _shaped(
        read, parameters, count="baseline_days", lookback="lookback_days", start="peak_start_hour", end="peak_end_hour"
    )
    peak = (hour_bit(pl.col("end")) - hour_bit(pl.col("start"))).clip(0)
    return read.with_columns(pl.col("needed") | peak).drop("start", "end")


def measure(calculation: Calculation, meters: MeterSets, hours: pl.DataFrame, is_early: bool = False) -> None:
    """Put the event hours, with their baselines and readings. `hours` is as for `put_baselines`.

    It `is_early` if readings may be still to come, so that a day-of adjustment that lacks one is left out.
    """
    put_event_hours(calculation, meters.past, hours)
    sampled = put_baselines(calculation, meters, hours, hours.clear() if is_early else None)
    put_readings(calculation, meters, pl.concat([hours.filter(~pl.col("is_unread")).select(load_hour.key), sampled]))
    mark_dropped(calculation)


def put_baselines(
    calculation: Calculation, meters: MeterSets, hours: pl.DataFrame, shown: pl.DataFrame | None = None
) -> pl.DataFrame:
    """Give each curtailment its baseline, by the method in force on its day. Returns each load and hour that they read.

    `hours` are the event hours, each with its `meters_on` and whether it `is_unread`. A day with none read needs none.
    `shown` is given ahead of settlement, when the day's readings may be still to come. It has more hours to give a
    baseline for, in the same columns. They change nothing for the curtailed hours.
    """
    curtailed = hours.filter(IS_CURTAILMENT).filter(~pl.col("is_unread").all().over("load_id", "day"))
    none = curtailed.select(load_hour.key).clear()
    if curtailed.is_empty():
        return none
    methods = calculation.parameters.on("drp.baseline_method", curtailed["day"])
    if methods.has_nulls():
        calculation.hold(
            [
                f"the curtailment on {curtailed.filter(methods.is_null()).select(pl.min('day')).item()} needs a "
                "baseline, and drp.baseline_method has no built-in value after 2006; add a row under inbox/parameters/ "
                "that sets it to ten_in_ten, as in today's programs, or to paper, as in the 2006 white paper"
            ]
        )
    curtailed = with_meters(calculation, meters, curtailed.with_columns(method=methods))
    on_paper, on_like_days = (curtailed.filter(method=name).drop("method") for name in ("paper", "ten_in_ten"))
    shown = None if shown is None else shown.join(curtailed, on=SET, how="semi")
    found = []
    if on_paper.height:
        try:
            found.append(_put_papers(calculation, meters, on_paper if shown is None else on_paper.vstack(shown)))
        except Held as held:
            calculation.hold(held.reasons)
    if on_like_days.height:
        found.append(ten_in_ten.put_baselines(calculation, meters, on_like_days, shown))
    if not found:
        return none
    passed = pl.concat(days.select("load_id", "candidate_day", "status") for _, days in found)
    _warn_of_skipped(calculation, passed)
    _warn_of_unknown_past(calculation, meters.month, meters.past, passed)
    return pl.concat(hours for hours, _ in found)


def _put_papers(
    calculation: Calculation, meters: MeterSets, curtailed: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns each load and hour whose meters they read, and the days passed on the way."""
    eligibility, past = Eligibility(meters), meters.past
    event_hours = curtailed.select(*raw.key, "meters_on", event_day="day").unique()
    calibration_hours, searched = _put_calibrations(calculation, past, curtailed, eligibility)
    hours = pl.concat([event_hours, calibration_hours.select(event_hours.columns)]).unique(raw.key)
    candidates = eligibility.choose(_searches(hours, calculation.parameters), first_offset=1)
    used = candidates.filter(pl.col("status") == USED).select(*_SEARCH, sample_day="candidate_day")
    samples = at_hour(hours.select(*raw.key, "meters_on").join(used, on=_SEARCH), "sample_day", past)
    calculation.put(raw, hours)
    calculation.put(candidate, candidates)
    calculation.put(sample, samples)
    read = pl.concat([samples.select(load_hour.key), calibration_hours.select(load_hour.key)])
    return read, pl.concat([candidates, searched])


def _notices(past: History, curtailments: pl.DataFrame, parameters: Parameters) -> pl.DataFrame:
    """Each curtailment's `notified_at`, with the reservation's row if one gave it."""
    events = past.events.join(curtailments, on="event_id", how="semi").select(
        "event_id",
        "zone",
        "block_hours",
        begins="start",
        event_day=pl.col("start").dt.convert_time_zone(PACIFIC).dt.date(),
    )
    reservations = past.events.filter(pl.col("kind") == "reservation").drop_nulls("notified_at")
    given = (
        events.join(reservations.rename({"event_id": "reservation"}), on=["zone", "block_hours"])
        .filter(pl.col("begins").is_between("start", "end", closed="left"))
        .sort("notified_at", "reservation")
        .unique("event_id", keep="first")
        .select("event_id", "event_day", "notified_at", *SOURCE, basis="reservation " + pl.col("reservation"))
    )
    business = pl.when(pl.col("closed").is_null()).then("day")
    days_before = past.days.select(event_day="day", day_before=business.shift().forward_fill())
    others = _shaped(events.join(given, on="event_id", how="anti"), parameters, at="default_notice_hour").join(
        days_before, on="event_day"
    )
    default = (pl.col("day_before").cast(pl.Datetime("us")) + pl.duration(hours="at")).dt.replace_time_zone(PACIFIC)
    assumed = others.select(
        "event_id",
        "event_day",
        notified_at=default.dt.convert_time_zone("UTC"),
        basis=pl.lit("assumed: no reservation gave one"),
    )
    return pl.concat([given, assumed], how="diagonal")


def _put_calibrations(
    calculation: Calculation, past: History, curtailed: pl.DataFrame, eligibility: Eligibility
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns the calibration hours, and the days passed on the way to them."""
    parameters = calculation.parameters
    notices = _notices(past, curtailed, parameters)
    local = pl.col("notified_at").dt.convert_time_zone(PACIFIC)
    end = local.dt.hour().cast(pl.Int64) - pl.col("gap")
    windows = (
        _shaped(notices, parameters, length="calibration_hours", gap="calibration_gap_hours")
        .filter(pl.col("length") > 0)
        .select("event_id", "event_day", day=local.dt.date(), hour_of_day=pl.int_ranges(end - pl.col("length"), end))
        .explode("hour_of_day")
    )
    if windows.filter(pl.col("hour_of_day") < EARLIEST_HOUR).height:
        hold(["drp.calibration_hours and drp.calibration_gap_hours reach back past the day before; lower one"])
    hours = curtailed.group_by(_CURTAILMENT).agg(pl.col("meters_on").min()).join(windows, on="event_id")
    searched = eligibility.choose(_searches(hours, parameters).with_columns(count=1), first_offset=0)
    chosen = searched.filter(pl.col("status") == USED).select(*_CURTAILMENT, day="candidate_day")
    hours = at_hour(hours.drop("day").join(chosen, on=_CURTAILMENT), "day", past)
    calculation.put(notice, notices)
    calculation.put(calibration_candidate, searched.drop("day"))
    calculation.put(calibration, hours.select(*_CURTAILMENT, "event_day", calibration_day="day").unique())
    calculation.put(calibration_hour, hours)
    return hours, searched


def _warn_of_skipped(calculation: Calculation, candidates: pl.DataFrame) -> None:
    days = pl.col("candidate_day").unique().sort().cast(pl.String).str.join(", ")
    skipped = candidates.filter(pl.col("status") == NO_DATA).group_by("load_id").agg(days=days)
    warnings = skipped.join(calculation.get(site), on="load_id").select(
        pl.format("the baselines of {} skipped days with missing meter data: {}", "load_id", "days"), "party"
    )
    for text, party in warnings.iter_rows():
        calculation.warn(text, [party])


def _warn_of_unknown_past(calculation: Calculation, month: Month, past: History, candidates: pl.DataFrame) -> None:
    """A curtailment applies only to a nominated load, so with a month's nominations missing it applies to none."""
    nominated = month.inputs.rows("stg_drp_nominations", past.window)["month"]
    curtailed = past.events.filter(IS_CURTAILMENT).select(
        "zone",
        "block_hours",
        curtailment="event_id",
        candidate_day=pl.col("start").dt.convert_time_zone(PACIFIC).dt.date(),
    )
    unknown = curtailed.with_columns(month=pl.col("candidate_day").dt.strftime("%Y-%m")).filter(
        ~pl.col("month").is_in(nominated.implode())
    )
    used = candidates.filter(status=USED).join(
        calculation.get(site).select("load_id", "zone", "block_hours", "party"), on="load_id"
    )
    for name, when, party in (
        used.join(unknown, on=["zone", "block_hours", "candidate_day"])
        .select("curtailment", "month", "party")
        .unique()
        .iter_rows()
    ):
        calculation.note(
            f"baselines use the day of the curtailment {name}, since drp_nominations has no row for {when}", [party]
        )


def mark_dropped(calculation: Calculation) -> None:
    """Note which values each trimmed mean leaves out."""
    if not calculation.has(sample):
        return
    shapes = _shaped(
        calculation.get(raw),
        calculation.parameters,
        high="baseline_drop_highest",
        low="baseline_drop_lowest",
        days="baseline_days",
    )
    if shapes.filter(pl.col("high") + pl.col("low") >= pl.col("days")).height:
        hold(["drp.baseline_drop_highest and drp.baseline_drop_lowest leave none of drp.baseline_days; lower them"])
    # Samples are in key order, so each baseline's are the next `days` rows.
    shapes = shapes.select("high", "low", "days").with_row_index("baseline")
    values = shapes.select(pl.all().repeat_by("days").explode()).with_columns(
        calculation.get(sample, "sample_mw")["sample_mw"]
    )
    rank = pl.col("sample_mw").rank("ordinal").over("baseline")
    use = (
        pl.when(rank <= pl.col("low"))
        .then(pl.lit("dropped: lowest"))
        .when(rank > pl.col("days") - pl.col("high"))
        .then(pl.lit("dropped: highest"))
        .otherwise(pl.lit(USED))
    )
    calculation.annotate(sample, values.select(use=use).to_series())
