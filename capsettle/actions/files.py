"""The methods that try a file, or change which files and rows are in use."""

from pathlib import Path

import polars as pl

from assets.database import machine_faults
from assets.errors import UsageError
from capsettle.actions.base import Base, FilePath


class Files(Base):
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
