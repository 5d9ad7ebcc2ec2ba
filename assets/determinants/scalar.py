"""Evaluates a formula for one row, in 60-digit decimals.

It finds the inputs that a row really used, settles a line that lies near a half cent, and checks evidence packs.
"""

import ast
import operator
from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal, DecimalException, getcontext, setcontext
from functools import cache, lru_cache, partial
from typing import Any

from assets.determinants import money
from assets.determinants.formula import Ref, function_of, parse, ref_of, siblings

Value = Decimal | bool | str | None
# The values behind a reference. A row that does not exist gives none.
Fetch = Callable[[Ref], list[Any]]

# Works out one part of a formula. Each part is made into one of these once, since a pack has millions of steps.
_Working = Callable[[Fetch], Any]

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_ORDER: dict[type, Callable[[Any, Any], bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_STRICT: dict[str, Callable[..., Value]] = {
    "min": min,
    "max": max,
    "same": operator.eq,
    "exp": Decimal.exp,
    "cents": money.cents,
    "floor": lambda x: (x + money.decimal(money.ABSOLUTE_TOLERANCE)).to_integral_value(ROUND_FLOOR),
}


_as_decimal = lru_cache(maxsize=2**12)(money.decimal)


def as_value(stored: Any) -> Value:
    if type(stored) is float:
        return _as_decimal(stored) if stored else Decimal(repr(stored))  # As keys, 0.0 and -0.0 are one.
    return stored if stored is None or isinstance(stored, (bool, str)) else money.decimal(stored)


def evaluate(formula: str | ast.expr, fetch: Fetch) -> Value:
    working, outer = _working(parse(formula) if isinstance(formula, str) else formula), getcontext()
    setcontext(money.PRECISE)  # `localcontext` would copy it, which takes as long as a small formula.
    try:
        return working(fetch)
    finally:
        setcontext(outer)


@cache
def _working(node: ast.AST) -> _Working:
    match node:
        case ast.Call():
            return _call(node)
        case ast.Name() | ast.Attribute() | ast.Subscript():
            ref = ref_of(node)
            return (lambda fetch: found[0] if (found := fetch(ref)) else None) if ref else lambda _: None
        case ast.Constant():
            value = as_value(node.value)
            return lambda _: value
        case ast.BinOp():
            function, left, right = _ARITHMETIC[type(node.op)], _working(node.left), _working(node.right)
            return lambda fetch: _apply(function, left(fetch), right(fetch))
        case ast.UnaryOp():
            unary, operand = operator.not_ if isinstance(node.op, ast.Not) else operator.neg, _working(node.operand)
            return lambda fetch: _apply(unary, operand(fetch))
        case ast.IfExp():
            test, body, orelse = map(_working, (node.test, node.body, node.orelse))
            return lambda fetch: None if (holds := test(fetch)) is None else (body if holds else orelse)(fetch)
        case ast.BoolOp():
            return partial(_logic, isinstance(node.op, ast.Or), list(map(_working, node.values)))
        case ast.Compare(ops=[ast.In()]):
            member, words = _working(node.left), ast.literal_eval(node.comparators[0])
            return lambda fetch: None if (word := member(fetch)) is None else word in words
        case ast.Compare():
            return partial(_compare, _ORDER[type(node.ops[0])], _working(node.left), _working(node.comparators[0]))
    raise ValueError(f"not in the formula language: {ast.unparse(node)}")


def _apply(function: Callable[..., Value], *values: Any) -> Value:
    for value in values:
        if value is None:
            return None
    try:
        return function(*values)
    except DecimalException:
        return None


def _logic(decisive: bool, operands: list[_Working], fetch: Fetch) -> Value:
    unknown = False
    for operand in operands:
        if (value := operand(fetch)) is decisive:
            return decisive
        unknown |= value is None
    return None if unknown else not decisive


def _compare(order: Callable[[Any, Any], bool], one: _Working, other: _Working, fetch: Fetch) -> Value:
    left, right = one(fetch), other(fetch)
    if isinstance(left, Decimal) and isinstance(right, Decimal) and left != right and money.equal_values(left, right):
        right = left
    return _apply(order, left, right)


def _call(node: ast.Call) -> _Working:
    function, ref = function_of(node), ref_of(node)
    arguments = list(map(_working, node.args[1 if ref else 0 :]))
    if ref:
        return lambda fetch: _over_rows(function, fetch(ref), [argument(fetch) for argument in arguments])
    if function == "coalesce":
        return lambda fetch: next((value for argument in arguments if (value := argument(fetch)) is not None), None)
    if function == "given":
        return lambda fetch: arguments[0](fetch) is not None
    if function in ("capped", "floored"):
        return partial(_limited, min if function == "capped" else max, arguments[0], arguments[1])
    if function == "split":
        return partial(_share, siblings(node), arguments[0], arguments[1])
    if function not in _STRICT:
        raise ValueError(f"not in the formula language: {function}")
    return lambda fetch: _apply(_STRICT[function], *[argument(fetch) for argument in arguments])


def _limited(choose: Callable[..., Value], unlimited: _Working, limit: _Working, fetch: Fetch) -> Value:
    value, bound = unlimited(fetch), limit(fetch)
    return value if bound is None else _apply(choose, value, bound)


def _share(others: tuple[Ref, Ref], whole: _Working, own_weight: _Working, fetch: Fetch) -> Value:
    amount, weight = whole(fetch), own_weight(fetch)
    if not amount:
        return amount
    smaller, larger = map(fetch, others)
    weights = [*smaller, weight, *larger]
    parts = None if None in weights else money.split(int(amount * 100), list(map(float, weights)))
    return Decimal(parts[len(smaller)]) / 100 if parts else None


def _over_rows(function: str, terms: list[Any], arguments: list[Any]) -> Value:
    if function == "count":
        return Decimal(len(terms))
    if any(value is None for value in (*terms, *arguments)):
        return None
    if function == "largest":
        return max(terms, default=Decimal(0))
    if function == "trimmed_mean":
        highest, lowest = map(int, arguments)
        terms = sorted(terms)[lowest : max(len(terms) - highest, 0)]
    total = sum(terms, Decimal(0))
    if function in ("mean", "trimmed_mean"):
        return total / len(terms) if terms else None
    return total
