"""Each program's synthetic example files, which together settle to a statement with no finding."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import PurePosixPath

from assets.errors import UsageError
from assets.ingest.inbox import folder_of
from assets.workspace import Workspace
from validations.datasets import DATASETS
from validations.declare import Dataset
from validations.programs import PROFILES


def example_files(program: str) -> dict[str, str]:
    """The text of each file, by its name under the inbox, from the module `<program>_example` if there is one."""
    if program not in PROFILES:
        raise UsageError(f"There is no program {program!r}. Choose one of {', '.join(PROFILES)}.")
    module = f"{__package__}.{program}_example"
    files = import_module(module).files() if find_spec(module) else {}
    return {_named_for_table(name): text for name, text in files.items()}


def _named_for_table(name: str) -> str:
    """A file's own name must say which table it is, so that it goes there when it is downloaded and added alone."""
    path, table = PurePosixPath(name), folder_of(name)
    return name if path.name.startswith(table) else str(path.with_name(f"{table}-{path.name}"))


def usual_tables(program: str) -> list[Dataset]:
    """The program's tables, less those for special cases that its examples do not use."""
    shown = set(map(folder_of, example_files(program)))
    return [d for d in DATASETS.values() if d.name in shown or (program in d.programs and not d.special)]


def examples_workspace(workspace: Workspace, program: str) -> Workspace:
    """The examples are a workspace of their own, so that trying them puts nothing synthetic in the real books.

    It is `examples/`, unless that has other files. Two programs' examples may use one name for different contents.
    """
    files, first = example_files(program), Workspace(workspace.root / "examples")
    held = {path.relative_to(first.inbox).as_posix() for path in first.inbox.rglob("*.csv")}
    return first if not held or held >= files.keys() else Workspace(workspace.root / f"examples-{program}")
