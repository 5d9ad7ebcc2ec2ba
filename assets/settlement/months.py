"""Finds a program's stale months, settles them in order, and posts those that changed."""

import gc
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from assets.common.periods import last_ended_month
from assets.common.program import Held
from assets.determinants.sheet import Sheet
from assets.ledger.posting import Posting
from assets.ledger.records import GONE, HELD, SETTLED, STALE, Fingerprint, Version
from assets.settlement import pending
from assets.settlement.programs import PROGRAMS, compute, months_of
from assets.version import rules_version, short_digest
from assets.warehouse.inputs import Read, WarehouseInputs


@dataclass
class Outcome:
    """What settling one month gave: reasons to hold it, or else a stored sheet if it differs from the last version."""

    reasons: list[str] = field(default_factory=list)
    changed: Sheet | None = None


class Months:
    """One program's months in one run."""

    def __init__(self, name: str, posting: Posting, inputs: WarehouseInputs) -> None:
        self.name, self._program = name, PROGRAMS[name]
        self._posting, self._ledger, self._inputs = posting, posting.ledger, inputs
        self.outcomes: dict[str, Outcome] = {}

    def _states(self) -> dict[str, str]:
        return {month: state.state for (month, program), state in self._ledger.states().items() if program == self.name}

    def _earlier(self, month: str, months: Iterable[str]) -> list[str]:
        return [m for m in months if m[:4] == month[:4] and m < month] if self._program.cumulative else []

    def plan(self) -> list[str]:
        """List the months. Each whose fingerprint has changed becomes stale; all are held while a file is refused."""
        known = self._states()
        ended = last_ended_month(self._program.rules.time_zone)
        posted = {month for month, _ in self._ledger.current(self.name)}
        months = sorted(month for month in months_of(self._program, self._inputs) | posted if month <= ended)
        states: dict[str, tuple[str, list[str]]] = {month: (GONE, []) for month in known if month not in months}
        if refusals := pending.refusals_for(self._ledger, self.name):
            reasons = [f"{refusal.name} is refused; mend it or take it out of the inbox" for refusal in refusals]
            states |= dict.fromkeys(months, (HELD, reasons))
        else:
            states |= self._staleness(months, known)
        self._posting.set_states(self.name, states)
        self._posting.set_mark(f"plan {self.name}", pending.plan_mark(self._ledger, self.name))
        return months

    def _staleness(self, months: list[str], known: dict[str, str]) -> dict[str, tuple[str, list[str]]]:
        fingerprints = {f.month: f for f in self._ledger.fingerprints if f.program == self.name}
        states: dict[str, tuple[str, list[str]]] = {}
        for month in months:
            fingerprint = fingerprints.get(month) if month in known else None
            earlier = self._earlier(month, months)
            if fingerprint is None:
                states[month] = STALE, ["it has not been settled yet"]
            elif not fingerprint.digest.startswith(rules_version(self.name)):
                states[month] = STALE, ["Capsettle's rules have changed"]
            elif stale := [m for m in earlier if states[m][0] == STALE]:
                states[month] = STALE, [f"it builds on {stale[0]}, which is stale"]
            elif fingerprint.digest != self._digest([tuple(read) for read in json.loads(fingerprint.reads)], earlier):
                states[month] = STALE, ["its inputs have changed"]
            else:
                states[month] = (HELD, fingerprint.reasons) if fingerprint.reasons else (SETTLED, [])
        return states

    def _digest(self, reads: list[Read], earlier: list[str]) -> str:
        """Of the rules, the rows read, and the outcomes of the months that it builds on."""
        current = self._ledger.current(self.name)
        held = {f.month for f in self._ledger.fingerprints if f.program == self.name and f.reasons}
        built_on = [(m, m in held, self._sheet_of(m, current)) for m in earlier]
        return rules_version(self.name) + short_digest([self._inputs.digest(reads), built_on])

    def _sheet_of(self, month: str, current: dict[tuple[str, str], Version]) -> str | None:
        changed = self.outcomes[month].changed if month in self.outcomes else None
        return changed.digest if changed else current[month, self.name].sheet if (month, self.name) in current else None

    def due(self, scope: pending.Scope) -> list[str]:
        """The stale months in scope, with the stale ones that they build on."""
        stale = {month: state for month, state in self._states().items() if state == STALE}
        wanted = [month for month in stale if scope.covers(self.name, month)]
        return sorted({*wanted, *(earlier for month in wanted for earlier in self._earlier(month, stale))})

    def settle(self, scope: pending.Scope, say: Callable[[str], None]) -> None:
        """Compute the months that are due. Nothing reaches the ledger until `post`."""
        states = self._states()
        for month in self.due(scope):
            say(f"Settling {self.name} {month}")
            earlier = self._earlier(month, states)
            with self._inputs.recording() as reads:
                outcome = self._outcome(month, earlier, states)
            self.outcomes[month], states[month] = outcome, HELD if outcome.reasons else SETTLED
            gc.collect(0)  # A lineage refers to itself, and would keep the month's frames alive.
            digest = self._digest(sorted(reads), earlier)
            self._posting.set_fingerprint(
                Fingerprint(self.name, month, json.dumps(sorted(reads)), digest, outcome.reasons)
            )

    def _outcome(self, month: str, earlier: list[str], states: dict[str, str]) -> Outcome:
        if held := [m for m in earlier if states[m] == HELD]:
            return Outcome(
                [f"it builds on {held[0]}, which is held, and a held month holds the rest of its Contract Year"]
            )
        store, current = self._ledger.store, self._ledger.current(self.name)
        sheets = {m: store.open(digest) for m in earlier if (digest := self._sheet_of(m, current))}
        try:
            sheet = compute(self._program, self._inputs, month, sheets)
        except Held as hold:
            return Outcome(hold.reasons)
        last = current.get((month, self.name))
        if last and store.same(self._ledger.sheet(last), sheet, self._ledger.file_name):
            return Outcome()
        # Opened again, so that a long backfill does not keep every month's frames in memory.
        return Outcome(changed=store.open(store.save(sheet)))

    def post(self) -> None:
        """Enter the outcomes, all in one commit."""
        for month, outcome in self.outcomes.items():
            if outcome.changed:
                self._posting.post(self.name, month, outcome.changed)
        states = {
            month: (HELD if outcome.reasons else SETTLED, outcome.reasons) for month, outcome in self.outcomes.items()
        }
        self._posting.set_states(self.name, states)
        self._posting.commit()
        self.outcomes = {}
