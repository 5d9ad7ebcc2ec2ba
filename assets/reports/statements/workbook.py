"""A statement as a workbook. A program may choose its sheets, in its `sheets.py`."""

from assets.programs.common.parts import declared
from assets.programs.common.presentation.overview import notes_of
from assets.programs.common.presentation.party_lines import PROGRAM_NAMES, SUBJECT_NAMES
from assets.programs.common.presentation.sheets import line_sheets
from assets.programs.common.presentation.spreadsheet import FIRST_ROW, Book, Formula
from assets.reports.statements.statement import Billing, Statement


def workbook(statement: Statement) -> bytes:
    version = f"version {statement.version.version} (run {statement.run.run})"
    subtitle = f"{PROGRAM_NAMES[statement.program]}, {statement.month}, {version}"
    if statement.state != "settled":
        subtitle += f". THIS MONTH IS {statement.state.upper()}: these are its last version's figures"
    book, subject = Book(statement, subtitle, statement.run.started_at), SUBJECT_NAMES[statement.program]
    if statement.billing:
        _billing_sheet(book, statement.billing)
    declared(statement.program, "sheets", "write", line_sheets)(book)
    if statement.changes is not None:
        changes = [
            (name, charge, old, new, Formula(f"=D{row}-C{row}", new - old))
            for row, (name, charge, old, new) in enumerate(
                statement.changes.select("subject", "charge", "old", "new").rows(), FIRST_ROW + 1
            )
        ]
        title = f"changes from {statement.changes_from}"
        book.sheet("Changes", title, [subject, "Charge", "Was, $", "Now, $", "Difference, $"], changes, totals=[4])
    if notes := [*(f"Warning: {warning}" for warning in statement.warnings), *notes_of(statement), *statement.caveats]:
        book.sheet("Notes", "notes", ["Note"], [(note,) for note in notes])
    return book.close()


def _billing_sheet(book: Book, billing: Billing) -> None:
    invoice, numbers = billing.invoice, ", ".join(earlier.number for earlier in billing.earlier)
    rows = [
        ("Total for the month", book.statement.total),
        (f"Less previously billed{f', by {numbers}' if numbers else ''}", 0 - billing.billed),
        *([("Interest", invoice.interest)] if invoice else []),
    ]
    title = f"net of invoice {invoice.number}, due {invoice.due}" if invoice else "net left to bill, before interest"
    book.sheet("Net", title, ["Item", "Amount, $"], rows, totals=[1])
