"""dbt's seed, models and tests, as assets and asset checks."""

from collections.abc import Iterator, Mapping
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, dbt_assets

from assets.warehouse.models import SUMMARIES
from assets.warehouse.staging import manifest
from assets.workspace import Workspace
from orchestration import events
from orchestration.books import Reach, session_of
from orchestration.events import ARCHIVE, raw_key
from orchestration.graph.running import Result, results_of


class _Translator(DagsterDbtTranslator):
    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str:
        return "intermediate" if dbt_resource_props["name"].startswith("int_") else "staging"

    def get_asset_spec(self, manifest: Mapping[str, Any], unique_id: str, project: Any) -> dg.AssetSpec:
        spec = super().get_asset_spec(manifest, unique_id, project)
        # Every staging model reads the list of files, but already descends from it through its raw table.
        summed = {raw_key(summary): raw_key(dataset) for summary, dataset in SUMMARIES.items()}
        keys = (summed.get(dep.asset_key, dep.asset_key) for dep in spec.deps if dep.asset_key != ARCHIVE)
        return spec.replace_attributes(deps=list(dict.fromkeys(keys)))


def staging_assets(workspace: Workspace) -> dg.AssetsDefinition:
    @dbt_assets(manifest=manifest(workspace), dagster_dbt_translator=_Translator(), name="capsettle_dbt")
    def staging(context: dg.AssetExecutionContext, steps: Reach) -> Iterator[Result]:
        # As with `dbt build --select`, what is selected is built, whether or not its files have changed.
        models = [key.path[-1] for key in context.selected_asset_keys]
        tested = {check.asset_key.path[-1] for check in context.selected_asset_check_keys}
        yield from results_of(context, lambda emit: events.stage(session_of(context, steps), emit, models, tested))

    return staging
