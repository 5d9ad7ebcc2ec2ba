"""CPM datasets."""

from dataclasses import replace

import polars as pl

from validations.declare import (
    HOUR,
    HOURLY,
    PARTY,
    RESOURCE,
    SUBJECT,
    Column,
    Dataset,
    Overlap,
    RowRule,
    amount,
    identifier,
    in_order,
    positive,
    quantity,
    year,
)

# The cost of these is allocated by `cpm_deficiencies`, and that of the others by load.
DEFICIENCY_KINDS = ("local_deficiency", "ra_deficiency", "flexible_deficiency")
KINDS = (
    *DEFICIENCY_KINDS,
    "collective_deficiency",
    "significant_event",
    "exceptional_dispatch",
    "risk_of_retirement",
)
_CPM = ("cpm",)
_RESOURCE = replace(RESOURCE, key=False)
_SHARES_A_TERM = "earlier.mw = later.mw or earlier.start_date = later.start_date or earlier.end_date = later.end_date"
# A second one may top up the first, but is then unlikely to share its MW or a date.
_REPEATED = (Overlap(("resource_id", "kind"), _SHARES_A_TERM),)
_TERMS = (
    Column(
        "tac_areas",
        "text",
        "Areas that bear the cost, joined by `+`",
        "PGE+SCE",
        optional=True,
        refers="TAC area",
        joined_by="+",
    ),
    quantity("offer_price", "$/kW-year", "Going-forward cost offer", optional=True),
    quantity("ferc_price", "$/kW-year", "Price that FERC approved", optional=True),
    quantity(
        "monthly_price",
        "$/kW-month",
        "Solicitation price (43A); with no offer, the cap",
        optional=True,
    ),
    Column("reason", "text", "Why, and why this much, for the designation report", optional=True, rare=True),
    Column("designated_on", "date", "When CAISO designated it; its first day if empty", optional=True, rare=True),
    quantity(
        "expected_days",
        "day",
        "How long the need is expected to last",
        optional=True,
        rare=True,
        maximum=3660,
        varies=True,
    ),
    Column("assessment", "text", "The engineering assessment behind its quantity", optional=True, rare=True),
)

