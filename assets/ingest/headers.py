"""Finds the header of a table in our own columns, or in those that a `layout.toml` maps to ours."""

import difflib
import re

from assets.ingest.cells.typed import LESS
from assets.ingest.files.grid import Grid, Names, Table, plain
from assets.ingest.layout import FILE_NAME, Layout
from assets.ingest.problems import Refusal, UnknownLayout, place, quoted
from assets.ingest.reading import EDITION
from assets.ingest.stated.markets import MARKET, is_priced
from assets.ingest.wide import wide_columns
from validations.datasets.common import METER_UNITS
from validations.declare import Dataset

_TIME_COLUMNS = ("interval_end", "date", "hour_ending")


def accepted_columns(dataset: Dataset) -> list[str]:
    times = _TIME_COLUMNS if "interval_start" in dataset.names else ()
    return list(dict.fromkeys([*dataset.names, *times, *((MARKET, "interval_minutes") if is_priced(dataset) else ())]))


def is_instant(name: str, dataset: Dataset) -> bool:
    return name == "interval_end" or (name in dataset.names and dataset.column(name).kind == "instant")


def _names(dataset: Dataset, layout: Layout, in_utc: bool = False) -> Names:
    claimed = {plain(theirs) for theirs in (*layout.columns.values(), *layout.subtract.values(), *layout.ignore)}
    spread = (layout.wide.each, layout.wide.value) if layout.wide else ()
    names: dict[str, list[str]] = {LESS + name: [theirs] for name, theirs in layout.subtract.items()}
    for name in (name for name in accepted_columns(dataset) if name not in spread):
        unit = dataset.column(name).unit if name in dataset.names else ""
        # A header may carry the column's own unit, as in "Price ($/MWh)", but no other.
        ours = [name, f"{name} {unit}"] if plain(unit) else [name]
        ours += [f"{name} utc", f"{name} gmt"] if in_utc and is_instant(name, dataset) else []
        names[name] = [alias for alias in ours if plain(alias) not in claimed]
        names[name] += [layout.columns[name]] if name in layout.columns else []
    return names


def missing_columns(dataset: Dataset, present: set[str], layout: Layout) -> list[str]:
    present = present | set(layout.values) | ({layout.wide.each, layout.wide.value} if layout.wide else set())
    if "interval_end" in present or {"date", "hour_ending"} <= present:
        present = present | {"interval_start"}
    needed = [*(column.name for column in dataset.columns if not column.optional), *(LESS + n for n in layout.subtract)]
    missing = [name for name in needed if name not in present]
    if dataset.name == "meter_data" and not present & set(METER_UNITS):
        missing.append("one of mwh, kwh, mw and kw")
    return missing


def find_table(grid: Grid, dataset: Dataset, layout: Layout, edition: int = EDITION) -> Table | None:
    def is_enough(found: set[str]) -> bool:
        return bool(found) and not missing_columns(dataset, found, layout)

    names = _names(dataset, layout)
    if edition < 2:
        return grid.find(names, is_enough)
    if layout.by_position and (first := _first_row_of_data(grid, dataset, layout)):
        table = grid.by_position(names, first)
        if is_enough(set(table.headers)):
            return table
    found = grid.find(names, is_enough) or grid.find(_names(dataset, layout, in_utc=True), is_enough)
    return None if found and layout.wide and not wide_columns(found, layout, layout.wide) else found


def _first_row_of_data(grid: Grid, dataset: Dataset, layout: Layout) -> int | None:
    """Rows above it, with no digit where a number or a time belongs, are titles or headings."""
    texts = {column.name for column in dataset.columns if column.kind in ("text", "boolean")}
    positions = [int(theirs) - 1 for name, theirs in layout.columns.items() if name not in texts]
    for number, row in grid.head:
        if not positions or any(re.search(r"\d", row[p] or "") for p in positions if 0 <= p < len(row)):
            return number
    return None


def has_most_headings(grid: Grid, dataset: Dataset, layout: Layout) -> bool:
    ours = {plain(theirs) for aliases in _names(dataset, layout).values() for theirs in aliases}
    needed = sum(not column.optional for column in dataset.columns)
    return any(2 * len(ours & set(map(plain, row))) >= needed for _, row in grid.head)


def header_refusal(grids: list[Grid], dataset: Dataset, layout: Layout) -> Refusal:
    """Says what the likeliest header lacks."""
    names = _names(dataset, layout, in_utc=True)
    ours = {plain(theirs): name for name, aliases in names.items() for theirs in aliases}
    rows = [(grid, number, [cell for cell in row if cell]) for grid in grids for number, row in grid.head]
    grid, number, cells = max(rows, key=lambda row: sum(plain(cell) in ours for cell in row[2]))
    present = {ours[plain(cell)] for cell in cells if plain(cell) in ours}
    if layout.by_position:
        present = {name for name, theirs in layout.columns.items() if 0 < int(theirs) <= len(cells)}
    unknown = [cell for cell in cells if plain(cell) not in ours]
    given = layout.columns | {LESS + name: theirs for name, theirs in layout.subtract.items()}
    problems, where = [], place(grid.part, number)
    for name in missing_columns(dataset, present, layout):
        near = difflib.get_close_matches(name, unknown, n=1)
        mapped = f" ({FILE_NAME} calls it {quoted(given[name])})" if name in given else ""
        remedy = f"rename {quoted(near[0])} if that is it" if near else "add it"
        wanted = name.replace(LESS, "to subtract from ")
        problems.append(f"{where}: the header has no column {wanted}{mapped}; {remedy}")
    if layout.wide and not problems:
        problems.append(f"{where}: no heading is a {layout.wide.each}; correct [wide] in {FILE_NAME}")
    found = ", ".join(quoted(cell) for cell in cells[:12])
    return UnknownLayout(
        *problems,
        f"the columns found are {found}; a {FILE_NAME} in the file's own folder can map them to those of "
        f"{dataset.name} under [columns], or give a missing one under [values]",
    )


def check_layout(dataset: Dataset, layout: Layout) -> None:
    accepted = accepted_columns(dataset)
    if strangers := [name for name in layout.ours if name not in accepted]:
        raise Refusal(
            *(
                f"{FILE_NAME}: {quoted(name)} is not a column of {dataset.name}; "
                f"the name left of = must be one of {', '.join(accepted)}"
                for name in strangers
            )
        )
    if others := [name for name in (*layout.subtract, *layout.scale) if name not in dataset.numbers]:
        raise Refusal(f"{FILE_NAME}: {others[0]} is not a number, so it has no place under [subtract] or [scale]")
    if layout.wide and layout.wide.each == layout.wide.value:
        raise Refusal(f"{FILE_NAME}, [wide]: each and value must be different columns")
