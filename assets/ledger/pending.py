"""What work is left. It is told from the inbox and the ledger alone, so that it is quick to ask."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

from assets.ingest.inbox import InboxFile, folder_of
from assets.ledger import records, supplied
from assets.ledger.ledger import Ledger, Standing, files_digest
from assets.programs.common.periods import last_ended_month, month_of, shift
from assets.version import findings_version, rules_version, short_digest, staging_version
from validations.datasets import DATASETS
from validations.declare import PROGRAMS
from validations.ids import declarers
from validations.programs import PROFILES

TIME_ZONES = {name: profile.time_zone for name, profile in PROFILES.items()}
# A month closes at 06:00 on the fifth of the next, which leaves its last files a few days to arrive.
CLOSE_DAY, CLOSE_HOUR = 5, 6
RULES_CHANGED = "Capsettle's rules have changed since it was settled"
RESTLESS = "The files kept changing during the run, so some work is left. Run again once they are all saved."
UNCHECKED = "files that may bear on it have changed, and no run has finished since"


@dataclass(frozen=True)
class Scope:
    programs: Collection[str] = PROGRAMS
    first: str = "0000-00"
    last: str = "9999-99"

    @classmethod
    def of(cls, program: str | None, first: str | None, last: str | None) -> "Scope":
        """What is not given is not limited."""
        return cls([program] if program else PROGRAMS, first or cls.first, last or cls.last)

    def covers(self, program: str, month: str) -> bool:
        return program in self.programs and self.first <= month <= self.last


@dataclass(frozen=True)
class Work:
    """All that the next run would do. It is false if there is nothing."""

    # Whether there is anything for intake to record, and the names of the files and withdrawals that wait for it.
    intake: bool
    waiting: list[str]
    # The programs whose months must be checked against their files, their rules or the calendar.
    unchecked: list[str]
    stale: list[records.MonthState]
    # The programs whose inputs Great Expectations has yet to look over.
    uninspected: list[str]

    @property
    def may_post(self) -> bool:
        return bool(self.intake or self.unchecked or self.stale)

    def __bool__(self) -> bool:
        return self.may_post or bool(self.uninspected)


def work_left(ledger: Ledger, inbox: list[InboxFile], scope: Scope | None = None) -> Work:
    """The one answer that `status`, `run` and the sensor all act on."""
    return Work(
        needs_intake(ledger, inbox),
        waiting_files(ledger, inbox),
        [program for program in PROGRAMS if needs_planning(ledger, program)],
        stale_months(ledger, scope or Scope()),
        [program for program in PROGRAMS if needs_inspection(ledger, program)],
    )


def doubts(ledger: Ledger, waiting: Iterable[str] | None = None) -> dict[str, str]:
    """For each program whose months the ledger may wrongly show as settled, why.

    Without the `waiting` files the question is only of the ledger itself, and not of what a run would now do.
    """
    if ledger.is_past:
        return {}
    feeding: dict[str, list[str]] = {}
    standings = ledger.standings()
    for name in waiting or ():
        for program in might_feed(name, standings.get(name)):
            feeding.setdefault(program, []).append(name)
    found = {}
    for program in PROGRAMS:
        check, now = ledger.check(program), current_check(ledger, program)
        if names := feeding.get(program):
            more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            found[program] = f"{names[0]}{more} changed since the last run, and may bear on it"
        elif check and check.files != now.files:
            found[program] = UNCHECKED
        elif waiting is not None and (not check or check.rules != now.rules):
            found[program] = RULES_CHANGED
    return found


def month_states(ledger: Ledger, waiting: Iterable[str] | None = None) -> dict[tuple[str, str], records.MonthState]:
    """The ledger's states, with each settled month that is in doubt shown as stale."""
    doubted = doubts(ledger, waiting)
    return {
        key: state._replace(state=records.STALE, reasons=[doubted[state.program]])
        if state.state == records.SETTLED and state.program in doubted
        else state
        for key, state in ledger.states().items()
    }


