"""Finds each value that a pack cites in the other side's own copies of the files."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import polars as pl

from assets.determinants.rulebook import PARAMETERS
from assets.ingest import read
from assets.ingest.inbox import inbox_paths, layout_beside, sha256_of
from assets.ingest.problems import PART, ROW, Refusal
from assets.programs.common.evidence import Evidence
from assets.reports.evidence.conformance import Spot
from assets.reports.explain.tree import Json
from assets.workspace import Workspace
from validations.datasets import DATASETS
from validations.declare import Dataset

# What every program's lineage calls these columns of a dataset.
_THEIR_NAMES = {"hour": "interval_start", "published": "date"}
_SHOWN = 5


class Copy(NamedTuple):
    path: Path
    # Whether it has the very bytes that the pack cites, and so the same row numbers.
    is_same: bool
    rows: dict[str, pl.DataFrame]


def plain(value: Any) -> Any:
    """A form in which a file's cell and the same value in JSON are equal."""
    if isinstance(value, str) and len(value) == len("2016-08-11T14:00:00-07:00") and value[10] == "T":
        return datetime.fromisoformat(value)
    if isinstance(value, date) and not isinstance(value, datetime):
        return value.isoformat()
    return " ".join(value.split()).casefold() if isinstance(value, str) else value


def is_same_value(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, int | float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-12, abs_tol=1e-12)
    return plain(ours) == plain(theirs)


class _Folder(Workspace):
    """Any folder, listed as an inbox is."""

    @property
    def inbox(self) -> Path:
        return self.root


def data_files(folder: Path) -> dict[str, Path]:
    """Return the files that a run would look at if this folder were an inbox, by their names within it."""
    return {name: path for name, path in inbox_paths(_Folder(folder)).items() if path.is_file()}


def workspace_of(folder: Path) -> Workspace | None:
    """Return the workspace that this folder is, or is the inbox of."""
    if Workspace(folder).inbox.is_dir():
        return Workspace(folder)
    above = Workspace(folder.parent if folder.name == "inbox" else folder.resolve().parent)
    return above if above.ledger.is_file() and above.inbox.resolve() == folder.resolve() else None


def row_named(dataset: Dataset, spot: Spot, step: Json, evidence: Evidence) -> tuple[Json, Json]:
    """Return the key of the dataset's row that a step reads, and all that the step says about it, by their columns."""
    names = {**_THEIR_NAMES, **evidence.names.get(dataset.name, {})}
    about = (
        {"name": step["name"]} if step["kind"] == "parameter" else {names.get(n, n): v for n, v in step["at"].items()}
    )
    # A row that does not name its month or year is of its sheet's.
    dated = {"month": f"{spot.first_day:%Y-%m}", "year": spot.first_day.year}
    dated = {} if spot.table.name in evidence.borrows else dated
    placed = {*dataset.key, *(column.name for column in dataset.ids if column.name in spot.table.key)}
    keys = {name: value for name, value in (dated | about).items() if name in placed}
    keys |= {name: None for name, shown in evidence.blanks.items() if keys.get(name) == shown}
    return keys, about


class OwnCopies:
    def __init__(self, folder: Path, manifest: Json) -> None:
        self.problems: list[str] = []
        self.confirmed: list[str] = []
        self.taken: list[str] = []
        # Those of the `problems` that say that a file has no copy.
        self.missing: list[str] = []
        # The manifest's entry for each copy.
        self.entries: dict[Path, Json] = {}
        self._folder, workspace = folder, workspace_of(folder)
        # A workspace still uses a file that has been deleted from its inbox.
        folders = (workspace.inbox, workspace.archive) if workspace else (folder,)
        self._paths = [path for folder in folders for path in data_files(folder).values()]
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
                self.missing.append(
                    f"{self._folder} has no copy of {name}, by its name or by its SHA-256, so the values from it "
                    "are not checked. Add your copy, or ask the sender for the file."
                )
                self.problems.append(self.missing[-1])
            return None
        self.entries[path] = entry
        layout = layout_beside(path)
        if layout is None and (layout := entry.get("layout")):
            self.taken.append(f"{path} was read through the layout.toml that the pack gives in manifest.json.")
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
        if values and not wrong:
            self.confirmed.append(
                f"{len(values):,} values were found in your {len(copies)} file(s), "
                f"of which {sum(copy.is_same for copy in copies)} have the very bytes that the pack cites."
            )

    def _rows(self, copy: Copy, dataset: str, match: Mapping[str, Any]) -> list[dict[str, Any]]:
        if (key := (id(copy), dataset, *match)) not in self._indexes:
            index = self._indexes[key] = {}
            for row in copy.rows.get(dataset, pl.DataFrame()).iter_rows(named=True):
                index.setdefault(tuple(plain(row[name]) for name in match), []).append(row)
        return self._indexes[key].get(tuple(map(plain, match.values())), [])

    def _fault(self, copy: Copy, source: Json, spot: Spot, step: Json, evidence: Evidence) -> str | None:
        own = PARAMETERS if step["kind"] == "parameter" else spot.table.dataset
        dataset = DATASETS[own if own in copy.rows else evidence.also.get(spot.table.name, own)]
        keys, about = row_named(dataset, spot, step, evidence)
        rows = self._rows(copy, dataset.name, keys)
        if copy.is_same:
            cites = (source.get("part"), list(source["rows"]))
            rows = [row for row in rows if (row[PART], _numbers(row)) == cites]
        if not rows:
            return f"{copy.path} has no such row"
        values = [_cell(row, step, spot.table.zero, evidence) for row in rows]
        found = [row for row, value in zip(rows, values, strict=True) if is_same_value(step["value"], value)]
        if not found:
            return f"{copy.path} has {values[0]}"
        said = {name: value for name, value in about.items() if name in spot.table.notes and name in dataset.names}
        if step["name"] == "price" and "unit" in dataset.names:
            said["unit"] = step["unit"]
        if (dataset.name, step["name"]) == ("meter_data", "quantity") and found[0].get(step["unit"].lower()) is None:
            return f"{copy.path} does not have it in {step['unit']}"
        for name, stated in said.items():
            if not any(row[name] is None or is_same_value(stated, row[name]) for row in found):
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
