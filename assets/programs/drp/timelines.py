"""When nominations, reservations and curtailments close, and which rows came late."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.parameters import Parameters
from assets.determinants.rulebook import RuleBook, Table
from assets.determinants.sheet import Sheet
from assets.determinants.wording import show
from assets.programs.common.periods import Period
from assets.programs.common.program import Inputs, Month, new_calculation
from assets.programs.drp import business_days
from assets.programs.drp.tables import ahc, nomination, site
from validations.declare import INSTANT, PACIFIC

RULES = RuleBook("drp_deadlines", PACIFIC, title="Deadlines")
RESULTS = ["opens", "closes"]
result = RULES.add(Table("result", ("day", "market")))
# Far enough back for any count of business days that the parameters allow.
_REACH = timedelta(days=45)


def _at(day: date, hour: float) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(PACIFIC)) + timedelta(hours=hour)


class Deadlines:
    def __init__(self, month: Month, parameters: Parameters) -> None:
        days = business_days.calendar(month, month.period.since(month.period.first_day - _REACH))
        self.business: list[date] = days.filter(pl.col("closed").is_null())["day"].to_list()
        self._first, self._parameters = month.period.first_day, parameters

    def _before(self, day: date, count: float = 1) -> date:
        return [other for other in self.business if other < day][-int(count)]

    def _value(self, name: str, day: date) -> float:
        return self._parameters.value(f"drp.{name}", day)

    def monthly(self) -> tuple[datetime, datetime]:
        """When the month's nominations open, and the last minute before they close."""
        opens, closes = (
            self._before(self._first, self._value(f"monthly_{end}_days", self._first)) for end in ("open", "close")
        )
        return _at(opens, 0), _at(closes, 24) - timedelta(minutes=1)

    def nomination(self, day: date) -> datetime:
        return _at(self._before(day), self._value("nomination_close_hour", day))

    def reservation(self, day: date) -> datetime:
        return _at(self._before(day), self._value("reservation_close_hour", day))

    def reservation_notice(self, day: date) -> datetime:
        return self.reservation(day) + timedelta(minutes=self._value("reservation_notice_minutes", day))

    def curtailment(self, start: datetime) -> datetime:
        """Its notice is due then too."""
        return start - timedelta(
            minutes=self._value("curtailment_lead_minutes", start.astimezone(ZoneInfo(PACIFIC)).date())
        )

    def notice(self, kind: str, start: datetime) -> datetime:
        return (
            self.curtailment(start)
            if kind == "curtailment"
            else self.reservation_notice(start.astimezone(ZoneInfo(PACIFIC)).date())
        )


def deadlines(inputs: Inputs, month: str, hour: int | None) -> Sheet:
    period = Period.of_month(month, PACIFIC)
    calculation = new_calculation(RULES, inputs, period)
    due = Deadlines(Month(inputs, period), calculation.parameters)
    rows: list[tuple[date, str, datetime | None, datetime]] = [
        (period.first_day, "1. monthly nomination", *due.monthly())
    ]
    for day in (day for day in due.business if day >= period.first_day):
        first = int(calculation.parameters.value("drp.peak_start_hour", day)) if hour is None else hour
        rows += [
            (day, "2. hourly nomination", None, due.nomination(day)),
            (day, "3. reservation", None, due.reservation(day)),
            (day, f"4. curtailment from {first:02}:00", None, due.curtailment(_at(day, first))),
        ]
    schema = {"day": pl.Date(), "market": pl.String(), "opens": INSTANT, "closes": INSTANT}
    calculation.put(result, pl.DataFrame(rows, schema=schema, orient="row"))
    return calculation.with_rows(result)


def _is_late(given: datetime, deadline: datetime) -> bool:
    """A deadline is a minute, all of which is in time."""
    return given >= deadline + timedelta(minutes=1)


def paper_applies(calculation: Calculation, month: Month) -> bool:
    """Say whether the 2006 paper's deadlines and limits apply. They do not in a month that ends under ten-in-ten."""
    return calculation.parameters.value("drp.baseline_method", month.period.last_day) != "ten_in_ten"


def warn_of_late_rows(calculation: Calculation, month: Month) -> None:
    if not paper_applies(calculation, month):
        return
    loads, events = calculation.get(site), month.rows("stg_drp_events").filter(pl.col("kind") != "meter_test")
    submitted = {
        table: calculation.get(table).drop_nulls("submitted_at").join(loads.select("load_id", "party"), on="load_id")
        for table in (nomination, ahc)
        if calculation.has(table) and calculation.get(table)["submitted_at"].count()
    }
    events = events.filter(pl.col("submitted_at").is_not_null() | pl.col("notified_at").is_not_null())
    if not submitted and events.is_empty():
        return
    due = Deadlines(month, calculation.parameters)
    if nomination in submitted:
        opens, closes = due.monthly()
        for name, at, party in submitted[nomination].select("load_id", "submitted_at", "party").iter_rows():
            if at < opens or _is_late(at, closes):
                window = f"{opens:%Y-%m-%d} through {closes:%Y-%m-%d}"
                calculation.warn(
                    f"the monthly nomination of {name} was submitted at {show(at, PACIFIC)}, outside {window}", [party]
                )
    if ahc in submitted:
        day = pl.col("hour").dt.convert_time_zone(PACIFIC).dt.date()
        latest = submitted[ahc].group_by("load_id", "party", day=day).agg(pl.col("submitted_at").max())
        for name, party, when, at in latest.iter_rows():
            if _is_late(at, closes := due.nomination(when)):
                calculation.warn(f"the AHC of {name} for {when} was submitted at {_after(at, closes)}", [party])
    for event in events.to_dicts():
        kind, start = event["kind"], event["start"]
        closes = (
            due.curtailment(start)
            if kind == "curtailment"
            else due.reservation(start.astimezone(ZoneInfo(PACIFIC)).date())
        )
        parties = loads.filter(zone=event["zone"], block_hours=event["block_hours"])["party"].unique()
        for column, deadline in (("submitted_at", closes), ("notified_at", due.notice(kind, start))):
            if event[column] and _is_late(event[column], deadline):
                calculation.warn(
                    f"the {kind} {event['event_id']} was {column.replace('_', ' ')} {_after(event[column], deadline)}",
                    parties,
                )


def _after(given: datetime, deadline: datetime) -> str:
    return f"{show(given, PACIFIC)}, after its deadline of {show(deadline, PACIFIC)}"
