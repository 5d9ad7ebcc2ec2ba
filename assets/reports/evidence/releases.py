"""The rule books and built-in parameters of each release, which evidence packs are held to.

`make generate` keeps `released/<version>.json` up to date for this version, so raising `VERSION` freezes the last.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from assets.determinants.formula import refs
from assets.determinants.rulebook import Determinant, RuleBook, Table
from assets.determinants.store import stored_table
from assets.version import VERSION
from validations.parameters import Parameter, built_in

FOLDER = Path(__file__).with_name("released")


@dataclass(frozen=True)
class Release:
    version: str
    # For each program, its own book and then those that it carries values from.
    books: dict[str, list[RuleBook]]
    parameters: tuple[Parameter, ...]

    @cached_property
    def periods(self) -> dict[str, list[Parameter]]:
        found: dict[str, list[Parameter]] = {}
        for parameter in self.parameters:
            found.setdefault(parameter.name, []).append(parameter)
        return found


def _with_inputs(book: RuleBook) -> RuleBook:
    """With each column of a dataset that a formula reads declared too, since datasets change between releases."""
    tables = {name: replace(table, determinants=dict(table.determinants)) for name, table in book.tables.items()}
    for table in book.tables.values():
        for ref in (ref for rule in table.determinants.values() if rule.formula for ref in refs(rule.formula)):
            other = tables.get(ref.table or table.name)
            column = ref.index if ref.mode == "parameter" else ref.column
            if other and column and not other.carries:
                other.determinants.setdefault(column, _declared(other, column))
    return replace(book, tables=tables)


def _declared(table: Table, column: str) -> Determinant:
    try:
        return table.determinant(column)
    except KeyError:  # A key that only completes a parameter's name.
        return Determinant(column, "input", "", "")


def release_of(version: str, books: dict[str, Iterable[RuleBook]], parameters: Iterable[Parameter]) -> Release:
    return Release(version, {name: list(map(_with_inputs, own)) for name, own in books.items()}, tuple(parameters))


def current() -> Release:
    from assets.programs.registry import PROGRAMS

    return release_of(VERSION, {name: (p.rules, *p.carried_rules) for name, p in PROGRAMS.items()}, built_in())


def as_text(release: Release) -> str:
    """JSON, with a line for each table and parameter, so that a change shows as one."""
    rows = [
        ["table", program, book.name, book.time_zone, asdict(table)]
        for program, books in release.books.items()
        for book in books
        for table in book.tables.values()
    ]
    rows += [["parameter", *astuple(parameter)] for parameter in release.parameters]
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False, separators=(",", ":")) for row in rows) + "\n]\n"


@cache
def _stored(path: Path) -> Release:
    books: dict[str, dict[str, RuleBook]] = {}
    parameters = []
    for kind, *fields in json.loads(path.read_bytes()):
        if kind == "parameter":
            parameters.append(Parameter(*fields))
        else:
            program, name, zone, table = fields
            books.setdefault(program, {}).setdefault(name, RuleBook(name, zone)).add(stored_table(table))
    return Release(path.stem, {program: list(own.values()) for program, own in books.items()}, tuple(parameters))


def release(version: str) -> Release | None:
    if version == VERSION:
        return current()
    return next((_stored(path) for path in FOLDER.glob("*.json") if path.stem == version), None)
