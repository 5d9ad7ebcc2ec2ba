"""The product's version, and the fingerprints that tell when its code or a result's inputs have changed."""

import hashlib
import json
from functools import cache
from pathlib import Path

VERSION = "0.1.0"
_ROOT = Path(__file__).resolve().parent.parent
_SUFFIXES = (".py", ".sql", ".yml", ".csv")


def short_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def _fingerprint(*folders: str) -> str:
    digest = hashlib.sha256()
    paths = [path for folder in folders for path in (_ROOT / folder).rglob("*") if path.suffix in _SUFFIXES]
    for path in sorted(paths, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def staging_version() -> str:
    """Of all that turns files into staged rows. When it changes, the warehouse is rebuilt from the archive."""
    return _fingerprint("validations", "dbt_project", "assets/ingest", "assets/warehouse")


@cache
def rules_version(program: str) -> str:
    """Of all that turns files into a program's lines. When it changes, the program's months are computed again."""
    return staging_version() + _fingerprint("assets/determinants", "assets/common", f"assets/{program}")
