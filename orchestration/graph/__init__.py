"""The asset graph: inbox → raw tables → dbt models → checked inputs → settlements → ledger → statements.

The assets are thin. Each calls one of the `Steps` of the run that holds the workspace's lock.
"""

import dagster as dg

from assets.settlement.programs import PROGRAMS
from assets.workspace import Workspace
from orchestration.graph.ingest import INBOX, ingest
from orchestration.graph.inputs import inputs_asset
from orchestration.graph.settlement import settlement_assets
from orchestration.graph.staging import staging_assets
from orchestration.graph.statements import statements


def all_assets(workspace: Workspace) -> list[dg.AssetsDefinition | dg.AssetSpec]:
    by_program = [build(name) for name in PROGRAMS for build in (inputs_asset, settlement_assets)]
    return [INBOX, ingest, staging_assets(workspace), *by_program, statements]
