"""Addresses. Every view has its own, and a past run stays chosen from one page to the next."""

from typing import Any, NamedTuple

from flask import current_app, has_request_context, request, url_for

from capsettle.workbench.bench import number

PAGE_ROWS = 100


# Pages call it by this name. `keep_run` gives each address the chosen run.
link = url_for


def keep_run(endpoint: str, values: dict[str, Any]) -> None:
    """Add the chosen run to the address of any page. A form that changes the books always acts on today's."""
    if endpoint != "static" and has_request_context() and (run := request.args.get("run")):
        rules = current_app.url_map.iter_rules(endpoint) if endpoint in current_app.view_functions else ()
        if any("GET" in (rule.methods or ()) for rule in rules):
            values.setdefault("run", run)


def here(**changes: Any) -> str:
    """This page's address, with these values changed. None takes one out."""
    given = {name: value for name, value in request.args.items() if name.isalpha() and name != "endpoint"}
    return url_for(request.endpoint or "months.index", **{**given, **(request.view_args or {}), **changes})


class Paging(NamedTuple):
    """The rows of a long table that one page shows. `start` counts from 0."""

    start: int
    end: int
    total: int
    size: int


def paging(total: int, size: int = PAGE_ROWS) -> Paging:
    start = min(number("start") or 0, max(total - 1, 0) // size * size)
    return Paging(start, min(start + size, total), total, size)
