"""Defines what a check gives: the doubts that it has found, and the expectations that it wants validated."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from assets.ledger.records import Finding
from assets.text import some
from assets.version import short_digest

# More oddities than this in one group have one cause, and are one finding.
_APART = 3


@dataclass(frozen=True)
class Oddity:
    check: str
    months: Collection[str]
    # What is odd and where, and what to do if it is an error.
    what: str
    remedy: str
    # All that an acceptance rests on. Row numbers are left out, since they move when a file is saved again.
    facts: Any
    dataset: str = ""
    # Those of one check with the same group may be told as one, which names each by its `label`.
    group: Any = None
    label: str = ""
    bears_on: tuple[str, ...] = ()
    # The party whose statement is to say `notice`.
    party: str | None = None
    notice: str = ""
    # Whether it is a finding only if another dataset contradicts it.
    is_tentative: bool = False


@dataclass(frozen=True)
class Question:
    """One expectation, and the rows that it tests.

    Only the `shown` columns go to Great Expectations. No two questions of a program may show columns of the same name.
    """

    check: str
    description: str
    expectation: str
    arguments: dict[str, Any]
    rows: pl.DataFrame
    shown: list[str]
    # Puts in words the rows that did not meet the expectation.
    oddities: Callable[[pl.DataFrame], Iterable[Oddity]] = field(repr=False)


def as_findings(oddities: Iterable[Oddity]) -> list[Finding]:
    groups: dict[Any, list[Oddity]] = {}
    for oddity in (oddity for oddity in oddities if oddity.months):
        groups.setdefault((oddity.check, oddity.dataset, oddity.group or repr(oddity.facts)), []).append(oddity)
    findings: list[Finding] = []
    for group in groups.values():
        causes: dict[str, list[Oddity]] = {}
        for oddity in group:
            causes.setdefault(repr(oddity.facts), []).append(oddity)
        for told_as_one in [group] if len(causes) > _APART else causes.values():
            findings += _entries(told_as_one)
    return sorted(dict.fromkeys(findings), key=lambda f: (f.month, f.check, f.text, f.party or ""))


def _entries(oddities: list[Oddity]) -> Iterator[Finding]:
    """One finding, entered for each of its months, and for each party whose statement shows it."""
    first = oddities[0]
    others = [oddity.label for oddity in oddities if oddity.facts != first.facts]
    likewise = f" Likewise {some(others, 5)}." if others else ""
    text = f"{first.what}.{likewise} {first.remedy}".strip()
    name = short_digest([first.check, first.dataset, sorted({repr(oddity.facts) for oddity in oddities})])[:8]
    for month in sorted({month for oddity in oddities for month in oddity.months}):
        here = [oddity for oddity in oddities if month in oddity.months]
        parties = sorted({party for o in here for party in o.bears_on}) if all(o.bears_on for o in here) else []
        for party, notice in dict.fromkeys((oddity.party, oddity.notice) for oddity in here):
            yield Finding(first.check, month, party, text, name, tuple(parties), notice)
