"""The fifth step: computes stale months. It takes no lock, and leaves only sheets and outcomes, named by hashes."""

import gc
import json
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, nullcontext
from functools import partial

from assets.determinants.sheet import Sheet
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.posting import posted_lines
from assets.ledger.records import STALE, Fingerprint
from assets.ledger.session import Session
from assets.pipeline import outcomes
from assets.pipeline.outcomes import Outcome, Outcomes
from assets.pipeline.parts import Worked, joined, work_part
from assets.pipeline.staging import OwnInputs, staged_inputs
from assets.pipeline.upgrades import upgrade_between
from assets.programs.common.computing import parts_of
from assets.programs.common.program import Held, Part
from assets.programs.registry import PROGRAMS, compute
from assets.threads import THREADS, Turns, side_by_side
from assets.version import rules_version
from assets.warehouse.inputs import Read, WarehouseInputs

Compute = Callable[[Session, str, list[str]], None]
# Each month or part under way takes memory, however many programs are being computed.
_UNDER_WAY = Turns(THREADS)


def compute_months(session: Session, program: str, months: Iterable[str], own: OwnInputs | None = None) -> None:
    """It does nothing if the files in force have changed since the program was checked."""
    with _computer(session, program, own) as computer:
        if computer:
            ordered = sorted(months)
            for together in [[month] for month in ordered] if PROGRAMS[program].cumulative else [ordered]:
                computer.months(together)


def compute_programs(
    session: Session,
    months: dict[str, list[str]],
    elsewhere: Mapping[str, Compute] | None = None,
    then: Callable[[str], None] = lambda _: None,
) -> dict[str, Exception]:
    """The months of several programs, side by side. Returns the failures, since one program's stops no other.

    `elsewhere` has, for any program, what to call instead of `compute_months` to have another process do the work.
    `then` is called with each program that was computed, on this thread and in the order given, while the rest go on.
    """
    stopping, elsewhere = threading.Event(), elsewhere or {}

    def say(message: str) -> None:
        if stopping.is_set():
            raise CancelledError
        session.say(message)

    apart = session.saying(say)

    def work(program: str) -> None:
        elsewhere.get(program, compute_months)(apart, program, months[program])

    # Months that build on each other cannot share the cores, so they start first. Those that can be split fill any
    # core that is left, so they start last.
    programs = sorted(months, key=lambda name: (not PROGRAMS[name].cumulative, PROGRAMS[name].split is not None))
    attempts = side_by_side(partial(_attempt, work), programs, when_done=stopping.set, waiting=len(elsewhere))
    ended: dict[str, Exception | None] = {}
    endings = zip(programs, attempts, strict=True)
    with closing(attempts):
        for program in months:
            while program not in ended:
                ended.update([next(endings)])
            ended[program] = ended[program] or _attempt(then, program)
    return {program: failure for program, failure in ended.items() if failure}


def _attempt(step: Callable[[str], None], program: str) -> Exception | None:
    try:
        step(program)
    except Exception as error:
        return error
    return None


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
def _computer(session: Session, program: str, own: OwnInputs | None = None) -> Iterator["_Computer | None"]:
    with session.warehouse_to_read() as warehouse:
        ledger = session.ledger
        if not pending.is_checked(ledger, program):
            yield None
            return
        with staged_inputs(ledger, warehouse, program, own) as inputs:
            if not gc.isenabled():
                gc.freeze()  # The caller is keeping its garbage, so the collections after each month need not scan it.
            yield _Computer(session, ledger, inputs, program, own.name if own else "") if inputs else None


class _Computer:
    def __init__(self, session: Session, ledger: Ledger, inputs: WarehouseInputs, name: str, apart: str) -> None:
        self._say, self._ledger, self._inputs = session.say, ledger, inputs
        self._name, self._program = name, PROGRAMS[name]
        self._found, self._states = Outcomes(ledger, name, apart), ledger.months_of(name)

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
        """Or `Held`."""
        if held := [f.month for f in self._built_on(month) if f.reasons]:
            raise Held(f"it builds on {held[0]}, which is held, and a held month holds the rest of its Contract Year")
        return {f.month: self._ledger.store.open(f.sheet) for f in self._built_on(month) if f.sheet}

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
            gc.collect(0)  # A lineage refers to itself, and would keep the month's frames alive.

    def parts(self, wanted: list[tuple[str, int]]) -> None:
        def work(which: tuple[str, int]) -> Worked:
            month, number = which
            with _UNDER_WAY:
                return work_part(self._program, self._inputs, month, self._earlier(month), self._parts(month)[number])

        def announce(which: tuple[str, int]) -> None:
            self._say(f"Computing {self._name} {which[0]}, part {which[1] + 1} of {self.count(which[0])}")

        due = [(month, n) for month, n in wanted if n < self.count(month) and not self._found.part(month, n)]
        for worked, (month, number) in zip(side_by_side(work, due, announce), due, strict=True):
            self._found.put_part(month, number, worked)
            gc.collect(0)

    def _outcome(self, month: str) -> Outcome:
        # Months that build on each other do not wait their turn, or they would be left to run alone at the end.
        with nullcontext() if self._program.cumulative else _UNDER_WAY:
            return self._computed(month)

    def _computed(self, month: str) -> Outcome:
        sheet, reasons, name = None, [], self._name
        with self._inputs.exact_recording() as reads:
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
        before = _last_fingerprint(self._ledger, name, month)
        digest = outcomes.digest(name, self._inputs, reads, self._built_on(month))
        fingerprint = before._replace(reads=json.dumps(sorted(reads)), digest=digest, reasons=reasons)
        if sheet is None:
            return Outcome(fingerprint)
        fingerprint = fingerprint._replace(rules=rules_version(name), run=self._ledger.last_run)
        return _judged(self._ledger, before, fingerprint, sheet)


def _last_fingerprint(ledger: Ledger, program: str, month: str) -> Fingerprint:
    """Where it names no sheet, as in format 1, the last version's stands in."""
    fingerprint = ledger.fingerprints_of(program).get(month) or Fingerprint(program, month, "", "", [])
    last = ledger.current(program, month).get((month, program))
    if last is None or fingerprint.sheet:
        return fingerprint
    return fingerprint._replace(sheet=last.sheet, rules=last.rules, run=fingerprint.run or last.run)


def _judged(ledger: Ledger, before: Fingerprint, fingerprint: Fingerprint, sheet: Sheet) -> Outcome:
    """A changed amount always makes a version. Changed working does too, unless only an upgrade changed it."""
    store, program, month = ledger.store, before.program, before.month
    last = ledger.current(program, month).get((month, program))
    if last is None or before.sheet is None:
        return Outcome(fingerprint._replace(sheet=store.save(sheet)), posts=True)
    old, lines = store.open(before.sheet), posted_lines(sheet)
    same_amounts = lines.equals(ledger.lines([last]).select(lines.columns))
    if same_amounts and store.same(old, sheet, ledger.file_name):
        return Outcome(fingerprint)
    fingerprint = fingerprint._replace(sheet=store.save(sheet))
    upgrade = upgrade_between(ledger, before, old, sheet)
    if same_amounts:
        return Outcome(fingerprint, posts=not (upgrade and upgrade.is_alone))
    return Outcome(fingerprint, posts=True, reason=upgrade.reason if upgrade else None)
