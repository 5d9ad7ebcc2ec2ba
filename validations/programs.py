"""Finds the programs. Each is a folder under `assets/programs/` that has a `program.toml`.

That file holds what the core must know of a program without importing its rules, so that commands start quickly.
"""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path

PROGRAMS_DIR = Path(__file__).resolve().parent.parent / "assets" / "programs"


@dataclass(frozen=True)
class Profile:
    """The contents of one `program.toml`."""

    name: str
    title: str
    # What a line's subject is, such as "Unit".
    subject: str
    time_zone: str
    # Its place wherever programs are listed.
    order: int = 100
    # The shared datasets that it reads. Its own datasets name it themselves.
    reads: list[str] = field(default_factory=list)
    # The tables without which no month settles. Of each inner list, one is enough.
    requires: list[list[str]] = field(default_factory=list)
    # For an optional table, a sentence that says when it is needed.
    needed_when: dict[str, str] = field(default_factory=dict)
    # The calendar month in which its year begins.
    year_starts: int = 1
    # The first and last month whose rows of the `looks_back` datasets a statement rests on, counted from its own.
    reach: list[int] = field(default_factory=lambda: [0, 0])
    looks_back: list[str] = field(default_factory=list)
    # Whether it shares one party's payment out among others, so that a doubt about any bears on all.
    allocates: bool = False
    # How many other months a party needs before its total is compared with theirs.
    history_months: int = 1
    # A total is a finding if it is this many times larger, or smaller, than each of those.
    large_move: float = 3
    # How the short words in its charges' names are written in a title.
    acronyms: dict[str, str] = field(default_factory=dict)
    # Files that Capsettle supplies itself: for each name, the `module` that writes it and the `package` behind it.
    supplies: dict[str, dict[str, str]] = field(default_factory=dict)

    def year_of(self, month: str) -> int:
        """The calendar year in which the program's year that holds this month began."""
        return int(month[:4]) - (int(month[5:]) < self.year_starts)


def _discover() -> dict[str, Profile]:
    found = [
        Profile(path.parent.name, **tomllib.loads(path.read_text(encoding="utf-8")))
        for path in PROGRAMS_DIR.glob("*/program.toml")
    ]
    return {profile.name: profile for profile in sorted(found, key=lambda profile: (profile.order, profile.name))}


PROFILES = _discover()


def readers_of(dataset: str) -> tuple[str, ...]:
    """The programs that read a shared dataset."""
    return tuple(name for name, profile in PROFILES.items() if dataset in profile.reads)
