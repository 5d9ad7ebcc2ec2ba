"""Dry runs, estimates and calculators: the same graph, materialized on a scratch copy of the books."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.ledger.pending import Scope
from assets.ledger.session import open_session
from assets.locks import Say
from assets.pipeline import estimating
from assets.programs.registry import PROGRAMS
from assets.warehouse.access import warehouse_to_read
from assets.warehouse.inputs import ALWAYS_READ, WarehouseInputs, inputs_of
from assets.workspace import Workspace
from orchestration.run import Ended, prepare, run


@contextmanager
def dry_run(workspace: Workspace, scope: Scope, say: Say) -> Iterator[Ended]:
    """Yield what a run would leave. Its sheets can be read only within the block."""
    with open_session(workspace, "dry run", say, dry=True) as session:
        yield run(session, scope)


@contextmanager
def rehearsed_inputs(
    workspace: Workspace, say: Say, datasets: tuple[str, ...], program: str | None = None
) -> Iterator[tuple[WarehouseInputs, Ledger]]:
    """Yield the rows that would be in force if the inbox were taken in now, for any reader or for one program's.

    A refused file is an error if its dataset's name begins with one of `datasets`.
    """
    with open_session(workspace, "dry run", say, dry=True) as session:
        prepare(session, models=(*ALWAYS_READ, *(PROGRAMS[program].models if program else ())))
        ledger = session.ledger
        for refusal in ledger.refusals:
            if not refusal.datasets or any(name.startswith(datasets) for name in refusal.datasets):
                raise UserError("\n  ".join([f"{refusal.name} is refused, and this might need it:", *refusal.problems]))
        with warehouse_to_read(session) as warehouse:
            yield inputs_of(ledger, warehouse, None), ledger


def estimate(
    workspace: Workspace, say: Say, month: str, program: str | None = None, through: date | None = None
) -> list[estimating.ProgramEstimate]:
    """Estimate the month for each program that has it, from the inbox as it stands."""
    estimating.check_days(month, through)
    programs = [program] if program else list(PROGRAMS)
    with open_session(workspace, "estimate", say, dry=True) as session:
        prepare(session, programs)
        for name in programs:
            if earlier := estimating.months_built_on(session.ledger, name, month):
                run(session, Scope([name], earlier[0], earlier[-1]))
        return estimating.estimate_month(session, month, programs, through)
