"""Compiles a formula to a Polars expression. A missing value always spreads: it never becomes zero."""

import ast
import operator
from collections.abc import Callable
from functools import cache, reduce

import polars as pl

from assets.determinants import money
from assets.determinants.formula import function_of, parse, ref_of

_ARITHMETIC: dict[type, Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: pl.when(b != 0).then(a / b),
    ast.Pow: operator.pow,
}
_ORDER: dict[type, Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    ast.Eq: money.equal,
    ast.NotEq: lambda a, b: ~money.equal(a, b),
    ast.Lt: lambda a, b: (a < b) & ~money.equal(a, b),
    ast.LtE: lambda a, b: (a < b) | money.equal(a, b),
    ast.Gt: lambda a, b: (a > b) & ~money.equal(a, b),
    ast.GtE: lambda a, b: (a > b) | money.equal(a, b),
}


def _strictly(combine: Callable[..., pl.Expr]) -> Callable[..., pl.Expr]:
    return lambda *values: pl.when(*(value.is_not_null() for value in values)).then(combine(*values))


_FUNCTIONS: dict[str, Callable[..., pl.Expr]] = {
    "min": _strictly(pl.min_horizontal),
    "max": _strictly(pl.max_horizontal),
    "capped": lambda value, limit: pl.when(value.is_not_null()).then(pl.min_horizontal(value, limit)),
    "floored": lambda value, limit: pl.when(value.is_not_null()).then(pl.max_horizontal(value, limit)),
    "coalesce": pl.coalesce,
    "given": pl.Expr.is_not_null,
    "same": lambda a, b: a.cast(pl.String) == b.cast(pl.String),
    "exp": pl.Expr.exp,
    "floor": lambda value: (value + money.ABSOLUTE_TOLERANCE).floor(),
}


@cache
def compiled(formula: str) -> tuple[pl.Expr, dict[str, ast.expr]]:
    """The expression, and the terms that it needs as columns: names, and functions over other rows.

    A closing `cents()` is left to the caller, which can fall back on exact arithmetic.
    """
    terms: dict[str, ast.expr] = {}
    tree = parse(formula)
    if isinstance(tree, ast.Call) and function_of(tree) == "cents":
        tree = tree.args[0]
    return _compile(tree, terms), terms


def _compile(node: ast.expr, terms: dict[str, ast.expr]) -> pl.Expr:
    if ref_of(node) or function_of(node) == "split":
        terms[ast.unparse(node)] = node
        return pl.col(ast.unparse(node))
    match node:
        case ast.Name():
            return pl.lit(None, pl.Float64)
        case ast.Constant(value=bool() | str() as value):
            return pl.lit(value)
        case ast.Constant(value=int() | float() as number):
            return pl.lit(float(number))
        case ast.BinOp():
            return _ARITHMETIC[type(node.op)](_compile(node.left, terms), _compile(node.right, terms))
        case ast.UnaryOp(op=ast.Not()):
            return ~_compile(node.operand, terms).cast(pl.Boolean)
        case ast.UnaryOp(op=ast.USub()):
            return 0.0 - _compile(node.operand, terms)
        case ast.BoolOp():
            operands = (_compile(operand, terms).cast(pl.Boolean) for operand in node.values)
            return reduce(operator.or_ if isinstance(node.op, ast.Or) else operator.and_, operands)
        case ast.IfExp():
            test = _compile(node.test, terms).cast(pl.Boolean)
            return pl.when(test).then(_compile(node.body, terms)).when(~test).then(_compile(node.orelse, terms))
        case ast.Compare(ops=[ast.In()]):
            return _compile(node.left, terms).cast(pl.String).is_in(list(ast.literal_eval(node.comparators[0])))
        case ast.Compare(ops=[ast.Eq()], comparators=[ast.Constant(value=str() as word)]):
            return _compile(node.left, terms).cast(pl.String) == word
        case ast.Compare(ops=[comparison], comparators=[right]):
            return _ORDER[type(comparison)](_compile(node.left, terms), _compile(right, terms))
        case ast.Call() if function_of(node) in _FUNCTIONS:
            return _FUNCTIONS[function_of(node)](*(_compile(argument, terms) for argument in node.args))
    raise ValueError(f"not in the formula language: {ast.unparse(node)}")
