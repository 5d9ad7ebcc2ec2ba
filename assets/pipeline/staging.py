"""The third step: under the lock, has dbt shape the rows in force, for the programs that the workspace uses."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

from assets.determinants.store import SheetStore
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import File
from assets.ledger.session import Session
from assets.ledger.supplied import programs_with_files
from assets.pipeline.intake import load_from_archive, reload_missing
from assets.programs.registry import PROGRAMS
from assets.warehouse.inputs import ALWAYS_READ, WarehouseInputs
from assets.warehouse.raw import Warehouse
from assets.warehouse.staging import Result, models_of, stage
from assets.workspace import Rehearsal
from validations.datasets import DATASETS
from validations.suspicions import suspicions_of


def stage_models(
    session: Session,
    also: Iterable[str] = (),
    again: Collection[str] = (),
    test_again: Collection[str] = (),
    report: Callable[[Result], None] = lambda _: None,
) -> dict[str, str]:
    """Returns the status of each dbt node that ran. `again` and `test_again` are as for `stage`."""
    with session.warehouse_to_write() as warehouse:
        ledger = session.ledger
        in_use = ledger.in_use()
        reload_missing(ledger, warehouse, in_use)
        wanted = set(also) - models_of(session.workspace).empty(in_use)
        for program in programs_in_use(ledger, warehouse):
            wanted |= models_to_settle(ledger, program) | models_to_inspect(ledger, program)
            load_from_archive(ledger, warehouse, _earlier_contents(ledger, program))
        statuses = stage(session.workspace, warehouse, in_use, session.say, wanted, again, test_again, report)
        # A dry run's files in use are not the workspace's.
        if not isinstance(session.workspace, Rehearsal):
            _drop_superseded(ledger, warehouse)
        return statuses


def _drop_superseded(ledger: Ledger, warehouse: Warehouse) -> None:
    earlier = (file for program in PROGRAMS for file in _earlier_contents(ledger, program))
    spare = warehouse.loaded() - {file.file_id for file in (*(s.file for s in ledger.in_use()), *earlier)}
    known = {file.file_id: file for file in ledger.files}
    # A file that was only refused or rehearsed is not in the ledger, so its rows may be in any table.
    warehouse.drop({file_id: known[file_id].datasets if file_id in known else DATASETS for file_id in spare})


def programs_in_use(ledger: Ledger, warehouse: Warehouse) -> list[str]:
    """Those that have files of their own, months or adjustments. The warehouse must have the files in use."""
    in_use = ledger.in_use()
    used = programs_with_files(in_use) | {program for _, program in (*ledger.states(), *ledger.current())}
    if ids := [standing.file.file_id for standing in in_use if "adjustments" in standing.file.datasets]:
        named = warehouse.records(f"select program from written.adjustments where src_file in {ids}")
        used |= {program for (program,) in named}
    return [program for program in PROGRAMS if program in used]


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
    return has_earlier and is_staged(ledger, warehouse, models_to_inspect(ledger, program))


def is_staged(ledger: Ledger, warehouse: Warehouse, models: Iterable[str]) -> bool:
    """Whether these models were built, and passed their tests, from just the files that this ledger has in use."""
    built, digests = warehouse.built(), models_of(ledger.workspace).digests(ledger.in_use())
    return all(built.get(model) == digests[model] for model in models)


def inputs_of(
    ledger: Ledger, warehouse: Warehouse, models: Iterable[str] | None, store: SheetStore | None = None
) -> WarehouseInputs:
    empty = models_of(ledger.workspace).empty(ledger.in_use())
    return WarehouseInputs(warehouse, store or ledger.store, models, empty)


class OwnInputs(NamedTuple):
    """A caller's own reader of a program's rows, which may give other rows than the files do."""

    inputs: WarehouseInputs
    # What is computed from them is put apart under this name, so that no other run can post it.
    name: str


@contextmanager
def staged_inputs(
    ledger: Ledger, warehouse: Warehouse, program: str, own: OwnInputs | None = None
) -> Iterator[WarehouseInputs | None]:
    """The program's rows, read through `own` if given. None if the warehouse is behind or ahead of this ledger."""
    if not is_staged(ledger, warehouse, models_to_settle(ledger, program)):
        yield None
        return
    staged = inputs_of(ledger, warehouse, PROGRAMS[program].models)
    with own.inputs.in_place_of(staged) if own else nullcontext(staged) as inputs:
        yield inputs
