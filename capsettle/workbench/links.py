"""Addresses. Every view has its own, and a past run stays chosen from one page to the next."""

from typing import Any, NamedTuple

from flask import request, url_for

from capsettle.workbench.bench import number

PAGE_ROWS = 100


def link(endpoint: str, **values: Any) -> str:
    return url_for(endpoint, **{"run": request.args.get("run") or None, **values})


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
