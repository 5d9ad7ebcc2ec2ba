"""Changes single settings in `capsettle.toml`, and keeps its other sections and its comments."""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import tomlkit

from assets.billing.settings import TEMPLATE, parse_settings
from assets.errors import UsageError, UserError
from assets.toml import load_toml
from assets.workspace import Workspace, write_atomically
from validations.declare import PROGRAMS


class Saved(NamedTuple):
    # By the table's name and the key, joined by dots.
    values: dict[str, Any]
    token: str


class ChangedMeanwhile(UserError):
    """The settings are no longer those that an edit started from."""


def _content(workspace: Workspace) -> bytes:
    return workspace.settings.read_bytes() if workspace.settings.exists() else TEMPLATE.encode()


def _flattened(table: dict[str, Any], within: str = "") -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            found |= _flattened(value, f"{within}{key}.")
        else:
            # `rmr = "5100"` under [accounts] is short for that program's default account.
            found[f"{within}{key}" + ".default" * (within == "accounts." and key in PROGRAMS)] = value
    return found


def _saved(content: bytes, workspace: Workspace) -> Saved:
    return Saved(_flattened(load_toml(content, str(workspace.settings))), hashlib.sha256(content).hexdigest()[:16])


def saved_settings(workspace: Workspace) -> Saved:
    """Return the values as they are written, valid or not, so that a wrong one can be corrected."""
    return _saved(_content(workspace), workspace)


def change_settings(workspace: Workspace, changes: Mapping[str, Any], expect: str | None) -> None:
    """Make all the changes or none. The caller holds the writer's lock."""
    saved = _saved(content := _content(workspace), workspace)
    if not (changes := {name: value for name, value in changes.items() if saved.values.get(name) != value}):
        return
    if expect not in (None, saved.token):
        raise ChangedMeanwhile("Nothing was saved, since the settings were changed after you read them.")
    document = tomlkit.parse(content.decode("utf-8-sig"))
    for name, value in changes.items():
        try:
            _set(document, name.split(".", 2), value)
        except ValueError:
            raise UsageError(f"{name} cannot be {value!r}. Give text, a number or a list of lines.") from None
    parse_settings(text := tomlkit.dumps(document), workspace.settings)
    write_atomically(workspace.settings, text.encode())


def _set(table: Any, path: list[str], value: Any) -> None:
    for key in path[:-1]:
        if not isinstance(table.get(key), dict):
            short = table.pop(key, None)
            table[key] = {} if short is None else {"default": short}
        table = table[key]
    if value is None:
        table.pop(path[-1], None)
    else:
        table[path[-1]] = value
