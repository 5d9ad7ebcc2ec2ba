"""What the methods of `Books` return, where that is more than one table, and the tables' columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import polars as pl

from assets.ledger.ledger import LINE_KEY, LINE_SCHEMA, MONEY, Ledger

if TYPE_CHECKING:
    from assets.pipeline.estimating import ProgramEstimate
    from assets.reports.differences import Change

_TEXTS = pl.List(pl.String)
_MONTH = {"month": pl.String, "program": pl.String}
VERSIONS: dict[str, Any] = {**_MONTH, "version": pl.Int32, "total": MONEY}
STATUS: dict[str, Any] = {
    **_MONTH,
    "state": pl.String,
    "version": pl.Int32,
    "total": MONEY,
    "reasons": _TEXTS,
    "warnings": _TEXTS,
    "paid": MONEY,
    "charged": MONEY,
    "invoices": pl.Int32,
    "billed": MONEY,
    "to_bill": MONEY,
    "parties_to_bill": pl.Int32,
    "to_pay": MONEY,
    "to_collect": MONEY,
}
PARTIES: dict[str, Any] = {
    **_MONTH,
    "party": pl.String,
    **dict.fromkeys(("total", "billed", "to_bill", "month_before"), MONEY),
    "new_subjects": _TEXTS,
    "gone_subjects": _TEXTS,
    "has_unbilled_lines": pl.Boolean,
}
FINDINGS: dict[str, Any] = {
    **dict.fromkeys(("id", "month", "program", "check", "text"), pl.String),
    "accepted": pl.Boolean,
    "accepted_by": pl.String,
    "accepted_at": pl.Datetime("us"),
    "reason": pl.String,
}
NEEDS: dict[str, Any] = dict.fromkeys(("kind", "month", "program", "text"), pl.String)
LOCKS: dict[str, Any] = {
    "through": pl.Date,
    "reason": pl.String,
    "entered_by": pl.String,
    "entered_at": pl.Datetime("us"),
}
CHANGES: dict[str, Any] = {**dict.fromkeys(LINE_KEY, pl.String), **dict.fromkeys(("old", "new", "difference"), MONEY)}


def frame(rows: Iterable[object], columns: dict[str, Any]) -> pl.DataFrame:
    """These attributes of each object. An empty table has the same columns."""
    return pl.DataFrame([[getattr(row, name) for name in columns] for row in rows], schema=columns, orient="row")


def within(table: pl.DataFrame, month: str | None, program: str | None) -> pl.DataFrame:
    """The rows of this month and program. None chooses them all."""
    return table.filter(True, **{name: value for name, value in (("month", month), ("program", program)) if value})


def estimated_lines(estimates: list["ProgramEstimate"]) -> pl.DataFrame:
    none = pl.DataFrame(schema=LINE_SCHEMA).drop("version")
    return pl.concat([none, *(estimate.lines for estimate in estimates)]).sort(LINE_KEY)


def change_table(changes: list["Change"], ledger: Ledger) -> pl.DataFrame:
    from assets.reports.differences import cause_in_words

    causes = [[cause_in_words(cause, ledger) for cause in change.causes] or [change.note] for change in changes]
    return frame(changes, CHANGES).with_columns(causes=pl.Series(causes, dtype=_TEXTS))


@dataclass(frozen=True)
class Run:
    # None if there was nothing new to record.
    number: int | None
    # The versions that it posted.
    posted: pl.DataFrame
    # Each refused file and held month, with its reason.
    problems: list[str]
    # The open findings of the months that it covered.
    findings: pl.DataFrame
    # A sentence for each file in the inbox that is not data, such as a backup.
    passed_over: list[str]
    # What it says of the payments that it entered.
    payments: list[str]
    # The ledger as the run left it, the number of the last run before, and whether all the work is done.
    ledger: Ledger = field(repr=False)
    before: int = field(repr=False)
    is_finished: bool = field(repr=False)

    @property
    def ok(self) -> bool:
        """Whether `capsettle run` would have exited 0."""
        return not self.problems


@dataclass(frozen=True)
class Review:
    parties: pl.DataFrame
    findings: pl.DataFrame
