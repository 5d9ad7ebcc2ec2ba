"""Says when two names are one by their words alone, and when they are only alike."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from assets.reports.counterparty.mapping import folded

# Words that may be added to a name without making it another's.
_KINDS = frozenset(
    [
        "the",
        "llc",
        "inc",
        "corp",
        "corporation",
        "co",
        "company",
        "ltd",
        "limited",
        "lp",
        "plant",
        "unit",
        "station",
        "facility",
        "resource",
    ]
)
_MONEY_WORDS = frozenset(["payment", "charge", "credit", "amount", "cost", "fee", "monthly", "the", "of", "for"])
_NUMBERS = {
    word: str(n)
    for n, word in enumerate(["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"], 1)
}
# The most pairs of names to compare letter by letter.
_PAIRS = 10_000


def _words(name: str) -> list[str]:
    found = re.findall(r"\d+|[^\W\d]+", folded(name))
    return [_NUMBERS.get(word, word.lstrip("0") or "0") for word in found]


def _core(name: str) -> tuple[str, ...]:
    return tuple(word for word in _words(name) if word not in _KINDS)


def _one_to_one(pairs: dict[str, list[str]]) -> dict[str, str]:
    """Keep the names of theirs that fit one of ours, which no other of theirs fits alone."""
    claims = defaultdict(list)
    for theirs, fitting in pairs.items():
        if len(fitting) == 1:
            claims[fitting[0]].append(theirs)
    return {theirs[0]: ours for ours, theirs in claims.items() if len(theirs) == 1}


def same_names(theirs: Iterable[str], ours: Iterable[str]) -> dict[str, str]:
    """Pair the names that differ only by words such as LLC or plant, which one of them adds."""
    by_core = defaultdict(list)
    for name in ours:
        by_core[_core(name)].append(name)
    fitting = {name: by_core[_core(name)] for name in theirs if _core(name)}
    return {
        name: own
        for name, own in _one_to_one(fitting).items()
        if set(_words(name)) <= set(_words(own)) or set(_words(own)) <= set(_words(name))
    }


def _charge_words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in _words(text)} - _MONEY_WORDS


def same_charges(theirs: Iterable[str], titles: dict[str, str]) -> dict[str, str]:
    """Pair each charge of theirs with the only one of ours whose name, or else whose title, has all its words."""
    words, found = {name: own for name in theirs if (own := _charge_words(name))}, dict[str, str]()
    for with_title in (False, True):
        free = {c: _charge_words(f"{c} {title * with_title}") for c, title in titles.items() if c not in found.values()}
        fitting = {name: [c for c in free if own <= free[c]] for name, own in words.items() if name not in found}
        found |= _one_to_one(fitting)
    return found


def alike_names(theirs: Collection[str], ours: Collection[str]) -> dict[str, str]:
    """Pair the names that are spelt much alike, and have the same numbers in them."""
    if len(theirs) * len(ours) > _PAIRS:
        return {}

    def numbers(name: str) -> list[str]:
        return [word for word in _words(name) if word.isdecimal()]

    by_numbers: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for name in ours:
        by_numbers[tuple(numbers(name))][folded(name)] = name
    fitting = {}
    for name in theirs:
        forms = by_numbers[tuple(numbers(name))]
        fitting[name] = [forms[form] for form in difflib.get_close_matches(folded(name), forms, n=1, cutoff=0.55)]
    return _one_to_one(fitting)
