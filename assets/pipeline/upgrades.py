"""Tells what an upgrade did to a month from what the user's files did, and puts it in words."""

from dataclasses import dataclass

import polars as pl

from assets.determinants.rulebook import PARAMETERS
from assets.determinants.sheet import Sheet
from assets.determinants.store import with_carried
from assets.ledger.ledger import Ledger
from assets.ledger.records import Fingerprint
from assets.version import VERSION, rules_version
from validations.datasets import DATASETS

_NAMED = 4


@dataclass(frozen=True)
class Upgrade:
    # Whether none of the user's files that the month cites has changed.
    is_alone: bool
    reason: str


def upgrade_between(ledger: Ledger, before: Fingerprint, old: Sheet, new: Sheet) -> Upgrade | None:
    """None if the rules and the built-in files are those that gave the `old` sheet. Both sheets are stored."""
    then = ledger.as_of(before.run)
    changed = {s.file.file_id for s in then.in_use()} ^ {s.file.file_id for s in ledger.in_use()}
    built_in = {
        file.name
        for file in map(ledger.file, changed)
        if file.is_built_in and any(before.program in DATASETS[name].programs for name in file.datasets)
    }
    if before.rules == rules_version(before.program) and not built_in:
        return None
    sheets = [list(with_carried(sheet)) for sheet in (old, new)]
    cited = set().union(*(_files(sheet) for side in sheets for sheet in side))
    files = sorted({file.name for file in map(ledger.file, changed & cited) if not file.is_built_in})
    causes = [f"the built-in file {name} changed" for name in sorted(built_in & then.standings().keys())]
    if before.rules != rules_version(before.program):
        causes.insert(0, _rules_in_words(then.runs[-1].product_version, *sheets))
    return Upgrade(not files, "; ".join([*causes, f"{_some(files)} changed too" if files else "none of its files did"]))


def _files(sheet: Sheet) -> set[int]:
    return {file_id for table in sheet.frames for file_id in sheet.files_cited(table)}


def _rules_in_words(old_version: str, old: list[Sheet], new: list[Sheet]) -> str:
    (was, now), versions = map(_terms, (old, new)), f" from {old_version} to {VERSION}" * (old_version != VERSION)
    differing = sorted({label for label, _ in was ^ now} & {label for label, _ in was} & {label for label, _ in now})
    return f"Capsettle's rules changed{versions}" + (f" ({_some(differing)})" if differing else "")


def _terms(sheets: list[Sheet]) -> set[tuple[str, str]]:
    """Each formula and built-in value that the sheets used, with a label for it."""
    terms = set()
    for sheet in sheets:
        rules = (rule for table in sheet.tables.values() for rule in table.determinants.values() if rule.formula)
        terms |= {(f"the formula of {rule.name}", rule.formula) for rule in rules}
        if PARAMETERS in sheet.frames:
            values = sheet.frames[PARAMETERS].filter(pl.col("src_file").is_null()).select("name", "value")
            terms |= {(f"the value of {name}", value) for name, value in values.iter_rows()}
    return terms


def _some(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else "")
