"""Computes stale months. It takes no lock, and leaves only sheets and outcomes, named by hashes."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from assets.determinants.sheet import Sheet
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import STALE, Fingerprint
from assets.ledger.session import Session
from assets.pipeline import outcomes
from assets.pipeline.outcomes import Outcome, Outcomes
from assets.pipeline.parts import Worked, joined, work_part
from assets.pipeline.staging import staged_inputs
from assets.pipeline.versions import last_fingerprint, outcome_of
from assets.programs.common.computing import parts_of
from assets.programs.common.program import Held, Part
from assets.programs.registry import PROGRAMS, compute
from assets.threads import side_by_side
from assets.version import rules_version
from assets.warehouse.access import warehouse_to_read
from assets.warehouse.inputs import WarehouseInputs
from assets.warehouse.reads import Read


def compute_months(session: Session, program: str, months: Iterable[str]) -> None:
    """It does nothing if the files in force have changed since the program was checked."""
    with _computer(session, program) as computer:
        if computer:
            ordered = sorted(months)
            for together in [[month] for month in ordered] if PROGRAMS[program].cumulative else [ordered]:
                computer.months(together)


def compute_part(session: Session, program: str, month: str, number: int) -> None:
    """One part of a large month, counted from 0. `compute_months` then finds it done."""
    with _computer(session, program) as computer:
        if computer and computer.is_due(month):
            computer.parts([(month, number)])


def count_parts(session: Session, program: str, months: Iterable[str]) -> dict[str, int]:
    """For those of the months that have several parts, and build on no other month."""
    if PROGRAMS[program].split is None or PROGRAMS[program].cumulative:
        return {}
    with _computer(session, program) as computer:
        return {month: count for month in months if computer and (count := computer.count(month)) > 1}


@contextmanager
def _computer(session: Session, program: str) -> Iterator["_Computer | None"]:
    with warehouse_to_read(session) as warehouse:
        ledger = session.ledger
        inputs = staged_inputs(ledger, warehouse, program) if pending.is_checked(ledger, program) else None
        yield _Computer(session, ledger, inputs, program) if inputs else None


class _Computer:
    def __init__(self, session: Session, ledger: Ledger, inputs: WarehouseInputs, name: str) -> None:
        self._say, self._ledger, self._inputs = session.say, ledger, inputs
        self._name, self._program = name, PROGRAMS[name]
        self._found, self._states = Outcomes(ledger, name), ledger.months_of(name)

    def is_due(self, month: str) -> bool:
        is_stale = self._states.get(month) == STALE
        return is_stale and not self._found.get(month) and self._found.built_on(month) is not None

    def count(self, month: str) -> int:
        return len(self._parts(month))

    def _parts(self, month: str) -> list[Part]:
        return self._inputs.shared((parts_of, month), lambda: parts_of(self._program, self._inputs, month))

    def _built_on(self, month: str) -> list[Fingerprint]:
        return self._found.built_on(month) or []

    def _earlier(self, month: str) -> dict[str, Sheet]:
        """The sheets of the months that this one builds on. If one is held, raise that and this month's own reasons."""
        built_on = self._built_on(month)
        sheets = {f.month: self._ledger.store.open(f.sheet) for f in built_on if f.sheet and not f.reasons}
        if held := [f.month for f in built_on if f.reasons]:
            reasons = [f"it builds on {held[0]}, which is held, and a held month holds the rest of its year"]
            try:
                compute(self._program, self._inputs, month, sheets)
            except Held as own:
                reasons += own.reasons
            raise Held(*reasons)
        return sheets

    def months(self, months: list[str]) -> None:
        """None of them builds on another."""
        due = list(filter(self.is_due, months))
        large = [m for m in due if self.count(m) > 1 and not any(f.reasons for f in self._built_on(m))]
        self.parts([(month, number) for month in large for number in range(self.count(month))])
        # Each month is compared with its last version. Reading those together opens the ledger only once.
        posted = self._ledger.current(self._name).values()
        self._ledger.unsorted_lines([last for last in posted if last.month in due])
        for outcome in side_by_side(self._outcome, due, lambda month: self._say(f"Settling {self._name} {month}")):
            self._found.put(outcome, self._built_on(outcome.fingerprint.month))

    def parts(self, wanted: list[tuple[str, int]]) -> None:
        def work(which: tuple[str, int]) -> Worked:
            month, number = which
            return work_part(self._program, self._inputs, month, self._earlier(month), self._parts(month)[number])

        def announce(which: tuple[str, int]) -> None:
            self._say(f"Computing {self._name} {which[0]}, part {which[1] + 1} of {self.count(which[0])}")

        due = [(month, n) for month, n in wanted if n < self.count(month) and not self._found.part(month, n)]
        for worked, (month, number) in zip(side_by_side(work, due, announce), due, strict=True):
            self._found.put_part(month, number, worked)

    def _outcome(self, month: str) -> Outcome:
        sheet, reasons, name = None, [], self._name
        with self._inputs.recording() as reads:
            try:
                earlier, count = self._earlier(month), self.count(month)
                if count == 1:
                    sheet = compute(self._program, self._inputs, month, earlier)
                else:
                    # Another run may have cleared a part away since it was computed.
                    parts = [
                        self._found.part(month, number) or work_part(self._program, self._inputs, month, earlier, part)
                        for number, part in enumerate(self._parts(month))
                    ]
                    reads |= {Read(*read) for part in parts for read in part.reads}
                    sheet = joined(self._program, self._ledger.store, parts)
            except Held as hold:
                reasons = hold.reasons
        before = last_fingerprint(self._ledger, name, month)
        digest = outcomes.digest(name, self._inputs, reads, self._built_on(month))
        fingerprint = before._replace(reads=json.dumps(sorted(reads)), digest=digest, reasons=reasons)
        if sheet is None:
            return Outcome(fingerprint)
        fingerprint = fingerprint._replace(rules=rules_version(name), run=self._ledger.last_run)
        return outcome_of(self._ledger, before, fingerprint, sheet)
