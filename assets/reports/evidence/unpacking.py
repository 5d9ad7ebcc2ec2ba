"""Unpacks an evidence pack within limits, since it comes from the other side of a dispute."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

from assets.errors import UserError

MB = 10**6
# A December of RMR takes about 40 MB for each unit of the facility, and shrinks 45 times.
PACKED_BYTES, UNPACKED_BYTES = 40 * MB, 400 * MB
# Real packs shrink 15 to 70 times. A small one may shrink by any ratio.
_RATIO, _RATIO_FROM_BYTES = 300, 16 * MB
_MEMBERS = 50
# A lineage has about 18 bytes for each JSON value. Denser text would take many times its size in memory.
_BYTES_PER_VALUE, _FEW_VALUES = 14, 100_000


class TooLarge(UserError):
    """A pack is beyond a limit. It is made with the reason."""

    def __str__(self) -> str:
        return f"The pack is refused unchecked: {self.args[0]}. Ask its sender for the file that `dispute` wrote."


def packed_bytes(path: Path) -> bytes:
    if path.stat().st_size > PACKED_BYTES:
        raise TooLarge(f"{path} is larger than the limit of {PACKED_BYTES // MB} MB")
    return path.read_bytes()


def unpacked(path: Path, data: bytes) -> list[tuple[str, bytes]]:
    """Return the name and content of each file in the zip."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        if len(entries) > _MEMBERS:
            raise TooLarge(f"{path} holds {len(entries):,} files, and the limit is {_MEMBERS}")
        size = sum(entry.file_size for entry in entries)
        if size > (room := min(UNPACKED_BYTES, max(_RATIO_FROM_BYTES, _RATIO * len(data)))):
            raise TooLarge(
                f"{path} unpacks to {size / MB:,.0f} MB, and the limit for a zip of its size is {room / MB:,.0f} MB"
            )
        # With other methods, zipfile unpacks all that it reads, however little is asked for.
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise TooLarge(f"{path} is compressed by another method than Deflate")
        members = []
        for entry in entries:
            with archive.open(entry) as stream:
                # No more is unpacked than the zip declares.
                members.append((entry.filename, stream.read(entry.file_size)))
        return members


def json_member(members: dict[str, bytes], name: str) -> Any:
    data = members[name]
    if (values := sum(map(data.count, (b",", b"[", b"{")))) > max(_FEW_VALUES, len(data) // _BYTES_PER_VALUE):
        raise TooLarge(f"its {name} has {values:,} values, far more than a lineage of that size")
    return json.loads(data)
