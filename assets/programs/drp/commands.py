"""DRP's own commands."""

import click

from assets.programs.common.calculator import DAY, MONTH, Calculator, DayType, MonthType
from assets.programs.drp import baseline_ahead, operations, performance, summaries, timelines

_NOMINATIONS = ("drp_", "holidays")
_ALL = (*_NOMINATIONS, "meter_data", "caiso_prices", "adjustments")

CALCULATORS = (
    Calculator(
        "deadlines",
        "When a month's nominations, reservations and curtailments close.",
        (MONTH, click.Option(["--hour"], type=click.IntRange(0, 23), help="A curtailment's first; else the peak's.")),
        timelines.RULES,
        timelines.deadlines,
        timelines.RESULTS,
        ("holidays",),
    ),
    Calculator(
        "baseline",
        "A load's baseline for each peak hour of a day, in the day's curtailment or else in a supposed one.",
        (
            DAY,
            click.Argument(["load_id"], required=False, metavar="[LOAD]"),
            click.Option(
                ["--notified-at"],
                type=click.DateTime(["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M:%S"]),
                metavar="TIME",
                help="The notice, like '2016-08-10 15:05'; else that of the day's reservation, or the default.",
            ),
            click.Option(
                ["--hour"],
                type=click.IntRange(0, 23),
                help="Suppose a curtailment from this hour; else it is the day's own, or from the first peak hour.",
            ),
        ),
        baseline_ahead.RULES,
        baseline_ahead.baselines,
        baseline_ahead.RESULTS,
        (*_NOMINATIONS, "meter_data"),
    ),
    Calculator(
        "performance",
        "What each portfolio and site promised and delivered in some days' curtailments, worst first.",
        (
            click.Option(["--from", "first"], type=DayType(), required=True, metavar="DAY", help="Like 2026-07-07."),
            click.Option(["--to", "last"], type=DayType(), metavar="DAY", help="The last day; else the same day."),
        ),
        performance.RULES,
        performance.performance,
        performance.RESULTS,
        (*_NOMINATIONS, "meter_data"),
        decimals=3,
    ),
    Calculator(
        "notices",
        "Write each aggregator's notices of a month's reservations and curtailments, and their log.",
        (MONTH,),
        operations.NOTICE_RULES,
        operations.notices,
        operations.NOTICE_RESULTS,
        _NOMINATIONS,
        writes="notice_files",
    ),
    Calculator(
        "schedules",
        "The trades for a month's curtailments of direct-access loads.",
        (MONTH,),
        operations.TRADE_RULES,
        operations.trades,
        operations.TRADE_RESULTS,
        _NOMINATIONS,
    ),
    Calculator(
        "customers",
        "Each end-use customer's part of its load's net for a month.",
        (MONTH,),
        summaries.CUSTOMER_RULES,
        summaries.customer_parts,
        summaries.CUSTOMER_RESULTS,
        _ALL,
    ),
    Calculator(
        "season",
        "What was nominated, reserved, curtailed and paid, from one month through another.",
        (click.Argument(["first"], type=MonthType()), click.Argument(["last"], type=MonthType())),
        summaries.SEASON_RULES,
        summaries.season_summary,
        summaries.SEASON_RESULTS,
        _ALL,
        is_wide=True,
    ),
)
