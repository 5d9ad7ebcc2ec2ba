"""The dbt project, as a package so that it ships in the wheel."""

from pathlib import Path

PROJECT_DIR = Path(__file__).resolve().parent
