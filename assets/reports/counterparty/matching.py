"""Proposes a mapping for a counterparty's statement. Names decide its entries, and amounts only suggest more."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from pathlib import Path

import polars as pl

from assets.ledger.ledger import Ledger
from assets.programs.registry import RULE_BOOKS
from assets.reports.counterparty.amounts import Match, find_matches, likely_month, winners
from assets.reports.counterparty.comparison import known_names, our_lines
from assets.reports.counterparty.headings import proposed_layout
from assets.reports.counterparty.mapping import NAMED, Mapping, Suggestion, folded
from assets.reports.counterparty.names import alike_names, same_charges, same_names
from assets.reports.counterparty.received import with_built_in_names
from assets.reports.counterparty.statement import read_statement
from assets.reports.counterparty.suggestions import waiting_suggestions

_AMOUNTS, _SPELLING = "The amounts agree, but the names do not.", "The names are alike, but not the same."
_GUESS = "It is a guess: neither the names nor the amounts agree."
# The most charges of theirs to guess at.
_GUESSES = 30
Meant = dict[str | None, str]


def propose_mapping(ledger: Ledger, path: Path, given: Mapping | None = None) -> Mapping:
    """What is `given` stands, and the rest is filled in."""
    mapping = (given or Mapping()).applied()
    mapping = replace(mapping, layout=proposed_layout(path, mapping.layout), suggestions=[], doubts={})
    statement = read_statement(path, mapping)
    theirs, ours = statement.rows, our_lines(ledger, statement.rows["month"])
    if not theirs["month"].count() and (month := likely_month(theirs, ours)):
        ours = ours.filter(pl.col("month") == month)
    mapping, every_line = with_built_in_names(statement, ours, mapping), ours
    subjects = _known("subject", theirs, ours, mapping)
    unknown = [name for name in _names(theirs, "subject") if name not in subjects]
    subjects.update(same_names(unknown, ours["subject"].unique()).items())
    matches = find_matches(theirs, ours, subjects)
    for column in NAMED:
        meant = _match_names(column, theirs, ours, matches, mapping)
        matches = [
            match._replace(sums=[one for one in match.sums if getattr(one, column) == name])
            if (name := meant.get(match.line[column]))
            else match
            for match in matches
        ]
        if meant and len(meant) == theirs[column].n_unique():
            ours = ours.filter(pl.col(column).is_in(list(meant.values())))
    charges = _match_charges(theirs, ours, matches, mapping)
    if not (mapping.flip or mapping.but):
        mapping.flip = statement.credits_are_negative
        _match_signs(theirs, ours, matches, charges, mapping)
    return replace(mapping, suggestions=list(waiting_suggestions(mapping, theirs, every_line).values()))


def _names(lines: pl.DataFrame, column: str) -> list[str]:
    return lines[column].drop_nulls().unique(maintain_order=True).to_list()


def _known(column: str, theirs: pl.DataFrame, ours: pl.DataFrame, mapping: Mapping) -> Meant:
    known = known_names(column, ours) | {folded(name): meant for name, meant in mapping.names[column].items()}
    return {name: known[form] for name in _names(theirs, column) if (form := folded(name)) in known}


def _match_names(
    column: str, theirs: pl.DataFrame, ours: pl.DataFrame, matches: list[Match], mapping: Mapping
) -> Meant:
    """Add the entries and suggestions for one column. Return our name for each of theirs, suggested or not."""
    pointed, names, section = winners(matches, column), _names(theirs, column), NAMED[column]
    if not names:
        sole = pointed.get(None)
        if not sole or any(sums and all(getattr(one, column) != sole for one in sums) for _, _, sums in matches):
            return {}
        why = f"It names no {column}, and every amount that agrees is this one's. Other lines would not be compared."
        mapping.suggestions.append(Suggestion("values", column, sole, why))
        return {None: sole}
    meant = _known(column, theirs, ours, mapping)

    def unmatched() -> tuple[list[str], set[str]]:
        return [name for name in names if name not in meant], set(ours[column]) - set(meant.values())

    def suggest(pairs: dict[str, str], why: str) -> None:
        for name, own in pairs.items():
            other = f" Its amounts are those of {pointed[name]}." if pointed.get(name, own) != own else ""
            mapping.suggestions.append(Suggestion(section, name, own, why + other))
            meant[name] = own

    decided = same_names(*unmatched())
    mapping.names[column] |= decided
    meant.update(decided.items())
    for name in (name for name in names if name in meant and pointed.get(name, meant[name]) != meant[name]):
        mapping.names[column].setdefault(name, meant[name])
        mapping.doubts[section, name] = f"the name says {meant[name]}, but the amounts are those of {pointed[name]}"
    left, free = unmatched()
    suggest(alike_names(left, sorted(free)), _SPELLING)
    left, free = unmatched()
    suggest({name: pointed[name] for name in left if pointed.get(name) in free}, _AMOUNTS)
    left, free = unmatched()
    if len(left) == len(free) == 1:
        suggest({left[0]: free.pop()}, _GUESS)
    return meant


def _totals(lines: pl.DataFrame) -> dict[str, Decimal]:
    return dict(lines.group_by("charge").agg(pl.col("amount").sum()).sort("charge", nulls_last=True).rows())


def _titles(ours: pl.DataFrame) -> dict[str, str]:
    """What the tariff calls each of these charges."""
    tables = (table for book in RULE_BOOKS if book.name in ours["program"] for table in book.tables.values())
    titles = {rule.name: rule.doc for table in tables for rule in table.determinants.values() if rule.charge}
    # A longer text describes the charge, and is not its name.
    return {name: title if len((title := titles.get(name, "")).split()) < 5 else "" for name in _names(ours, "charge")}


def _match_charges(
    theirs: pl.DataFrame, ours: pl.DataFrame, matches: list[Match], mapping: Mapping
) -> dict[str, list[str]]:
    """Add the entries and suggestions for charges. Return our charges for each of theirs, suggested or not."""
    given = {folded(name): charges for name, charges in mapping.charges.items()}
    known, names = (
        {form: [name] for form, name in known_names("charge", ours).items()} | given,
        _names(theirs, "charge"),
    )
    meant = {name: known[folded(name)] for name in names if folded(name) in known}
    used = {charge for charges in meant.values() for charge in charges}
    titles = {charge: title for charge, title in _titles(ours).items() if charge not in used}
    for name, charge in same_charges([name for name in names if name not in meant], titles).items():
        mapping.charges[name] = meant[name] = [charge]
        used.add(charge)
    # A charge that is nil for one subject is in another's sum, so a fold is all that its lines' smallest sums have.
    found: dict[str, set[str]] = defaultdict(set)
    for line, _, sums in matches:
        if (label := line["charge"]) and sums and folded(label) not in given:
            named = [one for one in sums if label in meant and meant[label][0] in one.charges]
            found[label] |= set(min(named or sums, key=lambda one: len(one.charges)).charges)

    def suggest(name: str, charges: list[str], why: str) -> None:
        mapping.suggestions.append(Suggestion("charges", name, charges, why))
        meant[name] = charges
        used.update(charges)

    for name in sorted(found, key=lambda name: len(found[name])):
        if name not in meant:
            suggest(name, sorted(found[name] - used) or sorted(found[name]), _AMOUNTS)
        elif meant[name][0] not in found[name]:
            mapping.charges[name] = meant[name]
            others = " + ".join(sorted(found[name]))
            mapping.doubts["charges", name] = f"the name says {meant[name][0]}, but the amounts are those of {others}"
        elif more := found[name] - used:
            suggest(name, sorted({*meant[name], *more}), f"The name says {meant[name][0]} alone, but the sums agree.")
    our_totals, their_totals = _totals(ours), _totals(theirs)
    for name in [name for name in names if name not in meant][:_GUESSES]:
        size, free = abs(their_totals[name]), [charge for charge in our_totals if charge not in used]
        tried = (chosen for count in range(1, 5) for chosen in combinations(free, count))
        totals = {chosen: abs(sum((our_totals[charge] for charge in chosen), Decimal(0))) for chosen in tried}
        # Each charge more must bring the sum much nearer, or any small one would be swept in.
        near = min(totals, key=lambda c: abs(totals[c] - size) * 3 ** len(c), default=None)
        if near and 5 * abs(totals[near] - size) <= size:
            suggest(name, list(near), _GUESS)
        elif alike := alike_names([name], free):
            suggest(name, [alike[name]], _SPELLING)
    return meant


def _match_signs(
    theirs: pl.DataFrame, ours: pl.DataFrame, matches: list[Match], charges: dict[str, list[str]], mapping: Mapping
) -> None:
    votes: Counter[str | None] = Counter()
    for line, amount, sums in matches:
        votes[line["charge"]] += sum(1 if one.amount != amount else -1 for one in sums[:1])
    our_totals, their_totals = _totals(ours), _totals(theirs)
    for name, own in charges.items():
        if not votes[name]:
            product = their_totals.get(name, 0) * sum(our_totals.get(charge, 0) for charge in own)
            votes[name] = (product < 0) - (product > 0)
    sides = {name: vote > 0 for name, vote in votes.items() if vote}
    flip = mapping.flip if 2 * sum(sides.values()) == len(sides) else 2 * sum(sides.values()) > len(sides)
    if flip != mapping.flip:
        mapping.suggestions.append(Suggestion("signs", "", flip, "Confirm it only if that is how they write amounts."))
    why = "Their other charges are not, so it may be their error."
    mapping.suggestions += [
        Suggestion("signs", name, side, why) for name, side in sides.items() if name and side != flip
    ]
