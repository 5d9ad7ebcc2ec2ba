"""`layout.toml`: adapts the files in its folder."""

import codecs
import math
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import available_timezones

from assets.errors import UserError
from assets.ingest.problems import Refusal, quoted
from assets.toml import load_toml, not_utf8

FILE_NAME = "layout.toml"
_CHOICES = {
    "decimal": (".", ","),
    "date_order": ("mdy", "dmy"),
    "epoch": ("utc", "local"),
    "hour_25": ("last", "repeated"),
}
_FORMAT_KEYS = (*_CHOICES, "dataset", "delimiter", "encoding", "ignore", "missing", "sheet", "time_zone")
_SECTIONS = ("columns", "values", "format", "keep", "rename", "subtract", "scale", "wide")


@dataclass(frozen=True)
class Wide:
    """A table with a column for `each` hour, time or id, whose cells are our column `value`."""

    each: str
    value: str
    # Their headings. If none are given, they are found by their form.
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    dataset: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    hour_25: str | None = None
    sheet: str | None = None
    time_zone: str | None = None
    # The headings of columns that are meant not to be read.
    ignore: tuple[str, ...] = ()
    # Marks for a missing value, beside the usual ones.
    missing: tuple[str, ...] = ()
    epoch: str | None = None
    # Whether `columns` gives positions, counted from 1, in place of headings.
    by_position: bool = False
    # For a heading of theirs, the values whose rows are read.
    keep: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # For a column of ours, what their values become.
    rename: dict[str, dict[str, str]] = field(default_factory=dict)
    # For a column of ours, the heading of the one to take from it, and the factor to multiply it by.
    subtract: dict[str, str] = field(default_factory=dict)
    scale: dict[str, float] = field(default_factory=dict)
    wide: Wide | None = None

    @property
    def ours(self) -> list[str]:
        """The columns of ours that it names."""
        wide = (self.wide.each, self.wide.value) if self.wide else ()
        return list(dict.fromkeys((*self.columns, *self.values, *self.rename, *self.subtract, *self.scale, *wide)))


def setting(name: str, *values: str) -> str:
    """How to word a remedy that is a `[format]` setting."""
    return f"put {name} = {' or '.join(f'{chr(34)}{value}{chr(34)}' for value in values)} under [format] in layout.toml"


def parse_layout(text: str | None) -> Layout:
    try:
        document = load_toml(text or "", FILE_NAME)
    except UserError as error:
        raise Refusal(not_utf8(FILE_NAME) if "\ufffd" in (text or "") else str(error)) from None
    return layout_from(document)


def layout_from(document: dict[str, Any]) -> Layout:
    for name, content in document.items():
        if name not in _SECTIONS or not isinstance(content, dict):
            sections = ", ".join(f"[{section}]" for section in _SECTIONS)
            raise Refusal(f"{FILE_NAME}: {quoted(name)} is not a section; use one of {sections}")
    given = {name: dict(document.get(name, {})) for name in _SECTIONS}
    lists = {key: _list("format", key, given["format"].pop(key, [])) for key in ("ignore", "missing")}
    options = _plain("format", given["format"])
    if problems := [problem for key, value in options.items() if (problem := _option_problem(key, value))]:
        raise Refusal(*(f"{FILE_NAME}, [format]: {problem}" for problem in problems))
    settings: dict[str, Any] = options | lists
    return Layout(
        _plain("columns", given["columns"]),
        _plain("values", given["values"]),
        by_position={type(theirs) for theirs in given["columns"].values()} == {int},
        keep={heading: _list("keep", heading, values) for heading, values in given["keep"].items()},
        rename={name: _renamed(name, pairs) for name, pairs in given["rename"].items()},
        subtract=_plain("subtract", given["subtract"]),
        scale={name: _factor(name, factor) for name, factor in given["scale"].items()},
        wide=_wide(given["wide"]) if "wide" in document else None,
        **settings,
    )


def _list(section: str, key: str, given: Any) -> tuple[str, ...]:
    items = given if isinstance(given, list) else [given]
    if any(isinstance(item, dict | list) for item in items):
        raise Refusal(f'{FILE_NAME}, [{section}]: {key} is a list of plain values, like {key} = ["One", "Another"]')
    return tuple(map(str, items))


def _plain(section: str, content: dict[str, Any]) -> dict[str, str]:
    if any(isinstance(value, dict | list) for value in content.values()):
        raise Refusal(f"{FILE_NAME}, [{section}]: each setting takes one plain value")
    return {key: str(value) for key, value in content.items()}


def _renamed(name: str, pairs: Any) -> dict[str, str]:
    if not isinstance(pairs, dict):
        raise Refusal(
            f"{FILE_NAME}, [rename]: name our column in the section's title, like [rename.location], "
            'and under it write "their value" = "ours"'
        )
    return _plain(f"rename.{name}", pairs)


def _factor(name: str, factor: Any) -> float:
    if type(factor) not in (int, float) or not 0 < abs(factor) < math.inf:
        raise Refusal(f"{FILE_NAME}, [scale]: {name} takes a number other than 0, like {name} = 0.001")
    return float(factor)


def _wide(content: dict[str, Any]) -> Wide:
    columns = _list("wide", "columns", content.pop("columns", []))
    if set(content) != {"each", "value"}:
        raise Refusal(
            f'{FILE_NAME}, [wide]: give what the headings are, like each = "hour_ending" or each = "meter_id"; '
            'what the cells are, like value = "kwh"; and nothing else but a list of `columns`'
        )
    names = _plain("wide", content)
    return Wide(names["each"], names["value"], columns)


def _option_problem(key: str, value: str) -> str | None:
    if key not in _FORMAT_KEYS:
        return f"{quoted(key)} is not a setting; use one of {', '.join(sorted(_FORMAT_KEYS))}"
    if key in _CHOICES and value not in _CHOICES[key]:
        return f"{key} must be {' or '.join(map(repr, _CHOICES[key]))}"
    if key == "delimiter" and (len(value.encode()) != 1 or value in '"\r\n'):
        return "delimiter must be one plain character"
    if key == "time_zone" and value not in available_timezones():
        return f"{quoted(value)} is not a time zone; use a name like America/Los_Angeles, UTC or Etc/GMT+8"
    if key == "encoding":
        try:
            b"".decode(codecs.lookup(value).name)
            "a".encode(value)
        except (LookupError, ValueError):
            return f"{quoted(value)} is not an encoding; use a name like cp1252 or utf-8"
    return None
