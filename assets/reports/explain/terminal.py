"""An outline, as lines of text."""

from collections.abc import Iterator

from assets.reports.explain.outline import Step, files_cited
from assets.reports.explain.view import SEALED, View

# Each piece of a line, with the name of the style to print it in.
Line = list[tuple[str, str]]


def origin(step: Step) -> str:
    node = step.node
    if node.kind == "parameter":
        return f"parameter, {node.clause}" + (f", set by {step.rows}" if step.rows else "")
    if node.kind in ("calendar", SEALED):
        return node.doc.lower() if node.kind == SEALED else "calendar"
    return step.rows or "worked elsewhere in this line" * step.repeated


def lines(step: Step, first: str = "", rest: str = "") -> Iterator[Line]:
    where = f"  [{step.where}]" if step.where else ""
    tail = f"{step.node.doc}; {step.node.clause}" if step.opened else origin(step)
    more = " …" if step.has_more else ""
    yield [
        (first, "dim"),
        (f"{step.node.name} = ", ""),
        (step.value, "bold"),
        (where, "cyan"),
        (more, "dim"),
        (f"  {tail}".rstrip(), "dim" if step.opened else "green"),
    ]
    inner = rest + ("│ " if step.inputs or step.omitted else "  ")
    if step.opened:
        yield [(inner, "dim"), (f"= {step.formula}", "yellow")]
        yield [(inner, "dim"), (f"= {step.worked}", "yellow")]
    for choice in step.choices:
        yield [(inner, "dim"), (f"• {choice}", "magenta")]
    for position, child in enumerate(step.inputs, 1):
        last = position == len(step.inputs) and not step.omitted
        yield from lines(child, rest + ("└ " if last else "├ "), rest + ("  " if last else "│ "))
    for position, text in enumerate(step.omitted, 1):
        yield [(rest + ("└ " if position == len(step.omitted) else "├ ") + f"… and {text}", "dim")]


def footnotes(step: Step, view: View) -> list[str]:
    files = files_cited([step], view)
    caveats = dict.fromkeys(caveat for s in step.walk() for caveat in s.node.caveats)
    return [*(f"{name}  sha256 {sha256[:16]}" for name, sha256 in files), *(f"{caveat}." for caveat in caveats)]
