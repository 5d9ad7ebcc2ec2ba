"""What `capsettle ui` and `dagster dev` load: the graph that CAPSETTLE_HOME uses, with no host around it."""

import dagster as dg

from assets.workspace import Workspace
from orchestration.definitions import definitions_for


@dg.definitions
def defs() -> dg.Definitions:
    # Each new process would spend longer importing than most steps take.
    in_process = dg.Definitions(executor=dg.in_process_executor)
    return dg.Definitions.merge(definitions_for(Workspace.at().check(), only_used=True), in_process)
