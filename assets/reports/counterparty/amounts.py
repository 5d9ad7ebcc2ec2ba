"""Finds the lines of ours, and the sums of some, that have the size of each line of a counterparty's statement."""

import math
from collections import Counter, defaultdict
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

import polars as pl

from assets.ledger.ledger import LINE_KEY

# The most sums to try. With more subjects, fewer charges are tried together.
_SUMS = 300_000
# An amount that more sums than this have says nothing of which is meant.
_ALIKE = 40


class Sum(NamedTuple):
    """Some lines of ours, added up. `subject` is None for all the party's."""

    month: str
    program: str
    party: str
    subject: str | None
    charges: tuple[str, ...]
    amount: Decimal


class Match(NamedTuple):
    """One line of theirs, and each sum of ours that has its size."""

    line: dict[str, str | None]
    amount: Decimal
    sums: list[Sum]


def _sums(ours: pl.DataFrame, by_subject: bool, wanted: set[Decimal], whole_only: bool) -> list[Sum]:
    ours = ours if by_subject else ours.with_columns(subject=pl.lit(None, pl.String))
    lines = ours.group_by(LINE_KEY).agg(pl.col("amount").sum()).sort(LINE_KEY)
    groups = lines.group_by(LINE_KEY[:4], maintain_order=True).agg("charge", "amount").rows()
    found = []
    for month, program, party, subject, charges, amounts in groups:
        sizes, tried = [len(charges)], 0
        for size in () if whole_only else range(1, len(charges)):
            if (tried := tried + math.comb(len(charges), size)) > _SUMS / len(groups) and size > 1:
                break
            sizes.append(size)
        for chosen in (chosen for size in sizes for chosen in combinations(zip(charges, amounts, strict=True), size)):
            if abs(total := sum(amount for _, amount in chosen)) in wanted:
                found.append(Sum(month, program, party, subject, tuple(charge for charge, _ in chosen), total))
    return found


def find_matches(theirs: pl.DataFrame, ours: pl.DataFrame, subjects: dict[str | None, str]) -> list[Match]:
    """`subjects` has our name for those of theirs that are known. A subject's own sums come before any other's."""
    lines = theirs.group_by(LINE_KEY, maintain_order=True).agg(pl.col("amount").sum()).filter(pl.col("amount") != 0)
    index: dict[tuple[Decimal, str | None, str | None], list[Sum]] = defaultdict(list)
    for one in _sums(ours, theirs["subject"].count() > 0, set(map(abs, lines["amount"])), not theirs["charge"].count()):
        for month in (one.month, None):
            for subject in {one.subject, None}:
                index[abs(one.amount), month, subject].append(one)
    matches = []
    for line in lines.iter_rows(named=True):
        size, month = abs(line["amount"]), line["month"]
        sums = index.get((size, month, subjects.get(line["subject"]))) or index.get((size, month, None), [])
        matches.append(Match(line, line["amount"], sums if len(sums) <= _ALIKE else []))
    return matches


def winners(matches: list[Match], column: str) -> dict[str | None, str]:
    """For each of their names, the one of ours that most of its amounts point to. A tie has no winner."""
    votes: dict[str | None, Counter[str]] = defaultdict(Counter)
    for line, _, sums in matches:
        for name in (names := {getattr(one, column) for one in sums}):
            votes[line[column]][name] += 1 / len(names)  # type: ignore[assignment]
    ranked = {theirs: counts.most_common(2) for theirs, counts in votes.items()}
    return {theirs: best[0] for theirs, (best, *second) in ranked.items() if not second or second[0][1] < best[1]}


def likely_month(theirs: pl.DataFrame, ours: pl.DataFrame) -> str | None:
    """The month whose amounts are most like those of the lines that name none."""
    return winners(find_matches(theirs, ours, {}), "month").get(None)
