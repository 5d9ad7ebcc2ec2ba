"""Decides whether a month that was computed again gets a new version."""

import polars as pl

from assets.determinants.lineage import Lineage
from assets.determinants.sheet import Sheet
from assets.ledger.ledger import Ledger
from assets.ledger.posting import posted_lines
from assets.ledger.records import Fingerprint
from assets.pipeline.outcomes import Outcome
from assets.pipeline.upgrades import upgrade_between
from assets.programs.common.figures import figure_of


def last_fingerprint(ledger: Ledger, program: str, month: str) -> Fingerprint:
    """Where it names no sheet, as in format 1, the last version's stands in."""
    fingerprint = ledger.fingerprints_of(program).get(month) or Fingerprint(program, month, "", "", [])
    last = ledger.current(program, month).get((month, program))
    if last is None or fingerprint.sheet:
        return fingerprint
    return fingerprint._replace(sheet=last.sheet, rules=last.rules, run=fingerprint.run or last.run)


def outcome_of(ledger: Ledger, before: Fingerprint, fingerprint: Fingerprint, sheet: Sheet) -> Outcome:
    """A changed amount always makes a version. So does a change in what the month's statement says beside them.

    Neither an upgrade nor a value carried from another month makes one by changing only the working.
    """
    store, program, month = ledger.store, before.program, before.month
    last = ledger.current(program, month).get((month, program))
    if last is None or before.sheet is None:
        return Outcome(fingerprint._replace(sheet=store.save(sheet)), posts=True)
    old, lines = store.open(before.sheet), posted_lines(sheet)
    same_amounts = lines.equals(ledger.lines([last]).select(lines.columns))
    if same_amounts and store.same(old, sheet, ledger.file_name):
        return Outcome(fingerprint)
    fingerprint = fingerprint._replace(sheet=store.save(sheet))
    upgrade = upgrade_between(ledger, before, old, sheet)
    if not same_amounts:
        return Outcome(fingerprint, posts=True, reason=upgrade.reason if upgrade else None)
    if upgrade:
        return Outcome(fingerprint, posts=not upgrade.is_alone)
    is_same = old.warnings == sheet.warnings and store.same_inputs(old, sheet, ledger.file_name)
    return Outcome(fingerprint, posts=not (is_same and _same_figures(old, sheet, lines)))


def _same_figures(old: Sheet, new: Sheet, lines: pl.DataFrame) -> bool:
    """Whether each line has the same quantity, rate and basis beside it."""

    def stated(lineage: Lineage, line: tuple[str, ...]) -> tuple[str, str, str]:
        figure = figure_of(lineage, *line)
        return figure.quantity_text, figure.rate_text, figure.basis

    was, now = Lineage(old), Lineage(new)
    return all(stated(was, line) == stated(now, line) for line in lines.select("party", "subject", "charge").rows())
