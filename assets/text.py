"""Users' text stays text: in CSV that a spreadsheet will open, and in file names."""

import csv
import hashlib
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from validations.programs import PROFILES

# Text that a spreadsheet would run, or that is already such text behind apostrophes.
RUNS_AS_FORMULA = r"^'*[-=+@\t\r]"


_ACRONYMS = {"mw": "MW", "mwh": "MWh", "mmbtu": "MMBtu", "iso": "ISO", "id": "ID"} | {
    word: written for profile in PROFILES.values() for word, written in profile.acronyms.items()
}


def words(name: str) -> str:
    """A charge's or a column's name as a heading: `variable_om_cost` is `Variable O&M cost`."""
    title = " ".join(_ACRONYMS.get(word, word) for word in name.split("_"))
    return title[0].upper() + title[1:]


def month_title(month: str) -> str:
    return f"{date.fromisoformat(f'{month}-01'):%B %Y}"


def guarded(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(RUNS_AS_FORMULA, value) else value


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and re.match(RUNS_AS_FORMULA, text) else text


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Any]], guard: bool = True) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([map(guarded, row) for row in rows] if guard else rows)
    return buffer.getvalue()


def file_name(text: str) -> str:
    """Safe on every system. Texts that differ only in case or punctuation still get different names."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    slug = re.sub(r"[^A-Za-z0-9_]+", "-", plain).strip("-")[:50] or "party"
    return f"{slug}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def money(amount: Decimal | float) -> str:
    return f"{amount + 0:,.2f}"


def row_ranges(rows: Sequence[int], limit: int = 4) -> str:
    """`row 7`, or `rows 7–9, 12`."""
    spans: list[list[int]] = []
    for row in sorted(set(rows)):
        if spans and row == spans[-1][1] + 1:
            spans[-1][1] = row
        else:
            spans.append([row, row])
    listed = ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in spans[:limit]) + (
        ", …" if len(spans) > limit else ""
    )
    return f"{'rows' if len(set(rows)) > 1 else 'row'} {listed}"


def some(names: Iterable[str], shown: int = 3) -> str:
    """`A, B and C`, or `A, B, C and 4 more`."""
    listed = list(dict.fromkeys(names))
    words = [*listed[:shown], *([f"{len(listed) - shown:,} more"] if len(listed) > shown else [])]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
