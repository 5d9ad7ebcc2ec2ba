"""Self-contained HTML pages. They have no script, and fetch nothing."""

from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import jinja2
import polars as pl

from assets.programs.common.figures import number
from assets.reports.explain.outline import files_cited
from assets.reports.statements.drill_down import drill_down
from assets.reports.statements.statement import PROGRAM_NAMES, SUBJECT_NAMES, Statement
from assets.text import money, month_title, some, words
from assets.version import VERSION
from validations.programs import PROGRAMS_DIR


def charge_title(charge: str) -> str:
    return words(charge)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([Path(__file__).with_name("templates"), PROGRAMS_DIR]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        money=money, charge=charge_title, month=month_title, drill_down=drill_down, some=some, number=number
    )
    environment.globals.update(program_names=PROGRAM_NAMES, subject_names=SUBJECT_NAMES, product_version=VERSION)
    return environment


def render(template: str, **values: Any) -> str:
    """A program's own template is named by its path under `assets/programs/`."""
    return _environment().get_template(template).render(**values)


def _statement_page(statement: Statement, files: list[dict[str, str]] | None) -> str:
    from assets.reports.statements.charts import charts

    shown = files_cited(statement.outlines.values(), statement.view)
    return render(
        "statement.html",
        s=statement,
        is_evidence=files is not None,
        by_charge=statement.lines.group_by("charge", maintain_order=True).agg(pl.col("amount").sum()).rows(),
        by_subject=[list(lines) for _, lines in groupby(statement.lines.to_dicts(), itemgetter("subject"))],
        charts=charts(statement),
        files=shown if files is None else [(file["file"], file["sha256"]) for file in files],
    )


def statement_page(statement: Statement) -> str:
    return _statement_page(statement, None)


def evidence_page(statement: Statement, files: list[dict[str, str]]) -> str:
    return _statement_page(statement, files)
