"""Limits on what a file may be, far above real use, so that a damaged one is refused in bounded memory."""

from assets.ingest.problems import Refusal

MIB = 2**20
FILE_BYTES = 2048 * MIB
UNPACKED_BYTES = 2048 * MIB
# Real tables shrink 5 to 50 times. Small files may shrink by any ratio.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 32 * MIB
ARCHIVE_MEMBERS = 5000
ARCHIVE_DEPTH = 3
COLUMNS = 1000
CELLS = 200_000_000
WORKBOOK_CELLS = 30_000_000
CELL_CHARACTERS = 32_767
LINE_BYTES = MIB
XML_BYTES = 512 * MIB
JSON_BYTES = 256 * MIB
XML_DEPTH = 64
# The tags of XML, or the values of JSON.
NODES = 8_000_000
# A table's header must be among its first rows.
HEADER_ROWS = 200

LONG_CELL = f"has a cell of more than {CELL_CHARACTERS:,} characters; shorten it"
SWOLLEN = "its cells take more than 256 MiB, and more than 1,000 times the file's size; export a shorter period"


def check_size(width: int, height: int, spare_columns: int = 0) -> None:
    if width > COLUMNS:
        raise Refusal(f"it has more than {COLUMNS:,} columns; remove those that are not needed")
    if (width + spare_columns) * height > CELLS:
        raise Refusal(f"it has more than {CELLS:,} cells; split it by month")


def is_swollen(file_bytes: int, cells: int, text_bytes: int = 0) -> bool:
    """Whether a small file stands for a huge table, as one of repeated or empty cells can."""
    return 16 * cells + text_bytes > max(256 * MIB, 1000 * file_bytes)
