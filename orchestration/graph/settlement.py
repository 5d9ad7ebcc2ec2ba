"""A program's monthly settlements, and its part of the ledger."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.common.periods import FIRST_MONTH
from assets.ledger import records
from assets.ledger.ledger import Ledger
from assets.settlement.pending import Scope
from assets.settlement.programs import PROGRAMS
from assets.settlement.steps import Steps
from orchestration.graph.inputs import inputs_key
from validations.declare import EASTERN

# One set of partitions for every program, in the zone whose months end first. A program waits for its own.
MONTHS = dg.MonthlyPartitionsDefinition(start_date=FIRST_MONTH, fmt="%Y-%m", timezone=EASTERN)
_DATA_VERSION = "dagster/data_version"


def settlement_key(program: str) -> dg.AssetKey:
    return dg.AssetKey([program, "settlement"])


def ledger_key(program: str) -> dg.AssetKey:
    return dg.AssetKey(["ledger", program])


def settlement_assets(program: str) -> dg.AssetsDefinition:
    deps = [dg.AssetDep(inputs_key(program))]
    if PROGRAMS[program].cumulative:
        last_month = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
        deps.append(dg.AssetDep(settlement_key(program), partition_mapping=last_month))
    name = program.upper()

    @dg.multi_asset(
        name=f"{program}_settlement",
        specs=[
            dg.AssetSpec(
                settlement_key(program),
                deps=deps,
                description=f"Every {name} determinant of the month, with its clause and lineage.",
                group_name=program,
                kinds={"polars"},
                skippable=True,
            ),
            dg.AssetSpec(
                ledger_key(program),
                deps=[settlement_key(program)],
                description=f"The posted versions of {name}. A version is added only when something changed.",
                group_name="ledger",
                kinds={"duckdb"},
                skippable=True,
            ),
        ],
        partitions_def=MONTHS,
        # Either may be chosen alone, but a settlement is always posted, so both are reported.
        can_subset=True,
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
    def settlement(context: dg.AssetExecutionContext, steps: dg.ResourceParam[Steps]) -> Iterator[Any]:
        months = sorted(context.partition_keys)
        steps.settle(program, Scope([program], months[0], months[-1]))
        yield from _report(context, steps.ledger, program, months)

    return settlement


def _report(context: dg.AssetExecutionContext, ledger: Ledger, program: str, months: list[str]) -> Iterator[Any]:
    """Materialize each month but the held ones, then fail: Dagster then shows just those as failed."""
    states, digests = ledger.states(), {f.month: f.digest for f in ledger.fingerprints if f.program == program}
    held = {
        m: states[m, program].reasons
        for m in months
        if (m, program) in states and states[m, program].state == records.HELD
    }
    for month in months:
        metadata, digest = _metadata(ledger, program, month), digests.get(month, "empty")
        for key in (settlement_key(program), ledger_key(program)):
            if month in held:
                context.log_event(
                    dg.AssetObservation(key, partition=month, metadata={"held": "; ".join(held[month]), **metadata})
                )
            elif len(months) == 1 and key in context.selected_asset_keys:
                yield dg.MaterializeResult(asset_key=key, metadata=metadata, data_version=dg.DataVersion(digest))
            else:  # An output would stand for the whole range, with one data version.
                context.log_event(
                    dg.AssetMaterialization(key, partition=month, metadata=metadata, tags={_DATA_VERSION: digest})
                )
    if held:
        reasons = "\n".join(f"{program} {month} is held: {'; '.join(why)}" for month, why in held.items())
        raise HeldMonths(description=reasons, allow_retries=False)


class HeldMonths(dg.Failure):
    """The run did all that it could, but some months are held."""


def _metadata(ledger: Ledger, program: str, month: str) -> dict[str, Any]:
    version = ledger.current(program, month).get((month, program))
    if version is None:
        return {"note": "nothing is posted for this month"}
    findings = [finding.text for finding in ledger.findings_for(program, month)]
    return {
        "total": float(version.total),
        "version": version.version,
        "posted by run": version.run,
        "warnings": "; ".join(version.warnings[:20]) or "none",
        "checks": "; ".join(findings[:20]) or "schemas passed, nothing suspicious",
    }
