"""A line's outline as nested HTML. A page has thousands of steps, which a template's macros take twice as long over."""

from typing import Any

from markupsafe import Markup, escape

from assets.determinants.wording import with_unit
from assets.reports.explain.outline import Step
from assets.reports.explain.terminal import origin


def _text(text: str) -> str:
    """Everything that is not a tag goes through this."""
    return str(escape(text))


def _heading(name: str, value: Any, unit: str) -> str:
    return f"{_text(name)} = <b>{_text(with_unit(value, unit))}</b>"


def drill_down(step: Step) -> Markup:
    parts: list[str] = []
    _write(step, parts)
    return Markup("".join(parts))


def _write(step: Step, parts: list[str]) -> None:
    parts.append(
        f'<div class="working">\n<div class="quiet">{_text(step.node.doc)} · {_text(step.node.clause)}</div>\n'
        f'<div class="formula"><code>= {_text(step.formula)}</code><code>= {_text(step.worked)}</code></div>\n'
    )
    parts += [f'<div class="choice">{_text(choice)}</div>\n' for choice in step.choices]
    for below in step.inputs:
        where = f' <span class="where">{_text(below.where)}</span>' if below.where else ""
        heading = _heading((node := below.node).name, node.value, node.unit) + where
        if below.opened:
            parts.append(f"<details><summary>{heading}</summary>")
            _write(below, parts)
            parts.append("</details>\n")
        else:
            more, source = " …" if below.has_more else "", _text(origin(below))
            parts.append(f'<div class="leaf">{heading}{more} <span class="source">{source}</span></div>\n')
    parts += [f'<div class="leaf quiet">… and {_text(text)}</div>\n' for text in step.omitted]
    parts.append("</div>\n")
