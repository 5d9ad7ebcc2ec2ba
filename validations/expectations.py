"""Runs the Great Expectations suites and renders Data Docs.

It runs as a process of its own, which `validations.helper` starts. It
answers each line of JSON on standard input with one on standard output, and ends when its input does.
"""

import html
import json
import re
import sys
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationValidationResult
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.expectations.metadata_types import FailureSeverity
from great_expectations.render import RenderedDocumentContent, RenderedSectionContent
from great_expectations.render.renderer.content_block import ValidationResultsTableContentBlockRenderer
from great_expectations.render.view import DefaultJinjaPageView

from validations.helper import listening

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


def _as_text(value: Any) -> Any:
    """The library writes values into its page as they are, so users' text goes in already escaped."""
    if isinstance(value, list):
        escaped = {item: html.escape(item) for item in set(value) if isinstance(item, str)}
        return list(map(escaped.get, value, value)) if escaped else value
    return html.escape(value) if isinstance(value, str) else value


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


def answer(program: str, questions: list[dict[str, Any]]) -> dict[str, Any]:
    """Each question has an `expectation`, its `arguments` and a `batch`. The answer has its unexpected rows."""
    results = list(map(_result, questions))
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
    requests = listening()
    answers, sys.stdout = sys.stdout, sys.stderr
    # The first validation loads much more of the library, which is better done before anyone is waiting.
    asked = {"expectation": "ExpectColumnValuesToBeBetween", "arguments": {"column": "n", "max_value": 1}}
    answer("warm-up", [asked | {"description": "", "batch": {"n": [2]}}])
    while line := requests.get():
        print(json.dumps(answer(**json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    main()
