"""Runs a step, and tells Dagster what it did. Ops and assets both call these."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import dagster as dg

from assets.ledger import pending, records
from assets.ledger.ledger import Ledger
from assets.ledger.session import Session
from assets.locks import working, writer_lock
from assets.pipeline.checking import check_months
from assets.pipeline.intake import record_files
from assets.pipeline.outcomes import due_months
from assets.pipeline.plausibility import inspect_inputs
from assets.pipeline.staging import stage_models
from assets.programs.common.periods import FIRST_MONTH
from assets.reports.review import in_words, reviewed
from assets.reports.status import paid_and_charged
from assets.warehouse.raw import files_digest
from assets.warehouse.staging import Result
from validations.datasets import DATASETS
from validations.declare import PROGRAMS

Event = dg.AssetMaterialization | dg.AssetObservation | dg.AssetCheckEvaluation
# Takes an `Event`. Dagster's `log_event` takes each kind, though its annotation leaves out checks.
Emit = Callable[[Any], None]
DATA_VERSION = "dagster/data_version"
ARCHIVE = dg.AssetKey(["raw", "files"])
STATEMENTS = dg.AssetKey("statements")


def raw_key(dataset: str) -> dg.AssetKey:
    return dg.AssetKey(["raw", dataset])


def inputs_key(program: str) -> dg.AssetKey:
    return dg.AssetKey([program, "inputs"])


def settlement_key(program: str) -> dg.AssetKey:
    return dg.AssetKey([program, "settlement"])


def ledger_key(program: str) -> dg.AssetKey:
    return dg.AssetKey(["ledger", program])


def record(session: Session, emit: Emit) -> None:
    changed = [event for event in record_files(session) if event.action not in (records.REFUSED, records.COPY)]
    ledger = session.ledger
    datasets = sorted({dataset for event in changed for dataset in ledger.file(event.file_id).datasets})
    for key in [ARCHIVE, *map(raw_key, datasets)] if changed else ():
        emit(raw_table(ledger, key))


def raw_table(ledger: Ledger, key: dg.AssetKey) -> dg.AssetMaterialization:
    in_use, datasets = ledger.in_use(), set(DATASETS) if key == ARCHIVE else {key.path[-1]}
    names = [standing.file.name for standing in in_use if not datasets.isdisjoint(standing.file.datasets)]
    metadata: dict[str, Any] = {"files in use": len(names), "latest files": ", ".join(names[-10:])}
    return dg.AssetMaterialization(key, metadata=metadata, tags={DATA_VERSION: files_digest(in_use, datasets)})


def stage(session: Session, emit: Emit, again: Collection[str] = (), tests: Collection[str] = ()) -> None:
    def report(result: Result) -> None:
        metadata: dict[str, Any] = {
            "seconds": round(result.seconds, 3),
            "status": result.status,
            "message": result.message,
        }
        if result.test and result.ran:
            severity = dg.AssetCheckSeverity.WARN if result.status == "warn" else dg.AssetCheckSeverity.ERROR
            emit(_check(dg.AssetKey(result.model), result.test, result.succeeded, metadata, severity))
        elif result.succeeded:
            emit(dg.AssetMaterialization(result.model, metadata=metadata))

    stage_models(session, again=again, test_again=tests, report=report)


def _check(
    key: dg.AssetKey, name: str, passed: bool, metadata: dict[str, Any], severity: dg.AssetCheckSeverity
) -> dg.AssetCheckEvaluation:
    return dg.AssetCheckEvaluation(key, name, passed, metadata, severity=severity)


def check(session: Session, emit: Emit) -> None:
    for program in check_months(session):
        for event in checked_inputs(session.ledger, program):
            emit(event)


def checked_inputs(ledger: Ledger, program: str) -> tuple[dg.AssetMaterialization, dg.AssetCheckEvaluation]:
    key, refusals = inputs_key(program), pending.refusals_for(ledger, program)
    stale = {"stale months": ", ".join(due_months(ledger, program, pending.Scope())) or "none"}
    refused = {"refused": dg.MetadataValue.json({refusal.name: refusal.problems for refusal in refusals})}
    return (
        dg.AssetMaterialization(key, metadata=stale, tags={DATA_VERSION: pending.plan_mark(ledger, program)}),
        _check(key, "schemas", not refusals, refused, dg.AssetCheckSeverity.ERROR),
    )


def inspect(session: Session, emit: Emit, programs: Collection[str] = PROGRAMS) -> None:
    for program in inspect_inputs(session, programs):
        emit(plausibility(session.ledger, program))


def plausibility(ledger: Ledger, program: str) -> dg.AssetCheckEvaluation:
    findings = in_words([finding for finding in reviewed(ledger, program=program) if not finding.accepted])
    metadata = {"findings": dg.MetadataValue.json(findings[:100])}
    return _check(inputs_key(program), "plausibility", not findings, metadata, dg.AssetCheckSeverity.WARN)


def report_months(ledger: Ledger, program: str, months: Iterable[str], emit: Emit) -> None:
    """Materialize each month that is settled, or has nothing to settle. Any other is only observed."""
    states, fingerprints = ledger.states(), ledger.fingerprints_of(program)
    reported = [month for month in months if month >= FIRST_MONTH]
    sides = paid_and_charged(
        ledger.unsorted_lines([v for v in ledger.current(program).values() if v.month in reported])
    )
    for month in reported:
        state, metadata = states.get((month, program)), _month_metadata(ledger, program, month)
        metadata |= dict(zip(("paid", "charged"), map(float, sides.get((month, program), ())), strict=False))
        tags = {DATA_VERSION: fingerprints[month].digest if month in fingerprints else "empty"}
        for key in (settlement_key(program), ledger_key(program)):
            if state and state.state != records.SETTLED:
                emit(
                    dg.AssetObservation(
                        key, partition=month, metadata={state.state: "; ".join(state.reasons), **metadata}
                    )
                )
            else:
                emit(dg.AssetMaterialization(key, partition=month, metadata=metadata, tags=tags))


def _month_metadata(ledger: Ledger, program: str, month: str) -> dict[str, Any]:
    version = ledger.current(program, month).get((month, program))
    if version is None:
        return {"note": "nothing is posted for this month"}
    return {
        "total": float(version.total),
        "version": version.version,
        "posted by run": version.run,
        "warnings": "; ".join(version.warnings[:20]) or "none",
        **({"reason": version.reason} if version.reason else {}),
    }


def write_statements(session: Session) -> dg.AssetMaterialization:
    from assets.reports.statements.publish import publish

    # Under the lock, so that a slower run cannot put an older version's statement over a newer one's.
    with working(session.workspace), writer_lock(session.workspace, session.say):
        written = publish(session.ledger, session.say, only_changed=True)
    index = dg.MetadataValue.path(session.workspace.out / "index.html")
    return dg.AssetMaterialization(STATEMENTS, metadata={"statements written": written, "index": index})
