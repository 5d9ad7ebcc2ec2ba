"""Runs the Great Expectations suites and renders Data Docs.

It runs as a process of its own, which `validations.helper` starts. It
answers each line of JSON on standard input with one on standard output, and ends when its input does.
"""

import gc
import hashlib
import html
import json
import marshal
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from validations.deferred import defer
from validations.helper import listening

os.environ["GX_ANALYTICS_ENABLED"] = "false"
if __name__ == "__main__":
    _ASKED = listening()  # From the start, or it would go on importing after its run was killed.
    gc.disable()  # Collecting would only slow the imports.
    if hasattr(os, "nice"):
        os.nice(5)  # It is needed last.
    # A third of its import is for SQL sources, which are optional, and for statistical tests that we do not ask for.
    sys.modules["sqlalchemy"] = None  # type: ignore[assignment]
    defer("scipy.stats")
    defer("altair")

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationValidationResult
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.expectations.expectation import Expectation
from great_expectations.expectations.metadata_types import FailureSeverity
from great_expectations.render import RenderedDocumentContent, RenderedSectionContent
from great_expectations.render.renderer.content_block import ValidationResultsTableContentBlockRenderer
from great_expectations.render.view import DefaultJinjaPageView

# The library's page fetches scripts, styles and a logo from the web. This one must work offline and call nobody.
_REMOTE = re.compile(
    r"<script\b.*?</script>|<link\b[^>]*>|<img\b[^>]*>|@import[^;]*;|<nav\b.*?</nav>|</?a\b[^>]*>", re.S | re.I
)
_HEAD = """<head><meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
_STYLE = """<style>body{font:14px/1.45 system-ui,sans-serif;margin:2rem;color:#1c2530}table{border-collapse:collapse}
td,th{border-bottom:1px solid #d9dee4;padding:.3rem .6rem;text-align:left;vertical-align:top}
.modal,.btn,.navbar,#navigation,.col-lg-2,footer,.d-none{display:none!important}.badge{font-weight:600}
h5,h6{font-size:1rem;margin:1.2rem 0 .2rem}.collapse:not(.show){display:none}
.fa-check-circle:before{content:"✓";color:#17663a}
.fa-times:before{content:"✗ suspicious";color:#a3261b}</style></head>"""
# One for all, since it compiles its templates.
_VIEW = DefaultJinjaPageView()
_CONTEXT = gx.get_context(mode="ephemeral")
_CONTEXT.variables.progress_bars = ProgressBarsConfig(globally=False)
_BATCHES = (
    _CONTEXT.data_sources.add_pandas("capsettle")
    .add_dataframe_asset("rows")
    .add_batch_definition_whole_dataframe("all")
)
_ANSWERS_KEPT = 200
# With the one used longest ago first.
_answers: dict[bytes, ExpectationValidationResult] = {}


def _as_text(value: Any) -> Any:
    """The library writes values into its page as they are, so users' text goes in already escaped."""
    if isinstance(value, list):
        escaped = {item: html.escape(item) for item in set(value) if isinstance(item, str)}
        return list(map(escaped.get, value, value)) if escaped else value
    return html.escape(value) if isinstance(value, str) else value


@contextmanager
def _configurations_kept() -> Iterator[None]:
    """The library copies all of an expectation's arguments to read any one of them, some 150 times in a validation."""
    original, kept = vars(Expectation)["configuration"], dict[int, tuple[Expectation, Any]]()

    def once(expectation: Expectation) -> Any:
        if id(expectation) not in kept:
            # It is kept too, so that no other can have its id.
            kept[id(expectation)] = expectation, original.__get__(expectation)
        return kept[id(expectation)][1]

    Expectation.configuration = property(once)  # type: ignore[assignment, method-assign]
    try:
        yield
    finally:
        Expectation.configuration = original  # type: ignore[method-assign]


def _result(question: dict[str, Any]) -> ExpectationValidationResult:
    frame = pd.DataFrame({name: _as_text(values) for name, values in question["batch"].items()})
    expectation = getattr(gx.expectations, question["expectation"])(
        **{name: _as_text(value) for name, value in question["arguments"].items()},
        description=html.escape(question["description"]),
        severity=FailureSeverity.WARNING,
    )
    result = _BATCHES.get_batch(batch_parameters={"dataframe": frame}).validate(expectation, result_format="COMPLETE")
    problems = [result.exception_info, *result.exception_info.values()]
    if any(isinstance(info, dict) and info.get("raised_exception") for info in problems):
        raise RuntimeError(result.exception_info)
    return result


def _result_once(question: dict[str, Any]) -> ExpectationValidationResult:
    """After a correction, most questions are word for word as they were."""
    key = hashlib.sha256(marshal.dumps(question, 2)).digest()
    _answers[key] = _answers.pop(key) if key in _answers else _result(question)
    if len(_answers) > _ANSWERS_KEPT:
        del _answers[next(iter(_answers))]
    return _answers[key]


def validate(program: str, measures: list[dict[str, Any]]) -> dict[str, Any]:
    """Each measure has a `name`, its range, and `rows` of month, subject and value. Returns the rows out of range."""
    questions = [
        {
            "expectation": "ExpectColumnValuesToBeBetween",
            "arguments": {"column": m["name"], "min_value": m["low"], "max_value": m["high"]},
            "description": m["name"],
            "batch": {m["name"]: [value for _, _, value in m["rows"]]},
        }
        for m in measures
    ]
    found = answer(program, questions)
    return found | {"unexpected": [[number, row] for number, rows in enumerate(found["unexpected"]) for row in rows]}


def answer(program: str, questions: list[dict[str, Any]]) -> dict[str, Any]:
    """Each question has an `expectation`, its `arguments` and a `batch`. The answer has its unexpected rows."""
    with _configurations_kept():
        results = list(map(_result_once, questions))
    unexpected = [sorted(map(int, result.result.get("unexpected_index_list") or ())) for result in results]
    return {"unexpected": unexpected, "page": _page(program, results)}


def _page(program: str, results: list[ExpectationValidationResult]) -> str:
    """The results as one table, since a section for each column would repeat its heading for every check."""
    blocks = [ValidationResultsTableContentBlockRenderer.render(results, include_column_name=False)] if results else []
    document = RenderedDocumentContent(
        sections=[RenderedSectionContent(content_blocks=blocks, section_name="Expectations")],
        page_title=f"Data Docs: {program}",
        renderer_type="ValidationResultsPageRenderer",
        expectation_suite_name=f"{program} inputs",
    )
    page = _VIEW.render(document, show_how_to_buttons=False)
    return _REMOTE.sub("", page).replace("<head>", _HEAD, 1).replace("</head>", _STYLE, 1)


def main() -> None:
    gc.freeze()
    gc.enable()
    answers, sys.stdout = sys.stdout, sys.stderr
    # The first validation loads much more of the library, which is better done before anyone is waiting.
    asked = {"expectation": "ExpectColumnValuesToBeBetween", "arguments": {"column": "n", "max_value": 1}}
    answer("warm-up", [asked | {"description": "", "batch": {"n": [2]}}])
    while line := _ASKED.get():
        print(json.dumps(answer(**json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    main()
