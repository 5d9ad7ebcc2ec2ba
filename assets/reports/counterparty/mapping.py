"""A saved mapping: how one counterparty lays out its statement, and what it calls things."""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from assets.errors import UsageError, UserError
from assets.ingest.layout import Layout, layout_from
from assets.ingest.problems import Refusal, quoted
from assets.reports.lookup import not_found
from assets.toml import load_toml
from assets.workspace import Workspace, write_atomically

NAMED = {"program": "programs", "party": "parties", "subject": "subjects"}
COLUMN_OF = {section: column for column, section in NAMED.items()} | {"charges": "charge"}
_OWN_SECTIONS = (*COLUMN_OF, "signs", "report")


class NameTaken(UsageError):
    """Another mapping is saved under the name that was asked for. `state` stands for its content."""

    def __init__(self, name: str, state: str) -> None:
        super().__init__(f"A different mapping is already saved as {name}. Choose another name, or overwrite it.")
        self.state = state


def folded(name: str) -> str:
    """Names that differ only in case, spacing or punctuation are one name."""
    return re.sub(r"[\W_]+", " ", name).strip().casefold() or name


@dataclass(frozen=True)
class Suggestion:
    """An entry that only amounts, or a likeness of names, speak for. It has no effect until a person confirms it."""

    # The section that it would join, and its key and value there. Under `signs` the key is their charge, or is empty
    # for the whole statement, and the value says whether the sign is the opposite of ours.
    section: str
    theirs: str
    ours: str | list[str] | bool
    why: str = ""
    # The dollars of difference that it would explain away.
    explains: str = ""
    confirmed: bool = False

    @property
    def claim(self) -> str:
        """What a person is asked to confirm."""
        if self.section == "signs":
            which = quoted(self.theirs) if self.theirs else "Every amount"
            return f"{which} is written with {'the opposite sign to ours' if self.ours else 'the same sign as ours'}"
        if self.section == "values":
            return f"The statement covers only the {self.theirs} {self.ours}"
        ours = " + ".join(self.ours) if isinstance(self.ours, list) else self.ours
        return f"Their {COLUMN_OF[self.section]} {quoted(self.theirs)} is our {ours}"

    def __str__(self) -> str:
        return f"{self.claim}. It would explain away {self.explains}. {self.why}".strip()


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
    # The section to read of an ISO New England report, counted from 1.
    section: int | None = None
    suggestions: list[Suggestion] = field(default_factory=list)
    # A proposal's remarks on its entries, by their section and their name.
    doubts: dict[tuple[str, str], str] = field(default_factory=dict)
    # The month that a saved mapping's file names, which may be that of an earlier statement.
    saved_month: str | None = None
    # A hash of the saved file that it was read from.
    state: str = ""

    def parsed_layout(self) -> Layout:
        return layout_from(self.layout)

    def sign(self, charge: str | None) -> int:
        return -1 if self.flip != (charge is not None and folded(charge) in map(folded, self.but)) else 1

    def with_values(self, **values: str | None) -> "Mapping":
        """Return a copy with these entries under `[values]`. None removes one."""
        merged = {name: value for name, value in (self.layout.get("values", {}) | values).items() if value}
        return replace(self, layout=self.layout | {"values": merged})

    def confirming(self, numbers: Iterable[int]) -> "Mapping":
        """Return a copy in which these suggestions, counted from 1, are confirmed."""
        chosen, count = set(numbers), len(self.suggestions)
        if strangers := sorted(chosen - set(range(1, count + 1))):
            raise UsageError(f"There is no suggestion {strangers[0]}: the mapping has {count}.")
        marked = [replace(one, confirmed=one.confirmed or n in chosen) for n, one in enumerate(self.suggestions, 1)]
        return replace(self, suggestions=marked)

    def applied(self) -> "Mapping":
        """Return a copy in which the confirmed suggestions have become entries."""
        waiting = [one for one in self.suggestions if not one.confirmed]
        mapping = deepcopy(replace(self, suggestions=[]))
        mapping.suggestions = waiting
        for one in sorted((one for one in self.suggestions if one.confirmed), key=lambda one: bool(one.theirs)):
            if one.section == "values":
                mapping = mapping.with_values(**{one.theirs: str(one.ours)})
            elif one.section == "charges":
                mapping.charges[one.theirs] = _texts(one.ours, "ours")
            elif one.section != "signs":
                mapping.names[COLUMN_OF[one.section]][one.theirs] = str(one.ours)
            elif not one.theirs:
                mapping.flip = bool(one.ours)
            else:
                others = [name for name in mapping.but if folded(name) != folded(one.theirs)]
                mapping.but = others + [one.theirs] * (one.ours != mapping.flip)
        return mapping

    def layout_sections(self) -> dict[str, Any]:
        """The sections that say how to read the file."""
        return ({"report": {"section": self.section}} if self.section else {}) | self.layout

    def toml(self) -> str:
        charges = {theirs: ours[0] if len(ours) == 1 else ours for theirs, ours in self.charges.items()}
        signs = ({"flip": True} if self.flip else {}) | ({"but": self.but} if self.but else {})
        named = {section: self.names[column] for column, section in NAMED.items()}
        entries = as_toml(self.layout_sections() | named | {"charges": charges, "signs": signs}, self.doubts)
        suggested = [
            f"# Suggestion {number}. It has no effect until it is confirmed.\n{as_toml({'[suggestions]': vars(one)})}"
            for number, one in enumerate(self.suggestions, 1)
        ]
        return "\n".join(filter(None, [entries, *suggested]))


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
            + (f"  # {' '.join(doubt.split())}" if (doubt := (doubts or {}).get((section, key))) else "")
            for key, value in settings.items()
        ]
        blocks += ["\n".join([f"[{section}]", *lines, ""])] if lines else []
    return "\n".join(blocks)


