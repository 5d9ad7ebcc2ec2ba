"""Tells from a file's name that it is not data: a backup, an unfinished download or a sync conflict copy."""

import re

_HIDDEN = r"(^|/)(\.(?!\./)|~\$|__MACOSX)|(^|/)(thumbs\.db|desktop\.ini|icon\r)$"
_PASSED_OVER = {
    "a backup": r"(\.(bak\d*|bk|bkp|backup|old|orig|save|sav|xlk|wbk)([._-]?\d[\d._-]*)?|~)(/|$)|\.bak\.\w+$",
    "an unfinished download": r"\.(crdownload|part|partial|download|opdownload|filepart|!sync|!qb|aria2)(/|$)",
    "a temporary file": r"\.(tmp|temp|swp|crswap)(/|$)|(^|/)#[^/]*#$",
}
# Dropbox, Nextcloud, Google Drive and Seafile; Syncthing, ownCloud, Synology and Resilio; OneDrive; Box.
_CONFLICT = (
    r"[(\[][^()\[\]/]*conflict[^()\[\]/]*[)\]]|[._-]conflict(-\d|\d*\.)"
    r"|-((desktop|laptop)-[a-z0-9]{7,8}|[^/]*macbook[^/.]*)(-\d+)?\.|\([^()/@ ]+@[^()/ ]+( \d+)?\)\."
)
_SPARE_COPY = r"(^|/)copy of | - copy( \(\d+\))?\.| copy( \d+)?\.|(?<![a-z])backups?(?![a-z])|[/ _.(-]old\)?[./]"


def is_hidden(name: str) -> bool:
    """Whether it is a file that a system or a spreadsheet keeps for itself, which no one takes for data."""
    return re.search(_HIDDEN, name, re.I) is not None


def passed_over_as(name: str) -> str | None:
    """The kind of file that it is, if that kind is never read."""
    return next((kind for kind, pattern in _PASSED_OVER.items() if re.search(pattern, name, re.I)), None)


def why_not_data(name: str) -> str | None:
    """Say why a file of this name is not data, in a clause that begins with "its name"."""
    if kind := passed_over_as(name):
        return f"its name marks it as {kind}; if it is whole and meant to count, rename it"
    if re.search(_CONFLICT, name, re.I):
        return "its name marks it as a synced folder's conflict copy; keep the right version under the original name"
    return None


def may_be_spare_copy(name: str) -> bool:
    """Whether it has a name, like `Copy of april.csv`, that people give to data and to old versions alike."""
    return re.search(_SPARE_COPY, name, re.I) is not None