def datasets_of(program: str) -> list[str]:
    return [dataset.name for dataset in DATASETS.values() if program in dataset.programs]


def possible_datasets(name: str, standing: Standing | None) -> Collection[str]:
    """A publisher's file may have rows of any dataset until it has been read."""
    return [folder_of(name)] if folder_of(name) in DATASETS else standing.file.datasets if standing else DATASETS


def might_feed(name: str, standing: Standing | None) -> set[str]:
    """The programs that a file may bear on."""
    return {program for dataset in possible_datasets(name, standing) for program in DATASETS[dataset].programs}


def programs_with_work(ledger: Ledger) -> list[str]:
    """The programs that have had a month, or have files of their own in use."""
    known = supplied.programs_with_files(ledger.in_use()) | {state.program for state in ledger.month_states}
    return [program for program in PROGRAMS if program in known or months_ahead(ledger, program)]


def may_have_months(ledger: Ledger, inbox: list[InboxFile], program: str) -> bool:
    """False if the program has no months, no file of its own, no adjustments, and nothing waiting that might be."""
    in_use, standings = ledger.in_use(), ledger.standings()
    return bool(
        ledger.months_of(program)
        or program in supplied.programs_with_files(in_use)
        or any("adjustments" in standing.file.datasets for standing in in_use)
        or any(program in might_feed(name, standings.get(name)) for name in waiting_files(ledger, inbox))
    )


def new_files(ledger: Ledger, files: list[InboxFile]) -> list[InboxFile]:
    """The files not yet taken in. They include refused ones, and copies whose original is no longer in use."""
    standings = ledger.standings().values()
    in_use = {s.file.file_id for s in standings if s.in_use}
    known = {s.file.file_id for s in standings if s.action != records.COPY or s.original in in_use}
    return [file for file in files if file.file_id not in known]


def waiting_events(ledger: Ledger) -> list[records.FileEvent]:
    return [event for event in ledger.file_events if event.run > ledger.last_run]


def waiting_files(ledger: Ledger, inbox: list[InboxFile]) -> list[str]:
    """The names of the new files, and of the withdrawals, that the next run will act on."""
    refused = {refusal.file_id for refusal in ledger.refusals}
    names = [file.name for file in new_files(ledger, inbox) if file.file_id not in refused]
    return sorted({*names, *(event.name for event in waiting_events(ledger)), *supplied.replaceable(ledger)})


def intake_mark(files: list[InboxFile]) -> str:
    return short_digest([staging_version(), sorted(file.file_id for file in files)])


def deleted_mark(ledger: Ledger, inbox: list[InboxFile]) -> str:
    """The ids of the files that are in use, though neither they nor a copy of them is in the inbox."""
    names, standings = {file.name for file in inbox}, ledger.standings().values()
    copied = {s.original for s in standings if s.action == records.COPY and s.file.name in names}
    gone = (s.file for s in standings if s.in_use and s.file.name not in names and not s.file.is_built_in)
    return " ".join(sorted(str(file.file_id) for file in gone if file.file_id not in copied))


def deleted_files(ledger: Ledger) -> list[records.File]:
    """As of the last intake."""
    return [ledger.file(int(file_id)) for file_id in (ledger.mark("deleted") or "").split()]


def displacing_events(ledger: Ledger, datasets: Collection[str]) -> list[records.FileEvent]:
    """The times that a file still in use was saved again with rows of these datasets dropped or reassigned."""
    in_use = {standing.file.name for standing in ledger.in_use()}
    return [
        event
        for event in ledger.file_events
        if event.displaces and event.name in in_use and set(ledger.file(event.displaces).datasets) & set(datasets)
    ]


def is_recorded(ledger: Ledger) -> bool:
    """Whether intake has seen every withdrawal and restoration, after which it may take in a copy or a refused file."""
    return int(ledger.mark("recorded") or 0) == len(ledger.file_events)


