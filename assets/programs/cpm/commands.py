"""CPM's own commands."""

import click

from assets.programs.common.calculator import MONTH, RESOURCE, YEAR, Calculator, DayType
from assets.programs.cpm import going_forward, notices, selection
from validations.datasets.cpm import KINDS

_DESIGNATION = click.Argument(["designation"], required=False)
_DESIGNATIONS = ("cpm_designations", "cpm_dispatches", "capacity_obligations", "resources")

CALCULATORS = (
    Calculator(
        "select",
        "43.4: which of `cpm_candidates` to designate for a need, from its first day through its last.",
        (
            click.Argument(["need_mw"], type=click.FloatRange(0, min_open=True)),
            click.Argument(["first"], type=DayType(), metavar="FIRST_DAY"),
            click.Argument(["last"], type=DayType(), metavar="LAST_DAY"),
            click.Option(["--kind"], type=click.Choice(KINDS), default="significant_event", show_default=True),
            click.Option(["--seed"], type=int, help="For a draw between equals; else one is chosen, and shown."),
        ),
        selection.RULES,
        selection.select,
        selection.RESULTS,
        ("cpm_candidates", *_DESIGNATIONS),
    ),
    Calculator(
        "notice",
        "43.6.1: the market notice of each designation made or raised in a month, and when it is due.",
        (MONTH, _DESIGNATION),
        notices.RULES,
        lambda inputs, month, designation: notices.announcements(inputs, month, designation, is_report=False),
        notices.NOTICE,
        _DESIGNATIONS,
        is_wide=True,
        writes="notice_files",
    ),
    Calculator(
        "report",
        "43.6.2: the designation report of each designation made or raised in a month, and when it is due.",
        (MONTH, _DESIGNATION),
        notices.RULES,
        lambda inputs, month, designation: notices.announcements(inputs, month, designation, is_report=True),
        notices.REPORT,
        _DESIGNATIONS,
        is_wide=True,
        writes="report_files",
    ),
    Calculator(
        "going-forward",
        "43.7.2.2: a resource's going-forward cost from a year's costs, and the most that it may file for.",
        (YEAR, RESOURCE),
        going_forward.RULES,
        lambda inputs, year, resource: going_forward.going_forward(inputs, year, resource),
        going_forward.RESULTS,
        ("cpm_costs", "cpm_elections", "resources"),
        is_top_level=True,
    ),
)
