"""Times the DRP baselines against a plain pandas version, and checks that the two agree."""

import time
from datetime import timedelta

import holidays
import pandas as pd
import polars as pl

from assets.programs import drp
from assets.programs.common.periods import Period
from assets.programs.common.program import Month, new_calculation
from assets.programs.drp.tables import event_hour
from orchestration.dry_runs import rehearsed_inputs
from tests.benchmarks.large_year import MONTHS, YEAR
from validations.declare import PACIFIC


def with_capsettle(workspace):
    """From the readings in the warehouse, with every row's lineage and every skipped day."""
    found = []
    with rehearsed_inputs(workspace, lambda _: None, (), "drp") as (inputs, _):
        started = time.perf_counter()
        for name in MONTHS:
            month = Month(inputs, Period.of_month(name, PACIFIC))
            calculation = new_calculation(drp.RULES, inputs, month.period)
            drp.PROGRAM.calculate(calculation, month)
            if calculation.has(event_hour):
                found.append(calculation.get(event_hour, "baseline_mw").select("load_id", "hour", "baseline_mw"))
        seconds = time.perf_counter() - started
    return seconds, {(load, hour): mw for load, hour, mw in pl.concat(found).rows()}


def with_pandas(inbox):
    """As an analyst would write it: sum to hours, then go load by load and event by event. Reading is not timed."""
    readings = pd.concat(pd.read_csv(path) for path in sorted(inbox.glob("meter_data/drp_*.csv")))
    codes, stamps = pd.factorize(readings["interval_start"])
    readings["interval_start"] = pd.to_datetime(stamps, utc=True).take(codes)
    meters, loads, called = (
        pd.read_csv(inbox / name / f"{name}.csv") for name in ("drp_meters", "drp_loads", "drp_events")
    )
    called = called[called["kind"] == "curtailment"].assign(start=lambda e: pd.to_datetime(e["start"]))
    closed = holidays.country_holidays("US", subdiv="CA", years=YEAR)
    started = time.perf_counter()
    readings = readings.merge(meters, on="meter_id")
    hourly = (
        readings.groupby(["load_id", readings["interval_start"].dt.floor("h")])["kwh"].sum().div(1000).reset_index()
    )
    local = hourly["interval_start"].dt.tz_convert(PACIFIC)
    hourly = hourly.assign(day=local.dt.tz_localize(None).dt.normalize(), hour=local.dt.hour)
    zones, found = loads.set_index("load_id")["zone"], {}
    for load, own in hourly.groupby("load_id"):
        table = own.pivot_table(index="day", columns="hour", values="kwh")
        starts = called.loc[called["zone"] == zones[load], "start"]
        peak = table.loc[:, 11:18].dropna()
        eligible = [day for day in peak.index if day.weekday() < 5 and day not in closed]
        peak = peak.loc[peak.index.isin(eligible) & ~peak.index.isin(starts.dt.normalize())]

        def raw(day, hour, peak=peak):
            return peak.loc[peak.index < day, hour].tail(10).sort_values().iloc[1:-1].mean()

        # No capacity is nominated on a holiday, so an event then does not apply.
        for start in (start for start in starts if start not in closed):
            day = start.normalize()
            known = peak.index[peak.index <= day - timedelta(days=1)][-1]
            calibration = sum(peak.loc[known, hour] for hour in (12, 13, 14)) / sum(
                raw(known, hour) for hour in (12, 13, 14)
            )
            for hour in range(13, 18):
                found[load, day + timedelta(hours=hour)] = raw(day, hour) * calibration
    seconds = time.perf_counter() - started
    return seconds, {
        (load, hour.tz_localize(PACIFIC).tz_convert("UTC").to_pydatetime()): mw for (load, hour), mw in found.items()
    }


def compare(workspace):
    """Return our seconds and those of pandas."""
    (ours, computed), (theirs, expected) = with_capsettle(workspace), with_pandas(workspace.inbox)
    assert computed.keys() == expected.keys()
    assert all(abs(computed[key] - expected[key]) < 1e-9 for key in expected)
    return ours, theirs
