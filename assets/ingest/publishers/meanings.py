"""What a heading in a utility's download means. Utilities reword their headings every few years."""

import re

from assets.ingest.stated import words

# The first that fits a heading is its meaning. None is for a column that is not needed.
_MEANINGS: tuple[tuple[str | None, str], ...] = (
    (None, r"cost|charge|\$|amount|demand|kvar|kva\b|peak|max|average|avg|register|temp"),
    (None, r"flag|status|quality|reason|type of"),
    ("from", r"\b(start|begin|beginning|from)\b(?! (grid|utility))"),
    ("to", r"\b(end|ending)\b|^to$|\btime to\b"),
    ("interval_minutes", r"duration|\b(interval|period) (length|minutes)"),
    ("date", r"^((usage|read|reading|interval|service) )?(date|day)$"),
    ("meter_id", r"^meter( (number|no|id|name|serial( number)?|#))?$"),
    ("agreement", r"^(service agreement|sa) ?(id|number)?$"),
    ("units", r"^((usage )?units?|uom|unit of measure(ment)?)$"),
    ("type", r"^((service|usage) )?type$|^(commodity|service|fuel)$"),
    ("net", r"\bnet\b"),
    ("received", r"receiv|export|generat|return|surplus|to grid"),
    ("kwh", r"deliver|consum|\busage\b|import|\bused\b|from grid"),
)


def meaning_of(heading: str) -> str | None:
    text = words(heading).lower().replace(".", "").strip()
    found = next((meaning for meaning, pattern in _MEANINGS if re.search(pattern, text)), None)
    # "Start date" is beside "Start time", unless it holds the time too.
    if found in ("from", "to") and re.search(r"\bdate\b", text) and "time" not in text:
        return "date" if found == "from" else None
    return found
