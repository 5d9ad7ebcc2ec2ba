"""A program's inputs, and their two checks."""

from collections.abc import Collection

import dagster as dg

from assets.errors import OutOfDate
from assets.ledger import pending
from assets.pipeline.checking import check_months
from assets.pipeline.graph.names import RAW_TABLES, inputs_key, settlement_key
from assets.pipeline.graph.resource import Resource
from assets.pipeline.outcomes import due_months
from assets.pipeline.plausibility import inspect_inputs
from assets.programs.common.periods import month_ranges
from assets.programs.registry import PROGRAMS
from assets.reports.review import in_words, reviewed
from assets.warehouse.inputs import ALWAYS_READ

_FINDINGS_SHOWN = 100


def inputs_asset(program: str, models: Collection[str]) -> dg.AssetsDefinition:
    """`models` are those that the graph has."""
    key = inputs_key(program)
    about = "Every file that may feed the program passed its pandera schemas."

    @dg.asset(
        key=key,
        deps=[dg.AssetKey(name) for name in (*ALWAYS_READ, *PROGRAMS[program].models) if name in models]
        or [RAW_TABLES],
        description=f"The rows in force that {program.upper()} reads, and which of its months they make stale.",
        group_name=program,
        kinds={"pandera", "greatexpectations"},
        check_specs=[dg.AssetCheckSpec("schemas", asset=key, blocking=True, description=about)],
    )
    def inputs(context: dg.AssetExecutionContext, capsettle: Resource) -> dg.MaterializeResult:
        with capsettle.step(context) as session:
            check_months(session, program)
            ledger = session.ledger
            if not pending.is_checked(ledger, program):
                raise OutOfDate(f"The models that {program} reads are not built from the files that are in use.")
        refused = {refusal.name: refusal.problems for refusal in pending.refusals_for(ledger, program)}
        return dg.MaterializeResult(
            metadata={"stale months": month_ranges(due_months(ledger, program, pending.Scope())) or "none"},
            data_version=dg.DataVersion(pending.current_check(ledger, program).files),
            check_results=[dg.AssetCheckResult(passed=not refused, metadata={"refused": refused})],
        )

    return inputs


def plausibility_check(program: str) -> dg.AssetChecksDefinition:
    """It comes after the settlement, since it also compares each party's total with those of other months."""

    @dg.asset_check(asset=inputs_key(program), additional_deps=[settlement_key(program)])
    def plausibility(context: dg.AssetCheckExecutionContext, capsettle: Resource) -> dg.AssetCheckResult:
        """Great Expectations has looked over the inputs and the totals, and no finding is open."""
        with capsettle.step(context) as session:
            inspect_inputs(session, [program])
            ledger = session.ledger
            if pending.needs_inspection(ledger, program) and not pending.did_checks_break(ledger, program):
                raise OutOfDate(f"The files of {program} have changed, so they were not checked.")
        findings = in_words([finding for finding in reviewed(ledger, program=program) if not finding.accepted])
        metadata = {"findings": findings[:_FINDINGS_SHOWN]}
        return dg.AssetCheckResult(passed=not findings, metadata=metadata, severity=dg.AssetCheckSeverity.WARN)

    return plausibility
