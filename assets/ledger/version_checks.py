"""Compares the ledger's versions with their stored sheets."""

from collections.abc import Iterable
from decimal import Decimal

import polars as pl

from assets.determinants.store import with_carried
from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.ledger.posting import posted_lines
from assets.ledger.records import Version


def damaged(text: str) -> str:
    return f"The record is damaged: {text}. Restore it from a backup."


def label(version: Version) -> str:
    return f"{version.program} {version.month} version {version.version}"


def damaged_versions(ledger: Ledger, versions: Iterable[Version]) -> list[str]:
    """Check each version's sheets against their hashes, and its lines against its sheet. No rule is applied."""
    problems, seen, read = [], set[str](), set[str]()
    for version in versions:
        try:
            for sheet in with_carried(ledger.sheet(version), seen):
                for chunk in {chunk for chunks in sheet.chunks.values() for chunk in chunks} - read:
                    read.add(chunk)
                    ledger.store.read(chunk, ".parquet")
            lines = ledger.lines([version])
            if difference := first_difference(lines, posted_lines(ledger.sheet(version)), "its determinants give"):
                problems.append(damaged(f"in {label(version)}, {difference}"))
            elif (total := Decimal(lines["amount"].sum())) != version.total:
                problems.append(damaged(f"{label(version)} has the total {version.total}, but lines of {total}"))
        except UserError as error:
            problems.append(f"{label(version)}: {error}")
    return problems


def first_difference(posted: pl.DataFrame, worked: pl.DataFrame | str, source: str) -> str | None:
    """Return the first line that differs, in words. `worked` is text if the month could not be computed."""
    if isinstance(worked, str):
        return f"{source} no lines ({worked})"
    was, now = (
        {row[:3]: row[3] for row in lines.select("party", "subject", "charge", "amount").rows()}
        for lines in (posted, worked)
    )
    for key in sorted(was | now):
        if was.get(key) != now.get(key):
            return f"{' '.join(key)} is posted as {was.get(key, '0.00')}, but {source} {now.get(key, '0.00')}"
    return None
