"""The checks that a program declares for itself, in its `checks.py`."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from assets.findings.inspection import Inspection, cite
from assets.findings.oddity import Oddity, Question
from validations.datasets import DATASETS
from validations.suspicions import PLACE, Suspicion, suspicions_of

_LARGEST = 1e18


def questions(inspection: Inspection) -> Iterator[Question]:
    for suspicion in suspicions_of(inspection.program):
        sql = f"""
            select * replace (measure::double as measure) from ({suspicion.sql})
            where measure is not null order by month, subject"""
        sql = sql.replace("$months", f"{inspection.months}::varchar[]")
        rows = inspection.query(sql)
        read = [month for month in rows["month"].unique() if _months(inspection, suspicion, month)]
        finite = pl.col("measure").fill_nan(0).clip(-_LARGEST, _LARGEST).alias(suspicion.name)
        yield Question(
            suspicion.name,
            suspicion.in_words,
            "ExpectColumnValuesToBeBetween",
            {"column": suspicion.name, "min_value": suspicion.low, "max_value": suspicion.high},
            rows.filter(pl.col("month").is_in(read)).with_columns(finite),
            [suspicion.name],
            partial(_oddities, inspection, suspicion),
        )


def _months(inspection: Inspection, suspicion: Suspicion, month: str) -> list[str]:
    if not suspicion.dataset:
        return [month] if month in inspection.months else []
    return inspection.touched(DATASETS[suspicion.dataset], [(month, month)])


def _first_readings(inspection: Inspection, rows: pl.DataFrame) -> pl.DataFrame:
    """A meter's measures come from its days, which have no rows. This finds the most extreme reading of each day."""
    inspection.connection.register("sought", rows.select("subject", "day").unique())
    places = inspection.query(f"""
        select subject, day, first({PLACE} order by abs(quantity / per_mwh) desc, interval_start) as place
        from sought join int_days using (day)
        join stg_meter_data on meter_id = subject and interval_start >= day_start and interval_start < day_end
        where time_zone = '{inspection.profile.time_zone}' group by all""")
    return rows.join(places, on=["subject", "day"], how="left", maintain_order="left")


def _oddities(inspection: Inspection, suspicion: Suspicion, rows: pl.DataFrame) -> Iterator[Oddity]:
    for row in (_first_readings(inspection, rows) if "day" in rows.columns else rows).iter_rows(named=True):
        place, said = row.get("place"), suspicion.sentence.format(**row)
        where = (
            f"{cite(place | {'file': inspection.ledger.file_name(place['src_file'])})}: "
            if place and place["src_file"]
            else ""
        )
        for month in _months(inspection, suspicion, row["month"]):
            party = inspection.party_of(month, row.get("concerns"))
            yield Oddity(
                suspicion.name,
                [month],
                where + said,
                suspicion.remedy,
                said,
                suspicion.lacking,
                group=row["month"] if "{month}" in suspicion.sentence else suspicion.name,
                label=row["subject"],
                bears_on=inspection.bearing(party),
                party=party,
                notice=said if party else "",
            )
