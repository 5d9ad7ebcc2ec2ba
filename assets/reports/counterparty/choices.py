"""Lists a statement's names for a person who is to match them with ours."""

from pathlib import Path
from typing import NamedTuple

from assets.ledger.ledger import Ledger
from assets.reports.counterparty.comparison import in_our_names, known_names, our_lines
from assets.reports.counterparty.mapping import NAMED, Mapping, folded
from assets.reports.counterparty.received import with_built_in_names
from assets.reports.counterparty.statement import read_statement


class Choices(NamedTuple):
    # For program, party and subject: each name of theirs that is not ours, with what it is taken for; then our names.
    names: dict[str, tuple[list[tuple[str, str]], list[str]]]
    # Each charge of theirs, the charges of ours that it stands for, if known, and whether its sign is the opposite.
    charges: list[tuple[str, list[str] | None, bool]]
    our_charges: list[str]


def choices(ledger: Ledger, path: Path, mapping: Mapping) -> Choices:
    statement = read_statement(path, mapping := mapping.applied())
    theirs, ours, names = statement.rows, our_lines(ledger, statement.rows["month"]), {}
    mapping = with_built_in_names(statement, ours, mapping)
    translated = in_our_names(theirs, ours, mapping)
    for column in NAMED:
        known = known_names(column, ours)
        given = {folded(name): meant for name, meant in mapping.names[column].items()}
        forms = {name: folded(name) for name in theirs[column].drop_nulls().unique(maintain_order=True)}
        pairs = [(name, given.get(form, "")) for name, form in forms.items() if form in given or form not in known]
        names[column] = pairs, sorted(set(known.values()))
        # Once their parties are known, only those parties' subjects and charges are offered.
        if column != "subject" and set(translated[column]) <= set(ours[column]):
            ours = ours.join(translated, on=column, how="semi")
    meant = {form: [name] for form, name in known_names("charge", ours).items()}
    meant |= {folded(name): own for name, own in mapping.charges.items()}
    their_charges = theirs["charge"].drop_nulls().unique(maintain_order=True)
    charges = [(name, meant.get(folded(name)), mapping.sign(name) < 0) for name in their_charges]
    return Choices(names, charges, sorted({charge for own in meant.values() for charge in own}))
