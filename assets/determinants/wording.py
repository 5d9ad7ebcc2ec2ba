"""Values and formulas, as people read them."""

import ast
from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from assets.determinants.branches import holds
from assets.determinants.formula import Ref, function_of, parse, ref_of, refs
from assets.determinants.node import Input, Node, Reads, by_ref, stored_of
from assets.determinants.row_index import Row

REASONS_SHOWN = 12
_SYMBOLS = (
    (" ** ", "^"),
    (" * ", " × "),
    (" / ", " ÷ "),
    (" >= ", " ≥ "),
    (" <= ", " ≤ "),
    (" == ", " = "),
    (" != ", " ≠ "),
)
_TERMS_LISTED = 4
# Dates and times that would be unclear without their names.
# These only tell rows apart. The meters that a load's hour reads are listed with it.
_UNSHOWN = ("meters_on",)
_NAMED = (
    "replaces",
    "gap_start",
    "gap_end",
    "start",
    "span_end",
    "wanted_date",
    "end",
    "from",
    "through",
    "published",
    "notified_at",
    "flow_start",
    "flow_end",
    "end_date",
    "calibration_day",
)
_UNREAD = ast.Name("…")


def show(value: Any, zone: str = "UTC") -> str:
    if isinstance(value, float):
        return _number(value)
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return _on_clock(value.timestamp(), zone)
    return value.isoformat() if isinstance(value, date) else str(value)


@lru_cache(maxsize=2**12)
def _number(value: float) -> str:
    return f"{value + 0.0:.10g}" if abs(value) < 1e7 else f"{value:.4f}".rstrip("0").rstrip(".")


@lru_cache(maxsize=2**14)
def _on_clock(seconds: float, zone: str) -> str:
    """Kept by seconds since 1970, because Python takes the two 01:00s of an autumn night for equal."""
    return f"{datetime.fromtimestamp(seconds, ZoneInfo(zone)):%Y-%m-%d %H:%M %Z}"


def quantity(node: Node) -> str:
    return with_unit(node.value, node.unit)


def with_unit(value: Any, unit: str) -> str:
    if unit == "$" and isinstance(value, float) and round(value, 2) == value:
        return f"{value + 0.0:,.2f} $"
    return f"{show(value)} {unit}".strip() if value is not None else "empty"


def describe(about: Row, zone: str, named: bool = False) -> str:
    """A row's key and notes. Ids and times speak for themselves; numbers and flags get their names."""
    parts = []
    for name, value in about.items():
        if name in _UNSHOWN:
            continue
        bare = isinstance(value, str | date) and not named and name not in _NAMED
        parts.append(show(value, zone) if bare else f"{name.replace('_', ' ')} {show(value, zone)}")
    return ", ".join(parts)


def pretty(formula: str) -> str:
    for plain, symbol in _SYMBOLS:
        formula = formula.replace(plain, symbol)
    return formula


def substituted(formula: str, inputs: list[Input]) -> str:
    """The formula with the values put in. What was not read, as in a branch not taken, is an ellipsis."""
    return with_values(formula, by_ref(inputs))


def with_values(formula: str, reads: Reads) -> str:
    """As `substituted`, for inputs that are already sorted by what reads them."""
    taken = [
        holds(test, *[stored_of(reads.get(r.text, ())) for r in refs(test)]) for test in _choices(formula).values()
    ]
    template, slots = _template(formula, tuple(taken))
    return template.format(*[_terms(reads.get(ref.text, ()), ref) for ref in slots]).replace("sum()", "0")


def _terms(items: Sequence[Input], ref: Ref) -> str:
    if ref.mode in ("own", "lookup", "parameter"):
        text = show(items[0].node.value) if items and items[0].node.kind != "missing" else "…"
        return f"({text})" if text.startswith("-") else text
    if len(items) > _TERMS_LISTED:
        return f"{len(items)} values"
    return ", ".join(
        show(i.node.value) + (f" × {i.seconds / 60:g}/60" if i.seconds and i.seconds < 3600 else "") for i in items
    )


@cache
def _choices(formula: str) -> dict[ast.IfExp, str]:
    """Each with its test."""
    return {tree: ast.unparse(tree.test) for tree in ast.walk(parse(formula)) if isinstance(tree, ast.IfExp)}


@cache
def _template(formula: str, taken: tuple[bool, ...]) -> tuple[str, list[Ref]]:
    branches, slots = dict(zip(_choices(formula), taken, strict=True)), list[Ref]()

    def filled(tree: Any) -> Any:
        if isinstance(tree, list):
            return [filled(item) for item in tree]
        if not isinstance(tree, ast.expr):
            return tree
        if isinstance(tree, ast.IfExp):
            body, orelse = (filled(tree.body), _UNREAD) if branches[tree] else (_UNREAD, filled(tree.orelse))
            return ast.IfExp(filled(tree.test), body, orelse)
        if ref := ref_of(tree):
            slots.append(ref)
            slot = ast.Name(f"{{{len(slots) - 1}}}")
            function = "sum" if ref.mode in ("before", "hourly") else function_of(tree)
            return (
                ast.Call(ast.Name(function), [slot, *filled(tree.args[1:])], []) if isinstance(tree, ast.Call) else slot
            )
        if isinstance(tree, ast.Call):
            return ast.Call(tree.func, filled(tree.args), [])
        return type(tree)(**{name: filled(value) for name, value in ast.iter_fields(tree)})

    return pretty(ast.unparse(filled(parse(formula)))), slots


def shortened(reasons: Sequence[str]) -> list[str]:
    """Return the first few distinct reasons of one kind, and a count of the rest."""
    distinct = list(dict.fromkeys(reasons))
    if len(distinct) <= REASONS_SHOWN:
        return distinct
    return [*distinct[: REASONS_SHOWN - 1], f"and {len(distinct) - REASONS_SHOWN + 1:,} more like these"]
