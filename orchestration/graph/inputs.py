"""A program's inputs, and the two checks that stand between them and its settlement."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.settlement import pending
from assets.settlement.programs import PROGRAMS
from assets.settlement.steps import Steps
from assets.warehouse.inputs import ALWAYS_READ


def inputs_key(program: str) -> dg.AssetKey:
    return dg.AssetKey([program, "inputs"])


def inputs_asset(program: str) -> dg.AssetsDefinition:
    key = inputs_key(program)

    @dg.asset(
        key=key,
        deps=[dg.AssetKey(model) for model in (*ALWAYS_READ, *PROGRAMS[program].models)],
        description=f"The rows in force that {program.upper()} reads, and which of its months they make stale.",
        group_name=program,
        kinds={"pandera", "greatexpectations"},
        check_specs=[
            dg.AssetCheckSpec(
                "schemas",
                asset=key,
                blocking=True,
                description="Every file that may feed it passed its pandera schemas.",
            ),
            dg.AssetCheckSpec("plausibility", asset=key, description="Great Expectations finds nothing suspicious."),
        ],
    )
    def inputs(steps: dg.ResourceParam[Steps]) -> Iterator[Any]:
        stale = steps.months(program).due(pending.Scope())
        steps.session.posting.commit()
        findings, refusals = steps.ledger.findings_of(program), pending.refusals_for(steps.ledger, program)
        yield dg.MaterializeResult(
            metadata={"stale months": ", ".join(stale) or "none"},
            data_version=dg.DataVersion(pending.plan_mark(steps.ledger, program)),
        )
        yield dg.AssetCheckResult(
            check_name="plausibility",
            passed=not findings,
            severity=dg.AssetCheckSeverity.WARN,
            metadata={"findings": dg.MetadataValue.json([f"{f.month} {f.text}".strip() for f in findings[:100]])},
        )
        yield dg.AssetCheckResult(
            check_name="schemas",
            passed=not refusals,
            metadata={"refused": dg.MetadataValue.json({refusal.name: refusal.problems for refusal in refusals})},
        )

    return inputs
