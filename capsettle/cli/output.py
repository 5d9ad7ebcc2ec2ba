"""Data goes to standard output, and progress and messages to standard error."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import click
import polars as pl

from assets.text import RUNS_AS_FORMULA, csv_text, money

_MESSAGES_SHOWN = 10


def say(message: str = "") -> None:
    click.echo(message, err=True)


def progress(message: str) -> None:
    """On a terminal, each step takes the place of the last."""
    stream = sys.stderr
    if stream.isatty():
        click.echo(f"\r\x1b[K{message[: shutil.get_terminal_size().columns - 1]}", stream, nl=False)
    elif message:
        click.echo(message, stream)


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


def table(columns: Sequence[str], rows: Iterable[Sequence[Any]], err: bool = False) -> None:
    body = list(rows)
    right = [any(isinstance(row[i], Decimal | int | float) for row in body[:100]) for i in range(len(columns))]
    cells = [[name.replace("_", " ") for name in columns], *([_cell(value) for value in row] for row in body)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(columns))]
    lines = [
        "  ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in zip(row, widths, right, strict=True)).rstrip()
        for row in cells
    ]
    click.echo("\n".join([click.style(lines[0], bold=True), *lines[1:]]), err=err)


def print_records(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row as a block, with a line for each column that has a value."""
    width = max(map(len, columns))
    blocks = (
        [
            f"{name.replace('_', ' '):<{width}}  {_cell(value)}"
            for name, value in zip(columns, row, strict=True)
            if _cell(value)
        ]
        for row in rows
    )
    if text := "\n\n".join("\n".join([click.style(first, bold=True), *rest]) for first, *rest in blocks):
        click.echo(text)


def print_rows(form: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if form == "json":
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif form == "csv":
        flat = ([_cell(value) if isinstance(value, list) else value for value in row] for row in rows)
        click.echo(csv_text(columns, flat), nl=False)
    else:
        table(columns, rows)


def print_frame(form: str, frame: pl.DataFrame, guard: bool = True) -> None:
    """As `print_rows`, but column by column, for the hundred thousand lines of a large year."""
    text = pl.selectors.string()
    if form == "json" or frame.is_empty():
        print_rows(form, frame.columns, frame.rows())
    elif form == "csv":
        guarded = pl.when(text.str.contains(RUNS_AS_FORMULA)).then("'" + text).otherwise(text).name.keep()
        click.echo((frame.with_columns(guarded) if guard else frame).write_csv(), nl=False)
    else:
        backwards = pl.selectors.decimal().cast(pl.String).str.reverse().str.replace_all(r"(\d{3})", "$1,")
        grouped = backwards.str.reverse().str.replace(r"^(-?),", "$1")
        cells = frame.with_columns(grouped, text.str.replace_all(r"\s+", " ")).cast(pl.String).fill_null("")
        cells = pl.concat([pl.DataFrame({name: [name] for name in cells.columns}), cells])
        padded = [
            (pl.col(name).str.pad_start if dtype.is_numeric() else pl.col(name).str.pad_end)(
                pl.col(name).str.len_chars().max()
            )
            for name, dtype in frame.schema.items()
        ]
        lines = cells.select(pl.concat_str(padded, separator="  ").str.strip_chars_end()).to_series()
        click.echo("\n".join([click.style(lines[0], bold=True), *lines[1:]]))
