"""A program's inputs, and the two checks that stand between them and its settlement."""

from collections.abc import Iterator

import dagster as dg

from assets.ledger import pending
from assets.programs.registry import PROGRAMS
from assets.warehouse.inputs import ALWAYS_READ
from orchestration import events
from orchestration.books import Reach, context_now
from orchestration.events import inputs_key
from orchestration.graph.running import Result, about_others, as_result, catch_up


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
            dg.AssetCheckSpec("plausibility", asset=key, description="No finding is open."),
        ],
    )
    def inputs(steps: Reach) -> Iterator[Result]:
        context = context_now()
        emit = about_others(context) if context else lambda _: None
        session = catch_up(context, steps, emit)
        events.inspect(session, emit, [program])
        ledger = session.ledger
        if not pending.is_checked(ledger, program):
            raise dg.Failure("The files changed during the run. Run it again.")
        materialization, schemas = events.checked_inputs(ledger, program)
        yield as_result(materialization)
        yield as_result(events.plausibility(ledger, program))
        yield as_result(schemas)

    return inputs
