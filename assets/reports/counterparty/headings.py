"""Proposes how to read a counterparty's statement, from what its headings mean."""

import re
from pathlib import Path
from typing import Any

from assets.ingest.files.grid import plain
from assets.ingest.profile import DATE, NUMBER, Seen, columns_seen
from assets.reports.counterparty.isone import is_report
from assets.reports.counterparty.statement import STATEMENT, debit_and_credit, file_grids, without_marks

# In this order, since "Charge amount" is an amount and "Customer unit" a subject.
_MEANINGS = {
    "month": r"month|period",
    "program": r"program|product|market",
    "amount": r"amount|total|^net|^due|dollars|^usd$|^value$",
    "subject": r"subject|^unit(name|id)?$|resource|asset|load|designation|plant|site|facility|contract|generator",
    "party": r"party|^(scid|baid)$|businessassociate|"
    r"customer|participant|company|owner|aggregator|supplier|seller|vendor|entity|^lse|payee|billto",
    "charge": r"charge|descr|item|type|component|service|category|code",
}
_NO_CHARGE = r"^(line|row|no|id)$|quantity|qty|rate$|price|mwh?$|hours$|days$|year|number|version"
_TRADE_DATE = r"^(trade|trading|operating)(date|day)$"


def _may_hold(column: Seen, name: str) -> bool:
    """Whether a column's cells suit one of ours. A name is text, unless its heading calls it a code."""
    if name == "amount":
        return column.kind == NUMBER
    return name in ("month", "subject") or column.kind != NUMBER or plain(column.heading).endswith(("code", "id"))


def proposed_layout(path: Path, given: dict[str, Any]) -> dict[str, Any]:
    """The sections of a layout that read it, by what its headings mean. Columns that are `given` stand."""
    if given.get("columns") or given.get("wide"):
        return given
    grids = file_grids(path, given)
    if is_report(grids):
        return given
    seen = columns_seen(without_marks(max(grids, key=lambda grid: grid.rows.height))) if grids else []
    columns: dict[str, Seen] = {plain(one.heading): one for one in seen if plain(one.heading) in STATEMENT.names}
    sides = debit_and_credit([one.heading for one in seen]) if "amount" not in columns else None
    if sides:
        columns["amount"] = next(one for one in seen if one.heading == sides[1])
        seen, given = [one for one in seen if one.heading != sides[0]], given | {"subtract": {"amount": sides[0]}}
    for name, pattern in _MEANINGS.items():
        fitting = [one for one in seen if one not in columns.values() and re.search(pattern, plain(one.heading))]
        fitting = [one for one in fitting if _may_hold(one, name)]
        if fitting and name not in columns:
            columns[name] = fitting[-1] if name == "amount" else fitting[0]
    left = [one for one in seen if one not in columns.values() and one.heading]
    if "month" not in columns and (days := [one for one in left if re.search(_TRADE_DATE, plain(one.heading))]):
        columns["month"] = days[0]
    words = [one for one in left if one.kind not in (NUMBER, DATE, None)]
    charges = [one for one in left if one.kind == NUMBER and not re.search(_NO_CHARGE, plain(one.heading))]
    layout = dict(given)
    if "charge" not in columns and not sides and charges and (len(charges) > 1 or "amount" not in columns):
        total = columns.pop("amount", None)
        charges += [total] if total and not re.search(r"total|^net|due$|^amount$", plain(total.heading)) else []
        if len(charges) > 1:
            layout["wide"] = {"each": "charge", "value": "amount", "columns": [one.heading for one in charges]}
        else:
            columns["amount"] = charges[0]
    for name in ("subject", "charge"):
        if words and name not in columns and not (name == "charge" and "wide" in layout):
            columns[name] = words.pop(0)
    return {"columns": {name: one.heading for name, one in columns.items() if plain(one.heading) != name}} | layout