def _texts(given: Any, where: str) -> list[str]:
    items = given if isinstance(given, list) else [given]
    if not all(isinstance(item, str) for item in items):
        raise Refusal(f"{where} takes text in double quotes, or a list of such")
    return items


def _suggestion(given: Any) -> Suggestion:
    with suppress(TypeError, KeyError):
        one = Suggestion(**given)
        kinds = dict.fromkeys((*NAMED.values(), "values"), (str,)) | {"charges": (str, list), "signs": (bool,)}
        is_text = all(isinstance(text, str) for text in (one.theirs, one.why, one.explains))
        is_known = one.section != "values" or one.theirs in NAMED
        if is_text and is_known and type(one.ours) in kinds[one.section] and isinstance(one.confirmed, bool):
            return replace(one, ours=_texts(one.ours, "[[suggestions]] ours")) if one.section == "charges" else one
    raise Refusal("in [[suggestions]], change only `confirmed`, to true or false, or remove the whole suggestion")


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
        mapping.section = own["report"].pop("section", None)
        if own["report"] or not (mapping.section is None or (type(mapping.section) is int and mapping.section > 0)):
            raise Refusal("[report] takes the number of a section, counted from 1, like section = 2")
        suggested = document.pop("suggestions", [])
        mapping.suggestions = [_suggestion(one) for one in (suggested if isinstance(suggested, list) else [None])]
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


def saved_name_of(workspace: Workspace, given: str | Path) -> str | None:
    """The name of the saved mapping that is meant, or None for a file that is kept elsewhere."""
    if not (path := Path(given)).is_file():
        return str(given)
    return path.stem if path.resolve() == (_folder(workspace) / f"{path.stem}.toml").resolve() else None


def saved_mapping(workspace: Workspace, name: str) -> Mapping:
    if name not in (names := saved_names(workspace)):
        raise not_found("mapping", name, names, f"in {_folder(workspace)}")
    state, mapping = saved_state(workspace, name), read_mapping([_folder(workspace) / f"{name}.toml"])
    return replace(
        mapping.with_values(month=None), saved_month=mapping.parsed_layout().values.get("month"), state=state
    )


def saved_state(workspace: Workspace, name: str) -> str:
    """A hash of what is saved under a name, whatever its case. It is empty if nothing is."""
    paths = [_folder(workspace) / f"{n}.toml" for n in saved_names(workspace) if n.casefold() == name.casefold()]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest() if paths else ""


def save_mapping(workspace: Workspace, name: str, mapping: Mapping, overwrite: bool | str = False) -> Path:
    """Save it without its month. `overwrite` is True, or the `saved_state` of what may be replaced."""
    if not re.fullmatch(r"\w[\w .&-]{0,59}", name) or name.endswith((" ", ".")):
        raise UsageError(f"{name!r} will not do as a mapping's name. Use up to 60 letters, digits, spaces and dashes.")
    content = mapping.with_values(month=None).toml().encode()
    harmless = ("", overwrite, hashlib.sha256(content).hexdigest())
    if overwrite is not True and (state := saved_state(workspace, name)) not in harmless:
        raise NameTaken(name, state)
    name = next((saved for saved in saved_names(workspace) if saved.casefold() == name.casefold()), name)
    write_atomically(path := _folder(workspace) / f"{name}.toml", content)
    return path
