"""Runs a program's Great Expectations checkpoint, and has Great Expectations build its Data Docs.

This module runs as a process of its own, which `validations.helper` starts. It answers each line of JSON on standard
input with one line on standard output, and ends when its input does.
"""

import html
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationValidationResult, RunIdentifier
from great_expectations.data_context import AbstractDataContext
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.expectations.expectation import Expectation
from great_expectations.expectations.metadata_types import FailureSeverity
from great_expectations.expectations.row_conditions import Column

from validations.helper import listening
from validations.offline_site import site_config


def _escaped(value: Any) -> Any:
    """Escapes text for HTML, because Great Expectations writes unexpected values into its pages as they are."""
    if isinstance(value, list):
        return list(map(_escaped, value))
    return html.escape(value) if isinstance(value, str) else value


def _expectation(number: int, asked: dict[str, Any]) -> Expectation:
    return getattr(gx.expectations, asked["type"])(
        **{name: _escaped(value) for name, value in asked["arguments"].items()},
        description=html.escape(asked["description"], quote=False),
        row_condition=Column(asked["columns"][0]).is_not_null(),
        severity=FailureSeverity.WARNING,
        meta={"number": number},
    )


def _checkpoint(context: AbstractDataContext, program: str, expectations: list[dict[str, Any]]) -> gx.Checkpoint:
    suites: dict[str, list[Expectation]] = {}
    for number, asked in enumerate(expectations):
        suites.setdefault(f"{program}.{asked['suite']}", []).append(_expectation(number, asked))
    asset = context.data_sources.add_pandas("capsettle").add_dataframe_asset(program)
    batch = asset.add_batch_definition_whole_dataframe("measures")
    definitions = [
        context.validation_definitions.add(
            gx.ValidationDefinition(name=name, data=batch, suite=context.suites.add(gx.ExpectationSuite(name, members)))
        )
        for name, members in suites.items()
    ]
    return context.checkpoints.add(
        gx.Checkpoint(name=program, validation_definitions=definitions, result_format="COMPLETE")
    )


def _unexpected_rows(result: ExpectationValidationResult) -> list[int]:
    """Returns the position of every unexpected row. An expectation that could not be evaluated is an error."""
    for problem in (result.exception_info, *result.exception_info.values()):
        if isinstance(problem, dict) and problem.get("raised_exception"):
            raise RuntimeError(problem["exception_message"])
    return sorted(map(int, result.result.get("unexpected_index_list") or ()))


def _data_docs(context: AbstractDataContext) -> dict[str, str]:
    """Builds the site in a temporary folder, and returns each page by its path within the site."""
    with tempfile.TemporaryDirectory() as folder:
        context.add_data_docs_site("offline", site_config(folder))
        context.build_data_docs(["offline"], build_index=False)
        paths = sorted(Path(folder).rglob("*.html"))
        return {path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def answer(program: str, expectations: list[dict[str, Any]], columns: dict[str, list[Any]]) -> dict[str, Any]:
    """Validates the columns, and returns each expectation's `unexpected` rows and the `pages` of Data Docs.

    An expectation has a `suite`, a `type`, its `arguments`, a `description` and the `columns` that it tests. Columns
    may differ in length: the shorter are filled with nulls, which the expectations leave out. If the pages cannot all
    be built, `pages_problem` says why, and the results stand.
    """
    if not expectations:
        return {"unexpected": [], "pages": {}, "pages_problem": ""}
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    frame = pd.DataFrame({name: pd.Series(_escaped(values)) for name, values in columns.items()})
    run = _checkpoint(context, program, expectations).run({"dataframe": frame}, run_id=RunIdentifier("latest"))
    unexpected = {
        result.expectation_config.meta["number"]: _unexpected_rows(result)
        for suite in run.run_results.values()
        for result in suite.results
        if result.expectation_config
    }
    try:
        pages = _data_docs(context)
        # A suite has a page, and so has its result. Great Expectations only logs a page that it fails to render.
        problem = "" if len(pages) == 2 * len(run.run_results) else "Great Expectations could not render every page"
    except Exception as error:
        pages, problem = {}, str(error) or repr(error)
    return {"unexpected": [unexpected[n] for n in range(len(expectations))], "pages": pages, "pages_problem": problem}


def main() -> None:
    requests = listening()
    answers, sys.stdout = sys.stdout, sys.stderr
    while line := requests.get():
        print(json.dumps(answer(**json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    main()
