"""A seeded walk over all that a user and the machine can do to files, beside a plain model of what is in force."""

import random
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import pytest

from assets.errors import UserError
from assets.ledger.pending import Scope
from tests.desk import Desk
from tests.faults import at_write, disk_full
from tests.settlement.amounts import PLACES, amounts, assert_status_is_true, posted, states


@dataclass(frozen=True)
class Known:
    rows: dict
    rank: tuple
    withdrawn: bool = False


def after_intake(known, inbox, run):
    """The rules of interface.md. A copy is left out until its original is replaced or withdrawn."""
    after = {
        name: Known(inbox[name], file.rank) if inbox.get(name, file.rows) != file.rows else file
        for name, file in known.items()
    }
    for name in sorted(set(inbox) - set(known)):
        original = next((other for other, file in known.items() if file.rows == inbox[name]), None)
        if original is None:
            after[name] = Known(inbox[name], (run, float("inf")))
        elif after[original].withdrawn or after[original].rows != inbox[name]:
            after[name] = Known(inbox[name], (known[original].rank[0], run))
    return after


def in_force(known):
    return [file.rows for file in sorted(known.values(), key=lambda file: file.rank) if not file.withdrawn]


def merged(files):
    return {subject: amount for rows in files for subject, amount in rows.items()}


class Walk:
    def __init__(self, desk, seed):
        self.desk, self.chance, self.numbers = desk, random.Random(seed), count(10)
        self.inbox = {"first.csv": {"A": 1, "B": 2}}
        self.known, self.has_copy, self.new_name = after_intake({}, self.inbox, 1), set(), False

    def right(self):
        return merged(in_force(after_intake(self.known, self.inbox, 10**6)))

    def save(self, name):
        self.inbox[name] = {subject: next(self.numbers) for subject in self.chance.sample(sorted(PLACES), 2)}
        self.desk.put(f"adjustments/{name}", amounts(**self.inbox[name]))

    def pick(self, withdrawn, test=lambda name: True):
        names = [name for name, file in self.known.items() if file.withdrawn == withdrawn and test(name)]
        return self.chance.choice(names) if names else None

    def add(self):
        # New names that arrive together may not disagree, so one at a time waits.
        if not self.new_name:
            self.new_name = True
            return self.save(f"file{next(self.numbers)}.csv") or True

    def resave(self):
        # A renamed file's old name is the likeliest to be used again.
        if name := self.pick(False, lambda name: name not in self.inbox) or self.pick(self.chance.random() < 0.2):
            return self.save(name) or True

    def rename(self):
        def is_as_taken(name):
            return self.inbox.get(name) == self.known[name].rows and name not in self.has_copy and "filed" not in name

        if name := self.pick(False, is_as_taken):
            new, folder = f"filed{next(self.numbers)}.csv", self.desk.workspace.inbox / "adjustments"
            self.inbox[new] = self.inbox.pop(name)
            self.has_copy.add(name)
            return (folder / name).rename(folder / new)

    def withdraw(self, command="withdraw"):
        # What a file is a copy of is settled by a run, so a rename is taken in first.
        if not self.is_waiting() and (name := self.pick(command == "restore")):
            assert self.desk(command, f"adjustments/{name}").status == 0
            self.known[name] = replace(self.known[name], withdrawn=command == "withdraw")
            return True

    def restore(self):
        return self.withdraw("restore")

    def partial_run(self):
        self.desk.run(
            self.chance.choice([Scope(["rmr"]), Scope(["cpm"]), Scope(last="2016-01"), Scope(first="2016-02")])
        )
        return self.note_intake()

    def crash(self):
        with suppress(UserError), at_write(self.chance.randint(1, 30), disk_full):
            self.desk.run()
        return self.note_intake()

    def is_waiting(self):
        return bool(self.desk("status", "--format", "json").json["waiting"])

    def note_intake(self):
        if not self.is_waiting():
            self.known, self.new_name = after_intake(self.known, self.inbox, next(self.numbers)), False
        return True


@pytest.mark.parametrize("seed", [1, 2])
def test_any_walk_keeps_status_true_and_ends_as_a_fresh_workspace_does(seed, started, empty, tmp_path):
    walk, done = Walk(started, seed), []
    moves = ["add", "resave", "rename", "withdraw", "restore", "partial_run", "partial_run", "crash", "crash"]
    while len(done) < 24 or set(done) != set(moves):
        if getattr(walk, move := walk.chance.choice(moves))():
            done.append(move)
            assert_status_is_true(started, walk.right())
    started.run()
    walk.note_intake()
    fresh = Desk(tmp_path / "fresh", like=empty)
    for number, rows in enumerate(in_force(walk.known)):
        # A title keeps a restored original and its copy from being equal files.
        fresh.put(f"adjustments/corrections/{number:02}.csv", f"File {number}\n{amounts(**rows)}")
    fresh.run()
    assert posted(started) == posted(fresh) == walk.right(), done
    assert set(states(started).values()) == {"settled"}
