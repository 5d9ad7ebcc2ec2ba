"""DRP datasets."""

from dataclasses import replace

import polars as pl

from validations.declare import (
    FROM_MONTH,
    HOUR,
    HOURLY,
    MONTH,
    PARTY,
    SUBJECT,
    Column,
    Dataset,
    RowRule,
    amount,
    fraction,
    identifier,
    on_the_hour,
    quantity,
)

_DRP = ("drp",)
_LOAD = identifier("load_id", "The load", "LOAD_1", refers="load")
_AGGREGATOR = identifier(
    "aggregator", "The party that is paid", "Example Aggregator", key=False, declares=("aggregator", PARTY)
)
_ZONE = Column("zone", "text", "Demand zone", "SCE1", choices=("PGE3", "PGE4", "SCE1", "SDG1"))
_BLOCK = Column("block_hours", "integer", "Longest call", "3", "h", choices=(3, 5, 8))
_SUBMITTED = Column(
    "submitted_at", "instant", "When it was entered, to check against its deadline", optional=True, rare=True
)

DATASETS = (
    Dataset(
        "drp_loads",
        "Loads enrolled in the program.",
        _DRP,
        (
            replace(_LOAD, refers="", declares=("load", SUBJECT)),
            replace(_AGGREGATOR, dated_by="drp_aggregators"),
            _ZONE,
            _BLOCK,
            Column("access", "text", "Direct access pays the schedule fee", "bundled", choices=("bundled", "direct")),
            Column("flat", "boolean", "True if not temperature-dependent", optional=True),
            Column("esp", "text", "A direct-access load's energy service provider", optional=True, rare=True),
            Column("utility", "text", "The utility that takes its energy in a curtailment", optional=True, rare=True),
            Column("customer", "text", "The end-use customer", optional=True, rare=True),
            fraction("pass_through", "The customer's share of the load's net", rare=True),
        ),
    ),
    Dataset(
        "drp_bands",
        "Performance bands. A month takes the rows of the latest `from_month` on or before it.",
        _DRP,
        (
            replace(FROM_MONTH, doc="The first month of these bands"),
            amount("from_ratio", "", "The least performance ratio in the band", "0.75", key=True, maximum=10),
            amount("intercept", "", "The factor is this, plus slope × ratio", "0", maximum=10, varies=True),
            amount("slope", "", "The factor's rise with the ratio", "1", maximum=10, varies=True),
        ),
        special=True,
    ),
    Dataset(
        "drp_buyers",
        "Who bears the program's cost in a zone. A zone with no row has no `program_cost` line.",
        _DRP,
        (
            replace(_ZONE, key=True),
            identifier("buyer", "The party that is charged", "Example Utility", key=False, declares=(PARTY,)),
        ),
        special=True,
    ),
    Dataset(
        "drp_aggregators",
        "Changes of a load's aggregator. The months before the first stay with the aggregator in `drp_loads`.",
        _DRP,
        (_LOAD, FROM_MONTH, replace(_AGGREGATOR, refers="aggregator", must_match="false")),
        special=True,
    ),
    Dataset(
        "drp_meters",
        "The meters of each load.",
        _DRP,
        (identifier("meter_id", "As in `meter_data`", "M-001", declares=("meter",)), replace(_LOAD, key=False)),
    ),
    Dataset(
        "drp_prices",
        "Contract prices.",
        _DRP,
        (
            MONTH,
            replace(_BLOCK, key=True),
            Column(
                "aggregator",
                "text",
                "Empty for all those without a row of their own",
                key=True,
                optional=True,
                refers="aggregator",
            ),
            quantity("mnc_price", "$/MW-month", "For monthly nominated capacity", "8500", usual=(100, 100_000)),
            quantity("ahc_price", "$/MW-hour", "For additional hourly capacity", "48.30", usual=(0, 2000)),
            quantity("energy_price", "$/MWh", "For curtailed energy", "80", usual=(1, 2000)),
            quantity(
                "schedule_fee",
                "$/hour",
                "For each curtailment hour of a direct-access load",
                "12.50",
                maximum=10_000,
                usual=(0, 500),
            ),
        ),
    ),
    Dataset(
        "drp_nominations",
        "Monthly nominated capacity (MNC).",
        _DRP,
        (MONTH, _LOAD, quantity("mnc_mw", "MW", "Nominated capacity", "2.4", usual=(0, 500)), _SUBMITTED),
    ),
    Dataset(
        "drp_hourly_nominations",
        "Additional hourly capacity (AHC).",
        _DRP,
        (_LOAD, HOUR, quantity("ahc_mw", "MW", "Nominated capacity", "1.0", usual=(0, 500)), _SUBMITTED),
        (HOURLY,),
        sparse=True,
    ),
    Dataset(
        "drp_events",
        "Reservations, curtailments and meter tests.",
        _DRP,
        (
            identifier("event_id", "The event", "E-1", is_label=True),
            Column("kind", "text", "What it is", "curtailment", choices=("reservation", "curtailment", "meter_test")),
            _ZONE,
            _BLOCK,
            Column("start", "instant", "Start, on the hour", "2016-08-11 14:00"),
            Column("end", "instant", "End (exclusive), on the hour", "2016-08-11 17:00"),
            Column("notified_at", "instant", "When it was announced to the aggregators", optional=True),
            _SUBMITTED,
        ),
        (
            RowRule("end", pl.col("end") > pl.col("start"), "must be after start"),
            RowRule("end", pl.col("end") - pl.col("start") <= pl.duration(days=7), "is over a week after start"),
            RowRule("notified_at", pl.col("notified_at") < pl.col("end"), "must be before the event ends"),
            on_the_hour("start"),
            on_the_hour("end"),
        ),
        sparse=True,
        used_if="kind != 'reservation'",
    ),
    Dataset(
        "caiso_prices",
        "Hourly zonal energy prices. DRP uses the real-time ones, unless `drp.price_market` says otherwise.",
        _DRP,
        (
            identifier("location", "NP15, ZP26 or SP15", "SP15", refers="CAISO location", must_match="false"),
            HOUR,
            amount("price", "$/MWh", "Price", "112.40"),
            Column("market", "text", "Empty for real time", key=True, optional=True, choices=("day_ahead",), rare=True),
        ),
        (HOURLY,),
        series=True,
        averaged=True,
    ),
    Dataset(
        "holidays",
        "Days to add to California's public holidays, or to take out of them.",
        _DRP,
        (
            Column("date", "date", "The day", "2016-12-23", key=True),
            Column("is_holiday", "boolean", "False takes a built-in holiday out; true if empty", "true", optional=True),
            Column("public_holiday", "text", "Its name, for explanations", optional=True, rare=True),
        ),
    ),
)
