"""What Dagster's web server and daemon load, for the workspace that CAPSETTLE_HOME names."""

import dagster as dg

from assets.settlement.programs import PROGRAMS
from assets.workspace import Workspace
from orchestration import collect_garbage_rarely
from orchestration.automation import inbox_sensor, monthly_close, resettle, steps_resource
from orchestration.graph import all_assets


def definitions_for(workspace: Workspace) -> dg.Definitions:
    return dg.Definitions(
        assets=all_assets(workspace),
        jobs=[resettle],
        schedules=[monthly_close(program) for program in PROGRAMS],
        sensors=[inbox_sensor(workspace)],
        resources={"steps": steps_resource(workspace), "io_manager": dg.mem_io_manager},
        # DuckDB has one writer, and a run's steps share it.
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    collect_garbage_rarely()
    return definitions_for(Workspace.at().check())
