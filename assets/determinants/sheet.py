"""A sheet: every determinant of one calculation, with the declarations that gave it. It explains itself."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from assets.determinants.rulebook import PARTY, Table

LINE_SCHEMA = {"party": pl.String, "subject": pl.String, "charge": pl.String, "cents": pl.Int64}


@dataclass(frozen=True, order=True)
class Notice:
    """A doubt that the calculation met. With no party, it bears on every party."""

    text: str
    party: str = ""
    # Whether it is kept off the statements.
    is_private: bool = False


def files_in(frame: pl.DataFrame) -> frozenset[int]:
    return frozenset(frame["src_file"].drop_nulls().unique() if "src_file" in frame.columns else ())


class LazyMap(Mapping[str, pl.DataFrame]):
    """Frames that are loaded when first asked for."""

    def __init__(self, names: list[str], load: Callable[[str], pl.DataFrame]) -> None:
        self._names, self._load = names, load
        self._loaded: dict[str, pl.DataFrame] = {}

    def __getitem__(self, name: str) -> pl.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(eq=False)
class Sheet:
    book: str
    first_day: date
    time_zone: str
    # Only the determinants that were used. A table with no rows has a declaration and no frame.
    tables: dict[str, Table]
    frames: Mapping[str, pl.DataFrame]
    # Opens the sheet that a carried row names.
    open: Callable[[str], "Sheet"]
    warnings: list[Notice] = field(default_factory=list)
    # Tells apart several sheets of one book and month.
    name: str = ""
    # Set once stored: the SHA-256 that names the sheet, and those of each table's files.
    digest: str = ""
    chunks: dict[str, list[str]] = field(default_factory=dict)
    # For a stored sheet, the ids of the files that a table cites, found without loading it.
    cited: Callable[[str], frozenset[int]] | None = None

    def files_cited(self, table: str) -> frozenset[int]:
        if table not in self.frames:
            return frozenset()
        return self.cited(table) if self.cited else files_in(self.frames[table])

    def charges(self) -> Iterator[tuple[Table, list[str]]]:
        for table in self.tables.values():
            names = [name for name, determinant in table.determinants.items() if determinant.charge]
            if names and table.name in self.frames:
                yield table, names

    def lines(self) -> pl.DataFrame:
        """Every line, those of 0.00 too."""
        lines = [
            self.frames[table.name]
            .select(*names, party=PARTY, subject=table.subject)
            .unpivot(names, index=["party", "subject"], variable_name="charge")
            .select("party", "subject", "charge", cents=(pl.col("value") * 100).round().cast(pl.Int64))
            for table, names in self.charges()
        ]
        return pl.concat([pl.DataFrame(schema=LINE_SCHEMA), *lines]).sort("party", "subject", "charge")
