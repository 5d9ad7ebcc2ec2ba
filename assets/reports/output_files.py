"""Writes the files that people open from `out/`."""

from pathlib import Path

from assets.errors import UserError
from assets.text import some
from assets.workspace import write_atomically

# Each file's content, by its name.
Files = dict[str, bytes]


def encoded(texts: dict[str, str]) -> Files:
    """Encode each text as UTF-8. A CSV file gets a byte-order mark, without which Excel garbles its accents."""
    return {name: text.encode("utf-8-sig" if name.endswith(".csv") else "utf-8") for name, text in texts.items()}


def write_each(folder: Path, files: Files) -> list[Path]:
    """Write all the files that can be written, and return the paths of the others.

    Windows does not let a file be replaced while Excel has it open.
    """
    locked = []
    for name, data in files.items():
        try:
            write_atomically(folder / name, data)
        except PermissionError:
            locked.append(folder / name)
    return locked


def refuse_locked(locked: list[Path]) -> None:
    """Raise an error that names these files, if there are any."""
    if locked:
        raise UserError(
            f"Could not update {some(map(str, locked), 5)}, so what is there may be out of date. Close any that is "
            "open in Excel or another program, check that you may write to its folder, and repeat the command. "
            "All other files were written."
        )
