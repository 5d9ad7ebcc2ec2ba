"""Pay-for-Performance datasets."""

from dataclasses import replace

import polars as pl

from validations.declare import MONTH, PARTY, SUBJECT, Column, Dataset, RowRule, amount, identifier, quantity

_PFP = ("pfp",)
_RESOURCE = identifier("resource_id", "The subject of its lines", "UNIT_A", refers="obligated resource")
_ZONE = identifier("capacity_zone", "The capacity zone", "Rest-of-Pool", refers="obligated zone", must_match="false")
_INTERVAL = Column("interval_start", "instant", "Start of the five minutes", "2025-07-15 18:05", key=True)
_IN_STEP = RowRule(
    "interval_start", pl.col("interval_start").dt.epoch("s") % 300 == 0, "must begin a five-minute interval"
)

DATASETS = (
    Dataset(
        "pfp_obligations",
        "Each resource's capacity supply obligation for a month.",
        _PFP,
        (
            MONTH,
            replace(_RESOURCE, refers="", declares=("obligated resource", SUBJECT)),
            identifier("owner", "The party that is paid", "Example Power", key=False, declares=(PARTY,)),
            replace(_ZONE, key=False, refers="", declares=("obligated zone",)),
            quantity("cso_mw", "MW", "Capacity supply obligation", "500"),
            amount("fca_payment", "$", "The month's auction payment", "1295500"),
            quantity("clearing_price", "$/kW-month", "Capacity clearing price", "2.591"),
            amount("net_bilateral", "$", "Net of bilateral trades", optional=True, varies=True),
            amount("net_reconfiguration", "$", "Net of reconfiguration auctions", optional=True, varies=True),
        ),
    ),
    Dataset(
        "pfp_scarcity",
        "The five-minute intervals of a Capacity Scarcity Condition. One in the whole pool has a row for each zone.",
        _PFP,
        (
            _ZONE,
            _INTERVAL,
            quantity(
                "balancing_ratio", "", "Capacity Balancing Ratio", "0.92", maximum=5, usual=(0.2, 1.5), varies=True
            ),
        ),
        (_IN_STEP,),
        sparse=True,
        # The ISO's list has zones in which the user has no resource.
        used_if="false",
        interval_minutes=5,
    ),
    Dataset(
        "pfp_performance",
        "What each resource provided in its zone's scarcity intervals. Other intervals are not read.",
        _PFP,
        (_RESOURCE, _INTERVAL, amount("provided_mw", "MW", "Output plus reserves", "480.5", varies=True)),
        (_IN_STEP,),
        series=True,
        interval_minutes=5,
    ),
    Dataset(
        "pfp_pool",
        "The surplus or deficiency of performance payments that the ISO shares out in a zone. It may be left out.",
        _PFP,
        (
            MONTH,
            _ZONE,
            amount("amount", "$", "What is shared out; negative for a deficiency", "-250000", varies=True),
            quantity("cso_mw", "MW", "All the obligations that share it", "30000", usual=(0, 45_000)),
        ),
        (RowRule("cso_mw", pl.col("cso_mw") > 0, "must be more than 0"),),
        sparse=True,
        used_if="false",
    ),
)
