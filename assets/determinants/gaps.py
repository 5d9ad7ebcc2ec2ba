"""Says why a value is missing, by following the missing values down its lineage."""

import ast
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import polars as pl

from assets.determinants.formula import function_of, parse
from assets.determinants.lineage import Lineage, Node
from assets.determinants.rulebook import PARAMETERS
from assets.determinants.sheet import Sheet
from assets.determinants.wording import describe, pretty, show
from validations.datasets import DATASETS

_ROWS_EXAMINED = 20
# Of a long sum, these are enough to reach every day of a month.
_TERMS_EXAMINED = 31
_REASONS_OF_A_KIND = 3


class _Cause(NamedTuple):
    # The dataset, column or parameter that lacks something. It is empty if a formula fails on the values it has.
    lacking: str
    text: str


def gaps(
    sheet: Sheet, table: str, names: list[str], among: pl.Expr | bool = True, explained: Collection[str] | None = None
) -> list[str]:
    """Return a few reasons for each kind of cause of a missing value in these columns.

    `explained` is given if the month is already held. Those datasets, columns and parameters are then left out, and
    so are the formulas that fail, since they may only follow from what is known to be missing.
    """
    lineage, seen, kinds = Lineage(sheet), set[Node](), dict[str, dict[str, str]]()
    incomplete = sheet.frames[table].filter(pl.any_horizontal(pl.col(names).is_null()), among)
    for row in incomplete.head(_ROWS_EXAMINED).to_dicts():
        for name in (name for name in names if row[name] is None):
            subject = row[sheet.tables[table].subject or sheet.tables[table].key[0]]
            for lacking, text in _causes(lineage.node(table, row, name), sheet.time_zone, seen):
                if explained is None or (lacking and lacking not in explained):
                    reason = f"{text} (needed for {name} of {subject})"
                    kinds.setdefault(lacking, {}).setdefault(text.partition(" on ")[0], reason)
    return [reason for reasons in kinds.values() for reason in islice(reasons.values(), _REASONS_OF_A_KIND)]


def _causes(node: Node, zone: str, seen: set[Node]) -> Iterator[_Cause]:
    if node in seen:
        return
    seen.add(node)
    where, terms = describe(node.about, zone, named=True), dict[str, list[Node]]()
    optional = _optional(node.formula) if node.formula else set()
    for item in node.all_inputs:
        if item.node.value is None and item.ref not in optional:
            terms.setdefault(item.ref, []).append(item.node)
    if node.kind == "missing" and node.dataset == PARAMETERS:
        text = f"the parameter {node.name} has no value on {show(node.about['day'])}; add a row under inbox/parameters/"
        yield _Cause(node.name, text)
    elif node.kind == "missing" or (node.kind == "rule" and not terms and function_of(parse(node.formula)) == "mean"):
        text = f"{node.dataset} has no row for {where}; add it under inbox/{node.dataset}/"
        yield _Cause(node.dataset if node.kind == "missing" and node.dataset in DATASETS else "", text)
    elif node.kind != "rule":
        row = f" (row {node.source.rows[0]})" if node.source else ""
        yield _Cause(node.name, f"{node.dataset} has no {node.name} for {where}{row}; fill it in")
    elif not terms:
        inputs = ", ".join(f"{item.ref} is {show(item.node.value)}" for item in node.inputs[:4])
        text = f"{node.name} = {pretty(node.formula)} has no value for {where}, where {inputs}; check those inputs"
        yield _Cause("", text)
    for nodes in terms.values():
        for cause in nodes[:_TERMS_EXAMINED]:
            yield from _causes(cause, zone, seen)


def _optional(formula: str) -> set[str]:
    """The terms that the formula allows to be empty."""
    positions = {"given": slice(None), "coalesce": slice(-1), "capped": slice(1, None), "floored": slice(1, None)}
    calls = [call for call in ast.walk(parse(formula)) if isinstance(call, ast.Call) and function_of(call) in positions]
    return {ast.unparse(term) for call in calls for term in call.args[positions[function_of(call)]]}
