"""Capsettle's Dagster definitions. They set no executor and no I/O manager, so they merge with a host's."""

from typing import NamedTuple

import dagster as dg

from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.pipeline.graph import intake
from assets.pipeline.graph.inputs import inputs_asset, plausibility_check
from assets.pipeline.graph.models import model_assets
from assets.pipeline.graph.resource import WorkspaceResource
from assets.pipeline.graph.settlement import settlement_asset
from assets.pipeline.graph.statements import statements_asset
from assets.pipeline.staging import needed_models
from assets.programs.common.periods import FIRST_MONTH, last_ended_month
from assets.warehouse.dbt import models_of
from assets.workspace import Workspace
from orchestration.jobs import resettle, settle
from orchestration.schedules import monthly_close
from orchestration.sensor import inbox_sensor
from validations.declare import PROGRAMS


class Outline(NamedTuple):
    """What the graph has: the programs, each with its first month, and the dbt models."""

    first_months: dict[str, str]
    models: list[str]


def outline_of(workspace: Workspace, only_used: bool) -> Outline:
    ledger, models = Ledger.read(workspace), models_of(workspace)
    first_months = {}
    for program in pending.programs_with_work(ledger) if only_used else PROGRAMS:
        months = [state.month for state in ledger.month_states if state.program == program]
        first_months[program] = max(FIRST_MONTH, min([*months, last_ended_month(pending.TIME_ZONES[program])]))
    return Outline(first_months, models.with_ancestors(needed_models(ledger, first_months) if only_used else models))


def definitions_for(workspace: Workspace, only_used: bool = False) -> dg.Definitions:
    """The assets, jobs, schedules and sensor of a workspace. A program's partitions begin with its first month.

    With `only_used` they leave out the programs and datasets that have no file, and so change as files arrive.
    """
    outline, models = outline_of(workspace, only_used), models_of(workspace)
    programs = list(outline.first_months)
    return dg.Definitions(
        assets=[
            intake.inbox,
            intake.archive,
            intake.raw_tables,
            *([model_assets([models[name] for name in outline.models])] if outline.models else []),
            *(inputs_asset(program, outline.models) for program in programs),
            *(settlement_asset(program, first) for program, first in outline.first_months.items()),
            statements_asset(programs),
        ],
        asset_checks=list(map(plausibility_check, programs)),
        jobs=[settle, resettle],
        schedules=[monthly_close(program, workspace) for program in programs],
        sensors=[inbox_sensor(workspace)],
        resources={"capsettle": WorkspaceResource(workspace)},
    )


@dg.definitions
def defs() -> dg.Definitions:
    """For the workspace that CAPSETTLE_HOME names."""
    return definitions_for(Workspace.at().check())
