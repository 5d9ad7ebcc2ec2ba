"""Values and formulas, as people read them."""

import ast
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from assets.determinants.formula import function_of, parse, ref_of
from assets.determinants.lineage import Node, Row
from assets.determinants.scalar import Fetch, Value, as_value, evaluate

_SYMBOLS = ((" ** ", "^"), (" * ", " × "), (" / ", " ÷ "), (" >= ", " ≥ "), (" <= ", " ≤ "), (" == ", " = "), (" != ", " ≠ "))
_TERMS_LISTED = 4
# Dates and times that would be unclear without their names.
_NAMED = ("span_end", "end", "from", "through", "published", "notified_at", "flow_start", "flow_end", "end_date", "calibration_day")
_UNREAD = ast.Name("…")


def show(value: Any, zone: str = "UTC") -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M %Z}"
    if isinstance(value, float):
        return f"{value + 0.0:.10g}" if abs(value) < 1e7 else f"{value:.4f}".rstrip("0").rstrip(".")
    return value.isoformat() if isinstance(value, date) else str(value)


def quantity(node: Node) -> str:
    if node.unit == "$" and isinstance(node.value, float) and round(node.value, 2) == node.value:
        return f"{node.value + 0.0:,.2f} $"
    return f"{show(node.value)} {node.unit}".strip() if node.value is not None else "empty"


def describe(about: Row, zone: str, named: bool = False) -> str:
    """A row's key and notes. Ids and times speak for themselves; numbers and flags get their names."""
    parts = []
    for name, value in about.items():
        bare = isinstance(value, str | date) and not named and name not in _NAMED
        parts.append(show(value, zone) if bare else f"{name.replace('_', ' ')} {show(value, zone)}")
    return ", ".join(parts)


def pretty(formula: str) -> str:
    for plain, symbol in _SYMBOLS:
        formula = formula.replace(plain, symbol)
    return formula


def substituted(node: Node) -> str:
    """The formula with the values put in. What was not read, as in a branch not taken, is an ellipsis."""
    values: dict[str, list[str]] = {}
    stored: dict[str, list[Value]] = {}
    for item in node.all_inputs:
        stored.setdefault(item.ref, []).append(item.weigh(as_value(item.node.value)))
        share = f" × {item.seconds / 60:g}/60" if item.seconds and item.seconds != 3600 else ""
        values.setdefault(item.ref, []).append(show(item.node.value) + share)
    return pretty(ast.unparse(_filled(parse(node.formula), values, lambda ref: stored.get(ref.text, []))))


def _filled(tree: Any, values: dict[str, list[str]], fetch: Fetch) -> Any:
    if isinstance(tree, list):
        return [_filled(item, values, fetch) for item in tree]
    if not isinstance(tree, ast.expr):
        return tree
    if isinstance(tree, ast.IfExp):
        test, taken = _filled(tree.test, values, fetch), evaluate(ast.unparse(tree.test), fetch)
        branch = _filled(tree.body if taken else tree.orelse, values, fetch)
        return ast.IfExp(test, branch, _UNREAD) if taken else ast.IfExp(test, _UNREAD, branch)
    ref = ref_of(tree)
    if ref is None and isinstance(tree, ast.Call):
        return ast.Call(tree.func, _filled(tree.args, values, fetch), [])
    if ref is None:
        return type(tree)(**{name: _filled(value, values, fetch) for name, value in ast.iter_fields(tree)})
    terms = values.get(ref.text, [])
    if not isinstance(tree, ast.Call):
        return ast.Name(f"({terms[0]})" if terms[0].startswith("-") else terms[0]) if terms else _UNREAD
    function = "sum" if ref.mode in ("before", "hourly") else function_of(tree)
    if function == "sum" and not terms:
        return ast.Name("0")
    listed = ", ".join(terms) if len(terms) <= _TERMS_LISTED else f"{len(terms)} values"
    return ast.Call(ast.Name(function), [ast.Name(listed), *_filled(tree.args[1:], values, fetch)], [])
