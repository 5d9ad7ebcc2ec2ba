"""A sheet or text file as rows of text, and the search for a table's header in it."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from assets.ingest.files import limits
from assets.ingest.problems import ROW, UNREADABLE_CELL, Refusal, cell_problem, place, quoted

Names = Mapping[str, Sequence[str]]


def plain(header: str | None) -> str:
    """A header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header or "").casefold())


@dataclass(frozen=True, eq=False)
class Table:
    """The rows under a header, with our names for the columns that we know."""

    grid: "Grid"
    header_row: int
    cells: pl.DataFrame
    headers: dict[str, str]
    unknown: dict[str, str]
    # The grid's column for each of ours.
    positions: dict[str, str] = field(default_factory=dict)
    # See `Report.origin`.
    origin: pl.DataFrame | None = None

    @property
    def where(self) -> str:
        return place(self.grid.part, self.header_row)

    @property
    def titles(self) -> list[str]:
        """What the file says above the header, a line each."""
        above = (row for number, row in self.grid.head if number < self.header_row)
        return [*self.grid.notes, *(" ".join(filter(None, row)) for row in above)]

    def headed(self, **headers: str) -> "Table":
        """With these headings to name our columns by."""
        return replace(self, headers=self.headers | headers)

    def widened(self, headings: dict[str, str]) -> "Table":
        """With the grid's columns at these positions as well, each named by its position."""
        cells = self.cells.join(self.grid.rows.select(ROW, *headings), on=ROW, maintain_order="left")
        return replace(self, cells=cells, headers=self.headers | headings)

    def beside(self, pattern: str, rows: pl.Series, ignore: Sequence[str] = ()) -> pl.Series | None:
        """These rows' cells in the first column that is not ours and whose plain heading fits, named by its heading."""
        for heading, position in self.unknown.items():
            if re.fullmatch(pattern, plain(heading)) and plain(heading) not in map(plain, ignore):
                numbers = rows if self.origin is None else self.origin[ROW].gather(rows - 1)
                return self.grid.rows[position].gather(self.grid.rows[ROW].search_sorted(numbers)).alias(heading)
        return None


@dataclass(frozen=True, eq=False)
class Grid:
    """Trimmed cells in columns `0`, `1`, ..., null where empty, with their row numbers."""

    rows: pl.DataFrame
    stem: str
    part: str | None
    sheet: str | None = None
    delimiter: str | None = None
    # What a file says outside its rows, such as the keys around a list in JSON.
    notes: tuple[str, ...] = ()
    # See `Layout.keep`.
    keep: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # What a workbook says of a sheet beside its cells.
    is_hidden: bool = False
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[str] = ()
    counts_from_1904: bool = False

    @cached_property
    def head(self) -> list[tuple[int, tuple[str | None, ...]]]:
        top = self.rows.head(limits.HEADER_ROWS)
        return list(zip(top[ROW], top.drop(ROW).rows(), strict=True))

    def following(self, before: int) -> "Grid":
        """As a block of a file that has so many rows `before` it. Its first row then only stands in for a header."""
        rows = self.rows.filter(pl.col(ROW) > 1).with_columns(pl.col(ROW) + (before - 1))
        return replace(self, rows=rows) if before else self

    def find(self, names: Names, enough: Callable[[set[str]], bool] | None = None) -> Table | None:
        """The table under the first row that has enough of the columns (by default, all of them)."""
        ours = {plain(theirs): name for name, aliases in names.items() for theirs in aliases}
        for number, row in self.head:
            found = {ours[plain(cell)] for cell in row if cell and plain(cell) in ours}
            if enough(found) if enough else found == set(names):
                return self._table(number, row, ours)
        return None

    def by_position(self, names: Names, first_row: int) -> Table:
        """The table from this row on, as if its columns were headed 1, 2, 3 and so on."""
        width = max(position for _, row in self.head for position, cell in enumerate(row) if cell) + 1
        header = tuple(str(position + 1) if position < width else None for position in range(self.rows.width - 1))
        ours = {plain(theirs): name for name, aliases in names.items() for theirs in aliases}
        table = self._table(first_row - 1, header, ours)
        above = dict(self.head).get(first_row - 1)
        said = {name: above[int(position) - 1] for name, position in table.headers.items()} if above else {}
        return replace(table, headers={name: said.get(name) or theirs for name, theirs in table.headers.items()})

    def _table(self, number: int, header: tuple[str | None, ...], ours: dict[str, str]) -> Table:
        positions: dict[str, str] = {}
        headers, unknown = {}, {}
        for position, cell in enumerate(header):
            name = ours.get(plain(cell)) if cell else None
            if cell and name in positions:
                raise Refusal(f"{place(self.part, number)}: two columns are both read as {name}; remove or rename one")
            if cell and name:
                positions[name], headers[name] = str(position), cell
            elif cell:
                unknown[cell] = str(position)
        body = self.rows.slice(self.rows[ROW].search_sorted(number, side="right"))
        self._refuse_ragged(body, header)
        for heading, values in self.keep.items():
            body = self._kept(body, number, header, heading, values)
            unknown = {cell: position for cell, position in unknown.items() if plain(cell) != plain(heading)}
        cells = body.select(ROW, **{name: pl.col(position) for name, position in positions.items()})
        return Table(self, number, cells, headers, unknown, positions)

    def _kept(
        self, body: pl.DataFrame, number: int, header: tuple[str | None, ...], heading: str, values: Sequence[str]
    ) -> pl.DataFrame:
        headings, where = list(map(plain, header)), place(self.part, number)
        if plain(heading) not in headings:
            raise Refusal(f"{where}: the header has no column {quoted(heading)}; correct [keep] in layout.toml")
        cells = body[str(headings.index(plain(heading)))].fill_null("")
        if (marked := cells.str.contains(UNREADABLE_CELL)).any():
            raise Refusal(f"{where}, column {heading}: {cell_problem(cells.filter(marked)[0])}")
        kept = body.filter(cells.str.to_lowercase().is_in([value.strip().lower() for value in values]))
        if body.height and kept.is_empty():
            found = ", ".join(map(quoted, cells.unique(maintain_order=True).head(5)))
            raise Refusal(
                f"{where}: no row has {' or '.join(map(quoted, values))} in the column {heading}, which has {found}; "
                "correct [keep] in layout.toml"
            )
        return kept

    def _refuse_ragged(self, body: pl.DataFrame, header: tuple[str | None, ...]) -> None:
        # In a text file, a cell beyond the header means that a separator has split a value.
        width = max(position for position, cell in enumerate(header) if cell) + 1
        beyond = [str(position) for position in range(width, len(header)) if body[str(position)].count()]
        if self.delimiter and beyond:
            rows = body.filter(pl.any_horizontal(pl.col(beyond).is_not_null()))[ROW]
            raise Refusal(
                f"{place(self.part, rows[0])} has more cells than the header's {width} ({len(rows):,} such rows); "
                f"put double quotes around a value that contains {self.delimiter!r}, or name the extra column"
            )


def numbered(rows: pl.DataFrame) -> pl.DataFrame:
    """Number the rows from 1, trim the cells and drop the empty rows."""
    rows = rows.select(pl.all().str.strip_chars().str.strip_chars("\x00\ufeff\u200b\x1a").replace("", None))
    rows = rows.with_row_index(ROW, offset=1).cast({ROW: pl.Int32})
    return rows.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null())) if rows.width > 1 else rows.clear()
