"""What each party has been billed, and what is left to bill. It is all worked from the ledger's invoices and lines."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from assets.ledger.ledger import LINE_KEY, LINE_SCHEMA, Ledger
from assets.ledger.records import ELSEWHERE, VOID, Accrual, Claim, Invoice, Statement
from assets.ledger.sides import Sides, sides_shown

ZERO = Decimal("0.00")
# A month, a program and a party. Each has its own series of invoices.
Account = tuple[str, str, str]


class Balance(NamedTuple):
    total: Decimal
    billed: Decimal
    # Whether any line differs from those last issued, which it may though the totals agree.
    is_due: bool


class Move(NamedTuple):
    """An invoice, and the version that its party stood billed for before and after it. None is nothing billed."""

    invoice: Invoice
    before: int | None
    after: int | None


def account_of(entry: Invoice | Statement | Accrual | Claim) -> Account:
    return entry.month, entry.program, entry.party


def _billings(ledger: Ledger) -> list[Invoice]:
    """Return the invoices, and what was billed elsewhere, in the order in which they were entered."""
    return sorted([*ledger.invoices, *ledger.billed_elsewhere], key=lambda one: one.sequence)


def _replay(invoices: Iterable[Invoice], standing: dict[Account, list[Invoice]]) -> Iterator[Move]:
    for invoice in invoices:
        own = standing.setdefault(account_of(invoice), [])
        before = own[-1].version if own else None
        own[:] = own[:-1] if invoice.kind == VOID else [*own, invoice]
        yield Move(invoice, before, own[-1].version if own else None)


def moves(ledger: Ledger) -> list[Move]:
    return [move for move in _replay(_billings(ledger), {}) if move.invoice.kind != ELSEWHERE]


def standing_invoices(
    ledger: Ledger, month: str | None = None, program: str | None = None
) -> dict[Account, list[Invoice]]:
    """For each account that has any, the invoices that have not been reversed, oldest first."""
    standing: dict[Account, list[Invoice]] = {}
    list(_replay((i for i in _billings(ledger) if month in (None, i.month) and program in (None, i.program)), standing))
    return {account: invoices for account, invoices in standing.items() if invoices}


def standing_statements(
    ledger: Ledger, month: str | None = None, program: str | None = None, booked: bool = False
) -> dict[Account, list[Statement]]:
    """For each account that has any, the statements that have not been reversed, oldest first. The last prevails."""
    undone, standing = {one.reverses for one in ledger.statements}, dict[Account, list[Statement]]()
    for one in ledger.statements:
        is_chosen = month in (None, one.month) and program in (None, one.program) and (one.is_booked or not booked)
        if is_chosen and one.kind != VOID and one.sequence not in undone:
            standing.setdefault(account_of(one), []).append(one)
    return standing


def last_accruals(ledger: Ledger) -> dict[Account, Accrual]:
    """An accrual is in the accounts only while no invoice or booked statement stands for its month."""
    return {account_of(accrual): accrual for accrual in ledger.accruals}


def lines_of(ledger: Ledger, wanted: Iterable[tuple[str, str, str, int]]) -> pl.DataFrame:
    """The lines of each month, program, party and version."""
    schema = {name: LINE_SCHEMA[name] for name in ("month", "program", "party", "version")}
    keys = pl.DataFrame(list(wanted), schema=schema, orient="row")
    needed = set(keys.select("program", "month", "version").rows())
    lines = ledger.lines([version for version in ledger.versions if version[:3] in needed])
    return lines.join(keys, on=keys.columns, how="semi", maintain_order="left")


def lines_moved(ledger: Ledger, history: Iterable[Move]) -> pl.DataFrame:
    """Each party's lines before and after each of these invoices."""
    return lines_of(ledger, {(*account_of(invoice), v) for invoice, *versions in history for v in versions if v})


def issued_lines(ledger: Ledger, month: str | None = None, program: str | None = None) -> pl.DataFrame:
    """The lines last issued to each party."""
    standing = standing_invoices(ledger, month, program)
    return lines_of(ledger, ((*account, invoices[-1].version) for account, invoices in standing.items()))


def _paired(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    if old.is_empty():  # As before any issue, when a join would only take time.
        # A column of decimal zeros is far quicker to make this way than from a literal.
        return new.select(*LINE_KEY, old=pl.col("amount") - pl.col("amount"), new="amount")
    sides = [lines.select(*LINE_KEY, pl.col("amount").alias(name)) for lines, name in ((old, "old"), (new, "new"))]
    both = sides[0].join(sides[1], on=LINE_KEY, how="full", coalesce=True)
    return both.with_columns(pl.col("old", "new").fill_null(strategy="zero"))


def side_by_side(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """Each line's `old` and `new` amount. A line that is not there is 0.00."""
    return _paired(old, new).sort(LINE_KEY)


def _unbilled(ledger: Ledger, month: str | None, program: str | None) -> pl.DataFrame:
    current = ledger.unsorted_lines(list(ledger.current(program, month).values()))
    return _paired(issued_lines(ledger, month, program), current)


def unbilled_lines(ledger: Ledger, month: str | None = None, program: str | None = None) -> pl.DataFrame:
    """The current lines, as `new`, beside those last issued, as `old`, of the parties that these books invoice."""
    return sides_shown(ledger.workspace).invoiced(_unbilled(ledger, month, program)).sort(LINE_KEY)


def balances(
    ledger: Ledger, month: str | None = None, program: str | None = None, sides: Sides | None = None
) -> dict[Account, Balance]:
    """Of each party that these books invoice, and that has lines or was last billed for some."""
    new, old, account = pl.col("new"), pl.col("old"), ("month", "program", "party")
    both = (sides or sides_shown(ledger.workspace)).invoiced(_unbilled(ledger, month, program))
    sums = both.group_by(account).agg(new.sum(), old.sum(), is_due=(new != old).any()).sort(account)
    return {row[:3]: Balance(*row[3:]) for row in sums.iter_rows()}
