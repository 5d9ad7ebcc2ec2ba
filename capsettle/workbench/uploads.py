"""Saves uploaded files where the module can take them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from werkzeug.datastructures import FileStorage

from assets.errors import UsageError
from assets.ledger.session import scratch_folder
from assets.workspace import Workspace
from capsettle.actions.placing import require_size
from capsettle.actions.placing import safe_name as safe_name


def write_upload(upload: FileStorage, draft: Path) -> None:
    upload.save(draft)
    require_size(draft, upload.filename)


@contextmanager
def received(workspace: Workspace, uploads: list[FileStorage]) -> Iterator[list[Path]]:
    """Yield the files under their own names, in scratch folders that last for the block."""
    if not (chosen := [upload for upload in uploads if upload.filename]):
        raise UsageError("Choose a file first, or drop one on the box.")
    with scratch_folder(workspace) as scratch:
        paths = [scratch / str(number) / safe_name(upload.filename) for number, upload in enumerate(chosen)]
        for upload, path in zip(chosen, paths, strict=True):
            path.parent.mkdir()
            write_upload(upload, path)
        yield paths