def needs_intake(ledger: Ledger, files: list[InboxFile]) -> bool:
    """Refused files are tried again only when they, the files beside them or the readers have changed."""
    if not files and not ledger.runs:
        return False
    return (
        not is_recorded(ledger)
        or ledger.mark("intake") != intake_mark(new_files(ledger, files))
        or (ledger.mark("deleted") or "") != deleted_mark(ledger, files)
        or bool(supplied.due(ledger, ledger.in_use()))
    )


def refusals_for(ledger: Ledger, program: str) -> list[records.Refused]:
    return [
        r for r in ledger.refusals if not r.datasets or any(program in DATASETS[name].programs for name in r.datasets)
    ]


def current_check(ledger: Ledger, program: str) -> records.Check:
    """Changes whenever any month of the program might have become stale."""
    files = short_digest([files_digest(ledger.in_use(), datasets_of(program)), refusals_for(ledger, program)])
    return records.Check(program, rules_version(program), files, last_ended_month(TIME_ZONES[program]))


def needs_planning(ledger: Ledger, program: str) -> bool:
    """A program that no file has ever fed has no months to check."""
    datasets = set(datasets_of(program))
    ever_fed = any(not datasets.isdisjoint(file.datasets) for file in ledger.files)
    return ever_fed and ledger.check(program) != current_check(ledger, program)


def is_checked(ledger: Ledger, program: str) -> bool:
    """Whether the program's states are true of the files in force. Nothing is computed or posted unless they are."""
    return is_recorded(ledger) and not needs_planning(ledger, program)


def last_closed_month(program: str) -> str:
    """The latest month whose scheduled close has passed."""
    now = datetime.now(ZoneInfo(TIME_ZONES[program]))
    return shift(month_of(now.date()), -1 if (now.day, now.hour) >= (CLOSE_DAY, CLOSE_HOUR) else -2)


def months_ahead(ledger: Ledger, program: str) -> list[str]:
    """The months that its files gave, and that had not ended, when it was last checked."""
    return (ledger.mark(f"ahead {program}") or "").split()


def stale_months(ledger: Ledger, scope: Scope) -> list[records.MonthState]:
    return [s for s in ledger.states().values() if s.state == records.STALE and scope.covers(s.program, s.month)]


@cache
def datasets_to_inspect(program: str) -> list[str]:
    """Those that it reads, and those that list the ids in them. A shared meter file may hold another program's ids."""
    own = [DATASETS[name] for name in datasets_of(program)]
    kinds = {column.refers for dataset in own if not dataset.program_of_row for column in dataset.ids}
    return list(
        dict.fromkeys(d.name for d in (*own, *(other for kind in sorted(kinds) for other, _ in declarers(kind))))
    )


def inspection_mark(ledger: Ledger, program: str) -> str:
    """Changes with all that the program's findings rest on."""
    datasets = datasets_to_inspect(program)
    return short_digest(
        [
            findings_version(),
            current_check(ledger, program),
            files_digest(ledger.in_use(), datasets),
            [file.file_id for file in deleted_files(ledger) if not set(file.datasets).isdisjoint(datasets)],
            ledger.months_of(program),
            [fingerprint.sheet for _, fingerprint in sorted(ledger.fingerprints_of(program).items())],
        ]
    )


def unchecked_id(ledger: Ledger, program: str) -> str:
    """The id of the finding that the checks could not run. To accept it is to do without them for these inputs only."""
    return short_digest(inspection_mark(ledger, program))[:8]


def did_checks_break(ledger: Ledger, program: str) -> bool:
    """Whether the checks broke on just these inputs. That is a finding of its own, which a person may accept."""
    return any(finding.id == unchecked_id(ledger, program) for finding in ledger.findings_of(program))


def needs_inspection(ledger: Ledger, program: str) -> bool:
    has_any = ledger.months_of(program) or ledger.findings_of(program)
    return bool(has_any) and ledger.mark(f"inspected {program}") != inspection_mark(ledger, program)
