"""What makes one program's inputs suspicious, though not wrong: a measure over dbt's models, with its plausible range.

A query gives `month`, `subject` and `measure`. It may give the `place` of a row or the `day` of a meter's readings, and
the party or the subject of a line that it `concerns`, whose statement then shows it. Each program lists its own as
`SUSPICIONS` in its `checks.py`; this module has the parts that they share.

A `checks.py` may also declare `OCCASIONAL`, which gives for a monthly dataset the SQL for rows that only some months
have, and `cut_by_limits(sheet, party)`, which gives the dollars that annual limits took from a party's month.
"""

import importlib
import re
from dataclasses import dataclass
from typing import Any

from validations.programs import PROGRAMS_DIR

PLACE = "{'src_file': src_file, 'src_part': src_part, 'src_row': src_row}"
MONTHS = "(select unnest($months) as month)"
CHECK_THE_UNIT = "Check the rows, and whether kWh are given as MWh."


@dataclass(frozen=True)
class Suspicion:
    name: str
    sql: str
    # Worded with the query's columns, such as {subject} and {measure}.
    sentence: str
    low: float | None = None
    high: float | None = None
    remedy: str = ""
    # The dataset that `month` is of, where later months may look back to it.
    dataset: str = ""
    # The dataset whose lack of rows it contradicts. If that lack is a finding too, the two are told as one.
    lacking: str = ""

    @property
    def models(self) -> set[str]:
        """The dbt models that its query reads."""
        return set(re.findall(r"\b(?:stg|int)_\w+", self.sql))

    @property
    def limits(self) -> str:
        ends = (("below", self.low), ("above", self.high))
        return " or ".join(f"{side} {limit:,g}" for side, limit in ends if limit is not None)

    @property
    def pattern(self) -> str:
        """Its sentence, with N for the measure."""
        return re.sub(
            r"\{(\w+)[^}]*\}",
            lambda found: {"measure": "N", "subject": "X"}.get(found[1], f"a {found[1]}"),
            self.sentence,
        )

    @property
    def in_words(self) -> str:
        return f"{self.pattern[0].upper()}{self.pattern[1:]}, where N is {self.limits}"


def local_month(instant: str, zone: str) -> str:
    """Converting to a time zone is slow, and changes the month only within a day of its start or end."""
    local = f"timezone('{zone}', timezone('UTC', {instant}))"
    return f"strftime(if(day({instant}) between 2 and 27, {instant}, {local}), '%Y-%m')"


def hourly(model: str, zone: str, subject: str, value: str, oddness: str, concerns: str = "null") -> str:
    """Each month's oddest value."""
    return f"""
        select {local_month("hour", zone)} as month, {subject} as subject, {concerns} as concerns,
               arg_max({value}, ({oddness}, hour)) as measure, arg_max({PLACE}, ({oddness}, hour)) as place
        from {model}
        group by all"""


def by_meter(meters: str, measure: str, oddness: str, days: str = "int_meter_days") -> str:
    """`meters` gives each `meter_id`, and the subject that it `concerns`."""
    return f"""
        select strftime(oddest, '%Y-%m') as month, meter_id as subject, concerns, measure, oddest as day
        from (
            select meter_id, concerns, {measure} as measure,
                   first(day order by {oddness} desc nulls last, day) as oddest
            from {days} join ({meters}) using (meter_id) group by meter_id, concerns, last_day(day))"""


def flat_days(meters: str, condition: str = "true") -> str:
    is_flat = f"(hours >= 23 and min_mwh = max_mwh and {condition})"
    return by_meter(meters, f"count(*) filter (where {is_flat})", is_flat)


def _by_index(used: str, measure: str) -> str:
    """Over the publications of the indices that a program uses, in the months that it prices."""
    return f"""
        select strftime(date, '%Y-%m') as month, "index" as subject, max(measure) as measure,
               first({PLACE} order by measure desc nulls last, date) as place
        from (
            select *, {measure} as measure from stg_fuel_indices semi join {used} using ("index")
            window series as (partition by "index" order by date)
        ) semi join (select "index", published as date from {used}) using ("index", date)
        group by all"""


_SPIKE = (
    "greatest(price / median(price) over (series rows between 5 preceding and 5 following), "
    "median(price) over (series rows between 5 preceding and 5 following) / price)"
)
_UNCHANGED = (
    "if(count(*) over (series rows 5 preceding) = 6 "
    "and min(price) over (series rows 5 preceding) = max(price) over (series rows 5 preceding), 1, 0)"
)


def fuel_suspicions(used: str) -> tuple[Suspicion, ...]:
    """`used` is the model, or the query, of the publications that price the program's days."""
    return tuple(
        Suspicion(name, _by_index(used, measure), sentence, high=high, remedy=remedy, dataset="fuel_indices")
        for name, measure, sentence, high, remedy in (
            (
                "fuel_price_spike",
                _SPIKE,
                "a price of {subject} in {month} differs from those around it by a factor of {measure:,.1f}",
                4,
                "Check it, and its unit.",
            ),
            (
                "stale_index",
                _UNCHANGED,
                "{subject} has the same price in six publications running in {month}",
                0,
                "If it was copied forward, give the published prices.",
            ),
            (
                "index_gap",
                "lead(date) over series - date",
                "{subject} has no publication for {measure:.0f} days from one in {month}",
                6,
                "If some are missing, add them under inbox/fuel_indices/.",
            ),
        )
    )


OUTAGE_SUSPICIONS = (
    Suspicion(
        "no_outage_rows",
        f"""select month, 'outages' as subject, (
                    exists (from raw.files where lower(name) like '%outages/%')
                    or exists (from raw.outages where src_file in (select file_id from raw.files) limit 1)
                )::integer as measure from {MONTHS} where exists (from stg_resources)""",
        "there is no file of outages, so every resource counts as fully available",
        low=1,
        remedy="Add one under inbox/outages/. If there were none, its header is enough.",
    ),
    Suspicion(
        "outage_above_pmax",
        f"""select month, resource_id as subject, max(curtailed_mw / pmax_mw) as measure,
                       first({PLACE} order by curtailed_mw desc, start) as place
                from int_outage_spans
                join (select resource_id, pmax_mw from stg_resources where pmax_mw > 0) using (resource_id)
                where src_file in (select file_id from raw.files where own) group by all""",
        "an outage of {subject} in {month} is {measure:,.1f} times its PMax",
        high=1.5,
        remedy="Check the outage's resource and MW, and pmax_mw in resources.",
    ),
)


def declared(program: str, name: str, default: Any) -> Any:
    """Returns what a program's `checks.py` declares under this name. The name, and the file itself, are optional."""
    if not (PROGRAMS_DIR / program / "checks.py").exists():
        return default
    return getattr(importlib.import_module(f"assets.programs.{program}.checks"), name, default)


def suspicions_of(program: str) -> list[Suspicion]:
    return list(declared(program, "SUSPICIONS", ()))
