"""The tables that a program needs, which of them a workspace has, and why a run settled nothing."""

from typing import NamedTuple

from assets.ingest.inbox import folder_of, scan
from assets.ledger import pending, records
from assets.ledger.ledger import Ledger
from assets.ledger.supplied import programs_with_files
from assets.programs.common.periods import month_ranges
from assets.samples.examples import usual_tables
from assets.text import some
from validations.datasets import DATASETS
from validations.programs import PROFILES

IN_USE, WAITING, REFUSED, MISSING, NO_FILE = "in use", "waiting", "refused", "missing", "no file"


class Need(NamedTuple):
    table: str
    required: bool
    # The tables that may stand in for a required one.
    alternatives: list[str]
    # A table with no file is `missing` only if it is required and nothing stands in for it.
    state: str
    files: list[str]
    holds: str
    needed_when: str


def required_tables(program: str) -> list[list[str]]:
    """Of each inner list, one is enough. A program that declares none requires its own tables of terms."""
    profile = PROFILES[program]
    supplied = {folder_of(name) for name in profile.supplies}
    return profile.requires or [
        [d.name]
        for d in DATASETS.values()
        if d.programs == (program,) and not (d.special or d.sparse or d.series or d.name in supplied)
    ]


def _in_use(ledger: Ledger) -> dict[str, list[str]]:
    """The names of the user's files that have rows, by dataset."""
    found: dict[str, list[str]] = {}
    for file in (standing.file for standing in ledger.in_use()):
        for dataset in file.datasets if file.row_count and not file.is_built_in else ():
            found.setdefault(dataset, []).append(file.name)
    return found


def needs(ledger: Ledger, program: str) -> list[Need]:
    """The required tables come first. A table for special cases is listed only if it has a file or an example."""
    refused = {refusal.file_id for refusal in ledger.refusals}
    files = {IN_USE: _in_use(ledger), WAITING: {}, REFUSED: {}}
    for file in pending.new_files(ledger, scan(ledger.workspace)):
        files[REFUSED if file.file_id in refused else WAITING].setdefault(folder_of(file.name), []).append(file.name)
    given = {table for tables in files.values() for table in tables}
    groups = {table: group for group in required_tables(program) for table in group}
    optional = [
        *(d.name for d in usual_tables(program)),
        *(name for name in pending.datasets_of(program) if name in given),
    ]
    when, found = PROFILES[program].needed_when, []
    for table in dict.fromkeys((*groups, *when, *sorted(optional, key=lambda name: len(DATASETS[name].programs)))):
        absent = MISSING if table in groups and given.isdisjoint(groups[table]) else NO_FILE
        found.append(
            Need(
                table,
                table in groups,
                [other for other in groups.get(table, ()) if other != table],
                next((state for state in (REFUSED, WAITING, IN_USE) if table in files[state]), absent),
                sorted({name for tables in files.values() for name in tables.get(table, ())}),
                DATASETS[table].doc.replace("`", ""),
                when.get(table, ""),
            )
        )
    return found


def programs_begun(ledger: Ledger) -> list[str]:
    """The programs for which the inbox has a table that no other program reads, whether it is taken in or not."""
    tables = {*_in_use(ledger), *(folder_of(file.name) for file in scan(ledger.workspace))} & DATASETS.keys()
    return [program for program in PROFILES if any(DATASETS[table].programs == (program,) for table in tables)]


def why_no_month(ledger: Ledger, program: str) -> str:
    """Say why the files in use give this program no month to settle."""
    given = _in_use(ledger)
    if lacking := [" or ".join(group) for group in required_tables(program) if given.keys().isdisjoint(group)]:
        return f"{program.upper()} has no month to settle: it lacks {'; '.join(lacking)}. Add them and run again."
    if ahead := pending.months_ahead(ledger, program):
        return f"{program.upper()} has only months that have not ended: {month_ranges(ahead)}."
    tables = [table for group in required_tables(program) for table in group if table in given]
    return f"{program.upper()} has its tables, but their rows give no month. Check the dates in {', '.join(tables)}."


def why_nothing_settled(ledger: Ledger) -> list[str]:
    """Say why the run that left this ledger posted no version, and what to do."""
    given, states, said = _in_use(ledger), list(ledger.states().values()), []
    if ledger.refusals:
        said.append(f"Refused: {some(r.name for r in ledger.refusals)}. Correct or remove each, then run again.")
    for state, remedy in ((records.HELD, "Add what each names"), (records.STALE, "Choose those months")):
        for program in PROFILES:
            if months := [s.month for s in states if (s.program, s.state) == (program, state)]:
                said.append(f"{program.upper()} is {state} for {month_ranges(months)}. {remedy}, then run again.")
    begun = programs_with_files(ledger.in_use()) - {state.program for state in states}
    readers = {program for table in given for program in DATASETS[table].programs}
    said += [
        why_no_month(ledger, program) for program in PROFILES if program in (begun if begun or states else readers)
    ]
    if settled := sum(state.state == records.SETTLED for state in states):
        said.append(f"No amount changed in the {settled:,} month{'s' * (settled != 1)} already settled.")
    if said:
        return said
    if ledger.in_use() or scan(ledger.workspace):
        return ["No file in use has rows that a program settles. Add a program's required tables, then run again."]
    return [f"There are no files in {ledger.workspace.inbox} yet. Add a program's required tables, then run again."]
