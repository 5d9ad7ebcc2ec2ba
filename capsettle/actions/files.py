"""The methods that say which files are needed, try or add one, or change which files and rows are in use."""

from pathlib import Path, PurePosixPath

import polars as pl

from assets.database import machine_faults
from assets.errors import UsageError, UserError
from assets.ingest.inbox import PUBLISHED, folder_of, scan
from assets.ingest.layout import FILE_NAME
from assets.ledger import archive
from assets.ledger.session import scratch_folder
from assets.samples.examples import example_files
from assets.samples.needs import needs, why_nothing_settled
from assets.text import some
from capsettle import results
from capsettle.actions import placing
from capsettle.actions.base import FilePath
from capsettle.actions.layouts import Layouts
from capsettle.arguments import checked_program

_NEEDS = {
    "table": pl.String,
    "required": pl.Boolean,
    "alternatives": pl.List(pl.String),
    "state": pl.String,
    "files": pl.List(pl.String),
    "holds": pl.String,
    "needed_when": pl.String,
}


class Files(Layouts):
    def needs(self, program: str) -> pl.DataFrame:
        """The tables that a program reads, the required ones first, and which of them are there."""
        return results.frame(needs(self.ledger(), checked_program(program)), _NEEDS)

    def examples(self, program: str) -> dict[str, str]:
        """The text of a program's synthetic example files, by their names under an inbox."""
        return example_files(checked_program(program))

    def why_nothing_settled(self, as_of: int | None = None) -> list[str]:
        """For a run that posted no version, the reasons and what to do."""
        return why_nothing_settled(self.ledger(as_of))

    def add(
        self, *files: FilePath, folder: str | None = None, correction: bool = False, replace: bool = False
    ) -> list[str]:
        """Copy files into the inbox, all or none, and return their names there.

        With no `folder`, each goes to the dataset that its name or header points to, and else to `published`. A zip of
        several tables is unpacked. With `replace`, a file takes the place of the one of its name, wherever that is.
        """
        if not files:
            raise UsageError("Choose a file first.")
        if folder and folder not in placing.folders(self.workspace):
            raise UsageError(f"{folder!r} is no folder of the inbox.")
        with self._session(), scratch_folder(self.workspace) as scratch:
            found, left_out = placing.arrivals([_existing(file) for file in files], folder, scratch)
            names = placing.place(self.workspace, found, folder, correction, replace)
        saved = names[0] if len(names) == 1 else f"{len(names):,} files"
        said = [f"Saved {saved}. Nothing counts until you run.", *left_out]
        if unplaced := [name for name in names if not folder and folder_of(name) == PUBLISHED]:
            said.append(
                f"Taken for a publisher's download, since no one table fits its name or header: {some(unplaced)}."
            )
        laid_out = sorted({str(PurePosixPath(name).parent) for name in names} & self.layouts().keys())
        if laid_out:
            said.append(f"The layout of {' and '.join(laid_out)} applies.")
        elif correction and folder in self.layouts():
            said.append(f"The layout of {folder} does not apply to a correction. If it fits this one, adopt it.")
        self._say(" ".join(said))
        return names

    def replace(self, file: str, content: FilePath) -> None:
        """Give a file of the inbox the content of another. It keeps its name, its rank and its layout."""
        with self._session():
            name, source = self._in_inbox(file).name, _existing(content)
            placing.require_size(source, source.name)
            placing.overwrite(self.workspace, source, self.workspace.inbox / name)
        self._say(f"Replaced {name}. The new content counts from the next run.")

    def remove(self, file: str) -> None:
        """Take content that no run has taken in out of the inbox. Any content that the name had before comes back."""
        with self._session() as session:
            found, ledger, workspace = self._in_inbox(file), session.ledger, self.workspace
            path, standing = workspace.inbox / found.name, ledger.standings().get(found.name)
            if standing and standing.file.sha256 == found.sha256:
                raise UserError(f"{found.name} has been taken in. Withdraw it instead.")
            before = archive.checked_path(workspace, standing.file) if standing else None
            kept = placing.set_aside(workspace, path).relative_to(workspace.root)
            if before:
                placing.copy(before, path)
            else:
                path.unlink()
                layout, is_own_folder = path.with_name(FILE_NAME), len(PurePosixPath(found.name).parts) > 2
                if is_own_folder and layout.exists() and not placing.files_beside(workspace, found.name):
                    placing.set_aside(workspace, layout)
                    layout.unlink()
            if any(refusal.name == found.name for refusal in ledger.refusals):
                step = "If its rows are needed, add a corrected file. Then run, to clear the refusal and what it holds."
            else:
                step = "Add another file, or run." if scan(workspace) else "The inbox is empty, so add a file next."
        self._say(f"Moved {found.name} to {kept}.{' Its earlier content is back.' * bool(before)} {step}")

    def check(self, file: FilePath, dataset: str | None = None, rows: bool = False) -> pl.DataFrame:
        """Try a file without taking it in: a summary, or its `rows`. One that would be refused raises `UserError`."""
        from assets.ingest.preview import COLUMNS, preview, rows_as_read

        with machine_faults():
            contents, summary = preview(Path(file), dataset)
        for warning in contents.warnings:
            self._say(warning)
        return rows_as_read(contents) if rows else pl.DataFrame(summary, schema=COLUMNS, orient="row")

    def withdraw(self, file: str) -> None:
        """Stop using a file, from the next run."""
        from assets.pipeline.withdrawal import withdraw

        with self._session() as session:
            self._say(withdraw(session, file))

    def cancel(self, file: str, *rows: int, part: str | None = None) -> None:
        """Stop using these rows of a file, from the next run."""
        from assets.pipeline.canceling import cancel

        if not rows:
            raise UsageError("Name the rows to cancel. To stop using a whole file, withdraw it.")
        with self._session() as session:
            self._say(cancel(session, file, rows, part))

    def restore(self, file: str, *rows: int, part: str | None = None, as_of: int | None = None) -> None:
        """Use a withdrawn file, canceled rows, or the content that a file had after a run, from the next run."""
        from assets.pipeline import canceling, withdrawal

        if rows and as_of is not None:
            raise UsageError("Give rows or as_of, not both.")
        with self._session() as session:
            if rows:
                self._say(canceling.reinstate(session, file, rows, part))
            else:
                self._say(
                    withdrawal.restore(session, file) if as_of is None else withdrawal.recover(session, file, as_of)
                )


def _existing(file: FilePath) -> Path:
    if not Path(file).is_file():
        raise UsageError(f"There is no file {file}.")
    return Path(file)
