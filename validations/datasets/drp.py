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
    in_order,
    on_the_hour,
    quantity,
)

_DRP = ("drp",)
_LOAD = identifier("load_id", "The load", "LOAD_1", refers="load")
_AGGREGATOR = identifier(
    "aggregator", "The party that is paid", "Example Aggregator", key=False, declares=("aggregator", PARTY)
)
_ZONE = identifier(
    "zone", "Demand zone or Sub-LAP, as in `drp_loads`", "SCE1", key=False, refers="demand zone", must_match="false"
)
_BLOCK = Column("block_hours", "integer", "Longest call", "3", "h", minimum=1, maximum=24)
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
            replace(_ZONE, doc="Demand zone or Sub-LAP", refers="", declares=("demand zone", "CAISO location")),
            _BLOCK,
            Column(
                "access",
                "text",
                "Direct access pays the schedule fee; bundled if empty",
                "bundled",
                optional=True,
                choices=("bundled", "direct"),
            ),
            Column(
                "portfolio",
                "text",
                "Loads with the same portfolio are settled as one",
                optional=True,
                declares=(SUBJECT,),
            ),
            Column("flat", "boolean", "True if not temperature-dependent", optional=True),
            Column("esp", "text", "A direct-access load's energy service provider", optional=True, rare=True),
            Column("utility", "text", "The utility that takes its energy in a curtailment", optional=True, rare=True),
            Column(
                "customer",
                "text",
                "The end-use customer, for `drp customers` only",
                optional=True,
                rare=True,
                dated_by="drp_customers",
            ),
            fraction("pass_through", "That customer's share of the load's net", rare=True, dated_by="drp_customers"),
        ),
    ),
    Dataset(
        "drp_customers",
        "Each load's customer, who gets a `customer_share` line. A month takes the latest row on or before it.",
        _DRP,
        (
            _LOAD,
            replace(FROM_MONTH, doc="The first month of this customer and share"),
            identifier(
                "customer",
                "The party that is paid the share",
                "Example Customer",
                key=False,
                declares=(PARTY,),
                dated_by="drp_customers",
            ),
            quantity("share", "", "Of the load's part of the net", "0.75", maximum=1, dated_by="drp_customers"),
        ),
        special=True,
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
        "The meters of each load. A meter may have several rows, whose days do not overlap.",
        _DRP,
        (
            identifier("meter_id", "As in `meter_data`", "M-001", declares=("meter",)),
            replace(_LOAD, key=False),
            Column("start_date", "date", "Its first day in the load; always, if empty", key=True, optional=True),
            Column("end_date", "date", "Its last day in the load, if it has left", optional=True),
            Column(
                "replaces", "text", "The meter whose readings it takes before its start", optional=True, refers="meter"
            ),
        ),
        (
            in_order("start_date", "end_date"),
            RowRule(
                "replaces",
                pl.col("replaces").is_null() | pl.col("start_date").is_not_null(),
                "needs a start_date, the new meter's first day",
            ),
            RowRule("replaces", pl.col("replaces") != pl.col("meter_id"), "must be another meter"),
        ),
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
            quantity(
                "ahc_price", "$/MW-hour", "For additional hourly capacity", "48.30", optional=True, usual=(0, 2000)
            ),
            quantity("energy_price", "$/MWh", "For curtailed energy", "80", usual=(1, 2000)),
            quantity(
                "schedule_fee",
                "$/hour",
                "For each curtailment hour of a direct-access load",
                "12.50",
                optional=True,
                maximum=10_000,
                usual=(0, 500),
            ),
        ),
    ),
    Dataset(
        "drp_nominations",
        "Monthly nominated capacity (MNC).",
        _DRP,
        (
            MONTH,
            _LOAD,
            quantity("mnc_mw", "MW", "Nominated capacity. Give this or `mnc_kw`", "2.4", optional=True, usual=(0, 500)),
            quantity("mnc_kw", "kW", "Nominated capacity", optional=True, maximum=1e8, usual=(1, 500_000)),
            _SUBMITTED,
        ),
        (
            RowRule(
                "mnc_mw",
                pl.col("mnc_mw").is_null() != pl.col("mnc_kw").is_null(),
                "needs a value in exactly one of mnc_mw and mnc_kw",
            ),
        ),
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
            identifier(
                "location",
                "NP15, ZP26, SP15, or a zone's own name",
                "SP15",
                refers="CAISO location",
                must_match="false",
            ),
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
