"""The dbt sources and plain staging models, from the dataset declarations."""

from pathlib import Path

import yaml

from validations.datasets import DATASETS
from validations.declare import Dataset

FOLDER = Path("dbt_project/models/staging/generated")
_WRITTEN_BY_HAND = ("meter_data", "outages")
_NOTICE = "Generated from validations/datasets by `make generate`."


def _model(dataset: Dataset) -> str:
    """Written out in full: dbt parses a model without macros many times faster."""
    hourly = " rename (interval_start as hour)" if "interval_start" in dataset.names else ""
    key = ", ".join(f'raw."{name}"' for name in dataset.key)
    return f"""-- {_NOTICE}
select raw.* exclude (src_row2){hourly}
from {{{{ source('raw', '{dataset.name}') }}}} as raw
inner join {{{{ source('raw', 'files') }}}} as files on raw.src_file = files.file_id
qualify files.precedence = max(files.precedence) over (partition by {key})
"""


def files() -> dict[Path, str]:
    plain = [dataset for dataset in DATASETS.values() if dataset.name not in _WRITTEN_BY_HAND]
    tables = [{"name": "files", "description": "The files in use, and which prevails."}]
    tables += [{"name": dataset.name, "description": dataset.doc} for dataset in DATASETS.values()]
    properties = {
        "version": 2,
        "sources": [
            {"name": "raw", "description": "Every row taken in, with its file and row number.", "tables": tables}
        ],
        "models": [
            {"name": f"stg_{d.name}", "description": f"The rows of `{d.name}` in force. {d.doc}"} for d in plain
        ],
    }
    text = f"# {_NOTICE}\n" + yaml.safe_dump(properties, sort_keys=False, allow_unicode=True, width=120)
    return {FOLDER / "generated.yml": text} | {FOLDER / f"stg_{dataset.name}.sql": _model(dataset) for dataset in plain}
