"""What is wrong with a file, collected so that one refusal can list several problems."""

import re
from dataclasses import dataclass, field

import polars as pl

from assets.errors import UserError

ROW = "src_row"
PART = "src_part"
HEADING = "src_heading"
_ROWS_PER_PROBLEM = 3
_PROBLEMS_SHOWN = 12
# A workbook's cell that cannot be trusted holds a text of this form, which is refused only if the cell is read.
UNREADABLE_CELL = r"#(UNCALCULATED|DIGITS|MERGED)!([A-Z\d:]+)$"
_CELL_REMEDIES = {
    "UNCALCULATED": "cell {} holds a formula that was never calculated; recalculate the workbook and save it again",
    "DIGITS": "cell {} holds a number of more than 15 digits, and may have lost some; type it again as text",
    "MERGED": "the merged cells {} hold one number for several rows; unmerge them, and give each row its own",
}


class Refusal(UserError):
    def __init__(self, *problems: str) -> None:
        more = len(problems) - _PROBLEMS_SHOWN
        self.problems = [*problems[:_PROBLEMS_SHOWN], *([f"and {more} more problems"] if more > 0 else [])]
        # What the file might have fed; empty if it was not recognised.
        self.datasets: list[str] = []
        # Whether its header was found, so that the problems are in its rows.
        self.recognised = False
        super().__init__("; ".join(self.problems))


class UnknownLayout(Refusal):
    """The file is a table, but its header is none that we know."""


class OtherData(Refusal):
    """The file holds something that Capsettle does not read, such as gas readings. An archive may have it as well."""


class Doubt(str):
    """A warning about a file that may change an amount. It becomes a finding on the months that the file feeds."""


def unreadable(kind: str, address: str) -> str:
    return f"#{kind}!{address}"


def cell_problem(cell: object) -> str | None:
    found = re.search(UNREADABLE_CELL, str(cell))
    return found and _CELL_REMEDIES[found[1]].format(found[2])


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def place(part: str | None, row: int) -> str:
    return f"{part}, row {row}" if part else f"row {row}"


def more_like_it(count: int) -> str:
    return f" (and {count:,} more like it)" if count > 0 else ""


@dataclass
class Report:
    """Problems and warnings about one table, in terms of the file's own rows and headers."""

    part: str | None
    cells: pl.DataFrame
    headers: dict[str, str]
    warnings: list[str]
    problems: list[str] = field(default_factory=list)
    _reported: dict[str, pl.Series] = field(default_factory=dict)
    _stand_ins: dict[str, str] = field(default_factory=dict)
    # For cells that were side by side, and have been given a row each: the file's row and heading of each in turn.
    origin: pl.DataFrame | None = None

    def file_rows(self, rows: pl.Series) -> pl.Series:
        return rows if self.origin is None else self.origin[ROW].gather(rows - 1)

    def stand_in(self, ours: str, column: str) -> None:
        """Blame `column` for what is wrong with `ours`, which was derived from it."""
        self._stand_ins[ours] = column

    def describe(self, column: str, rows: pl.Series, text: str) -> str:
        return self._describe(self._stand_ins.get(column, column), rows, text, 1)[0]

    def reject(self, column: str, rows: pl.Series, remedy: str) -> None:
        """Record a problem with `column` in each of the numbered rows."""
        column = self._stand_ins.get(column, column)
        if column in self._reported:  # A cell that could not be read is not also reported as empty.
            rows = rows.filter(~rows.is_in(self._reported[column].implode()))
            self._reported[column] = pl.concat([self._reported[column], rows])
        else:
            self._reported[column] = rows
        self.problems += self._describe(column, rows, remedy, _ROWS_PER_PROBLEM)

    def warn(self, column: str, rows: pl.Series, text: str) -> None:
        self.warnings += self._describe(column, rows, text, 1)

    def doubt(self, column: str, rows: pl.Series, text: str) -> None:
        self.warnings += map(Doubt, self._describe(column, rows, text, 1))

    def raise_problems(self) -> None:
        if self.problems:
            raise Refusal(*self.problems)

    def _describe(self, column: str, rows: pl.Series, text: str, limit: int) -> list[str]:
        lines = []
        for row in rows.sort().head(limit):
            cell = self.cells.filter(pl.col(ROW) == row)
            value = cell[column][0] if column in cell.columns and cell.height else None
            said = cell_problem(value) or (text if value is None else f"{quoted(value)} {text}")
            header = self.headers.get(column, column)
            if self.origin is not None:
                row, heading = self.origin.select(ROW, HEADING).row(row - 1)
                header = self.headers.get(column, heading)
            lines.append(f"{place(self.part, row)}, column {' '.join(header.split())}: {said}")
        if len(rows) > limit:
            lines[-1] += more_like_it(len(rows) - limit)
        return lines
