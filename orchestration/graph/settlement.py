"""A program's monthly settlements, and its part of the ledger."""

from collections.abc import Iterator

import dagster as dg

from assets.ledger import pending, records
from assets.ledger.ledger import Ledger
from assets.pipeline.computing import compute_months
from assets.pipeline.outcomes import due_months
from assets.pipeline.posting import post_months
from assets.programs.common.periods import FIRST_MONTH
from assets.programs.registry import PROGRAMS
from orchestration import events
from orchestration.books import Reach
from orchestration.events import inputs_key, ledger_key, settlement_key
from orchestration.graph.running import Result, as_result, catch_up, is_selected
from validations.declare import EASTERN

# One set of partitions for every program, in the zone whose months end first. A program waits for its own.
MONTHS = dg.MonthlyPartitionsDefinition(start_date=FIRST_MONTH, fmt="%Y-%m", timezone=EASTERN)


class HeldMonths(dg.Failure):
    """The run did all that it could, but some months are held."""


def range_tags(months: list[str]) -> dict[str, str]:
    """The tags of a run for these months, and for those between them."""
    return {"dagster/asset_partition_range_start": min(months), "dagster/asset_partition_range_end": max(months)}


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
    def settlement(context: dg.AssetExecutionContext, steps: Reach) -> Iterator[Result]:
        months = sorted(context.partition_keys)
        session, scope = (
            catch_up(context, steps, context.log_event),
            pending.Scope([program], months[0], months[-1]),
        )
        compute_months(session, program, due_months(session.ledger, program, scope))
        earlier = [month for month in post_months(session, program, scope) if month < months[0]]
        events.inspect(session, context.log_event, [program])
        ledger, happened = session.ledger, list[events.Event]()
        if not pending.is_checked(ledger, program) or pending.stale_months(ledger, scope):
            raise dg.Failure("The files changed during the run, so nothing was posted. Run it again.")
        events.report_months(ledger, program, earlier, context.log_event)
        events.report_months(ledger, program, months, happened.append)
        for event in happened:
            # A result would stand for the whole range, held months included.
            if len(months) == 1 and is_selected(context, event):
                yield as_result(event)
            else:
                context.log_event(event)
        # Dagster shows as failed the months of a failed run that it did not materialize, which are just the held ones.
        if held := [
            s for s in ledger.states().values() if s.state == records.HELD and scope.covers(s.program, s.month)
        ]:
            reasons = "\n".join(f"{program} {state.month} is held: {'; '.join(state.reasons)}" for state in held)
            raise HeldMonths(description=reasons, allow_retries=False)

    return settlement


def shown_wrongly(instance: dg.DagsterInstance, ledger: Ledger, program: str) -> list[str]:
    """The months that Dagster shows as failed though they are not held, or the reverse.

    Only a run for given months can make one look failed, so such a run follows a job that holds or frees a month.
    """
    if all(state.state != records.HELD for state in ledger.month_states if state.program == program):
        return []
    states = ledger.months_of(program)
    ever = {state.month for state in ledger.month_states if state.program == program and state.month >= FIRST_MONTH}
    shown = instance.get_status_by_partition(settlement_key(program), sorted(ever), MONTHS) or {}
    return [
        month
        for month in sorted(ever)
        if states.get(month) != records.STALE
        and (status := getattr(shown.get(month), "value", None)) != "IN_PROGRESS"
        and (status == "FAILED") != (states.get(month) == records.HELD)
    ]
