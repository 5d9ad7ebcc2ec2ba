"""Puts a counterparty's lines in our names, and both sides' at the grain that the two can share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

import polars as pl

from assets.errors import UserError
from assets.ledger.ledger import LINE_KEY, MONEY, Ledger
from assets.reports.counterparty.mapping import NAMED, Mapping, Suggestion, folded
from assets.reports.counterparty.totals import WrongTotal
from assets.reports.lookup import not_found
from assets.text import money, some
from validations.programs import PROFILES

# Stands in a key for every name, where their statement gives only a total.
ALL = "(all)"
_FOLD = " + "


@dataclass(frozen=True)
class Comparison:
    # Every line of either side: the key, `ours` and `theirs`.
    lines: pl.DataFrame
    party: str | None
    notes: list[str]
    # Whether it was compared with our lines of every program.
    names_no_program: bool = False
    # The statement's totals that are not the sum of their rows.
    wrong_totals: list[WrongTotal] = field(default_factory=list)
    # The mapping's suggestions that bear on the statement and are not confirmed, by their numbers.
    suggestions: dict[int, Suggestion] = field(default_factory=dict)

    def differences(self, tolerance: Decimal = Decimal(0)) -> pl.DataFrame:
        """The lines that differ. Then each wrong `total`, whose difference is from the sum of its own rows."""
        found = differences(self.lines, tolerance)
        totals = [
            ("total", *(name or ALL for name in total.key), None, total.stated, total.stated - total.summed)
            for total in self.wrong_totals
            if abs(total.stated - total.summed) > tolerance
        ]
        return pl.concat([found, pl.DataFrame(totals, schema=found.schema, orient="row")])


def differences(lines: pl.DataFrame, tolerance: Decimal) -> pl.DataFrame:
    """`missing` lines are ours that they lack, and `extra` are theirs that we lack. Largest first."""
    finding = (
        pl.when(pl.col("theirs").is_null())
        .then(pl.lit("missing"))
        .when(pl.col("ours").is_null())
        .then(pl.lit("extra"))
        .otherwise(pl.lit("differs"))
    )
    return (
        lines.with_columns(difference=pl.col("theirs").fill_null(0) - pl.col("ours").fill_null(0), finding=finding)
        .filter(pl.col("difference").abs() > tolerance)
        .sort(-pl.col("difference").abs(), *LINE_KEY)
        .select("finding", *LINE_KEY, "ours", "theirs", "difference")
    )


def our_lines(ledger: Ledger, months: pl.Series) -> pl.DataFrame:
    """Of those months, or of all if one is not known."""
    wanted = set(months)
    versions = [v for v in ledger.current().values() if v.month in wanted or None in wanted]
    return ledger.lines(versions).select(*LINE_KEY, "amount")


def known_names(column: str, ours: pl.DataFrame) -> dict[str, str]:
    """Our names, by each folded form that can mean only that one."""
    if column == "program":
        return {folded(text): name for name, profile in PROFILES.items() for text in (name, profile.title)}
    forms: dict[str, list[str]] = {}
    for name in ours[column].unique():
        forms.setdefault(folded(name), []).append(name)
    return {form: names[0] for form, names in forms.items() if len(names) == 1}


def _folds(together: Iterable[Iterable[str]]) -> dict[str, str]:
    """The label of each charge of ours that is compared together with others. Folds that overlap become one."""
    groups: list[set[str]] = []
    for ours in (charges for charges in map(set, together) if len(charges) > 1):
        joined = [group for group in groups if group & ours]
        groups = [group for group in groups if group not in joined] + [ours.union(*joined)]
    return {charge: _FOLD.join(sorted(group)) for group in groups for charge in group}


def in_our_names(theirs: pl.DataFrame, ours: pl.DataFrame, mapping: Mapping) -> pl.DataFrame:
    """With our signs too. A name that is neither mapped nor ours stays as it is.

    A charge of theirs that covers several of ours is called `one + another`, and one that is not compared is empty.
    """
    their_charges = theirs["charge"].drop_nulls().unique().to_list()
    opposite = [name for name in their_charges if mapping.sign(name) != mapping.sign(None)]
    signs = pl.when(pl.col("charge").is_in(opposite)).then(-1).otherwise(1) * mapping.sign(None)
    theirs = theirs.with_columns((pl.col("amount") * signs).cast(MONEY))
    for column in NAMED:
        known = known_names(column, ours) | {folded(given): name for given, name in mapping.names[column].items()}
        names = {given: known.get(folded(given), given) for given in theirs[column].drop_nulls().unique()}
        theirs = theirs.with_columns(pl.col(column).replace(names)) if names else theirs
    given = {folded(name): _FOLD.join(sorted(set(charges))) for name, charges in mapping.charges.items()}
    labels = {name: given.get(folded(name), folded(name).replace(" ", "_")) for name in their_charges}
    return theirs.with_columns(pl.col("charge").replace(labels)) if labels else theirs


def check_charges(mapping: Mapping, ledger: Ledger, months: set[str]) -> None:
    """Refuse a mapping that names a charge which no program has."""
    versions = [version for version in ledger.current().values() if version.month in months]
    known = {charge for version in versions for _, charges in ledger.sheet(version).charges() for charge in charges}
    for charge in (charge for ours in mapping.charges.values() for charge in ours if known and charge not in known):
        from assets.programs.registry import RULE_BOOKS

        rules = (rule for book in RULE_BOOKS for table in book.tables.values() for rule in table.determinants.values())
        if charge not in (every := {rule.name for rule in rules if rule.charge}):
            raise not_found("charge", charge, every, "of ours, as the mapping has it")


def compare(ledger: Ledger, lines: pl.DataFrame, party: str | None = None, all_parties: bool = False) -> Comparison:
    """Compare a statement's lines, in our names and signs, with ours as they stand in this ledger.

    A name that the statement does not give is null or `ALL`. A statement with one party says nothing of the others'
    lines, unless `all_parties`.
    """
    theirs = lines.select(pl.col(LINE_KEY).cast(pl.String).replace(ALL, None), pl.col("amount").cast(MONEY))
    ours = our_lines(ledger, theirs["month"])
    if not theirs["program"].has_nulls():
        ours = ours.join(theirs, on=["month", "program"], how="semi")
    notes = _other_parties(theirs, ours)
    theirs = theirs.with_columns(pl.col("party").fill_null(party)) if party else theirs
    party = party or (theirs["party"][0] if theirs["party"].n_unique() == 1 and not all_parties else None)
    if party:
        ours, theirs = (side.filter(pl.col("party") == party) for side in (ours, theirs))
        if ours.is_empty() and theirs.is_empty():
            raise UserError(f"Neither the statement nor our books have a line of {party} in its months.")
    for (month, program), group in theirs.group_by("month", "program"):
        if folds := _folds(label.split(_FOLD) for label in group["charge"].drop_nulls().unique()):
            is_here = (pl.col("month") == month) & (pl.col("program") == program if program else pl.lit(True))
            label = pl.col("charge").str.split(_FOLD).list.first().replace_strict(folds, default=pl.col("charge"))
            ours, theirs = (
                s.with_columns(charge=pl.when(is_here).then(label).otherwise("charge")) for s in (ours, theirs)
            )
    absent = [name for name in LINE_KEY[1:] if theirs.height and not theirs[name].count()]
    absent = [name for name in absent if ours[name].n_unique() > 1]
    notes += [f"The statement names no {' or '.join(absent)}, so totals are compared."] if absent else []
    return Comparison(_side_by_side(ours, theirs), party, notes, theirs["program"].has_nulls())


def compare_each(ledger: Ledger, lines: pl.DataFrame, all_parties: bool = False) -> Comparison:
    """Compare the lines of several statements, each on its own terms: one may give totals where another itemises."""
    parts = lines.sort(LINE_KEY).partition_by(LINE_KEY[: 2 if all_parties else 3])
    found = [compare(ledger, part, all_parties=all_parties) for part in parts]
    parties, notes = {one.party for one in found}, dict.fromkeys(note for one in found for note in one.notes)
    return Comparison(pl.concat(one.lines for one in found), parties.pop() if len(parties) == 1 else None, [*notes])


def _other_parties(theirs: pl.DataFrame, ours: pl.DataFrame) -> list[str]:
    others = theirs.drop_nulls("party").join(ours, on="party", how="anti")
    if others.is_empty() or ours.is_empty():
        return []
    return [
        f"The statement names another party, {some(others['party'])}, for {money(others['amount'].sum())}. "
        f"Our lines are for {some(ours['party'])}."
    ]


def _side_by_side(ours: pl.DataFrame, theirs: pl.DataFrame) -> pl.DataFrame:
    theirs = theirs.with_columns(pl.col(LINE_KEY).fill_null(ALL))
    ours = ours.with_columns(**{f"own_{name}": name for name in LINE_KEY})
    for depth, name in enumerate(LINE_KEY[1:], 1):
        # Where they give only a total, ours are added up to it. If they never name one, that is everywhere.
        is_total = (pl.col(name) == ALL).all()
        totals = theirs.group_by(LINE_KEY[:depth]).agg(is_total=is_total)
        ours = ours.join(totals, on=LINE_KEY[:depth], how="left")
        is_summed = pl.col("is_total").fill_null(bool(theirs.height and theirs.select(is_total).item()))
        ours = ours.with_columns(pl.when(is_summed).then(pl.lit(ALL)).otherwise(name).alias(name)).drop("is_total")
    sole = {
        f"own_{name}": pl.when(pl.col(f"own_{name}").n_unique() == 1).then(pl.col(f"own_{name}").first())
        for name in LINE_KEY
    }
    both = ours.group_by(LINE_KEY).agg(ours=pl.col("amount").sum(), **sole)
    both = both.join(
        theirs.group_by(LINE_KEY).agg(theirs=pl.col("amount").sum()), on=LINE_KEY, how="full", coalesce=True
    )
    # A total of ours that has just one name can be called by it.
    return both.select(*(pl.coalesce(f"own_{name}", name).alias(name) for name in LINE_KEY), "ours", "theirs")
