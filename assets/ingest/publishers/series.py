"""How a publisher's layout is declared, and the steps that every series of prices or loads goes through."""

from collections.abc import Callable

import polars as pl

from assets.ingest.cells.missing import blanked
from assets.ingest.cells.typed import Parser
from assets.ingest.files.grid import Grid, Names, Table
from assets.ingest.problems import ROW
from assets.ingest.reading import Reading
from validations.declare import Dataset

# The others write ISO dates, so that 03/07/2024 in one of their files is in the order of whoever saved it again.
_MONTH_FIRST = ("ICE gas prices", "EIA spot prices", "an ISO-NE report", "CAISO's EMS hourly load")
Reader = Callable[[Grid, Reading], bool]


def published(
    kind: str, names: Names, *feeds: str, optional: tuple[str, ...] = ()
) -> Callable[[Callable[[Table, Reading], None]], Reader]:
    """Declare that a function reads the tables that have these headings, and which datasets they feed."""

    def declare(read_table: Callable[[Table, Reading], None]) -> Reader:
        def read(grid: Grid, reading: Reading) -> bool:
            if table := grid.find(names, set(names).difference(optional).issubset):
                reading.recognise(kind, *feeds)
                read_table(table, reading)
            return table is not None

        return read

    return declare


def series_parser(
    table: Table, cells: pl.DataFrame, dataset: Dataset, reading: Reading, if_empty: str | None = "the hour is missing"
) -> Parser:
    """For the rows that have a value. `if_empty` says what follows for the others, unless they are to be expected."""
    value = dataset.numbers[0]
    cells = blanked(cells, [value], reading.layout)
    is_month_first = reading.kinds[-1] in _MONTH_FIRST or reading.edition < 2
    parser = Parser(table, cells.drop_nulls(value), dataset, reading, us=is_month_first)
    if if_empty:
        parser.report.warn(value, cells.filter(pl.col(value).is_null())[ROW], f"is empty, so {if_empty}")
    return parser


def add_series(
    table: Table, cells: pl.DataFrame, dataset: Dataset, reading: Reading, if_empty: str | None = "the hour is missing"
) -> None:
    parser = series_parser(table, cells, dataset, reading, if_empty)
    reading.add(dataset, parser.rows(), parser.report)
