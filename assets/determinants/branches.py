"""What a formula reads, which for some formulas depends on the values of the row."""

import ast
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any

from assets.determinants.formula import Ref, function_of, parse, ref_of, refs, siblings
from assets.determinants.scalar import as_value, evaluate

# Formulas that must all hold for a row to read something.
Conditions = tuple[str, ...]
# The values behind a reference, as a sheet stores them.
Stored = tuple[Any, ...]


@cache
def read_when(formula: str) -> list[tuple[Ref, Conditions]]:
    """Each place where a formula reads something, and when. A branch not taken is no input."""

    def walk(node: ast.AST, conditions: Conditions) -> Iterator[tuple[Ref, Conditions]]:
        ref, function = ref_of(node), function_of(node)
        if ref and ref.mode != "exists":
            yield ref, conditions
        if isinstance(node, ast.IfExp):
            test = ast.unparse(node.test)
            yield from walk(node.test, conditions)
            yield from walk(node.body, (*conditions, test))
            yield from walk(node.orelse, (*conditions, f"not ({test})"))
        elif isinstance(node, ast.BoolOp):
            undecided = "not coalesce({}, False)" if isinstance(node.op, ast.Or) else "coalesce({}, True)"
            yield from in_turn(node.values, undecided, conditions)
        elif isinstance(node, ast.Call) and function == "coalesce":
            yield from in_turn(node.args, "not given({})", conditions)
        elif isinstance(node, ast.Call):
            yield from (found for argument in node.args[1 if ref else 0 :] for found in walk(argument, conditions))
            if function == "split":
                yield from ((ref, (*conditions, f"{ast.unparse(node.args[0])} != 0")) for ref in siblings(node))
        elif not ref:
            yield from (found for child in ast.iter_child_nodes(node) for found in walk(child, conditions))

    def in_turn(operands: list[ast.expr], goes_on: str, conditions: Conditions) -> Iterator[tuple[Ref, Conditions]]:
        for operand in operands:
            yield from walk(operand, conditions)
            conditions += (goes_on.format(ast.unparse(operand)),)

    return list(dict.fromkeys(walk(parse(formula), ())))


@lru_cache(maxsize=2**12)
def holds(condition: str, *values: Stored) -> bool:
    """Given the values of all its `refs`. Row after row asks the same of the same values."""
    given = dict(zip(refs(condition), values, strict=True))
    return bool(evaluate(condition, lambda ref: list(map(as_value, given[ref]))))


class Branch:
    """A formula with some of its conditions answered. Once there is no `question` left, `refs` is all that it reads."""

    def __init__(self, formula: str, answers: dict[str, bool]) -> None:
        self._formula, self._answers, self._next = formula, answers, dict[bool, Branch]()
        self.question, read = "", dict[str, Ref]()
        for ref, conditions in read_when(formula):
            unmet = next((condition for condition in conditions if not answers.get(condition)), None)
            if unmet is None:
                read.setdefault(ref.text, ref)
            elif unmet not in answers and ref.text not in read:
                self.question = unmet
                break
        self.refs = tuple(read.values())

    def taken(self, stored: Callable[[Ref], Stored]) -> "Branch":
        """The branch that one row takes. Only the conditions are worked out, and not the formula's value."""
        branch = self
        while branch.question:
            answer = holds(branch.question, *map(stored, refs(branch.question)))
            branch = branch._next.get(answer) or branch._answered(answer)
        return branch

    def _answered(self, answer: bool) -> "Branch":
        answers = {self.question: True, f"not ({self.question})": False} if answer else {self.question: False}
        return self._next.setdefault(answer, Branch(self._formula, self._answers | answers))


@cache
def trunk(formula: str) -> Branch:
    """The formula with no condition answered."""
    return Branch(formula, {})
