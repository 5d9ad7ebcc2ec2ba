"""What a DRP statement says in words: a customer's events and dollars, and what was done to the readings."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from assets.programs.common.figures import Line, number
from assets.programs.common.presentation.overview import Overview
from assets.programs.common.presentation.pages import render
from assets.programs.common.presentation.party_lines import PartyLines
from assets.programs.drp.party_hours import curtailed, rows_of, shares_of, site_hours, sites_of

_TEMPLATE = Path(__file__).with_name("templates") / "customer.html"
_SITES_NOTED = 20


def overview(statement: PartyLines) -> Overview | None:
    """Return the opening of a customer's statement. An aggregator that is its own customer keeps the usual one."""
    shares = shares_of(statement)
    if shares.is_empty() or statement.own("load").height or statement.own("portfolio").height:
        return None
    hours = curtailed(statement, site_hours(statement, shares.select("load_id")))
    sites = [_site(Line(statement.lineage, "customer", row), hours) for row in shares.sort("load_id").to_dicts()]
    senders = ", ".join(sorted({site["pool"]["party"] for site in sites}))
    return Overview(f"Demand response statement from {senders}", render(_TEMPLATE, sites=sites))


def _site(share: Line, hours: pl.DataFrame) -> dict[str, Any]:
    stake = share.parent("stake")
    events = []
    if hours.height:
        events = (
            hours.filter(load_id=share["load_id"])
            .group_by("event_id", maintain_order=True)
            .agg(
                (pl.col("promised_mw", "baseline_mw", "metered_mw", "curtailed_mw").mean() * 1000).name.map(_in_kw),
                start=pl.col("hour").min(),
                end=pl.col("hour").max() + pl.duration(hours=1),
                kwh=1000 * pl.col("curtailed_mw").sum(),
                unread=pl.col("is_unread").sum(),
            )
            .to_dicts()
        )
    return {"share": share.row, "stake": stake.row, "pool": stake.parent("pool").row, "events": events}


def _in_kw(name: str) -> str:
    return name.replace("_mw", "_kw")


def notes(statement: PartyLines) -> Iterator[str]:
    """Say how much was left out as exports, and how much was estimated, for the party's own loads."""
    sites = sites_of(statement)
    for table, key, column, sentence in (
        (
            "meter_hour",
            "hour",
            "export_left_out_mw",
            "{name} exported {kwh} kWh in the hours that its events and baselines read. That is left out: a meter's "
            "hour of net export counts as 0",
        ),
        (
            "gap",
            "gap_start",
            "estimated_mwh",
            "{name} has short gaps in its readings, filled with an estimate of {kwh} kWh",
        ),
    ):
        if (rows := rows_of(statement, table, sites)).is_empty() or column not in rows.columns:
            continue
        distinct = rows.filter(pl.col(column) != 0).unique(["load_id", "meter_id", key])
        totals = distinct.group_by("load_id").agg(pl.col(column).sum()).sort("load_id")
        named, rest = totals.head(_SITES_NOTED).rows(), totals.slice(_SITES_NOTED)
        named += [(f"The rest, a group of {rest.height:,} loads,", rest[column].sum())] * bool(rest.height)
        yield from (sentence.format(name=name, kwh=number(1000 * mwh, most=1)) for name, mwh in named)
