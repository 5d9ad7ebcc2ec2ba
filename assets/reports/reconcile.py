"""Compares a counterparty's statement with ours."""

from dataclasses import replace
from pathlib import Path

from assets.ingest.layout import FILE_NAME
from assets.ledger.ledger import Ledger
from assets.reports.counterparty.comparison import Comparison, compare
from assets.reports.counterparty.mapping import Mapping, read_mapping, saved_mapping, saved_name_of
from assets.reports.counterparty.received import read_translated
from assets.workspace import Workspace


def mapping_for(
    workspace: Workspace, path: Path, given: str | Path | Mapping | None, month: str | None, program: str | None
) -> Mapping:
    """`given` is a saved mapping's name, or a file. `month` and `program` are for a statement that lacks them."""
    if isinstance(given, Mapping):
        mapping = given
    elif given is None:
        mapping = read_mapping(path.with_name(name) for name in ("mapping.toml", FILE_NAME))
    elif (name := saved_name_of(workspace, given)) is not None:
        mapping = saved_mapping(workspace, name)
    else:
        mapping = read_mapping([Path(given)])
    return mapping.with_values(**{name: value for name, value in (("month", month), ("program", program)) if value})


def reconciled(
    ledger: Ledger, path: Path, mapping: Mapping, party: str | None = None, all_parties: bool = False
) -> tuple[Comparison, list[str]]:
    """Also returns the warnings about the file."""
    theirs = read_translated(ledger, path, mapping)
    comparison = compare(ledger, theirs.lines, party, all_parties)
    return replace(comparison, wrong_totals=theirs.wrong_totals, suggestions=theirs.suggestions), theirs.warnings
