"""Compares a counterparty's statement with ours."""

from pathlib import Path

from assets.ingest.layout import FILE_NAME
from assets.ledger.ledger import Ledger
from assets.reports.counterparty.comparison import Comparison, compared
from assets.reports.counterparty.mapping import Mapping, read_mapping, saved_mapping
from assets.reports.counterparty.statement import read_statement
from assets.workspace import Workspace


def mapping_for(
    workspace: Workspace, path: Path, given: str | Path | None, month: str | None, program: str | None
) -> Mapping:
    """`given` is a saved mapping's name, or a file. `month` and `program` are for a statement that lacks them."""
    if given is None:
        mapping = read_mapping(path.with_name(name) for name in ("mapping.toml", FILE_NAME))
    else:
        mapping = read_mapping([Path(given)]) if Path(given).is_file() else saved_mapping(workspace, str(given))
    if values := {name: value for name, value in (("month", month), ("program", program)) if value}:
        mapping.layout["values"] = mapping.layout.get("values", {}) | values
    return mapping


def reconciled(
    ledger: Ledger, path: Path, mapping: Mapping, party: str | None = None, all_parties: bool = False
) -> tuple[Comparison, list[str]]:
    """Also returns the warnings about the file."""
    theirs, warnings = read_statement(path, mapping)
    return compared(ledger, theirs, mapping, party, all_parties), warnings
