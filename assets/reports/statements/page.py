"""A statement as a self-contained HTML page."""

from itertools import groupby
from operator import itemgetter
from pathlib import Path

import polars as pl

from assets.programs.common.presentation.overview import notes_of, overview_of
from assets.programs.common.presentation.pages import render
from assets.reports.explain.outline import files_cited
from assets.reports.statements.drill_down import drill_down
from assets.reports.statements.statement import Statement

TEMPLATES = Path(__file__).with_name("templates")


def statement_page(statement: Statement) -> str:
    from assets.programs.common.presentation.charts import charts_of

    return render(
        TEMPLATES / "statement.html",
        s=statement,
        overview=overview_of(statement),
        notes=notes_of(statement),
        portfolios=set(statement.own("portfolio").to_dict(as_series=False).get("portfolio", ())),
        by_charge=statement.lines.group_by("charge", maintain_order=True).agg(pl.col("amount").sum()).rows(),
        by_subject=[list(lines) for _, lines in groupby(statement.lines.to_dicts(), itemgetter("subject"))],
        charts=charts_of(statement),
        drill_down=drill_down,
        files=files_cited(statement.outlines.values(), statement.view),
    )
