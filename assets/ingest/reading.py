"""What a file has given so far, and under which edition of the readers."""

from dataclasses import dataclass, field

import polars as pl

from assets.ingest.cells.hourly import ALL_ROWS, hourly_means
from assets.ingest.files.grid import Grid
from assets.ingest.layout import Layout
from assets.ingest.problems import PART, ROW, Doubt, Refusal, Report
from validations.declare import Dataset
from validations.schemas import OnceAllowed, OutOfRange, violations

SECOND_ROW = "src_row2"
# A file is read for ever under the edition that took it in, so that a past run can be computed again. A change that
# refuses a file which was accepted, or gives it other rows, raises this number and goes behind `Reading.heeds`.
EDITION = 3
READ_AS_THEN = (
    "An earlier release took the file in, so it is still read as it was then. "
    "To have it read afresh, withdraw it and save it under a new name"
)


@dataclass
class Reading:
    """What a file gave: rows for each dataset, and warnings."""

    layout: Layout
    kinds: list[str] = field(default_factory=list)
    tables: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    feeds: list[str] = field(default_factory=list)
    # A file that was taken in is never refused for a value that is out of range. Its row is listed as impossible.
    archived: bool = False
    impossible: list[pl.DataFrame] = field(default_factory=list)
    edition: int = EDITION
    # The dataset that the file's folder or layout names.
    expected: Dataset | None = None
    # All the sheets of the workbook that is being read, since one may describe the others.
    sheets: list[Grid] = field(default_factory=list)
    # The decimal mark and the date order of each table, or None where they could not be told.
    conventions: set[tuple[str, str] | None] = field(default_factory=set)

    def doubt(self, said: str) -> None:
        """Add a warning that becomes a finding."""
        self.warnings.append(Doubt(said))

    def heeds(self, said: str, since: int) -> bool:
        """Whether to act on what the editions before `since` overlooked. If not, it is said as a finding."""
        if self.edition < since:
            self.doubt(f"{said}. {READ_AS_THEN}")
        return self.edition >= since

    def refuse(self, problem: str, since: int) -> None:
        if self.heeds(problem, since):
            raise Refusal(problem)

    def cannot_be_right(self, rows: pl.DataFrame, problem: pl.Expr) -> None:
        self.impossible.append(rows.select(PART, ROW, problem=problem))

    def recognise(self, kind: str, *datasets: str) -> None:
        self.kinds.append(kind)
        self.feeds += [name for name in datasets if name not in self.feeds]

    def add(self, dataset: Dataset, rows: pl.DataFrame, report: Report) -> None:
        """Keep typed rows, if they pass the dataset's schema and nothing in `report` is a problem."""
        rows = renamed(rows, self.layout)
        columns = {**dataset.dtypes, ROW: pl.Int32(), SECOND_ROW: pl.Int32()}
        if dataset.averaged:
            columns[ALL_ROWS] = pl.String()
            if "interval_minutes" in rows.columns:
                rows = hourly_means(_typed(rows, columns | {"interval_minutes": pl.Int32()}), dataset, report)
        rows = _typed(rows, columns).with_columns(pl.lit(report.part, pl.String).alias(PART))
        unreadable = bool(report.problems)
        for column, remedy, offending in violations(dataset, rows):
            if self.archived and isinstance(remedy, OutOfRange):
                value = pl.col(column).cast(pl.String).str.strip_suffix(".0")
                self.cannot_be_right(
                    offending.with_columns(report.file_rows(offending[ROW])),
                    pl.concat_str(pl.lit(f"column {column}: "), value, pl.lit(f" {remedy}")),
                )
            elif self.edition < 3 and isinstance(remedy, OnceAllowed):
                self.heeds(report.describe(column, offending[ROW], remedy), since=3)
            # Rules that compare cells would only echo a cell that could not be read.
            elif not (unreadable and remedy.startswith(("needs a value in", "is needed"))):
                report.reject(column, offending[ROW], remedy)
        report.raise_problems()
        self.tables.setdefault(dataset.name, []).append(rows.with_columns(report.file_rows(rows[ROW])))


def _typed(rows: pl.DataFrame, columns: dict[str, pl.DataType]) -> pl.DataFrame:
    return rows.select(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in columns.items()
    )


def renamed(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """With the values that the layout renames, whatever their case."""
    for name, pairs in layout.rename.items():
        if cells.schema.get(name) == pl.String:
            ours = {theirs.strip().lower(): value.strip() or None for theirs, value in pairs.items()}
            theirs = pl.col(name).fill_null("").str.to_lowercase()
            cells = cells.with_columns(theirs.replace_strict(ours, default=pl.col(name), return_dtype=pl.String))
    return cells
