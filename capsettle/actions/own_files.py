"""Copies a reader's own files into a scratch workspace, so that a pack's subject can be settled from them."""

import shutil
from pathlib import Path, PurePosixPath

from assets.ingest.inbox import CORRECTIONS, PUBLISHED, correction_order, folder_of, layout_beside
from assets.ingest.layout import FILE_NAME
from assets.ingest.preview import preview
from assets.ingest.problems import Refusal
from assets.reports.evidence.own_copies import data_files, workspace_of
from assets.reports.explain.tree import Json
from assets.workspace import Workspace
from validations.datasets import DATASETS

_FOLDERS = (*DATASETS, PUBLISHED)
# Letters and pictures that are kept with the papers of a dispute.
_NOT_TABLES = (".pdf", ".doc", ".docx", ".md", ".eml", ".msg", ".html", ".png", ".jpg", ".jpeg", ".toml")


class OwnFiles:
    """The folder may be a workspace, an inbox, or loose copies. Nothing in it is changed."""

    def __init__(self, folder: Path, scratch: Workspace, pack: Path, entries: dict[Path, Json]) -> None:
        """`entries` has the manifest's entry for each file that is a copy of one that the pack cites."""
        # What was passed over, or taken on the pack's word.
        self.doubts: list[str] = []
        self._scratch, self._paths = scratch, dict[str, Path]()
        scratch.inbox.mkdir()
        if workspace := workspace_of(folder):
            self._copy_record(workspace.check())
            for name, path in data_files(workspace.inbox).items():
                self._copy(path, name)
            return
        for number, (name, path) in enumerate(data_files(folder).items(), 1):
            if path.name != FILE_NAME and not path.samefile(pack):
                self._place(path, name, number, entries.get(path, {}))

    def path_of(self, name: str) -> str:
        """Return the reader's own path for a file of the scratch inbox."""
        return str(self._paths.get(name, name))

    def in_own_paths(self, message: str) -> str:
        for name, path in self._paths.items():
            message = message.replace(name, str(path)) if name not in path.as_posix() else message
        return message

    def _copy_record(self, workspace: Workspace) -> None:
        """The ledger says which files and rows are withdrawn, and the archive has those deleted from the inbox."""
        self._scratch.record.mkdir()
        # The ledger goes first, so that all that it names is copied even while a run goes on.
        for path in (*workspace.record.glob("FORMAT"), *workspace.record.glob(f"{workspace.ledger.stem}.*")):
            shutil.copyfile(path, self._scratch.record / path.name)
        for folder in filter(Path.is_dir, (workspace.archive, workspace.determinants, workspace.invoices)):
            shutil.copytree(folder, self._scratch.record / folder.name, copy_function=shutil.copyfile)

    def _copy(self, path: Path, name: str) -> Path:
        self._paths[name], copy = path, self._scratch.inbox / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copyfile(path, copy))

    def _place(self, path: Path, name: str, number: int, entry: Json) -> None:
        """Put a file in its dataset's folder. The pack's word is taken only where the reader's folder is silent."""
        dataset = next((part.lower() for part in PurePosixPath(name).parts[:-1] if part.lower() in _FOLDERS), None)
        is_correction, layout = False, None
        if not dataset and folder_of(entry.get("file", "")) in _FOLDERS:
            dataset = folder_of(entry["file"])
            if is_correction := bool(correction_order(entry["file"])) and not correction_order(name):
                self.doubts.append(
                    f"{path} is taken for a correction on the pack's word. If it is, put it in {CORRECTIONS}/."
                )
        if entry.get("layout") and layout_beside(path) is None and not _is_readable(path, dataset):
            layout = entry["layout"]
            self.doubts.append(f"{path} is read through the pack's {FILE_NAME}, which may leave out or change rows.")
        if not dataset:
            if path.suffix.lower() in _NOT_TABLES:
                return
            try:
                contents, _ = preview(path)
            except Refusal as refusal:
                self.doubts.append(f"{path} is not used: {refusal.problems[0]}.")
                return
            dataset = next(iter(contents.tables)) if contents.own else PUBLISHED
        # A folder of its own keeps a layout from the other files.
        is_in_place = folder_of(name) == dataset and not layout
        copy = self._copy(
            path, name if is_in_place else f"{dataset}/{number}/{f'{CORRECTIONS}/' * is_correction}{name}"
        )
        if layout:
            copy.with_name(FILE_NAME).write_text(layout, encoding="utf-8")
        elif path.with_name(FILE_NAME).is_file():
            shutil.copyfile(path.with_name(FILE_NAME), copy.with_name(FILE_NAME))


def _is_readable(path: Path, dataset: str | None) -> bool:
    try:
        preview(path, None if dataset == PUBLISHED else dataset)
    except Refusal:
        return False
    return True
