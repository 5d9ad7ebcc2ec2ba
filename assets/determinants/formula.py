"""The formula language: a small part of Python's expression syntax. docs/formulas.md describes it."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from validations.programs import PROFILES

Mode = Literal["own", "lookup", "parameter", "group", "hourly", "before", "exists", "smaller", "larger"]

PARAMETER_SPACES = (*PROFILES, "interest")
GROUP_FUNCTIONS = ("sum", "mean", "count", "largest", "trimmed_mean")
MISSING = "missing"


@dataclass(frozen=True)
class Ref:
    """Something that a formula reads. `text` is how the formula writes it."""

    mode: Mode
    text: str
    table: str = ""
    column: str = ""
    # The column that completes a parameter's name, as in `cpm.availability_factor[point]`.
    index: str = ""

    def table_read(self, own: str) -> str:
        """The table whose `column` it reads, from a formula of the table `own`. A split reads its own table's."""
        return self.table if self.mode in ("lookup", "group", "hourly") else own


@cache
def parse(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


def function_of(node: ast.AST) -> str:
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


@cache
def ref_of(node: ast.AST) -> Ref | None:
    """What this node reads, if it is a name or a function over other rows."""
    if isinstance(node, ast.Name):
        return None if node.id == MISSING else Ref("own", node.id, column=node.id)
    if isinstance(node, ast.Subscript):
        return Ref("parameter", ast.unparse(node), column=ast.unparse(node.value), index=ast.unparse(node.slice))
    if isinstance(node, ast.Attribute):
        text = ast.unparse(node)
        table, _, column = text.partition(".")
        return Ref("parameter", text, column=text) if table in PARAMETER_SPACES else Ref("lookup", text, table, column)
    function = function_of(node)
    if isinstance(node, ast.Call) and function in (*GROUP_FUNCTIONS, "hourly_mean", "before", "exists"):
        text = ast.unparse(node.args[0])
        table, _, column = text.partition(".")
        if function == "before":
            return Ref("before", f"before({text})", column=text)
        if function == "exists":
            return Ref("exists", f"exists({text})", table)
        return Ref("hourly" if function == "hourly_mean" else "group", text, table, column)
    return None


def siblings(node: ast.expr) -> tuple[Ref, Ref]:
    """For `split(parent.amount, weight)`: the weights of the parent's other rows, with smaller and larger ids."""
    assert isinstance(node, ast.Call)
    parent, weight = ast.unparse(node.args[0]).partition(".")[0], ast.unparse(node.args[1])
    return Ref("smaller", f"smaller_ids.{weight}", parent, weight), Ref(
        "larger", f"larger_ids.{weight}", parent, weight
    )


@cache
def refs(formula: str) -> tuple[Ref, ...]:
    """All that a formula may read, in any of its branches."""

    def walk(node: ast.AST) -> list[Ref]:
        ref = ref_of(node)
        if isinstance(node, ast.Call):
            return [*([ref] if ref else []), *(found for arg in node.args[1 if ref else 0 :] for found in walk(arg))]
        return [ref] if ref else [found for child in ast.iter_child_nodes(node) for found in walk(child)]

    return tuple(dict.fromkeys(walk(parse(formula))))


def specialised(formula: str, exists: Callable[[str], object]) -> str:
    """Keep only the live branch of each `a if exists(table) else b`, so a row shows only the terms it has."""
    tables = _asked_for(formula)
    return _pruned(formula, frozenset(filter(exists, tables))) if tables else formula


@cache
def _asked_for(formula: str) -> list[str]:
    return [ref.table for ref in refs(formula) if ref.mode == "exists"]


@cache
def _pruned(formula: str, present: frozenset[str]) -> str:
    class Pruner(ast.NodeTransformer):
        def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
            if isinstance(node.test, ast.Call) and function_of(node.test) == "exists":
                return self.visit(node.body if ast.unparse(node.test.args[0]) in present else node.orelse)
            return self.generic_visit(node)

    return ast.unparse(Pruner().visit(ast.parse(formula, mode="eval")))
