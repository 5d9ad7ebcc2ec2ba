"""Puts files in the inbox. No name reaches outside it, no content is lost, and no file gets another's layout."""

import re
import shutil
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from assets.errors import UsageError, UserError
from assets.ingest.files import limits
from assets.ingest.files.containers import is_data, members
from assets.ingest.inbox import CORRECTIONS, PUBLISHED, correction_order, folder_of, inbox_paths, sha256_of
from assets.ingest.layout import FILE_NAME
from assets.ingest.problems import Refusal
from assets.workspace import Workspace, replacing
from validations.datasets import DATASETS

_RESERVED = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"
_DOCUMENT = r"(?i)(.*/)?read ?me[^/]*|.*\.(md|pdf|docx?|png|jpe?g)"
_LONGEST_BYTES = 180
# Files are read to find their datasets only if that is quick.
_TRIED_BYTES, _TRIED_FILES = 20 * limits.MIB, 60


class Arrival(NamedTuple):
    """A file on its way to the inbox."""

    source: Path
    name: str
    # The folder that its name or its header points to, if any.
    dataset: str | None
    is_correction: bool = False
    # The layout.toml that came with it.
    layout: Path | None = None


def safe_name(given: str | None) -> str:
    """The last part of the name, without what some file system would take for more than a name."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", given or ""))[-1]
    name = "".join("_" if c in '<>:"|?*' or unicodedata.category(c)[0] == "C" else c for c in name).strip().rstrip(". ")
    if not name or not is_data(name) or re.fullmatch(_RESERVED, name) or len(name.encode()) > _LONGEST_BYTES:
        raise UsageError(f"{given!r} will not do as a file's name. Rename it, with no dot in front, and try again.")
    return name


def folders(workspace: Workspace) -> list[str]:
    """Where a file may go: each dataset's folder, and the folders under those that have files already."""
    parents = {PurePosixPath(name).parent.as_posix() for name in inbox_paths(workspace)}
    known = (PUBLISHED, *DATASETS)
    return [*known, *sorted(name for name in parents - set(known) if folder_of(f"{name}/file") in known)]


def set_aside(workspace: Workspace, path: Path) -> Path:
    """Copy a file, before it is changed or removed, to a folder of the inbox that no run reads."""
    kept = workspace.inbox / ".removed" / f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}" / path.relative_to(workspace.inbox)
    copy(path, kept)
    return kept


def copy(source: Path, path: Path) -> None:
    with replacing(path) as draft:
        shutil.copyfile(source, draft)


def overwrite(workspace: Workspace, source: Path, path: Path) -> None:
    """Give a file of the inbox this content, and keep any other content that it had."""
    if path.exists():
        if sha256_of(path) == sha256_of(source):
            return
        set_aside(workspace, path)
    copy(source, path)


def own_folder(workspace: Workspace, parent: str, name: str, taken: Collection[str] = ()) -> str:
    """A folder under `parent` that has nothing in it, named after a file."""
    stem = safe_name(PurePosixPath(name).stem)
    stem += "_" * (stem.lower() == CORRECTIONS)
    numbered = (f"{parent}/{stem}" + f" {number}" * (number > 1) for number in count(1))
    paths = ((folder, workspace.inbox / folder) for folder in numbered if folder not in taken)
    return next(folder for folder, path in paths if not path.exists() or (path.is_dir() and not any(path.iterdir())))


def require_size(path: Path, name: str | None) -> None:
    if path.stat().st_size > limits.FILE_BYTES:
        raise UserError(f"{name} is larger than {limits.FILE_BYTES // limits.MIB:,} MiB; split it by month.")


def _named_dataset(name: str) -> str | None:
    """The dataset that a folder of this path is named for, or with whose name the file's own begins."""
    *parents, last = name.lower().split("/")
    begun = [dataset for dataset in DATASETS if re.match(rf"{dataset}(?![a-z])", re.sub("[ -]", "_", last))]
    return next((p for p in parents if p in (*DATASETS, PUBLISHED)), None) or max(begun, key=len, default=None)


def _headed_dataset(path: Path) -> str | None:
    """The dataset whose columns a file has, if that is beyond doubt."""
    from assets.ingest.preview import preview

    with suppress(Refusal):
        contents, _ = preview(path)
        if contents.own and len(contents.tables) == 1 and not contents.warnings:
            ((name, rows),) = contents.tables.items()
            filled = {column for column in DATASETS[name].names if rows[column].count()}
            fitting = [
                d for d in DATASETS.values() if {c.name for c in d.columns if not c.optional} <= filled <= {*d.names}
            ]
            return name if fitting == [DATASETS[name]] else None
    return None


def _unpacked(path: Path, scratch: Path) -> dict[str, Path]:
    """The members of a zip, written under `scratch`, by their names in it. Any other file has none."""
    found: dict[str, Path] = {}
    parents: dict[PurePosixPath, int] = {}
    try:
        for member in members(path.name, path.read_bytes()) if path.suffix.lower() == ".zip" else ():
            if member.part and is_data(member.part):
                part = member.part.replace("\\", "/")
                parent = parents.setdefault(PurePosixPath(part).parent, len(parents))
                target = scratch / str(parent) / safe_name(member.name)
                if target.exists():
                    raise Refusal(f"it has two files that would be named {target.name}; rename one")
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(member.data)
                found[part] = target
    except Refusal as refusal:
        raise UserError(f"{path.name}: {'; '.join(refusal.problems)}.") from None
    return found


