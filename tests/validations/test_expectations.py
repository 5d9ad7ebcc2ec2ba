"""Great Expectations, asked as a run asks it."""

import pytest

from validations.helper import HELPER, Helper, HelperError


def expect(suite, kind, **arguments):
    columns = arguments.get("column_list") or [value for name, value in arguments.items() if "column" in name]
    return {"suite": suite, "type": kind, "arguments": arguments, "description": kind, "columns": columns}


def test_every_unexpected_row_comes_back_from_columns_of_any_length():
    expectations = [
        expect("values", "ExpectColumnValuesToBeBetween", column="many", max_value=99),
        expect("rows", "ExpectColumnValuesToBeUnique", column="name"),
        expect("values", "ExpectColumnPairValuesToBeEqual", column_A="a", column_B="b"),
        expect("rows", "ExpectCompoundColumnsToBeUnique", column_list=["a", "b"]),
        expect("rows", "ExpectColumnValuesToBeInSet", column="name", value_set=["A & B"]),
        expect("values", "ExpectColumnPairValuesAToBeGreaterThanB", column_A="b", column_B="a"),
    ]
    columns = {"many": list(range(600)), "name": ["A & B", "C", "A & B"], "a": [1, 2, 2, 2], "b": [1, 3, 2, 3]}
    answer = HELPER.ask({"program": "cpm", "expectations": expectations, "columns": columns})
    assert answer["unexpected"] == [list(range(100, 600)), [0, 2], [1, 3], [1, 3], [1], [0, 2]]
    assert len(answer["pages"]) == 4 and not answer["pages_problem"]


def test_an_expectation_that_cannot_be_evaluated_does_not_pass():
    expectations = [expect("rows", "ExpectColumnValuesToBeUnique", column="absent")]
    with pytest.raises(HelperError, match="absent"):
        HELPER.ask({"program": "cpm", "expectations": expectations, "columns": {"name": ["A"]}})


def test_the_child_has_telemetry_off_whatever_its_parent_has(monkeypatch):
    monkeypatch.setenv("GX_ANALYTICS_ENABLED", "true")
    helper = Helper(["-c", "import os; input(); print(os.environ['GX_ANALYTICS_ENABLED'])"])
    assert helper.ask({}) is False
    helper.stop()
