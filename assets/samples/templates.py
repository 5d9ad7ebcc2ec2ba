"""Makes an empty workspace, with a template for every dataset or with one program's examples."""

from pathlib import Path

from assets.billing.settings import TEMPLATE
from assets.ingest.inbox import PUBLISHED
from assets.samples.examples import example_files, examples_workspace, usual_tables
from assets.text import csv_text
from assets.workspace import Workspace
from validations.datasets import DATASETS
from validations.declare import PROGRAMS, Column, Dataset
from validations.programs import PROFILES

_INTRODUCTION = """# Templates

Copy a template to `inbox/<its name>/`, under any file name, and replace its made-up example row with your own.
CSV and workbooks both work. Files from the ISOs, EIA and the utilities go in `inbox/published/` as they are.
The key is in **bold**. A column with `?` may be empty or left out. A sparse dataset may have no file at all.
"""
_EXAMPLES = """# Examples for {}

Every party and figure under `inbox/` here is synthetic. This folder is a workspace of its own, so they can be settled
without touching your books. Save your own files, in the same columns, in the inbox of the folder above.
The key is in **bold**. A column with `?` may be empty or left out.
"""
_SPECIAL = (
    "# Templates for special cases\n\nOil, emissions, pre-emption, interest, and the calculators. "
    "Most contracts need none of these.\n"
)


def _column(column: Column) -> str:
    name = f"**{column.name}**" if column.key else column.name
    choices = f" One of: {', '.join(f'`{choice}`' for choice in column.choices)}." if column.choices else ""
    low = column.minimum if column.above is None else column.above
    possible = f" From {low:,.12g} to {column.maximum:,.12g}." if column.maximum and column.kind == "number" else ""
    usual = f" Usually {column.usual[0]:,.12g} to {column.usual[1]:,.12g}." if column.usual else ""
    meaning = (
        f"{column.doc}.{choices}{possible.replace('From', 'From' if column.above is None else 'From above')}{usual}"
    )
    return f"| {name}{'?' * column.optional} | {column.unit or column.kind} | {meaning} |"


def described(dataset: Dataset, rare: bool = True) -> str:
    """A section of Markdown."""
    columns = [_column(column) for column in dataset.columns if rare or not column.rare]
    sparse = " Sparse: no row means none." if dataset.sparse else ""
    return "\n".join(
        [
            f"\n### {dataset.name}\n",
            f"{dataset.doc}{sparse}\n",
            "| Column | Unit or type | Meaning |",
            "|---|---|---|",
            *columns,
            "",
        ]
    )


def template(dataset: Dataset) -> str:
    columns = [column for column in dataset.columns if not column.rare]
    return csv_text([column.name for column in columns], [[column.example for column in columns]], guard=False)


def write_templates(workspace: Workspace) -> Path:
    """Returns their folder. A file that is already there is left as it is."""
    folder = workspace.root / "templates"
    usual, special = ([dataset for dataset in DATASETS.values() if dataset.special == rare] for rare in (False, True))
    needs = "".join(
        f"\n- **{p.upper()}** reads {', '.join(d.name for d in usual if p in d.programs)}." for p in PROGRAMS
    )
    files = {
        folder / "README.md": f"{_INTRODUCTION}{needs}\n\n## Datasets\n"
        + "".join(described(dataset, rare=False) for dataset in usual),
        folder / "special" / "README.md": _SPECIAL + "".join(map(described, special)),
        **{
            folder / ("special" * dataset.special) / f"{dataset.name}.csv": template(dataset)
            for dataset in DATASETS.values()
        },
    }
    _write_new(files)
    return folder


def _write_new(files: dict[Path, str]) -> None:
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.write_text(text, encoding="utf-8")


def write_examples(workspace: Workspace, program: str) -> Path:
    """Returns their folder. A file that is already there is left as it is."""
    examples = examples_workspace(workspace, program)
    examples.create()
    tables = "".join(described(dataset, rare=False) for dataset in usual_tables(program))
    files = {examples.inbox / name: text for name, text in example_files(program).items()}
    _write_new(files | {examples.root / "README.md": _EXAMPLES.format(PROFILES[program].title) + tables})
    return examples.root


def make_workspace(workspace: Workspace, program: str | None = None) -> Path:
    """Returns the folder of the templates, or of the `program`'s examples, which it writes in their place."""
    tables = usual_tables(program) if program else [dataset for dataset in DATASETS.values() if not dataset.special]
    workspace.create()
    _write_new({workspace.settings: TEMPLATE})
    for name in (PUBLISHED, *(dataset.name for dataset in tables)):
        (workspace.inbox / name).mkdir(exist_ok=True)
    workspace.out.mkdir(exist_ok=True)
    return write_examples(workspace, program) if program else write_templates(workspace)
