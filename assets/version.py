"""The product's version, and the fingerprints that tell when its code or a result's inputs have changed."""

import hashlib
import json
from functools import cache
from pathlib import Path

from dbt_project import project_digest, source_digest
from validations.programs import PROFILES, PROGRAMS_DIR

VERSION = "0.3.0"
_ROOT = Path(__file__).resolve().parent.parent
# The files and folders that can change no amount, in `validations/` or in a program's folder.
_CHECKS = ("checks.py", "expectations.py", "suspicions.py", "offline_site.py", "helper.py")
_PRESENTATION = ("charts.py", "sheets.py", "reports.py", "presentation")


def short_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


@cache
def staging_version() -> str:
    """Identifies all that turns files into staged rows. When it changes, the warehouse is rebuilt from the archive."""
    folders = [_ROOT / name for name in ("validations", "assets/ingest", "assets/warehouse")]
    sources = source_digest(*folders, leaving_out=_CHECKS)
    return short_digest([sources, project_digest(), [profile.time_zone for profile in PROFILES.values()]])


@cache
def rules_version(program: str) -> str:
    """Identifies all that turns files into a program's lines. When it changes, its months are computed again."""
    places = [_ROOT / "assets/determinants", *(PROGRAMS_DIR / name for name in ("common", program, "registry.py"))]
    return staging_version() + source_digest(*places, leaving_out=(*_CHECKS, *_PRESENTATION))


@cache
def findings_version() -> str:
    """Identifies the plausibility checks. When it changes they are run again, and no month becomes stale."""
    folders = [_ROOT / "validations", *(PROGRAMS_DIR / program for program in PROFILES)]
    return source_digest(_ROOT / "assets/findings", *(folder / name for folder in folders for name in _CHECKS))
