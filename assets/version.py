"""The product's version, and the fingerprints that tell when its code or a result's inputs have changed."""

import hashlib
import json
from functools import cache
from pathlib import Path

from dbt_project import project_digest, source_digest
from validations.programs import PROFILES

VERSION = "0.3.0"
_ROOT = Path(__file__).resolve().parent.parent


def short_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


@cache
def staging_version() -> str:
    """Identifies all that turns files into staged rows. When it changes, the warehouse is rebuilt from the archive."""
    folders = [_ROOT / name for name in ("validations", "assets/ingest", "assets/warehouse")]
    return short_digest([source_digest(*folders), project_digest(), [p.time_zone for p in PROFILES.values()]])


@cache
def rules_version(program: str) -> str:
    """Identifies all that turns files into a program's lines. When it changes, its months are computed again."""
    folders = [_ROOT / "assets" / name for name in ("determinants", "programs/common", f"programs/{program}")]
    return staging_version() + source_digest(*folders, _ROOT / "assets/programs/registry.py")


@cache
def findings_version() -> str:
    """Identifies the checks that every program shares. When it changes, they are run again."""
    return source_digest(_ROOT / "assets/findings")
