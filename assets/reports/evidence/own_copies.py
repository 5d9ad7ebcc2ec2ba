"""Finds each value that a pack cites in the other side's own copies of the files."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import polars as pl

from assets.determinants.rulebook import PARAMETERS
from assets.ingest import read
from assets.ingest.files.containers import is_data
from assets.ingest.inbox import layout_beside, sha256_of
from assets.ingest.problems import PART, ROW, Refusal
from assets.programs.common.evidence import Evidence
from assets.reports.evidence.conformance import Spot
from assets.reports.explain.tree import Json
from validations.datasets import DATASETS

# What every program's lineage calls these columns of a dataset.
_THEIR_NAMES = {"hour": "interval_start", "published": "date"}
_SHOWN = 5


class Copy(NamedTuple):
    path: Path
    # Whether it has the very bytes that the pack cites, and so the same row numbers.
    is_same: bool
    rows: dict[str, pl.DataFrame]


def _plain(value: Any) -> Any:
    """A form in which a file's cell and the same value in JSON are equal."""
    if isinstance(value, str) and len(value) == len("2016-08-11T14:00:00-07:00") and value[10] == "T":
        return datetime.fromisoformat(value)
    if isinstance(value, date) and not isinstance(value, datetime):
        return value.isoformat()
    return " ".join(value.split()).casefold() if isinstance(value, str) else value


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, int | float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-12, abs_tol=1e-12)
    return _plain(ours) == _plain(theirs)


class OwnCopies:
    def __init__(self, folder: Path, manifest: Json) -> None:
        self.problems: list[str] = []
        self.confirmed: list[str] = []
        self._folder = folder
        found = (path for path in sorted(folder.rglob("*")) if path.is_file())
        self._paths = [path for path in found if is_data(path.relative_to(folder).as_posix())]
        self._hashes = {path: sha256_of(path) for path in self._paths}
        self._copies = {(entry["file"], entry["sha256"]): self._copy(entry) for entry in manifest["input_files"]}
        self._indexes: dict[tuple[Any, ...], dict[tuple[Any, ...], list[dict[str, Any]]]] = {}

    def _copy(self, entry: Json) -> Copy | None:
        name = PurePosixPath(entry["file"])
        alike = [path for path in self._paths if path.name == name.name]
        same = [path for path in (*alike, *self._paths) if self._hashes[path] == entry["sha256"]]
        placed = [path for path in alike if path.as_posix().endswith(f"/{name}")]
        if not (path := next(iter(same or placed or alike), None)):
            if not name.name.startswith("."):  # Such a file is Capsettle's own.
                self.problems.append(f"{self._folder} has no copy of {name}, by its name or by its SHA-256.")
            return None
        layout = layout_beside(path)
        if layout is None and (layout := entry.get("layout")):
            self.confirmed.append(f"{path} was read through the layout.toml that the pack gives in manifest.json.")
        try:
            contents = read.read_file(path, str(name), layout, archived=True)
        except Refusal as refusal:
            self.problems.append(f"{path} cannot be read as {name}: {refusal}.")
            return None
        return Copy(path, bool(same), contents.tables)

    def check(self, cited: list[tuple[Spot, Json]], evidence: Evidence) -> None:
        wrong: dict[str, None] = {}
        values: set[tuple[Any, ...]] = set()
        for spot, step in cited:
            for source in step.get("sources", ()):
                if copy := self._copies.get((source["file"], source["sha256"])):
                    values.add((*spot.identity, step["name"]))
                    if fault := self._fault(copy, source, spot, step, evidence):
                        at = ", ".join(map(str, step.get("at", {}).values()))
                        cite = f"{source['file']} row {source['rows'][0]}"
                        wrong[f"{step['name']} [{at}] is given as {step['value']} from {cite}, but {fault}."] = None
        more = [f"and {len(wrong) - _SHOWN:,} more values differ from the copies."] * (len(wrong) > _SHOWN)
        self.problems += [*list(wrong)[:_SHOWN], *more]
        copies = [copy for copy in self._copies.values() if copy]
        self.confirmed.append(
            f"{len(values):,} values were found in your {len(copies)} file(s), "
            f"of which {sum(copy.is_same for copy in copies)} have the very bytes that the pack cites."
        )

    def _rows(self, copy: Copy, dataset: str, match: Mapping[str, Any]) -> list[dict[str, Any]]:
        if (key := (id(copy), dataset, *match)) not in self._indexes:
            index = self._indexes[key] = {}
            for row in copy.rows.get(dataset, pl.DataFrame()).iter_rows(named=True):
                index.setdefault(tuple(_plain(row[name]) for name in match), []).append(row)
        return self._indexes[key].get(tuple(map(_plain, match.values())), [])

    def _fault(self, copy: Copy, source: Json, spot: Spot, step: Json, evidence: Evidence) -> str | None:
        is_parameter = step["kind"] == "parameter"
        own = PARAMETERS if is_parameter else spot.table.dataset
        dataset = DATASETS[own if own in copy.rows else evidence.also.get(spot.table.name, own)]
        names = {**_THEIR_NAMES, **evidence.names.get(dataset.name, {})}
        about = {"name": step["name"]} if is_parameter else {names.get(n, n): v for n, v in step["at"].items()}
        # A row that does not name its month or year is of its sheet's.
        dated = {"month": f"{spot.first_day:%Y-%m}", "year": spot.first_day.year}
        dated = {} if spot.table.name in evidence.borrows else dated
        placed = {*dataset.key, *(column.name for column in dataset.ids if column.name in spot.table.key)}
        keys = {name: value for name, value in (dated | about).items() if name in placed}
        keys |= {name: None for name, shown in evidence.blanks.items() if keys.get(name) == shown}
        rows = self._rows(copy, dataset.name, keys)
        if copy.is_same:
            cites = (source.get("part"), list(source["rows"]))
            rows = [row for row in rows if (row[PART], _numbers(row)) == cites]
        if not rows:
            return f"{copy.path} has no such row"
        values = [_cell(row, step, spot.table.zero, evidence) for row in rows]
        found = [row for row, value in zip(rows, values, strict=True) if _same(step["value"], value)]
        if not found:
            return f"{copy.path} has {values[0]}"
        said = {name: value for name, value in about.items() if name in spot.table.notes and name in dataset.names}
        if step["name"] == "price" and "unit" in dataset.names:
            said["unit"] = step["unit"]
        if (dataset.name, step["name"]) == ("meter_data", "quantity") and found[0].get(step["unit"].lower()) is None:
            return f"{copy.path} does not have it in {step['unit']}"
        for name, stated in said.items():
            if not any(row[name] is None or _same(stated, row[name]) for row in found):
                return f"{copy.path} has the {name} {found[0][name]}"
        return None


def _numbers(row: Mapping[str, Any]) -> list[int]:
    numbers = (row[ROW], row["src_row2"], *map(int, (row.get("src_rows") or "").split()))
    return list(dict.fromkeys(filter(None, numbers)))


def _cell(row: Mapping[str, Any], step: Json, zero: tuple[str, ...], evidence: Evidence) -> Any:
    name = step["name"]
    if step["kind"] == "parameter":
        return row["value"] if isinstance(step["value"], str) else float(row["value"])
    value = row[name] if name in row else evidence.cells[name](row)
    # An empty quantity is 0, and an empty yes-or-no is no.
    return 0 if value is None and (name in zero or step["value"] is False) else value
