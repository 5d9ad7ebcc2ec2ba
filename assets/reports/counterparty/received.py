"""A counterparty's statement in our names and signs, ready to be compared or kept."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import polars as pl

from assets.errors import UserError
from assets.ledger.ledger import LINE_KEY, Ledger
from assets.reports.counterparty import isone
from assets.reports.counterparty.amounts import likely_month
from assets.reports.counterparty.comparison import ALL, check_charges, compare, in_our_names, known_names, our_lines
from assets.reports.counterparty.mapping import Mapping, Suggestion, folded
from assets.reports.counterparty.statement import Statement, read_statement
from assets.reports.counterparty.suggestions import waiting_suggestions
from assets.reports.counterparty.totals import WrongTotal
from assets.text import money, some
from validations.programs import PROFILES

__all__ = ["ALL", "MonthNeeded", "Received", "compare", "read_received", "read_translated", "with_built_in_names"]


class MonthNeeded(UserError):
    """The statement does not say which month it is for."""

    def __init__(self, likely: str | None) -> None:
        hint = f" Its amounts are most like those of {likely}." if likely else ""
        self.problem = f"The statement does not say which month each line is for.{hint}"
        super().__init__(f"{self.problem} Give it with --month, or map its column.")


@dataclass(frozen=True)
class Received:
    # The columns are month, program, party, subject, charge and amount. A charge of theirs that covers several of
    # ours is called `one + another`.
    lines: pl.DataFrame
    # When the counterparty made this version, if the file says.
    stamp: datetime | None
    warnings: list[str]
    wrong_totals: list[WrongTotal]
    # The mapping's suggestions that bear on it and are not confirmed, by their numbers.
    suggestions: dict[int, Suggestion]


def with_built_in_names(statement: Statement, ours: pl.DataFrame, mapping: Mapping) -> Mapping:
    """Add what is known of the supply credit report. A resource of ours may go by the ISO's id or by its name."""
    if not (statement.report and isone.is_read_unaided(statement.report, mapping)):
        return mapping
    known = known_names("subject", ours.filter(pl.col("program") == "pfp"))
    known |= {folded(theirs): name for theirs, name in mapping.names["subject"].items()}
    subjects = {
        number: known[folded(name)]
        for number, name in statement.report.resource_names().items()
        if folded(number) not in known and folded(name) in known
    }
    names = mapping.names | {"subject": subjects | mapping.names["subject"]}
    return replace(mapping, names=names, charges={"Supply Credit": ["base_payment"]} | mapping.charges)


def _dated(ledger: Ledger, theirs: pl.DataFrame, saved_month: str | None) -> tuple[pl.DataFrame, list[str]]:
    """A month in a saved mapping may be an earlier statement's, so it stands only if the amounts single it out."""
    if not theirs["month"].has_nulls():
        return theirs, []
    likely = likely_month(theirs, our_lines(ledger, theirs["month"]))
    if theirs["month"].count() or not likely or likely != saved_month:
        raise MonthNeeded(likely)
    said = f"The statement names no month. It was taken to be for {likely}, as the mapping and its amounts both say."
    return theirs.with_columns(month=pl.lit(likely)), [said]


def read_translated(ledger: Ledger, path: Path, mapping: Mapping) -> Received:
    """Read a statement as it is, even if its totals are wrong. A name that it does not give is null."""
    confirmed = mapping.applied()
    statement = read_statement(path, confirmed)
    theirs, warnings = _dated(ledger, statement.rows, mapping.saved_month)
    check_charges(confirmed, ledger, set(theirs["month"]))
    ours = our_lines(ledger, theirs["month"])
    lines = in_our_names(theirs, ours, with_built_in_names(statement, ours, confirmed))
    if strangers := sorted(set(lines["program"].drop_nulls()) - set(PROFILES)):
        raise UserError(f"{some(strangers)} is none of {', '.join(PROFILES)}. Say which it is under [programs].")
    is_left_out = (lines["charge"] == "").fill_null(False)
    if is_left_out.any():
        names, amount = theirs["charge"].filter(is_left_out), lines["amount"].filter(is_left_out).sum()
        warnings.append(f"The mapping leaves out {some(names)}, of {money(amount)}.")
    lines = lines.filter(~is_left_out)
    if lines.is_empty():
        raise UserError(f"The mapping leaves out every line of {path.name}, so there is nothing to compare.")
    if isone.is_read_unaided(statement.report, confirmed):
        lines = lines.filter((pl.col("amount") != 0) | (pl.col("charge") != "art_payment"))
        if ours.filter(pl.col("program") == "pfp", pl.col("charge") != "base_payment").height:
            warnings.append("The supply credit report has only base payments, so our other lines show as missing.")
    waiting = waiting_suggestions(mapping, theirs, ours)
    return Received(lines, statement.stamp, statement.warnings + warnings, statement.wrong_totals, waiting)


def _inferred(lines: pl.DataFrame, ours: pl.DataFrame, column: str) -> pl.DataFrame:
    """Fill in a program or a party that is not given, where our lines with the same names have only one."""
    if lines[column].count():
        return lines
    given = [name for name in LINE_KEY if not lines[name].has_nulls()]
    for names in (given, [name for name in given if name != "charge"]):
        sole = ours.group_by(names).agg(sole=pl.col(column).first(), count=pl.col(column).n_unique())
        lines = lines.join(sole.filter(pl.col("count") == 1), on=names, how="left", maintain_order="left")
        lines = lines.with_columns(pl.coalesce(column, "sole")).drop("sole", "count")
    # A line that we lack belongs with the others, if they all belong to one.
    found = lines[column].drop_nulls().unique()
    for names in ([name for name in given if name in LINE_KEY[:3]], ["month"]):
        found = found if len(found) else ours.join(lines, on=names, how="semi")[column].unique()
    return lines.with_columns(pl.col(column).fill_null(found[0])) if len(found) == 1 else lines


def read_received(ledger: Ledger, path: Path, mapping: Mapping) -> Received:
    """Read a statement that is to be kept. It has one line for each key, and `ALL` for a name that cannot be told."""
    received = read_translated(ledger, path, mapping)
    if received.wrong_totals:
        problems = [*map(str, received.wrong_totals[:12]), "Ask the counterparty for a corrected statement."]
        raise UserError("\n  ".join([f"{path.name} contradicts itself:", *problems]))
    lines, ours = received.lines, our_lines(ledger, received.lines["month"])
    for column in ("program", "party"):
        lines = _inferred(lines, ours, column)
    lines = lines.with_columns(pl.col(LINE_KEY).fill_null(ALL)).group_by(LINE_KEY).agg(pl.col("amount").sum())
    lines = lines.cast(received.lines.schema).sort(LINE_KEY)
    waiting = [
        f"Suggestion {n} is not confirmed, and was not applied: {one}" for n, one in received.suggestions.items()
    ]
    return replace(received, lines=lines, warnings=received.warnings + waiting)
