"""A claim's letter and evidence: the originals in the archive, and their copies in `out/claims/`."""

import json
from collections.abc import Iterable

from assets.ledger.archive import path_of
from assets.ledger.invoice_files import put_copy
from assets.ledger.ledger import Ledger
from assets.ledger.records import Claim


def copy_claims_out(ledger: Ledger, claims: Iterable[Claim], compare: bool = False) -> None:
    """Write the copies that are missing and, with `compare`, those that have been changed."""
    for claim in claims:
        for name, sha256 in json.loads(claim.files).items():
            put_copy(ledger.workspace.out / "claims", name, path_of(ledger.workspace, sha256), compare)