DATASETS = (
    Dataset(
        "cpm_designations",
        "Capacity that CAISO has designated.",
        _CPM,
        (
            identifier(
                "designation_id", "The subject of its lines", "CPM-1", declares=("designation", SUBJECT), is_label=True
            ),
            _RESOURCE,
            Column("kind", "text", "Decides how the cost is allocated", "significant_event", choices=KINDS),
            Column("start_date", "date", "First day", "2014-07-01"),
            Column("end_date", "date", "Last day", "2014-07-30"),
            quantity("mw", "MW", "Designated capacity", "100"),
            *_TERMS,
        ),
        (in_order("start_date", "end_date"),),
        overlaps=_REPEATED,
    ),
    Dataset(
        "cpm_dispatches",
        "Exceptional dispatches, which become designations under 43.2.5.2.",
        _CPM,
        (
            identifier("dispatch_id", "Becomes the designation's id", "ED-1", declares=(SUBJECT,), is_label=True),
            _RESOURCE,
            Column("date", "date", "Day of the dispatch", "2014-07-09"),
            Column("need", "text", "Decides the length of the term", "system", choices=("system", "non_system")),
            quantity("needed_mw", "MW", "Capacity that the dispatch called for", "80"),
            quantity("assessed_mw", "MW", "Capacity that CAISO's assessment found needed", optional=True),
            quantity("committed_mw", "MW", "Self-schedule or market commitment", optional=True),
            Column(
                "supplemental_revenues", "boolean", "True skips the resource's dispatches that month", optional=True
            ),
            *_TERMS,
            Column(
                "dispatched_at",
                "instant",
                "Its time. By day, `assessed_mw` takes the place of `needed_mw`",
                optional=True,
            ),
            Column("direction", "text", "Any but `up` is skipped", optional=True, rare=True),
            Column(
                "authority",
                "text",
                "Its section, like 34.9.2(6). One that 43.2.5 omits is skipped",
                optional=True,
                rare=True,
            ),
        ),
    ),
    Dataset(
        "cpm_deficiencies",
        "Each load-serving entity's shortfall behind a deficiency designation.",
        _CPM,
        (
            identifier("designation_id", "The designation", "CPM-1", refers="designation"),
            identifier(
                "lse_id", "The load-serving entity", "LSE_A", declares=(PARTY,), refers="entity", must_match="false"
            ),
            quantity("deficiency_mw", "MW", "Its shortfall", "25"),
        ),
    ),
    Dataset(
        "capacity_obligations",
        "Resource adequacy and RMR capacity, which an exceptional dispatch does not designate again.",
        _CPM,
        (
            RESOURCE,
            Column("kind", "text", "The contract", "ra", key=True, choices=("ra", "rmr")),
            Column("start_date", "date", "First day", "2014-07-01", key=True),
            Column("end_date", "date", "Last day", "2014-07-31"),
            quantity("mw", "MW", "Capacity under obligation", "60"),
        ),
        (in_order("start_date", "end_date"),),
        sparse=True,
        # An obligation changes an amount only if its resource is dispatched.
        used_if="false",
        overlaps=_REPEATED,
    ),
    Dataset(
        "caiso_loads",
        "Hourly load of each load-serving entity in each TAC area.",
        _CPM,
        (
            identifier("tac_area", "Transmission access charge area", "PGE", declares=("TAC area",)),
            identifier("lse_id", "The load-serving entity", "LSE_A", declares=("entity", PARTY)),
            HOUR,
            amount("mwh", "MWh", "Load in the hour", "1250.5", maximum=1e6),
        ),
        (HOURLY,),
    ),
    Dataset(
        "cpm_elections",
        "A resource's yearly choice of price (43.7).",
        _CPM,
        (
            RESOURCE,
            year("year", "The year that it is for", "2014"),
            quantity("offer_price", "$/kW-year", "Going-forward cost offer; empty for the fixed price", "85", True),
            Column("noticed_on", "date", "Date of CAISO's notice that asked for it", "2014-01-06", optional=True),
            Column("elected_on", "date", "When it was made", "2014-01-28", optional=True),
            Column("solicited", "boolean", "True if it is for a competitive solicitation (43A)", optional=True),
        ),
        special=True,
    ),
    Dataset(
        "cpm_candidates",
        "The resources among which `capsettle cpm select` chooses (43.4).",
        (),
        (
            RESOURCE,
            Column("effective", "boolean", "Whether it would meet the need", "true"),
            Column("pricing", "text", "What it has elected", "fixed", choices=("fixed", "offer", "none")),
            quantity("offer_price", "$/kW-year", "Needed with `offer`", optional=True),
            quantity("operating_rank", "", "1 has the best operating characteristics; empty is last", optional=True),
            Column("use_limited", "boolean", "True if a use limit may keep it from serving the term", optional=True),
            quantity("local_rank", "", "1 best meets local constraints; empty is last", optional=True),
        ),
        (
            RowRule(
                "offer_price",
                (pl.col("pricing") == "offer") == pl.col("offer_price").is_not_null(),
                "is needed when pricing is offer, and only then",
            ),
        ),
        special=True,
    ),
    Dataset(
        "cpm_costs",
        "A resource's annual costs, for the going-forward cost calculation (43.7.2.2).",
        (),
        (
            RESOURCE,
            year("year", "The year of the costs", "2014"),
            quantity("fixed_om", "$", "Fixed operation and maintenance", "12000000"),
            quantity("ad_valorem_taxes", "$", "Ad valorem taxes", "2500000"),
            quantity("administrative_general", "$", "Administrative and general, before June 2020", "1800000", True),
            quantity("insurance", "$", "Insurance; needed from June 2020", "600000", optional=True),
            positive("mw", "MW", "Capacity over which they are spread; PMax if empty", optional=True),
        ),
        special=True,
    ),
)
