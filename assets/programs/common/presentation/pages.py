"""Renders self-contained HTML pages. They have no script, and fetch nothing."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from assets.programs.common.figures import number
from assets.programs.common.presentation.party_lines import PROGRAM_NAMES, SUBJECT_NAMES
from assets.text import money, month_title, some, words
from assets.version import VERSION


@cache
def _environment(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(money=money, charge=words, month=month_title, some=some, number=number)
    environment.globals.update(program_names=PROGRAM_NAMES, subject_names=SUBJECT_NAMES, product_version=VERSION)
    return environment


def render(template: Path, **values: Any) -> str:
    """Fill in the Jinja template in this file. It may extend `base.html`, which has the style of every page."""
    return _environment(template.parent).get_template(template.name).render(**values)
