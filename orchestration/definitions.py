"""Capsettle's Dagster definitions. They set no executor and no I/O manager, so they merge with a host's."""

import dagster as dg

from assets.process import collect_garbage_rarely
from assets.workspace import Workspace
from orchestration import automation
from orchestration.graph import all_assets
from orchestration.jobs import resettle, settle
from validations.declare import PROGRAMS


def definitions_for(workspace: Workspace) -> dg.Definitions:
    return dg.Definitions(
        assets=all_assets(workspace),
        jobs=[settle, resettle],
        schedules=[automation.monthly_close(program, workspace) for program in PROGRAMS],
        sensors=[automation.inbox_sensor(workspace), automation.held_sensor(workspace)],
        resources={"steps": automation.steps_resource(workspace)},
    )


@dg.definitions
def defs() -> dg.Definitions:
    """For the workspace that CAPSETTLE_HOME names."""
    collect_garbage_rarely()
    return definitions_for(Workspace.at().check())
