"""Runs the asset graph for whatever is new: first the inputs, then each program over its changed months."""

import logging
from pathlib import Path

import dagster as dg

from assets.common.periods import FIRST_MONTH
from assets.database import in_words
from assets.errors import UserError
from assets.settlement import pending
from assets.settlement.programs import PROGRAMS
from assets.settlement.steps import Steps
from assets.warehouse.staging import changed_datasets
from orchestration.graph import all_assets
from orchestration.graph.ingest import ARCHIVE, raw_key
from orchestration.graph.inputs import inputs_key
from orchestration.graph.settlement import HeldMonths, ledger_key, settlement_key
from orchestration.graph.statements import statements
from orchestration.instance import UNDER_LOCK
from validations.datasets import DATASETS

_EXPECTED_FAILURES = (HeldMonths.__name__, "DagsterAssetCheckFailedError")
_LOGGER = "capsettle.dagster"
# The models that descend from no dataset.
_CONSTANTS = (dg.AssetKey("tariff_parameters"), dg.AssetKey("int_days"))


@dg.logger
def _to_log_file(_: dg.InitLoggerContext) -> logging.Logger:
    return logging.getLogger(_LOGGER)


class Pipeline:
    def __init__(self, steps: Steps, instance: dg.DagsterInstance) -> None:
        self._steps, self._instance = steps, instance
        self._resources = {"steps": dg.ResourceDefinition.hardcoded_resource(steps), "io_manager": dg.mem_io_manager}
        self._assets = [
            asset for asset in all_assets(steps.session.workspace) if isinstance(asset, dg.AssetsDefinition)
        ]
        self._graph = dg.Definitions(assets=self._assets, resources=self._resources).resolve_asset_graph()

    def run(self, scope: pending.Scope) -> None:
        steps = self._steps
        entered = len(steps.ledger.month_states)
        self._materialize("take_in", dg.AssetSelection.assets(ARCHIVE))
        self._materialize("stage", self._changed_inputs())
        for program in scope.programs:
            marked = [s.month for s in steps.ledger.month_states[entered:] if s.program == program]
            months = [m for m in marked if scope.covers(program, m)] + steps.months(program).due(scope)
            if months := [month for month in months if month >= FIRST_MONTH]:
                tags = {
                    "dagster/asset_partition_range_start": min(months),
                    "dagster/asset_partition_range_end": max(months),
                }
                self._materialize(
                    f"settle_{program}", dg.AssetSelection.assets(settlement_key(program), ledger_key(program)), tags
                )
            # A month before the first partition can only be held, which this records.
            steps.settle(program, scope)

    def _changed_inputs(self) -> dg.AssetSelection:
        """Each program's inputs, and what lies between them and the datasets whose files have changed."""
        inputs = dg.AssetSelection.assets(*map(inputs_key, PROGRAMS))
        changed = changed_datasets(self._steps.session.warehouse, self._steps.ledger.in_use())
        # A dataset that has never had a file has nothing to report.
        fed = {dataset for file in self._steps.ledger.files for dataset in file.datasets}
        roots = [
            *(raw_key(name) for name in changed if name in fed),
            *(_CONSTANTS if len(changed) == len(DATASETS) else ()),
        ]
        return inputs | (dg.AssetSelection.assets(*roots).downstream() & inputs.upstream()) if roots else inputs

    def write_statements(self) -> None:
        self._materialize("write_statements", dg.AssetSelection.assets(statements))

    def _materialize(self, name: str, selection: dg.AssetSelection, tags: dict[str, str] | None = None) -> None:
        keys = selection.resolve(self._graph)
        definitions = dg.Definitions(
            # The others would only be copied into the run's snapshot.
            assets=[asset for asset in self._assets if asset.keys & keys],
            jobs=[dg.define_asset_job(name, list(keys))],
            resources=self._resources,
            loggers={"console": _to_log_file},
        )
        result = definitions.resolve_job_def(name).execute_in_process(
            run_config={"loggers": {"console": {}}},
            instance=self._instance,
            tags={UNDER_LOCK: "true", **(tags or {})},
            raise_on_error=False,
        )
        failures = [event.step_failure_data.error for event in result.get_step_failure_events()]
        for error in filter(None, failures):
            cause = error.cause or error
            if not {error.cls_name, cause.cls_name} & set(_EXPECTED_FAILURES):
                raise _explained(cause.cls_name or "", cause.message, self._steps.session.workspace.log)
        if not result.success and not failures:
            raise UserError(
                f"The run was stopped. Nothing that was posted is lost; see {self._steps.session.workspace.log}."
            )


def _explained(kind: str, message: str, log: Path) -> UserError:
    """Dagster hands back a step's exception as text."""
    text = message.partition(": ")[2].strip()
    if kind in ("UserError", "UsageError", "Refusal", "Held", "PermissionError"):
        return UserError(text)
    if kind == "DagsterExecutionInterruptedError":
        return UserError("Stopped. Nothing that was posted is lost.")
    return in_words(message) or UserError(
        f"Capsettle met a defect of its own ({kind}: {text}). Nothing that was posted is lost. "
        f"Please report it, with the end of {log}."
    )
