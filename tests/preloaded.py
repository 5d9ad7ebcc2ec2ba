"""What the server that `faults.py` forks from loads once, so that no child has to."""

import pandera.backends.polars.builtin_checks  # noqa: F401

import assets.ingest.read  # noqa: F401
import orchestration.launcher  # noqa: F401
import tests.faults  # noqa: F401
from assets.warehouse.models import read_models
from dbt_project import prebuilt

if prebuilt.graph_path().exists():
    read_models(prebuilt.graph_path())
