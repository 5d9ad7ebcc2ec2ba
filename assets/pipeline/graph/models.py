"""dbt's seed and models as assets, and its tests as their checks."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.pipeline.graph.names import RAW_TABLES
from assets.pipeline.graph.resource import Resource
from assets.pipeline.staging import stage_models
from assets.warehouse.dbt import models_of
from assets.warehouse.models import Model
from assets.warehouse.staging import Result, require_success

Report = dg.MaterializeResult | dg.AssetCheckResult


def _spec(model: Model, shown: set[str]) -> dg.AssetSpec:
    parents = [dg.AssetKey(parent) for parent in model.parents if parent in shown]
    return dg.AssetSpec(
        model.name,
        deps=parents or [RAW_TABLES],
        description=model.description,
        group_name="intermediate" if model.name.startswith("int_") else "staging",
        kinds={"dbt", "duckdb"},
        skippable=True,
    )


def model_assets(models: list[Model]) -> dg.AssetsDefinition:
    """One op for these models, since dbt is slow to start."""
    names = {model.name for model in models}

    @dg.multi_asset(
        specs=[_spec(model, names) for model in models],
        check_specs=[dg.AssetCheckSpec(test, asset=model.name) for model in models for test in model.tests],
        can_subset=True,
    )
    def dbt_models(context: dg.AssetExecutionContext, capsettle: Resource) -> Iterator[Report]:
        """Has dbt build the models whose files have changed, and test those that are selected."""
        selected = {key.path[-1] for key in context.selected_asset_keys}
        tests = {(key.asset_key.path[-1], key.name) for key in context.selected_asset_check_keys}
        with capsettle.step(context) as session:
            results = stage_models(session, selected, {model for model, _ in tests})
            outcomes = {result.model: result for result in results if not result.test}
            for name in (name for name in models_of(session.workspace) if name in selected):
                result = outcomes.get(name, Result(name, None, "success", 0, "Its files have not changed."))
                if result.succeeded:
                    yield dg.MaterializeResult(asset_key=name, metadata=_metadata(result))
            for result in results:
                if (result.model, result.test) in tests and result.ran:
                    yield _check(result)
            require_success(results, session.workspace)

    return dbt_models


def _metadata(result: Result) -> dict[str, Any]:
    return {"seconds": round(result.seconds, 3), "status": result.status, "message": result.message}


def _check(result: Result) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=result.model,
        check_name=result.test,
        passed=result.succeeded,
        metadata=_metadata(result),
        severity=dg.AssetCheckSeverity.WARN if result.status == "warn" else dg.AssetCheckSeverity.ERROR,
    )
