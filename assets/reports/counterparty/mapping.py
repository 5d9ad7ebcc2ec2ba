"""A saved mapping: how one counterparty lays out its statement, and what it calls things."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from assets.errors import UsageError, UserError
from assets.ingest.layout import Layout, layout_from
from assets.ingest.problems import Refusal, quoted
from assets.reports.lookup import not_found
from assets.toml import load_toml
from assets.workspace import Workspace, write_atomically

NAMED = {"program": "programs", "party": "parties", "subject": "subjects"}
_OWN_SECTIONS = (*NAMED.values(), "charges", "signs")


def folded(name: str) -> str:
    """Names that differ only in case, spacing or punctuation are one name."""
    return re.sub(r"[\W_]+", " ", name).strip().casefold() or name


@dataclass
class Mapping:
    # The sections of a layout.toml.
    layout: dict[str, Any] = field(default_factory=dict)
    # For program, party and subject: our name for each of theirs.
    names: dict[str, dict[str, str]] = field(default_factory=lambda: {column: {} for column in NAMED})
    # The charges of ours that each of theirs stands for. None of them, for one that is not to be compared.
    charges: dict[str, list[str]] = field(default_factory=dict)
    # Whether they write what is paid to the party as negative, and the charges that they write the other way.
    flip: bool = False
    but: list[str] = field(default_factory=list)
    # Why an entry of a proposal needs a second look, by its section and their name.
    doubts: dict[tuple[str, str], str] = field(default_factory=dict)

    def parsed_layout(self) -> Layout:
        return layout_from(self.layout)

    def sign(self, charge: str | None) -> int:
        return -1 if self.flip != (charge is not None and folded(charge) in map(folded, self.but)) else 1

    def toml(self) -> str:
        charges = {theirs: ours[0] if len(ours) == 1 else ours for theirs, ours in self.charges.items()}
        signs = ({"flip": True} if self.flip else {}) | ({"but": self.but} if self.but else {})
        named = {section: self.names[column] for column, section in NAMED.items()}
        return as_toml(self.layout | named | {"charges": charges, "signs": signs}, self.doubts)


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_written(key)} = {_written(item)}" for key, item in value.items()) + "}"
    # TOML reads JSON's text, but for this one character.
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def as_toml(sections: dict[str, Any], doubts: dict[tuple[str, str], str] | None = None) -> str:
    blocks = []
    for section, settings in sections.items():
        lines = [
            f"{key if re.fullmatch('[a-z_]+', key) else _written(key)} = {_written(value)}"
            + (f"  # {doubt}" if (doubt := (doubts or {}).get((section, key))) else "")
            for key, value in settings.items()
        ]
        blocks += ["\n".join([f"[{section}]", *lines, ""])] if lines else []
    return "\n".join(blocks)


def _texts(given: Any, where: str) -> list[str]:
    items = given if isinstance(given, list) else [given]
    if not all(isinstance(item, str) for item in items):
        raise Refusal(f"{where} takes text in double quotes, or a list of such")
    return items


def parse_mapping(content: bytes | str, name: str = "the mapping") -> Mapping:
    document = load_toml(content, name)
    try:
        own = {section: document.pop(section, {}) for section in _OWN_SECTIONS}
        if odd := [section for section, content in own.items() if not isinstance(content, dict)]:
            raise Refusal(f"{odd[0]} is a section: write [{odd[0]}], and its entries below")
        if strangers := set(own["signs"]) - {"flip", "but"} or not isinstance(own["signs"].get("flip", False), bool):
            raise Refusal(
                f'[signs] takes flip = true, and but = ["their charge"]{", and nothing else" * bool(strangers)}'
            )
        mapping = Mapping(document, flip=own["signs"].get("flip", False))
        mapping.but = _texts(own["signs"].get("but", []), "[signs] but")
        mapping.charges = {
            theirs: _texts(ours, f"[charges] {quoted(theirs)}") for theirs, ours in own["charges"].items()
        }
        for column, section in NAMED.items():
            if odd := [theirs for theirs, ours in own[section].items() if not isinstance(ours, str)]:
                raise Refusal(f"[{section}] {quoted(odd[0])} takes one name of ours, in double quotes")
            mapping.names[column] = own[section]
        mapping.parsed_layout()
    except Refusal as refusal:
        raise UserError("\n  ".join([f"{name} cannot be used:", *refusal.problems])) from None
    return mapping


def _folder(workspace: Workspace) -> Path:
    return workspace.root / "mappings"


def saved_names(workspace: Workspace) -> list[str]:
    return sorted(path.stem for path in _folder(workspace).glob("[!.]*.toml"))


def read_mapping(paths: Iterable[Path]) -> Mapping:
    """From the first of these that exists. A layout.toml is a mapping that renames nothing."""
    path = next((path for path in paths if path.is_file()), None)
    return Mapping() if path is None else parse_mapping(path.read_bytes(), str(path))


def saved_mapping(workspace: Workspace, name: str) -> Mapping:
    if name not in (names := saved_names(workspace)):
        raise not_found("mapping", name, names, f"in {_folder(workspace)}")
    return read_mapping([_folder(workspace) / f"{name}.toml"])


def save_mapping(workspace: Workspace, name: str, mapping: Mapping) -> Path:
    if not re.fullmatch(r"\w[\w .&-]{0,59}", name) or name.endswith((" ", ".")):
        raise UsageError(f"{name!r} will not do as a mapping's name. Use up to 60 letters, digits, spaces and dashes.")
    write_atomically(path := _folder(workspace) / f"{name}.toml", mapping.toml().encode())
    return path
