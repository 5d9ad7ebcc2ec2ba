"""`afrr`, `bids` and `going-forward`: tariff calculations that post nothing, with the same lineage as a line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import click

from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.workspace import Workspace
from orchestration.cli import options
from orchestration.cli.explaining import depth_option, print_lineage
from orchestration.cli.logs import logging_to_file
from orchestration.cli.output import print_json, print_rows

if TYPE_CHECKING:
    from assets.common.program import Inputs
    from assets.determinants.sheet import Sheet

_RESOURCE = click.argument("resource", required=False)
_EXPLAIN = click.option(
    "--explain", "explained", is_flag=True, help="Show how each figure came about, down to file and row."
)
_YEAR = click.argument("year", type=click.IntRange(1998, 2069))


@contextmanager
def inbox_inputs(workspace: Workspace, *datasets: str) -> Iterator[tuple["Inputs", Ledger]]:
    """The rows in force if the inbox were taken in now. It is not. A refused file of these datasets is an error."""
    from assets.settlement.steps import open_steps

    with logging_to_file(workspace) as progress, open_steps(workspace, "dry run", progress, dry=True) as steps:
        inputs = steps.inputs()
        for refusal in steps.ledger.refusals:
            if not refusal.datasets or any(name.startswith(datasets) for name in refusal.datasets):
                raise UserError("\n  ".join([f"{refusal.name} is refused, and this might need it:", *refusal.problems]))
        yield inputs, steps.ledger


def _print_results(
    workspace: Workspace,
    datasets: tuple[str, ...],
    compute: Callable[["Inputs"], "Sheet"],
    names: list[str],
    explained: bool,
    depth: int | None,
    form: str,
) -> None:
    from assets.determinants.lineage import Lineage
    from assets.determinants.wording import show
    from assets.reports.explain.tree import TreeWriter
    from assets.reports.explain.view import View

    with inbox_inputs(workspace, "parameters", *datasets) as (inputs, ledger):
        sheet = compute(inputs)
    table, rows = sheet.tables["result"], sheet.frames["result"].to_dicts()
    lineage, view = Lineage(sheet), View(ledger.file, sheet.time_zone)
    if not explained:

        def figure(name: str, value: Any) -> Any:
            return (
                Decimal(f"{value:.2f}")
                if value is not None and table.determinants[name].formula.startswith("cents(")
                else value and round(value, 6)
            )

        values = [
            [*(show(row[key], sheet.time_zone) for key in table.key), *(figure(name, row[name]) for name in names)]
            for row in rows
        ]
        headers = [
            f"{name.removesuffix('_mw')}, {table.determinants[name].unit}" if form == "table" else name
            for name in names
        ]
        print_rows(form, [*table.key, *headers], values)
        return
    # Hours that bid alike are explained once.
    distinct = {
        (row["resource_id"], name, row[name]): lineage.node("result", row, name)
        for row in reversed(rows)
        for name in reversed(names)
        if row[name] is not None
    }
    nodes = list(distinct.values())[::-1]
    if form == "json":
        print_json([TreeWriter(view).tree(node, depth) for node in nodes])
    for node in nodes if form != "json" else ():
        click.secho(f"\n{view.describe(node.about)}", bold=True, err=form == "csv")
        print_lineage(node, view, form, depth)


@click.command()
@_YEAR
@_RESOURCE
@_EXPLAIN
@depth_option
@options.output_format
@options.workspace()
def afrr(workspace: Workspace, year: int, resource: str | None, explained: bool, depth: int | None, form: str) -> None:
    """RMR Schedule F: a year's AFRR and variable O&M rate, from the Cost Year's FERC accounts."""
    from assets.rmr.f_revenue_requirement import RESULTS, revenue_requirement

    datasets = ("rmr_accounts", "rmr_cost_years")
    _print_results(
        workspace, datasets, lambda inputs: revenue_requirement(inputs, year, resource), RESULTS, explained, depth, form
    )


@click.command()
@click.argument("day", type=options.DAY, metavar="DAY")
@_RESOURCE
@click.option(
    "--submitted", type=options.DAY, metavar="DAY", help="When the bid is submitted, if before the day itself."
)
@_EXPLAIN
@depth_option
@options.output_format
@options.workspace()
def bids(
    workspace: Workspace,
    day: datetime,
    resource: str | None,
    submitted: datetime | None,
    explained: bool,
    depth: int | None,
    form: str,
) -> None:
    """RMR Schedule M: a Condition 2 unit's mandatory energy and ancillary bids for each hour of a day."""
    from assets.rmr import m_bids
    from assets.rmr.m_bid_rules import RESULTS

    def compute(inputs: "Inputs") -> "Sheet":
        return m_bids.bids(inputs, day.date(), resource, submitted.date() if submitted else None)

    _print_results(
        workspace,
        ("rmr_", "resources", "outages", "fuel_indices", "meter_data"),
        compute,
        RESULTS,
        explained,
        depth,
        form,
    )


@click.command("going-forward")
@_YEAR
@_RESOURCE
@_EXPLAIN
@depth_option
@options.output_format
@options.workspace()
def going_forward(
    workspace: Workspace, year: int, resource: str | None, explained: bool, depth: int | None, form: str
) -> None:
    """CPM 43.7.2.2: a resource's going-forward cost, from a year's costs."""
    from assets.cpm import going_forward as rules

    datasets = ("cpm_costs", "resources")
    _print_results(
        workspace,
        datasets,
        lambda inputs: rules.going_forward(inputs, year, resource),
        rules.RESULTS,
        explained,
        depth,
        form,
    )


COMMANDS = (afrr, bids, going_forward)
