"""Opens `.zip` and `.gz` files in memory. A member's path is only ever a label."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from assets.ingest.files import limits
from assets.ingest.files.names import is_hidden, passed_over_as
from assets.ingest.problems import Refusal

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError, OverflowError)


@dataclass(frozen=True)
class Member:
    """A plain file: the inbox file itself, or something inside it."""

    name: str
    part: str | None
    data: bytes

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem


def is_data(name: str) -> bool:
    return not is_hidden(name) and not passed_over_as(name)


def members(name: str, data: bytes) -> Iterator[Member]:
    room = min(limits.UNPACKED_BYTES, max(limits.PACKING_RATIO_FROM_BYTES, limits.PACKING_RATIO * len(data)))
    try:
        yield from _Unpacker(room).open(Member(name, None, data), 0)
    except _DAMAGE as error:
        raise Refusal(f"the archive is damaged or encrypted ({error}); download or save it again") from None


@dataclass
class _Unpacker:
    room: int

    def open(self, member: Member, depth: int) -> Iterator[Member]:
        if depth > limits.ARCHIVE_DEPTH:
            raise Refusal(f"archives are nested more than {limits.ARCHIVE_DEPTH} deep; unpack it")
        if member.data.startswith(b"\x1f\x8b"):
            name = member.name[:-3] if member.name.lower().endswith(".gz") else member.name
            yield from self.open(Member(name, member.part, self._gunzip(member.data)), depth + 1)
        elif member.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._unzip(member, depth)
        else:
            yield member

    def _spend(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise Refusal(
                f"it unpacks to more than {limits.UNPACKED_BYTES // limits.MIB:,} MiB, or to more than "
                f"{limits.PACKING_RATIO} times its size; unpack it and give the data in smaller files"
            )

    def _gunzip(self, data: bytes) -> bytes:
        with gzip.open(io.BytesIO(data)) as stream:
            while block := stream.read(limits.MIB):  # Measured before any of it is kept.
                self._spend(len(block))
        return gzip.decompress(data)

    def _unzip(self, member: Member, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(io.BytesIO(member.data)) as archive:
            entries = [entry for entry in archive.infolist() if entry.filename and not entry.is_dir()]
            if len(entries) > limits.ARCHIVE_MEMBERS:
                raise Refusal(f"it holds more than {limits.ARCHIVE_MEMBERS:,} files; split it")
            self._spend(sum(entry.file_size for entry in entries))
            if any(entry.filename.startswith("xl/workbook.") or entry.filename == "mimetype" for entry in entries):
                yield member
                return
            for entry in sorted(entries, key=lambda entry: entry.filename):
                if not is_hidden(entry.filename):
                    part = f"{member.part}/{entry.filename}" if member.part else entry.filename
                    with archive.open(entry) as stream:
                        data = stream.read(entry.file_size)
                    yield from self.open(Member(entry.filename, part, data), depth + 1)
