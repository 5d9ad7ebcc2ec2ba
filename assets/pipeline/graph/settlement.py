"""A program's monthly settlements: its stale months are shared out, computed, and then posted in one commit."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.errors import OutOfDate
from assets.ingest.inbox import scan
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import HELD
from assets.ledger.session import Session
from assets.pipeline.computing import compute_months, compute_part, count_parts
from assets.pipeline.graph.names import SPREAD, TRIGGER, close_job_name, inputs_key, settlement_key
from assets.pipeline.graph.resource import IN_THE_LEDGER, Resource
from assets.pipeline.outcomes import due_months
from assets.pipeline.posting import post_months
from assets.programs.common.periods import FIRST_MONTH
from assets.programs.registry import PROGRAMS
from assets.reports.status import paid_and_charged
from validations.programs import PROFILES

_AFTER, _DONE = {"after": dg.In(dg.Nothing)}, dg.Out(dg.Nothing)
_WARNINGS_SHOWN = 20


def monthly_partitions(program: str, first_month: str) -> dg.MonthlyPartitionsDefinition:
    return dg.MonthlyPartitionsDefinition(first_month, fmt="%Y-%m", timezone=PROFILES[program].time_zone)


def range_tags(first: str, last: str) -> dict[str, str]:
    """The tags of a run for these months, and for those between them."""
    return {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}


def _scope(context: dg.OpExecutionContext, program: str) -> pending.Scope:
    """The first partition also stands for any month before it, which can only be held."""
    first, last = context.partition_key_range
    return pending.Scope([program], first if first > FIRST_MONTH else pending.Scope.first, last)


def _due(context: dg.OpExecutionContext, session: Session, program: str) -> list[str]:
    return due_months(session.ledger, program, _scope(context, program))


def _large(context: dg.OpExecutionContext, session: Session, program: str, months: list[str]) -> dict[str, int]:
    """The months whose parts each get an op, with the number of parts."""
    return count_parts(session, program, months) if SPREAD in context.run.tags else {}


def _require_taken_in(session: Session, program: str) -> None:
    ledger = session.ledger
    if why := pending.doubts(ledger, pending.waiting_files(ledger, scan(session.workspace))).get(program):
        job = close_job_name(program)
        raise dg.Failure(
            f"{program} was not settled, because {why}. Launch the job {job} for these months, or the job resettle: "
            "each takes in the inbox first.",
            allow_retries=False,
        )


def settlement_asset(program: str, first_month: str) -> dg.AssetsDefinition:
    year_of = PROFILES[program].year_of

    @dg.op(name=f"share_{program}", ins=_AFTER, out=dg.DynamicOut(dg.Nothing))
    def share(context: dg.OpExecutionContext, capsettle: Resource) -> Iterator[dg.DynamicOutput]:
        """Shares out the stale months by year, since a year's months may build on each other or share look-backs."""
        with capsettle.step(context) as session:
            # `run` has just taken in the inbox, and looks at it again when it has posted.
            if TRIGGER not in context.run.tags:
                _require_taken_in(session, program)
            due = _due(context, session, program)
            large = _large(context, session, program, due)
        years = sorted({str(year_of(month)) for month in due if month not in large})
        parts = [f"{month.replace('-', '_')}_part_{n}" for month, count in large.items() for n in range(1, count + 1)]
        for key in (*years, *parts):
            yield dg.DynamicOutput(None, mapping_key=key)

    @dg.op(name=f"compute_{program}", ins=_AFTER, out=_DONE)
    def compute(context: dg.OpExecutionContext, capsettle: Resource) -> None:
        """Computes a year's stale months, or one part of a large month."""
        when, _, part = str(context.get_mapping_key()).partition("_part_")
        with capsettle.step(context) as session:
            if part:
                compute_part(session, program, when.replace("_", "-"), int(part) - 1)
            else:
                due = [month for month in _due(context, session, program) if year_of(month) == int(when)]
                compute_months(session, program, set(due) - set(_large(context, session, program, due)))

    @dg.op(name=f"join_{program}", ins=_AFTER, out=_DONE)
    def join(context: dg.OpExecutionContext, capsettle: Resource) -> None:
        """Joins the parts of each large month."""
        with capsettle.step(context) as session:
            if large := _large(context, session, program, _due(context, session, program)):
                compute_months(session, program, large)

    @dg.op(name=f"post_{program}", ins=_AFTER, out=_DONE)
    def post(context: dg.AssetExecutionContext, capsettle: Resource) -> None:
        """Posts the computed months, in one commit."""
        scope = _scope(context.op_execution_context, program)
        with capsettle.step(context) as session:
            posted, ledger = post_months(session, program, scope), session.ledger
            if not pending.is_checked(ledger, program) or pending.stale_months(ledger, scope):
                raise OutOfDate(f"The inputs of {program} are not those of the files in use, so nothing was posted.")
            _report(context, ledger, program, sorted({*posted, *context.partition_keys}))

    @dg.graph_asset(
        key=settlement_key(program),
        ins={"inputs": dg.AssetIn(inputs_key(program), dagster_type=dg.Nothing)},
        description=f"The posted versions of each {program.upper()} month, with every determinant and its lineage.",
        group_name=program,
        kinds={"polars"},
        partitions_def=monthly_partitions(program, first_month),
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
    def settlement(inputs: None) -> None:
        computed = share(inputs).map(compute).collect()
        return post(join(computed) if PROGRAMS[program].split else computed)

    return settlement


def _report(context: dg.AssetExecutionContext, ledger: Ledger, program: str, months: list[str]) -> None:
    """Tell Dagster how each month stands, and fail the step if one is held.

    Dagster shows as failed the months of a failed run that it did not materialize, which are then just the held ones.
    """
    key, states, asked = settlement_key(program), ledger.states(), set(context.partition_keys)
    held = {m: "; ".join(s.reasons) for m in months if (s := states.get((m, program))) and s.state == HELD}
    for month, metadata in _metadata(ledger, program, [month for month in months if month >= FIRST_MONTH]).items():
        if month in held:
            context.log_event(dg.AssetObservation(key, partition=month, metadata={HELD: held[month], **metadata}))
        elif held or month not in asked:
            context.log_event(dg.AssetMaterialization(key, partition=month, metadata=metadata))
        else:
            context.add_asset_metadata(metadata, key, month)
    if held:
        reasons = "\n".join(f"{program} {month} is held: {why}" for month, why in held.items())
        raise dg.Failure(reasons, {IN_THE_LEDGER: True}, allow_retries=False)


def _metadata(ledger: Ledger, program: str, months: list[str]) -> dict[str, dict[str, Any]]:
    versions = [version for version in ledger.current(program).values() if version.month in months]
    sides = paid_and_charged(ledger.unsorted_lines(versions))
    found: dict[str, dict[str, Any]] = {month: {"note": "Nothing is posted for this month."} for month in months}
    for version in versions:
        found[version.month] = {
            "total": float(version.total),
            **dict(zip(("paid", "charged"), map(float, sides.get((version.month, program), ())), strict=False)),
            "version": version.version,
            "posted by run": version.run,
            "warnings": "; ".join(version.warnings[:_WARNINGS_SHOWN]) or "none",
            **({"reason": version.reason} if version.reason else {}),
        }
    return found
