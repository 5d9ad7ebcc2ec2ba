"""Puts the files in force in the warehouse, and has dbt shape their rows for the programs in use."""

from collections.abc import Collection, Iterable

from assets.errors import OutOfDate
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import File
from assets.ledger.session import Session
from assets.ledger.supplied import programs_with_files
from assets.pipeline.intake import load_from_archive, reload_missing
from assets.programs.registry import PROGRAMS
from assets.warehouse.access import warehouse_to_read, warehouse_to_write
from assets.warehouse.dbt import models_of
from assets.warehouse.inputs import ALWAYS_READ, WarehouseInputs, inputs_of
from assets.warehouse.raw import Warehouse
from assets.warehouse.staging import Result, build_models, due_models, put_in_force
from validations.datasets import DATASETS
from validations.suspicions import suspicions_of


def load_tables(session: Session) -> None:
    """Bring the raw tables up to the ledger's files, and record that each program that is not in use has no months."""
    with session.entering() as posting, warehouse_to_write(session) as warehouse:
        ledger = posting.ledger
        in_use = ledger.in_use()
        reload_missing(ledger, warehouse, in_use)
        used = programs_in_use(ledger, warehouse)
        earlier = [file for program in used for file in _earlier_contents(ledger, program)]
        load_from_archive(ledger, warehouse, earlier)
        put_in_force(session.workspace, warehouse, in_use)
        spare = warehouse.loaded() - {file.file_id for file in (*(standing.file for standing in in_use), *earlier)}
        known = {file.file_id: file for file in ledger.files}
        # A file that was only refused is not in the ledger, so its rows may be in any table.
        warehouse.drop({file_id: known[file_id].datasets if file_id in known else DATASETS for file_id in spare})
        for program in PROGRAMS if pending.is_recorded(ledger) else ():
            if program not in used and pending.needs_planning(ledger, program):
                posting.set_check(pending.current_check(ledger, program))
                posting.set_mark(f"ahead {program}", "")


def are_tables_loaded(session: Session) -> bool:
    """Whether `load_tables` has nothing to do."""
    with warehouse_to_read(session) as warehouse:
        ledger = session.ledger
        if not warehouse.uses(ledger.in_use()):
            return False
        used = programs_in_use(ledger, warehouse)
        earlier = {file.file_id for program in used for file in _earlier_contents(ledger, program)}
        unused = (program for program in PROGRAMS if program not in used)
        return earlier <= warehouse.loaded() and not any(pending.needs_planning(ledger, name) for name in unused)


def stage_models(session: Session, models: Iterable[str] = (), test_again: Collection[str] = ()) -> list[Result]:
    """Build whichever of these models, and of those that the workspace needs, are out of date."""
    with warehouse_to_write(session) as warehouse:
        ledger = session.ledger
        if not warehouse.uses(ledger.in_use()):
            raise OutOfDate("The raw tables do not have the files that are in use, so no model was built.")
        wanted = {*models, *needed_models(ledger, programs_in_use(ledger, warehouse))}
        return build_models(session.workspace, warehouse, ledger.in_use(), wanted, test_again, session.say)


def models_to_build(session: Session, also: Iterable[str] = ()) -> list[str]:
    """The models that `stage_models` would build."""
    with warehouse_to_read(session) as warehouse:
        ledger = session.ledger
        if not warehouse.uses(ledger.in_use()):
            return []
        wanted = set(also) - models_of(ledger.workspace).empty(ledger.in_use())
        wanted |= needed_models(ledger, programs_in_use(ledger, warehouse))
        return due_models(session.workspace, warehouse, ledger.in_use(), wanted)


def programs_in_use(ledger: Ledger, warehouse: Warehouse) -> list[str]:
    """Those that have files of their own, months or adjustments. The warehouse must have the files in use."""
    in_use = ledger.in_use()
    used = programs_with_files(in_use) | {program for _, program in (*ledger.states(), *ledger.current())}
    if ids := [standing.file.file_id for standing in in_use if "adjustments" in standing.file.datasets]:
        named = warehouse.records(f"select program from written.adjustments where src_file in {ids}")
        used |= {program for (program,) in named}
    return [program for program in PROGRAMS if program in used]


def needed_models(ledger: Ledger, programs: Iterable[str]) -> set[str]:
    """What these programs and their checks read, and the rows in force of every dataset that has a file."""
    models = models_of(ledger.workspace)
    fed = {name for name, model in models.items() if model.is_plain} - models.empty(ledger.in_use())
    return fed.union(*(models_to_settle(ledger, name) | models_to_inspect(ledger, name) for name in programs))


def models_to_settle(ledger: Ledger, program: str) -> set[str]:
    return {*ALWAYS_READ, *PROGRAMS[program].models} - models_of(ledger.workspace).empty(ledger.in_use())


def models_to_inspect(ledger: Ledger, program: str) -> set[str]:
    fed = {name for standing in ledger.in_use() for name in standing.file.datasets}
    staged = {f"stg_{name}" for name in pending.datasets_to_inspect(program) if name in fed}
    return {"int_parameters", *staged, *(model for suspicion in suspicions_of(program) for model in suspicion.models)}


def _earlier_contents(ledger: Ledger, program: str) -> list[File]:
    """Those that findings compare with the files in use."""
    events = pending.displacing_events(ledger, pending.datasets_of(program))
    return [ledger.file(event.displaces) for event in events if event.displaces]


def is_ready_to_inspect(ledger: Ledger, warehouse: Warehouse, program: str) -> bool:
    """A program with no months has nothing to look at, only findings to drop."""
    if not ledger.months_of(program):
        return True
    has_earlier = {file.file_id for file in _earlier_contents(ledger, program)} <= warehouse.loaded()
    return has_earlier and _is_staged(ledger, warehouse, models_to_inspect(ledger, program))


def _is_staged(ledger: Ledger, warehouse: Warehouse, models: Iterable[str]) -> bool:
    """Whether these models were built, and passed their tests, from just the files that this ledger has in use."""
    built, digests = warehouse.built(), models_of(ledger.workspace).digests(ledger.in_use())
    return all(built.get(model) == digests[model] for model in models)


def staged_inputs(ledger: Ledger, warehouse: Warehouse, program: str) -> WarehouseInputs | None:
    """The program's rows. None if the warehouse is behind or ahead of this ledger."""
    is_staged = _is_staged(ledger, warehouse, models_to_settle(ledger, program)) and warehouse.uses(ledger.in_use())
    return inputs_of(ledger, warehouse, PROGRAMS[program].models) if is_staged else None
