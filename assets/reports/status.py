"""Where each month stands, and what each run did."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from assets.ingest.inbox import InboxFile, folder_of
from assets.ledger import records
from assets.ledger.ledger import Ledger
from assets.settlement import pending
from assets.version import rules_version
from validations.datasets import DATASETS
from validations.declare import PROGRAMS


@dataclass(frozen=True)
class MonthStatus:
    month: str
    program: str
    state: str
    version: int | None
    total: Decimal | None
    reasons: list[str]
    warnings: list[str]


def waiting_files(ledger: Ledger, inbox: list[InboxFile]) -> list[str]:
    """New files, and withdrawals, that the next run will act on."""
    refused = {refusal.file_id for refusal in ledger.refusals}
    names = [file.name for file in pending.new_files(ledger, inbox) if file.file_id not in refused]
    return sorted({*names, *(event.name for event in pending.waiting_events(ledger))})


def _might_feed(ledger: Ledger, name: str, program: str) -> bool:
    standing = ledger.standings().get(name)
    datasets = (
        [folder_of(name)] if folder_of(name) in DATASETS else standing.file.datasets if standing else list(DATASETS)
    )
    return any(program in DATASETS[dataset].programs for dataset in datasets)


def month_statuses(ledger: Ledger, waiting: list[str] | None = None) -> list[MonthStatus]:
    """Which months a waiting file touches is known only once it is read, so all that it might touch are stale."""
    current = ledger.current()
    doubts = {}
    for program in PROGRAMS:
        names = [name for name in (waiting or ())[:200] if _might_feed(ledger, name, program)]
        upgraded = any(
            f.program == program and not f.digest.startswith(rules_version(program)) for f in ledger.fingerprints
        )
        if names:
            more = f" and {len(names) - 1} more" if len(names) > 1 else ""
            doubts[program] = f"{names[0]}{more} changed since the last run, and may bear on it"
        elif upgraded and waiting is not None:
            doubts[program] = "Capsettle's rules have changed since it was settled"
    statuses = []
    for key, state in ledger.states().items():
        month, program = key
        version = current.get(key)
        name, reasons = state.state, state.reasons
        if name == records.SETTLED and program in doubts:
            name, reasons = records.STALE, [doubts[program]]
        warnings = [
            *(version.warnings if version else ()),
            *(f"{f.month}: {f.text}" for f in ledger.findings_for(program, month)),
        ]
        statuses.append(
            MonthStatus(month, program, name, version and version.version, version and version.total, reasons, warnings)
        )
    return statuses


def input_warnings(ledger: Ledger) -> list[str]:
    """About files in use, and about inputs that no statement rests on."""
    about_files = [f"{s.file.name}: {warning}" for s in ledger.in_use() for warning in s.file.warnings]
    shown = {finding for month, program in ledger.states() for finding in ledger.findings_for(program, month)}
    findings = [
        f"{f.month}: {f.text}".removeprefix(": ") for p in PROGRAMS for f in ledger.findings_of(p) if f not in shown
    ]
    return list(dict.fromkeys([*sorted(about_files), *findings]))


def history(ledger: Ledger) -> list[dict[str, Any]]:
    runs: dict[int, dict[str, Any]] = {
        run.run: {
            "run": run.run,
            "started_at": f"{run.started_at.isoformat()}Z",
            "trigger": run.trigger,
            "product_version": run.product_version,
        }
        | {"files": [], "versions": [], "held": []}
        for run in ledger.runs
    }
    for event in (event for event in ledger.file_events if event.run in runs):
        sha256 = None if event.action == records.REFUSED else ledger.file(event.file_id).sha256
        runs[event.run]["files"].append(
            {"file": event.name, "action": event.action, "sha256": sha256, "detail": event.detail}
        )
    for v in ledger.versions:
        runs[v.run]["versions"].append({"month": v.month, "program": v.program, "version": v.version, "total": v.total})
    for state in (state for state in ledger.month_states if state.state == records.HELD):
        runs[state.run]["held"].append({"month": state.month, "program": state.program, "reasons": state.reasons})
    return list(runs.values())
