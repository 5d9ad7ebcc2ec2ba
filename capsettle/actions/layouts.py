"""The methods that show, adopt, edit and remove a `layout.toml`."""

from pathlib import Path, PurePosixPath

from assets.errors import UsageError, UserError
from assets.ingest.inbox import CORRECTIONS, InboxFile, correction_order, folder_of, inbox_paths, layout_beside, scan
from assets.ingest.layout import FILE_NAME, parse_layout
from assets.ledger.records import WITHDRAWN
from assets.reports.lookup import not_found
from assets.workspace import write_atomically
from capsettle.actions import placing
from capsettle.actions.base import Base
from validations.datasets import DATASETS


def _differs(path: Path, toml: str) -> bool:
    """Whether this text would change the layout. A browser ends lines in its own way, which is no change."""
    return (old := layout_beside(path)) is None or old.splitlines() != toml.splitlines()


class Layouts(Base):
    def layouts(self) -> dict[str, str]:
        """The text of each layout, by the folder of the inbox whose files it applies to."""
        return {
            str(PurePosixPath(name).parent): layout_beside(path) or ""
            for name, path in inbox_paths(self.workspace).items()
            if path.name == FILE_NAME
        }

    def adopt_layout(self, file: str, dataset: str, toml: str) -> str:
        """Read one file, and no other, with this layout. It moves to a folder of its own; returns its new name."""
        if dataset not in DATASETS:
            raise not_found("dataset", dataset, DATASETS, "in Capsettle")
        parse_layout(toml)
        with self._session() as session:
            name, workspace = self._in_inbox(file).name, self.workspace
            path, folder = workspace.inbox / name, str(PurePosixPath(name).parent)
            is_shared = folder.lower() in (dataset, f"{dataset}/{CORRECTIONS}", f"{CORRECTIONS}/{dataset}")
            if is_shared or folder_of(name) != dataset or placing.files_beside(workspace, name) != [name]:
                if name in session.ledger.standings():
                    raise UserError(
                        f"{name} has been taken in, so it cannot move to a folder of its own. "
                        "Add the content under another name, adopt the layout for that, and withdraw this file."
                    )
                parent = dataset + f"/{CORRECTIONS}" * bool(correction_order(name))
                folder = placing.own_folder(workspace, parent, name)
            self._write_layout(workspace.inbox / folder / FILE_NAME, toml)
            path.replace(workspace.inbox / folder / path.name)
        self._say(f"The file is now {folder}/{path.name}. Put later files of this layout in the same folder.")
        return f"{folder}/{path.name}"

    def edit_layout(self, folder: str, toml: str) -> None:
        """Change a folder's layout. The next run reads its files again."""
        parse_layout(toml)
        with self._session():
            path = self._layout_path(folder)
            if _differs(path, toml):
                self._keep_withdrawn(folder)
            self._write_layout(path, toml)
        self._say(f"The layout of {folder} is saved. The next run reads the folder's files with it.")

    def remove_layout(self, folder: str) -> None:
        """Remove a folder's layout. The next run reads its files again, without one."""
        with self._session():
            kept = placing.set_aside(self.workspace, path := self._layout_path(folder))
            self._keep_withdrawn(folder)
            path.unlink()
        self._say(
            f"Moved the layout to {kept.relative_to(self.workspace.root)}. The next run reads the files in {folder} "
            "without it, and refuses any whose columns it does not know."
        )

    def _layout_path(self, folder: str) -> Path:
        if folder not in self.layouts():
            raise UsageError(f"The inbox has no folder {folder!r} with a layout.")
        return self.workspace.inbox / folder / FILE_NAME

    def _write_layout(self, path: Path, toml: str) -> None:
        if _differs(path, toml):
            if path.exists():
                placing.set_aside(self.workspace, path)
            write_atomically(path, toml.replace("\r\n", "\n").encode())

    def _keep_withdrawn(self, folder: str) -> None:
        """Move a folder's withdrawn files out, since under another layout a run would take them in as new."""
        withdrawn = {s.file.file_id for s in self.ledger().standings().values() if s.action == WITHDRAWN}
        for file in scan(self.workspace):
            if file.file_id in withdrawn and str(PurePosixPath(file.name).parent) == folder:
                kept = placing.set_aside(self.workspace, path := self.workspace.inbox / file.name)
                path.unlink()
                self._say(f"{file.name} stays withdrawn, and is moved to {kept.relative_to(self.workspace.root)}.")

    def _in_inbox(self, name: str) -> InboxFile:
        files = {file.name: file for file in scan(self.workspace)}
        if name not in files:
            raise not_found("file", name, files, "in the inbox")
        return files[name]
