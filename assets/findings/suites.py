"""Sorts a program's expectations into Great Expectations suites, and words the request that runs them."""

from typing import Any

from assets.findings.oddity import Question

# Each suite costs time, so a program has three.
SUITES = {
    "rows": "Ids, repeated rows, unused rows and missing rows",
    "values": "Values and totals, against their usual range and their history",
    "program": "The checks that are particular to this program",
}
_SUITE_OF = {
    **dict.fromkeys(("unknown_id", "similar_names", "repeated_row", "overlap"), "rows"),
    **dict.fromkeys(("unused_rows", "missing_rows", "lone_adjustment"), "rows"),
    **dict.fromkeys(("unusual_value", "large_move", "large_resettlement"), "values"),
}


def suite_of(check: str) -> str:
    return _SUITE_OF.get(check, "program")


def request(program: str, questions: list[Question]) -> dict[str, Any]:
    """Returns the arguments of `validations.expectations.answer`."""
    names = [name for question in questions for name in question.shown]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"more than one check has a column named {repeated[0]}")
    return {
        "program": program,
        "expectations": [
            {
                "suite": suite_of(question.check),
                "type": question.expectation,
                "arguments": question.arguments,
                "columns": question.shown,
                "description": f"{question.check}: {question.description}",
            }
            for question in questions
        ],
        "columns": {name: question.rows[name].to_list() for question in questions for name in question.shown},
    }
