"""A selection of the asset graph: what one Dagster run materializes, as plain data that a worker can be sent."""

import json
from typing import Any, NamedTuple


class Selection(NamedTuple):
    # The name under which Dagster lists the run.
    job: str
    archive: bool = False
    raw_tables: bool = False
    models: tuple[str, ...] = ()
    # The programs whose inputs are materialized.
    inputs: tuple[str, ...] = ()
    # A program, and the first and the last month to settle.
    settlement: tuple[str, str, str] | None = None
    # The programs whose plausibility is checked.
    checks: tuple[str, ...] = ()
    statements: bool = False

    @classmethod
    def from_json(cls, text: str) -> "Selection":
        fields: list[Any] = [tuple(field) if isinstance(field, list) else field for field in json.loads(text)]
        return cls(*fields)
