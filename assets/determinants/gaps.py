"""Says why a value is missing, by following the missing values down its lineage."""

import ast
from collections.abc import Iterator
from itertools import islice

import polars as pl

from assets.determinants.formula import function_of, parse
from assets.determinants.lineage import Lineage, Node
from assets.determinants.rulebook import PARAMETERS
from assets.determinants.sheet import Sheet
from assets.determinants.wording import describe, pretty, show

_ROWS_EXAMINED = 20
_CAUSES_PER_ROW = 3


def gaps(sheet: Sheet, table: str, names: list[str], among: pl.Expr | bool = True) -> list[str]:
    """One reason for each distinct cause of a missing value in these columns."""
    lineage, reasons = Lineage(sheet), dict[str, str]()
    incomplete = sheet.frames[table].filter(pl.any_horizontal(pl.col(names).is_null()), among)
    for row in incomplete.head(_ROWS_EXAMINED).to_dicts():
        for name in (name for name in names if row[name] is None):
            subject = row[sheet.tables[table].subject or sheet.tables[table].key[0]]
            for cause in islice(_causes(lineage.node(table, row, name), sheet.time_zone), _CAUSES_PER_ROW):
                reasons.setdefault(cause.partition(" on ")[0], f"{cause} (needed for {name} of {subject})")
    return list(reasons.values())


def _causes(node: Node, zone: str) -> Iterator[str]:
    where = describe(node.about, zone, named=True)
    lacking = [
        item.node for item in node.all_inputs if item.node.value is None and item.ref not in _optional(node.formula)
    ]
    if node.kind == "missing" and node.dataset == PARAMETERS:
        yield f"the parameter {node.name} has no value on {show(node.about['day'])}; add a row under inbox/parameters/"
    elif node.kind == "missing" or (node.kind == "rule" and not lacking and function_of(parse(node.formula)) == "mean"):
        yield f"{node.dataset} has no row for {where}; add it under inbox/{node.dataset}/"
    elif node.kind != "rule":
        row = f" (row {node.source.rows[0]})" if node.source else ""
        yield f"{node.dataset} has no {node.name} for {where}{row}; fill it in"
    elif not lacking:
        inputs = ", ".join(f"{item.ref} is {show(item.node.value)}" for item in node.inputs[:4])
        yield f"{node.name} = {pretty(node.formula)} has no value for {where}, where {inputs}; check those inputs"
    for cause in lacking:
        yield from _causes(cause, zone)


def _optional(formula: str) -> set[str]:
    """The terms that the formula allows to be empty."""
    positions = {"given": slice(None), "coalesce": slice(-1), "capped": slice(1, None), "floored": slice(1, None)}
    calls = [call for call in ast.walk(parse(formula)) if isinstance(call, ast.Call) and function_of(call) in positions]
    return {ast.unparse(term) for call in calls for term in call.args[positions[function_of(call)]]}
