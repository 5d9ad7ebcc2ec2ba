"""What computing a month gave, as it waits in `store/work/` to be posted.

An outcome's file is named by all that it rests on. So if any of that has changed, the posting step does not find it.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import STALE, Fingerprint
from assets.pipeline.parts import Worked
from assets.programs.registry import earlier_months
from assets.version import rules_version, short_digest
from assets.warehouse.inputs import WarehouseInputs
from assets.warehouse.reads import Read
from assets.workspace import Workspace, write_atomically


@dataclass(frozen=True)
class Outcome:
    fingerprint: Fingerprint
    # Whether the fingerprint's sheet is to be a new version, and that version's reason.
    posts: bool = False
    reason: str | None = None


def digest(program: str, inputs: WarehouseInputs, reads: Iterable[Read], built_on: list[Fingerprint]) -> str:
    """A month's fingerprint covers the rules, the rows that it read, and the outcomes of the months it builds on."""
    earlier = [(f.month, bool(f.reasons), f.sheet) for f in built_on]
    return rules_version(program) + short_digest([inputs.digest(reads), earlier])


def due_months(ledger: Ledger, program: str, scope: pending.Scope) -> list[str]:
    """The stale months in scope, with the stale ones that they build on."""
    stale = [month for month, state in ledger.months_of(program).items() if state == STALE]
    wanted = [month for month in stale if scope.covers(program, month)]
    return sorted({*wanted, *(earlier for month in wanted for earlier in earlier_months(program, month, stale))})


def _folder(workspace: Workspace, program: str) -> Path:
    return workspace.work / program


def discard(workspace: Workspace, program: str, months: Iterable[str] = ("[0-9]*",)) -> None:
    for month in months:
        for path in _folder(workspace, program).glob(f"{month}.*.json"):
            path.unlink(missing_ok=True)


class Outcomes:
    """The outcomes of one program's stale months that fit this ledger."""

    def __init__(self, ledger: Ledger, program: str) -> None:
        self._program, self._folder = program, _folder(ledger.workspace, program)
        self._check, self._states = ledger.check(program), ledger.months_of(program)
        self._fingerprints, self._versions = ledger.fingerprints_of(program), ledger.current(program)
        self._found: dict[str, Outcome] = {}

    def built_on(self, month: str) -> list[Fingerprint] | None:
        """The fingerprints of the months that this one builds on, or None if one has yet to be computed."""
        found = []
        for earlier in earlier_months(self._program, month, self._states):
            if self._states[earlier] != STALE:
                found.append(self._fingerprints[earlier])
            elif outcome := self.get(earlier):
                found.append(outcome.fingerprint)
            else:
                return None
        return found

    def _path(self, month: str, built_on: list[Fingerprint]) -> Path:
        last = self._versions.get((month, self._program))
        grounds = [self._check, self._fingerprints.get(month), last and last.version, built_on]
        return self._folder / f"{month}.{short_digest(grounds)}.json"

    def get(self, month: str) -> Outcome | None:
        if month not in self._found and (built_on := self.built_on(month)) is not None:
            try:
                fingerprint, posts, reason = json.loads(self._path(month, built_on).read_bytes())
            except (FileNotFoundError, ValueError):
                return None
            self._found[month] = Outcome(Fingerprint(*fingerprint), posts, reason)
        return self._found.get(month)

    def _part_path(self, month: str, number: int) -> Path:
        return self._path(month, self.built_on(month) or []).with_suffix(f".{number}.json")

    def part(self, month: str, number: int) -> Worked | None:
        try:
            return Worked(*json.loads(self._part_path(month, number).read_bytes()))
        except (FileNotFoundError, ValueError):
            return None

    def put_part(self, month: str, number: int, worked: Worked) -> None:
        write_atomically(self._part_path(month, number), json.dumps(worked).encode())

    def put(self, outcome: Outcome, built_on: list[Fingerprint]) -> None:
        month = outcome.fingerprint.month
        text = json.dumps([outcome.fingerprint, outcome.posts, outcome.reason])
        write_atomically(self._path(month, built_on), text.encode())
        self._found[month] = outcome
