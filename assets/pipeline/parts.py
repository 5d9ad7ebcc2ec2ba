"""Computes a large month a part at a time, so that memory does not grow with it and the parts can be shared out."""

from collections.abc import Iterable
from typing import NamedTuple

from assets.determinants.sheet import Sheet
from assets.determinants.store import SheetStore
from assets.programs.common.computing import compute, parts_of
from assets.programs.common.program import Held, Part, Program, hold
from assets.warehouse.inputs import WarehouseInputs


class Worked(NamedTuple):
    """A part's stored sheet, or the reasons for which it holds the month; and what it read."""

    sheet: str
    reasons: list[str]
    reads: list[Iterable[str]]


def work_part(program: Program, inputs: WarehouseInputs, month: str, earlier: dict[str, Sheet], part: Part) -> Worked:
    with inputs.recording() as reads:
        try:
            sheet, reasons = inputs.save(compute(program, inputs, month, earlier, part)), []
        except Held as held:
            sheet, reasons = "", held.reasons
    return Worked(sheet, reasons, [*sorted(reads)])


def joined(program: Program, store: SheetStore, parts: list[Worked]) -> Sheet:
    """The month's sheet, or `Held`."""
    assert program.split
    hold([reason for part in parts for reason in part.reasons])
    return store.join([store.open(part.sheet) for part in parts], program.split.column)


def in_parts(
    program: Program, inputs: WarehouseInputs, store: SheetStore, month: str, earlier: dict[str, Sheet]
) -> Sheet:
    """The month's sheet as a run gives it, with its parts one after another; or `Held`."""
    if len(parts := parts_of(program, inputs, month)) == 1:
        return compute(program, inputs, month, earlier)
    return joined(program, store, [work_part(program, inputs, month, earlier, part) for part in parts])