def _arrivals(files: dict[str, Path], may_read: bool) -> Iterator[Arrival]:
    """A layout.toml among the files is for those in its folder."""
    layouts = {path.parent: path for path in files.values() if path.name == FILE_NAME}
    unnamed = [path.stat().st_size for name, path in files.items() if not _named_dataset(name)]
    may_read = may_read and len(unnamed) <= _TRIED_FILES and sum(unnamed) <= _TRIED_BYTES
    for name, path in files.items():
        if path.name != FILE_NAME:
            dataset = _named_dataset(name) or (_headed_dataset(path) if may_read else None)
            yield Arrival(path, path.name, dataset, bool(correction_order(name)), layouts.get(path.parent))


def arrivals(paths: list[Path], folder: str | None, scratch: Path) -> tuple[list[Arrival], list[str]]:
    """The files to place, and a sentence for each member of a zip that is left out.

    A zip is unpacked if it has tables of the user's own, unless they are all for the `folder` that was chosen.
    """
    whole, found, left_out = {}, [], []
    for number, path in enumerate(paths):
        require_size(path, path.name)
        inside = _unpacked(path, scratch / str(number))
        documents = [name for name in inside if re.fullmatch(_DOCUMENT, name)]
        tables = list(_arrivals({name: file for name, file in inside.items() if name not in documents}, not folder))
        datasets = {table.dataset for table in tables} - {None, PUBLISHED}
        if len(datasets) > bool(folder):
            found += [table._replace(dataset=table.dataset or folder or PUBLISHED) for table in tables]
            left_out += [f"{name} in {path.name} is a document, so it was left out." for name in documents]
        elif (name := safe_name(path.name)) in whole:
            raise UsageError(f"Two of the files are named {name}. Rename one.")
        else:
            whole[name] = scratch / "whole" / name
            whole[name].parent.mkdir(exist_ok=True)
            shutil.copyfile(path, whole[name])
    plain = list(_arrivals(whole, not folder))
    if FILE_NAME in whole and not plain:
        raise UsageError(f"A {FILE_NAME} is for certain files. Add it together with them, or adopt it for one of them.")
    return [*found, *(one._replace(dataset=folder or one.dataset) for one in plain)], left_out


def _namesake(paths: dict[str, Path], arrival: Arrival, target: str, may_replace: bool) -> str | None:
    """The file of this name that is there already, though it may have moved to a folder of its own for a layout."""
    if (exact := f"{target}/{arrival.name}") in paths:
        return exact
    within = f"{arrival.dataset}/" if arrival.dataset else ""
    names = [
        name for name, path in paths.items() if path.name == arrival.name and name.lower().startswith(within.lower())
    ]
    is_correction = bool(correction_order(exact))
    alike = [name for name in names if bool(correction_order(name)) == is_correction]
    found = alike or (names if may_replace and not is_correction else [])
    if len(found) > 1:
        raise UserError(f"{' and '.join(found)} have the same name. Choose the folder of one, or rename the new file.")
    return next(iter(found), None)


def place(
    workspace: Workspace, files: list[Arrival], folder: str | None, is_correction: bool, may_replace: bool
) -> list[str]:
    """Save all of the files or none, and return their names under the inbox."""
    paths, plan, made = inbox_paths(workspace), dict[str, Path](), dict[tuple[str, Path | None], str]()
    for arrival in files:
        target = arrival.dataset or PUBLISHED
        if (is_correction or arrival.is_correction) and not correction_order(f"{target}/file"):
            target += f"/{CORRECTIONS}"
        if not (name := _namesake(paths, arrival, target, may_replace)):
            # A folder's layout applies to a new file only if the user chose that very folder.
            if arrival.layout or (target != folder and f"{target}/{FILE_NAME}" in paths):
                if (group := (target, arrival.layout)) not in made:
                    made[group] = own_folder(workspace, target, arrival.name, made.values())
                target = made[group]
            name = f"{target}/{arrival.name}"
        if name in plan or (workspace.inbox / name).is_dir():
            raise UserError(f"Nothing was saved, since two things would be named {name}. Rename one.")
        plan[name] = arrival.source
        if arrival.layout:
            plan[str(PurePosixPath(name).with_name(FILE_NAME))] = arrival.layout
    for name in (
        name for name, source in plan.items() if name in paths and sha256_of(paths[name]) != sha256_of(source)
    ):
        if not may_replace:
            raise UserError(
                f"Nothing was saved: {name} is already there, with other content. Replacing it drops the rows that "
                "the new one lacks. If that is meant, choose to replace it; if it only adds rows, give it another name."
            )
    layouts = [name for name in plan if PurePosixPath(name).name == FILE_NAME]
    for name in layouts:
        others = [other for other in files_beside(workspace, name) if other not in plan]
        if others and not (name in paths and sha256_of(paths[name]) == sha256_of(plan[name])):
            raise UserError(f"Nothing was saved: {name} would also apply to {others[0]}. Leave the layout out.")
    # Layouts go first, so that a run never finds a file without its own.
    for name in dict.fromkeys((*layouts, *plan)):
        overwrite(workspace, plan[name], workspace.inbox / name)
    return [name for name in plan if name not in layouts]


def files_beside(workspace: Workspace, name: str) -> list[str]:
    """The data files in the same folder as this name, to which one layout applies."""
    parent = PurePosixPath(name).parent
    return [
        n for n, path in inbox_paths(workspace).items() if PurePosixPath(n).parent == parent and path.name != FILE_NAME
    ]
