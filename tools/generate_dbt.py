"""The dbt sources, plain staging models and seed, from the dataset declarations and the programs' parameters."""

import csv
import io
from dataclasses import fields
from pathlib import Path

import yaml

from dbt_project import PROJECT_DIR
from validations.datasets import DATASETS
from validations.declare import Dataset
from validations.parameters import Parameter
from validations.programs import PROFILES, PROGRAMS_DIR

FOLDER = Path("dbt_project/models/staging/generated")
SEED = Path("dbt_project/seeds/tariff_parameters.csv")
_NOTICE = "Generated from validations/datasets by `make generate`."


def _model(dataset: Dataset) -> str:
    """Written out in full: dbt parses a model without macros many times faster."""
    hourly = " rename (interval_start as hour)" if dataset.is_hourly else ""
    key = ", ".join(f'raw."{name}"' for name in dataset.key)
    rows = f"""select raw.* exclude (src_row2){hourly}
from {{{{ source('raw', '{dataset.name}') }}}} as raw
inner join {{{{ source('raw', 'files') }}}} as files on raw.src_file = files.file_id
"""
    prevailing = f"qualify files.precedence = max(files.precedence) over (partition by {key})\n"
    if not dataset.key_instant:
        return f"-- {_NOTICE}\n{rows}{prevailing}"
    is_alone = f"list_contains(files.alone_in, '{dataset.name}')"
    return f"""-- {_NOTICE}
-- Only files that cover the same times have their rows compared.
{rows}where {is_alone}
union all
{rows}where {is_alone} is not true
{prevailing}"""


def _seed() -> str:
    """Every folder's `parameters.csv`, under one header."""
    paths = [PROGRAMS_DIR / folder / "parameters.csv" for folder in (*PROFILES, "common")]
    seed = io.StringIO()
    writer = csv.DictWriter(seed, [field.name for field in fields(Parameter)], lineterminator="\n")
    writer.writeheader()
    for path in filter(Path.exists, paths):
        writer.writerows(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    return seed.getvalue()


def files() -> dict[Path, str]:
    own_model = {path.stem for path in (PROJECT_DIR / "models" / "staging").glob("stg_*.sql")}
    plain = [dataset for dataset in DATASETS.values() if f"stg_{dataset.name}" not in own_model]
    tables = [
        {"name": "files", "description": "The files in use, and which prevails."},
        {"name": "meter_spans", "description": "Each meter's first and last reading in each file of `meter_data`."},
    ]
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
    models = {FOLDER / f"stg_{dataset.name}.sql": _model(dataset) for dataset in plain}
    return {FOLDER / "generated.yml": text, SEED: _seed(), **models}
