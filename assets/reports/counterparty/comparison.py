"""Puts a counterparty's lines in our names, and both sides' at the grain that the two can share."""

from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from assets.errors import UserError
from assets.ledger.ledger import LINE_KEY, MONEY, Ledger
from assets.reports.counterparty.mapping import NAMED, Mapping, folded
from assets.reports.lookup import not_found
from assets.text import some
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

    def differences(self, tolerance: Decimal = Decimal(0)) -> pl.DataFrame:
        return differences(self.lines, tolerance)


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


def _folds(mapping: Mapping) -> dict[str, str]:
    """The label of each charge of ours that is compared together with others. Folds that overlap become one."""
    groups: list[set[str]] = []
    for ours in map(set, mapping.charges.values()):
        joined = [group for group in groups if group & ours]
        groups = [group for group in groups if group not in joined] + [ours.union(*joined)]
    return {charge: _FOLD.join(sorted(group)) for group in groups for charge in group}


def in_our_names(theirs: pl.DataFrame, ours: pl.DataFrame, mapping: Mapping) -> pl.DataFrame:
    """With our signs too. A name that is neither mapped nor ours stays as it is."""
    signs = pl.Series([mapping.sign(charge) for charge in theirs["charge"]], dtype=pl.Int8)
    theirs = theirs.with_columns((pl.col("amount") * signs).cast(MONEY))
    for column in NAMED:
        known = known_names(column, ours) | {folded(given): name for given, name in mapping.names[column].items()}
        names = {given: known.get(folded(given), given) for given in theirs[column].drop_nulls().unique()}
        theirs = theirs.with_columns(pl.col(column).replace(names)) if names else theirs
    folds, given = _folds(mapping), {folded(name): charges for name, charges in mapping.charges.items()}
    labels = {}
    for name in theirs["charge"].drop_nulls().unique():
        charges = given.get(folded(name), [folded(name).replace(" ", "_")])
        labels[name] = folds.get(charges[0], charges[0]) if charges else ""
    theirs = theirs.with_columns(pl.col("charge").replace(labels)) if labels else theirs
    return theirs.filter(pl.col("charge").ne_missing(""))


def _check_names(mapping: Mapping, ledger: Ledger, months: set[str]) -> None:
    versions = [version for version in ledger.current().values() if version.month in months]
    known = {charge for version in versions for _, charges in ledger.sheet(version).charges() for charge in charges}
    for charge in (charge for ours in mapping.charges.values() for charge in ours if known and charge not in known):
        from assets.programs.registry import RULE_BOOKS

        rules = (rule for book in RULE_BOOKS for table in book.tables.values() for rule in table.determinants.values())
        if charge not in (every := {rule.name for rule in rules if rule.charge}):
            raise not_found("charge", charge, every, "of ours, as the mapping has it")


def compared(
    ledger: Ledger, theirs: pl.DataFrame, mapping: Mapping, party: str | None = None, all_parties: bool = False
) -> Comparison:
    """A statement with one party says nothing of the others' lines, unless `all_parties`."""
    if theirs["month"].has_nulls():
        raise UserError(
            "The statement does not say which month each line is for. Give it with --month, or map its column."
        )
    _check_names(mapping, ledger, set(theirs["month"]))
    ours = our_lines(ledger, theirs["month"])
    theirs = in_our_names(theirs, ours, mapping)
    if strangers := sorted(set(theirs["program"].drop_nulls()) - set(PROFILES)):
        raise UserError(f"{some(strangers)} is none of {', '.join(PROFILES)}. Say which it is under [programs].")
    theirs = theirs.with_columns(pl.col("party").fill_null(party)) if party else theirs
    party = party or (theirs["party"][0] if theirs["party"].n_unique() == 1 and not all_parties else None)
    if party:
        ours, theirs = (lines.filter(pl.col("party") == party) for lines in (ours, theirs))
    if not theirs["program"].has_nulls() and theirs.height:
        ours = ours.join(theirs, on=["month", "program"], how="semi")
    if folds := _folds(mapping):
        ours = ours.with_columns(pl.col("charge").replace(folds))
    absent = [name for name in LINE_KEY[1:] if theirs.height and not theirs[name].count()]
    notes = [f"The statement names no {' or '.join(absent)}, so totals are compared."] if absent else []
    return Comparison(_side_by_side(ours, theirs), party, notes)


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
