"""Data goes to standard output, and progress and messages to standard error."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import click

from assets.reports.text import csv_text, money

_MESSAGES_SHOWN = 10


def say(message: str = "") -> None:
    click.echo(message, err=True)


def progress(message: str) -> None:
    """On a terminal, each step takes the place of the last."""
    if sys.stderr.isatty():
        click.echo(f"\r\x1b[K{message[: shutil.get_terminal_size().columns - 1]}", err=True, nl=False)
    elif message:
        say(message)


def listing(title: str, items: Sequence[str], limit: int | None = _MESSAGES_SHOWN, err: bool = True) -> None:
    if not items:
        return
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    lines = [
        textwrap.fill(item, width, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)
        for item in items[:limit]
    ]
    more = [f"  and {len(items) - len(lines):,} more: see `capsettle status`"] if len(items) > len(lines) else []
    click.echo("\n".join(["", click.style(title, bold=True), *lines, *more]), err=err)


def print_json(data: Any, compact: bool = False) -> None:
    """Amounts are text with two decimals, so that no reader rounds them."""
    click.echo(json.dumps(data, default=str, ensure_ascii=False, indent=None if compact else 2))


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_cell, value))
    return "" if value is None else money(value) if isinstance(value, Decimal) else " ".join(str(value).split())


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    body = list(rows)
    right = [any(isinstance(row[i], Decimal | int | float) for row in body[:100]) for i in range(len(columns))]
    cells = [[name.replace("_", " ") for name in columns], *([_cell(value) for value in row] for row in body)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(columns))]
    lines = [
        "  ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in zip(row, widths, right, strict=True)).rstrip()
        for row in cells
    ]
    click.echo("\n".join([click.style(lines[0], bold=True), *lines[1:]]))


def print_rows(form: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], guard: bool = True) -> None:
    if form == "json":
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif form == "csv":
        flat = ([_cell(value) if isinstance(value, list) else value for value in row] for row in rows)
        click.echo(csv_text(columns, flat, guard), nl=False)
    else:
        table(columns, rows)
