"""The dbt project, as a package so that it ships in the wheel. It imports nothing else of Capsettle's."""

import hashlib
import os
from collections.abc import Collection
from functools import cache
from pathlib import Path

PROJECT_DIR = Path(__file__).resolve().parent
# Each of DuckDB's threads needs a share.
_LEAST_MEMORY_MB = 250 * min(max(os.cpu_count() or 1, 2), 16)
# Named one by one, since dbt leaves `target/`, `logs/` and more beside them.
_SOURCES = ("dbt_project.yml", "profiles.yml", "macros", "models", "seeds", "tests")
_SUFFIXES = (".py", ".sql", ".yml", ".csv", ".toml")


def memory_limit(warehouse: Path) -> str:
    """Past this DuckDB spills to disk, which leaves room for Polars beside it. A large warehouse gets more."""
    size_mb = warehouse.stat().st_size // 10**6 if warehouse.exists() else 0
    return f"{min(max(size_mb, _LEAST_MEMORY_MB), 3 * _LEAST_MEMORY_MB)}MB"


def source_digest(*places: Path, leaving_out: Collection[str] = ()) -> str:
    """A hash of these source files, and of those in these folders, whatever their line endings."""
    digest = hashlib.sha256()
    for place in places:
        digest.update(_digest_of(place, {"__pycache__", *leaving_out}))
    return digest.hexdigest()[:16]


def _digest_of(place: Path, left_out: set[str]) -> bytes:
    paths = [str(place)] * place.is_file()
    for folder, folders, names in os.walk(place):
        folders[:] = sorted(set(folders) - left_out)
        paths += [os.path.join(folder, name) for name in sorted(set(names) - left_out)]
    digest = hashlib.sha256()
    for path in (path for path in paths if path.endswith(_SUFFIXES)):
        with open(path, "rb") as source:
            digest.update(os.path.basename(path).encode() + source.read().replace(b"\r\n", b"\n"))
    return digest.digest()


@cache
def project_digest() -> str:
    return source_digest(*(PROJECT_DIR / name for name in _SOURCES))
