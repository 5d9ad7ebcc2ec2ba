import ast

import pytest

from assets.determinants.formula import parse, refs
from assets.programs.common.calculator import calculators_of
from assets.programs.registry import PROGRAMS, RULE_BOOKS
from validations.parameters import catalogue

BOOKS = list(dict.fromkeys([*RULE_BOOKS, *(one.rules for name in PROGRAMS for one in calculators_of(name))]))
# Exponents, a mean of two, months in a year, gallons in a barrel, percent, and kilo.
NOT_TARIFF_NUMBERS = {0, 1, 2, 3, 12, 42, 100, 1000}


def rules_of(book):
    return [(table, rule) for table in book.tables.values() for rule in table.determinants.values() if rule.formula]


@pytest.mark.parametrize("book", BOOKS, ids=lambda book: book.name)
def test_every_name_in_every_branch_is_declared(book):
    for table, rule in rules_of(book):
        assert rule.clause and rule.doc
        for ref in refs(rule.formula):
            if ref.mode == "parameter":
                assert any(name == ref.column or (ref.index and name.startswith(ref.column)) for name in catalogue()), (
                    ref
                )
            elif ref.mode != "exists":
                assert (book.tables[ref.table] if ref.table else table).determinant(ref.column)


@pytest.mark.parametrize("book", BOOKS, ids=lambda book: book.name)
def test_no_tariff_number_is_a_literal(book):
    constants = [
        node.value
        for _, rule in rules_of(book)
        for node in ast.walk(parse(rule.formula))
        if isinstance(node, ast.Constant)
    ]
    assert {value for value in constants if not isinstance(value, str)} <= NOT_TARIFF_NUMBERS
