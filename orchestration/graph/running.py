"""What the assets share: running earlier steps that a selection left out, and turning events into results."""

from collections.abc import Callable, Iterator

import dagster as dg

from assets.ledger.session import Session
from assets.locks import tidy
from assets.pipeline import reading
from orchestration import events
from orchestration.books import Reach, session_of, wait_for_inbox

Result = dg.MaterializeResult | dg.AssetCheckResult


def take_in(context: dg.AssetExecutionContext | None, steps: Reach, emit: events.Emit) -> Session:
    session = session_of(context, steps)
    wait_for_inbox(context, steps)
    tidy(session.workspace, session.say)
    reading.read_files(session, reading.unread_files(session))
    events.record(session, emit)
    return session


def catch_up(context: dg.AssetExecutionContext | None, steps: Reach, emit: events.Emit) -> Session:
    """Run the steps up to the check, so that a backfill of one asset settles from the inbox as it stands.

    Each does nothing if an earlier asset of the run has already done its work.
    """
    session = take_in(context, steps, emit)
    events.stage(session, emit)
    events.check(session, emit)
    return session


def as_result(event: events.Event) -> Result:
    if isinstance(event, dg.AssetCheckEvaluation):
        return dg.AssetCheckResult(
            asset_key=event.asset_key,
            check_name=event.check_name,
            passed=event.passed,
            severity=event.severity,
            metadata=event.metadata,
        )
    version = (event.tags or {}).get(events.DATA_VERSION)
    return dg.MaterializeResult(
        asset_key=event.asset_key, metadata=event.metadata, data_version=dg.DataVersion(version) if version else None
    )


def is_selected(context: dg.AssetExecutionContext, event: events.Event) -> bool:
    if isinstance(event, dg.AssetCheckEvaluation):
        return dg.AssetCheckKey(event.asset_key, event.check_name) in context.selected_asset_check_keys
    return isinstance(event, dg.AssetMaterialization) and event.asset_key in context.selected_asset_keys


def about_others(context: dg.AssetExecutionContext) -> events.Emit:
    """Logs the events of other assets. An asset reports on itself by its results."""
    return lambda event: None if is_selected(context, event) else context.log_event(event)


def results_of(context: dg.AssetExecutionContext, step: Callable[[events.Emit], None]) -> Iterator[Result]:
    """Run a step. What it did is reported even if it then fails."""
    happened: list[events.Event] = []
    failure = None
    try:
        step(happened.append)
    except Exception as error:
        failure = error
    for event in happened:
        if is_selected(context, event):
            yield as_result(event)
        else:
            context.log_event(event)
    if failure:
        raise failure
