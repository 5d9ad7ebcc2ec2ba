"""Sets invoices and letters with Typst. Users' text reaches a template only as JSON, so it is never read as markup."""

import importlib.util
import json
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import typst

from assets.ledger.acceptance import DIRECTION_CONTROLS

_FAMILY = "DejaVu Sans"


@cache
def _compiler(name: str) -> tuple[typst.Compiler, list[str]]:
    """Also returns the font families to try. The first comes with matplotlib; the machine's serve for what it lacks."""
    matplotlib = importlib.util.find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    folder = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf"
    fonts = typst.Fonts(font_paths=[folder])
    # One of matplotlib's others draws a box for any character at all, which would hide that it is missing.
    others = {font.family for font in fonts.fonts() if not (font.path and Path(font.path).is_relative_to(folder))}
    template = Path(__file__).with_name(name)
    return typst.Compiler(template, font_paths=fonts), [_FAMILY, *sorted(others - {_FAMILY})]


def pdf(page: dict[str, Any], created: datetime, template: str = "invoice.typ") -> tuple[bytes, bool]:
    """Also returns whether every character could be drawn. Only then is it PDF/A, the archival form."""
    compiler, families = _compiler(template)
    # A name that an earlier release took in may have these, and would turn "A pays B" around.
    text = DIRECTION_CONTROLS.sub("", json.dumps(page, ensure_ascii=False))

    def set_as(*standards: Any) -> bytes:
        made = compiler.compile(
            format="pdf",
            sys_inputs={"page": text, "fonts": json.dumps(families)},
            timestamp=created.replace(tzinfo=UTC),
            pdf_standards=list(standards),
            pdf_tags=False,
        )
        assert isinstance(made, bytes)
        return made

    try:
        return set_as("a-2b"), True
    except typst.TypstError:
        return set_as(), False
