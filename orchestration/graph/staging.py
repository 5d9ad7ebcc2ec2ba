"""dbt's seed, models and tests, as assets and asset checks."""

from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, dbt_assets

from assets.settlement.steps import Steps
from assets.warehouse.staging import manifest
from assets.workspace import Workspace
from orchestration.graph.ingest import ARCHIVE


class _Translator(DagsterDbtTranslator):
    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str:
        return "intermediate" if dbt_resource_props["name"].startswith("int_") else "staging"

    def get_asset_spec(self, manifest: Mapping[str, Any], unique_id: str, project: Any) -> dg.AssetSpec:
        spec = super().get_asset_spec(manifest, unique_id, project)
        # Every staging model reads the list of files, but already descends from it through its raw table.
        return spec.replace_attributes(deps=[dep for dep in spec.deps if dep.asset_key != ARCHIVE])


def staging_assets(workspace: Workspace) -> dg.AssetsDefinition:
    @dbt_assets(manifest=manifest(workspace), dagster_dbt_translator=_Translator(), name="dbt")
    def staging(context: dg.AssetExecutionContext, steps: dg.ResourceParam[Steps]) -> Iterator[Any]:
        # A failed model or test stops the build, so whatever is reported here is current and has passed.
        built = {unique_id.split(".")[2] for unique_id in steps.stage()}
        for key in _in_order(context):
            yield dg.MaterializeResult(asset_key=key, metadata={"rebuilt": key.path[-1] in built})
        for check in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                passed=True,
                asset_key=check.asset_key,
                check_name=check.name,
                metadata={"run again": check.name in built},
            )

    return staging


def _in_order(context: dg.AssetExecutionContext) -> list[dg.AssetKey]:
    order = TopologicalSorter(context.assets_def.asset_deps).static_order()
    return [key for key in order if key in context.selected_asset_keys]
