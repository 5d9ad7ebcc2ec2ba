"""Datasets that more than one program reads."""

from dataclasses import replace

import polars as pl

from validations.declare import (
    FROM_MONTH,
    MONTH,
    PARTY,
    PROGRAMS,
    RESOURCE,
    SUBJECT,
    Column,
    Dataset,
    Overlap,
    RowRule,
    amount,
    identifier,
    in_order,
    quantity,
)
from validations.programs import readers_of

METER_UNITS = ("mwh", "kwh", "mw", "kw")
OUTAGE_KINDS = ("forced", "ambient_temperature", "maintenance", "ambient_other")
_OWNER = identifier("owner", "The party that is paid", "Example Power", key=False, declares=("owner", PARTY))

DATASETS = (
    Dataset(
        "resources",
        "Generating resources in the CAISO market.",
        readers_of("resources"),
        (
            identifier("resource_id", "The resource's id in CAISO's files", "UNIT_1", declares=("resource",)),
            replace(_OWNER, dated_by="resource_owners"),
            quantity("pmax_mw", "MW", "Maximum output", "250"),
            quantity("pmin_mw", "MW", "Minimum load", "40"),
        ),
        (RowRule("pmin_mw", pl.col("pmin_mw") <= pl.col("pmax_mw"), "must not exceed pmax_mw"),),
    ),
    Dataset(
        "resource_owners",
        "Changes of a resource's owner. The months before the first stay with the owner in `resources`.",
        readers_of("resources"),
        (RESOURCE, FROM_MONTH, replace(_OWNER, refers="owner", must_match="false")),
        special=True,
    ),
    Dataset(
        "outages",
        "Curtailments of a resource's capacity. One file may repeat a key. A row of 0 MW cancels an earlier one.",
        readers_of("outages"),
        (
            identifier("outage_id", "Rows with one id do not add up: the largest applies", "OUT-1", is_label=True),
            Column("start", "instant", "When the curtailment starts", "2016-08-11 06:30", key=True),
            Column(
                "end",
                "instant",
                "When it ends (exclusive). If empty, it lasts through `reported_on`",
                "2016-08-11 18:00",
            ),
            replace(RESOURCE, key=False),
            Column("kind", "text", "The first two are the forced class", "forced", choices=OUTAGE_KINDS),
            quantity("curtailed_mw", "MW", "Capacity lost", "120"),
            Column("reported_on", "date", "Trade date of the report; the later wins", optional=True, rare=True),
        ),
        (in_order("start", "end"),),
        sparse=True,
        repeats_keys=True,
        # An outage matters only while its resource is under contract.
        used_if="false",
        overlaps=(Overlap(("outage_id",), "earlier.src_file != later.src_file and later.curtailed_mw > 0"),),
    ),
    Dataset(
        "meter_data",
        "Interval meter readings: net generation for an RMR unit, consumption for a DRP meter.",
        readers_of("meter_data"),
        (
            identifier("meter_id", "The meter; for an RMR unit, its resource id", "UNIT_1", refers="meter"),
            Column("interval_start", "instant", "Start of the interval", "2016-08-11 14:00", key=True),
            Column("interval_minutes", "integer", "60 if empty", "60", optional=True, choices=(5, 15, 30, 60)),
            amount("mwh", "MWh", "Energy in the interval. Give one of the four", "182.4", optional=True, maximum=1e6),
            amount("kwh", "kWh", "Energy in the interval", optional=True),
            amount("mw", "MW", "Mean power over the interval", optional=True, maximum=1e6),
            amount("kw", "kW", "Mean power over the interval", optional=True),
        ),
        (
            RowRule(
                "mwh",
                pl.sum_horizontal(pl.col(unit).is_not_null() for unit in METER_UNITS) == 1,
                "needs a value in exactly one of mwh, kwh, mw and kw",
            ),
            RowRule(
                "interval_start",
                pl.col("interval_start").dt.epoch("s") % (pl.col("interval_minutes").fill_null(60) * 60) == 0,
                "does not begin an interval of interval_minutes (60 if not given); give that column, or set it "
                "under [values] in layout.toml",
            ),
        ),
        series=True,
    ),
    Dataset(
        "fuel_indices",
        "Published gas and oil prices.",
        readers_of("fuel_indices"),
        (
            identifier("index", "The index's name", "Algonquin Citygates", refers="fuel index", must_match="false"),
            Column("date", "date", "Date of publication or trade", "2016-08-10", key=True),
            amount("price", "", "The price, in `unit`", "4.125", maximum=2000),
            Column("unit", "text", "The price's unit", "$/MMBtu", choices=("$/MMBtu", "$/gal", "$/bbl")),
            Column("flow_start", "date", "First day of delivery", "2016-08-11", optional=True),
            Column("flow_end", "date", "Last day of delivery; flow_start if empty", "2016-08-11", optional=True),
        ),
        (
            in_order("flow_start", "flow_end"),
            RowRule(
                "flow_start",
                pl.col("flow_start").is_not_null() | pl.col("flow_end").is_null(),
                "is needed when flow_end is given",
            ),
        ),
        series=True,
    ),
    Dataset(
        "parameters",
        "Your values for tariff parameters. Each applies from its date until your next row of that name.",
        PROGRAMS,
        (
            identifier("name", "A parameter from docs/reference/parameters.md", "per.peak_forecast_mw"),
            Column("from_date", "date", "First day on which the value applies", "2016-06-01", key=True),
            Column("value", "text", "A number or a word, as the parameter requires", "28966"),
        ),
        program_of_row="split_part(name, '.', 1)",
    ),
    Dataset(
        "adjustments",
        "Amounts agreed outside the formulas, posted as the charge `adjustment`.",
        PROGRAMS,
        (
            MONTH,
            Column("program", "text", "The program", "rmr", key=True, choices=PROGRAMS),
            identifier("party", "Who is paid or charged", "Example Power", refers=PARTY),
            identifier("subject", "The unit, designation, load or resource", "UNIT_1", refers=SUBJECT),
            amount("amount", "$", "Positive when paid to the party", "-1250.00", varies=True),
            Column("reason", "text", "Shown in the line's explanation", "Market revenues credited", is_purpose=True),
            identifier("reference", "Tells apart a subject's several in one month", "", optional=True, is_label=True),
        ),
        program_of_row="program",
    ),
    Dataset(
        "parties",
        "Addresses for invoices, and whom to bill for a party.",
        (),
        (
            identifier("party", "A party, or someone who is billed for one", "Example Power"),
            Column("name", "text", "Its full legal name", "Example Power LLC", optional=True),
            Column("attention", "text", "The department or person", "Accounts payable", optional=True),
            Column("address", "text", "Lines are parted by `;` or line breaks", "1 Main St; Anytown CA", optional=True),
            Column("reference", "text", "Its account or order number, to quote", "", optional=True),
            Column("bill_to", "text", "Who is billed for it, such as its Scheduling Coordinator", "", optional=True),
        ),
    ),
    Dataset(
        "payments",
        "Cash received or paid on an invoice or a statement.",
        (),
        (
            identifier("payment_id", "Your own or the bank's id for it", "WIRE-1041"),
            Column("date", "date", "The day on which the money moved", "2025-03-20"),
            Column("reference", "text", "The number of the invoice or the statement that it pays", "ST-000001"),
            amount("amount", "$", "It has the sign of what it pays", "125000.00"),
        ),
        (
            RowRule(
                "amount",
                (pl.col("amount") * 100 - (pl.col("amount") * 100).round()).abs() < 0.01,
                "must be in whole cents",
            ),
        ),
    ),
    Dataset(
        "interest_rates",
        "FERC's quarterly rates under 18 CFR 35.19a, for interest on resettlements.",
        (),
        (
            Column("quarter_start", "date", "First day of the quarter", "2025-01-01", key=True),
            quantity("rate", "%", "Annual rate in percent, like 8.04", "8.04"),
        ),
        (
            RowRule(
                "quarter_start",
                pl.col("quarter_start") == pl.col("quarter_start").dt.truncate("1q"),
                "must be 1 January, 1 April, 1 July or 1 October",
            ),
        ),
        special=True,
    ),
    Dataset(
        "prime_rates",
        "The monthly prime rate, from which a quarter's interest rate is derived when FERC's is not given.",
        (),
        (MONTH, quantity("rate", "%", "Annual rate in percent, like 3.50", "3.50")),
        special=True,
    ),
)
