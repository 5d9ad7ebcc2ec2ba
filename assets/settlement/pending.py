"""Whether a run has anything to do, told from the inbox and the ledger alone, so that it is quick to ask."""

from collections.abc import Collection
from dataclasses import dataclass

from assets.common.periods import last_ended_month
from assets.ingest.inbox import InboxFile
from assets.ledger import records
from assets.ledger.ledger import Ledger
from assets.version import rules_version, short_digest, staging_version
from assets.warehouse.raw import files_digest
from validations.datasets import DATASETS
from validations.declare import EASTERN, PACIFIC, PROGRAMS

TIME_ZONES = {program: EASTERN if program == "per" else PACIFIC for program in PROGRAMS}


@dataclass(frozen=True)
class Scope:
    programs: Collection[str] = PROGRAMS
    first: str = "0000-00"
    last: str = "9999-99"

    def covers(self, program: str, month: str) -> bool:
        return program in self.programs and self.first <= month <= self.last


def datasets_of(program: str) -> list[str]:
    return [dataset.name for dataset in DATASETS.values() if program in dataset.programs]


def new_files(ledger: Ledger, files: list[InboxFile]) -> list[InboxFile]:
    """Those not yet taken in, refused ones included."""
    known = {name: standing.file.file_id for name, standing in ledger.standings().items()}
    return [file for file in files if known.get(file.name) != file.file_id]


def intake_mark(files: list[InboxFile]) -> str:
    """Refused files are read again only when something about them, or beside them, has changed."""
    return short_digest([staging_version(), sorted(file.file_id for file in files)])


def refusals_for(ledger: Ledger, program: str) -> list[records.Refused]:
    return [
        r for r in ledger.refusals if not r.datasets or any(program in DATASETS[name].programs for name in r.datasets)
    ]


def plan_mark(ledger: Ledger, program: str) -> str:
    """Changes whenever any month of the program might have become stale."""
    files = files_digest(ledger.in_use(), datasets_of(program))
    return short_digest(
        [rules_version(program), files, refusals_for(ledger, program), last_ended_month(TIME_ZONES[program])]
    )


def needs_planning(ledger: Ledger, program: str) -> bool:
    return ledger.mark(f"plan {program}") != plan_mark(ledger, program)


def stale_months(ledger: Ledger, scope: Scope) -> list[records.MonthState]:
    return [s for s in ledger.states().values() if s.state == records.STALE and scope.covers(s.program, s.month)]


def waiting_events(ledger: Ledger) -> list[records.FileEvent]:
    return [event for event in ledger.file_events if event.run > ledger.last_run]


def needs_intake(ledger: Ledger, files: list[InboxFile]) -> bool:
    return ledger.mark("intake") != intake_mark(new_files(ledger, files)) or bool(waiting_events(ledger))


def has_work(ledger: Ledger, files: list[InboxFile], scope: Scope) -> bool:
    if not files and not ledger.runs:
        return False
    return (
        needs_intake(ledger, files)
        or any(needs_planning(ledger, p) for p in PROGRAMS)
        or bool(stale_months(ledger, scope))
    )
