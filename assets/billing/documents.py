"""What is sent with an invoice: its PDF and CSV, and the statement as it stood."""

import json
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from assets.billing import typesetting
from assets.billing.drafting import periods_of
from assets.billing.recipients import Recipient
from assets.billing.settings import Settings
from assets.ledger.balances import Move, lines_moved, moves, side_by_side
from assets.ledger.invoice_checks import CSV_HEAD
from assets.ledger.ledger import Ledger
from assets.ledger.records import INITIAL, TRUE_UP, VOID, Invoice
from assets.programs.common.figures import Figure
from assets.reports.interest import CAVEAT, Quarter
from assets.reports.statements.page import statement_page
from assets.reports.statements.statement import MonthOfProgram, Statement
from assets.reports.statements.workbook import workbook
from assets.text import csv_text, money, month_title, some, words
from validations.programs import PROFILES

_TITLES = {INITIAL: "Invoice", TRUE_UP: "True-up invoice", VOID: "Reversal of invoice"}
_CSV_COLUMNS = [*CSV_HEAD, "subject", "charge", *Figure._fields, "amount", "previously_billed", "difference"]


class _Line(NamedTuple):
    subject: str
    charge: str
    figure: Figure
    new: Decimal
    old: Decimal


class Printer:
    """For invoices that are in this ledger."""

    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger, self._settings, self._moves = ledger, settings, moves(ledger)
        self._months: dict[tuple[str, str, int], MonthOfProgram] = {}
        self.warnings: list[str] = []

    def _statement(self, invoice: Invoice) -> Statement:
        if (key := (invoice.program, invoice.month, invoice.version)) not in self._months:
            version = next(version for version in self._ledger.versions if version[:3] == key)
            self._months = {key: MonthOfProgram(self._ledger, version)}
        return self._months[key].statement(invoice.party)

    def files(self, invoice: Invoice) -> dict[str, bytes]:
        """By name. A reversal needs no statement."""
        statement = self._statement(invoice)
        lines = self._lines(self._moves[invoice.sequence - 1], statement)
        pdf, is_whole = typesetting.pdf(self._page(invoice, lines, statement), invoice.issued_at)
        if not is_whole:
            self.warnings.append(f"No font on this machine has every character of {invoice.number}. Look at it first.")
        files = {".pdf": pdf, ".csv": _csv(invoice, lines)}
        if invoice.kind != VOID:
            files |= {"-statement.html": statement_page(statement).encode(), "-statement.xlsx": workbook(statement)}
        return {invoice.number + ending: data for ending, data in files.items()}

    def _lines(self, move: Move, statement: Statement) -> list[_Line]:
        """A reversal shows no quantities, since it bills none."""
        both = lines_moved(self._ledger, [move])
        old, new = (both.filter(pl.col("version") == (version or 0)) for version in (move.before, move.after))
        figures = {} if move.invoice.kind == VOID else statement.figures
        order = {charge: position for position, charge in enumerate(statement.clauses)}
        lines = [
            _Line(subject, charge, figures.get((subject, charge), Figure()), now, was)
            for subject, charge, now, was in side_by_side(old, new).select("subject", "charge", "new", "old").rows()
        ]
        return sorted(lines, key=lambda line: (line.subject, order.get(line.charge, len(order))))

    def _page(self, invoice: Invoice, lines: list[_Line], statement: Statement) -> dict[str, Any]:
        """All that the PDF says, as text."""
        settings, profile = self._settings, PROFILES[invoice.program]
        recipient = Recipient(*json.loads(invoice.recipient))
        is_first = invoice.kind == INITIAL
        changed = [line for line in lines if line.new != line.old]
        kept = [line.new for line in lines if line.new == line.old]
        rows = [
            {
                "subject": line.subject,
                "charge": words(line.charge),
                "note": " · ".join(filter(None, [line.figure.basis, statement.clauses.get(line.charge)])),
                "quantity": line.figure.quantity_text,
                "rate": line.figure.rate_text,
                "amounts": _amounts(line.new, line.old)[: 1 if is_first else 3],
            }
            for line in changed
        ]
        if kept:
            same = f"{len(kept):,} line{'s' * (len(kept) > 1)} as before"
            amounts = _amounts(Decimal(sum(kept)), Decimal(sum(kept)))
            rows.append({"subject": "", "charge": same, "note": "", "quantity": "", "rate": "", "amounts": amounts})
        facts = {
            "Number": invoice.number,
            "Date": str(invoice.date),
            "Due": str(invoice.due),
            "Reference": recipient.reference,
        }
        payment = {"Remit to": settings.remit_to if _to_recipient(invoice) < 0 else [], "Terms": settings.terms}
        return {
            "title": _TITLES[invoice.kind],
            "number": invoice.number,
            "issuer": {"name": self._issuer(invoice), "lines": [*settings.address, *settings.contact]},
            "recipient": {"name": recipient.name, "lines": recipient.address, "for_party": recipient.for_party},
            "facts": [[name, value] for name, value in facts.items() if value],
            "service": [
                profile.title,
                month_title(invoice.month),
                f"Statement version {invoice.version}, from run {statement.run.run}",
            ],
            "headline": self._headline(invoice, recipient.name),
            "amount": f"${money(abs(invoice.net))}",
            "preface": self._preface(invoice, statement),
            "subject": profile.subject,
            "columns": ["Amount, $"] if is_first else ["Now, $", "Billed, $", "Difference, $"],
            "has_figures": any(row["quantity"] for row in rows),
            "rows": rows,
            "sums": _sums(invoice),
            "signs": f"In US dollars. A positive amount is paid to {invoice.party}, and a negative one is paid by it.",
            "interest": [row for q in periods_of(invoice) if invoice.kind != VOID for row in _interest_rows(q)],
            "interest_note": "Under 18 CFR 35.19a, on the difference, up to the due date, and rounded once. " + CAVEAT,
            "payment": [[title, texts] for title, texts in payment.items() if texts],
        }

    def _issuer(self, invoice: Invoice) -> str:
        return self._settings.name or (invoice.party if invoice.is_ours else "")

    def _headline(self, invoice: Invoice, recipient: str) -> str:
        if not invoice.net:
            return "Nothing is to be paid"
        name = self._issuer(invoice)
        payer, payee = (
            (name or "The issuer", recipient) if _to_recipient(invoice) > 0 else (recipient, name or "the issuer")
        )
        reversed_one = self._ledger.invoices[invoice.reverses - 1].number if invoice.reverses else None
        return f"{payer} pays {payee} by {invoice.due}" + (f", if {reversed_one} has been paid" if reversed_one else "")

    def _preface(self, invoice: Invoice, statement: Statement) -> str:
        if invoice.reverses:
            other = self._ledger.invoices[invoice.reverses - 1]
            return f"This reverses {other.number} of {other.date}, which is no longer due. Reason: {invoice.reason}"
        if invoice.kind == INITIAL:
            return ""
        earlier = [f"{i.number} of {i.date}" for i in statement.billing.earlier] if statement.billing else []
        if not earlier:
            return f"The month has been resettled. {invoice.party} had no lines when it was first billed."
        return f"The month has been resettled. This bills only the difference from {some(earlier, 6)}."


def _to_recipient(invoice: Invoice) -> Decimal:
    return -invoice.net if invoice.is_ours else invoice.net


def _interest_rows(quarter: Quarter) -> list[list[str]]:
    by_month = [
        [month, str(days), f"{quarter.monthly_rate(month)} a month", f"{quarter.rate:.2f}% a year: {quarter.basis}"]
        for month, days in quarter.months
    ]
    daily = f"{quarter.rate:.2f}% ÷ {quarter.days_in_year:.0f} a day"
    return by_month or [[f"Quarter from {quarter.start}", str(quarter.days), daily, quarter.basis]]


def _amounts(new: Decimal, old: Decimal) -> list[str]:
    return [money(new), money(old), money(new - old)]


def _sums(invoice: Invoice) -> list[list[str]]:
    net = ["Net", money(invoice.net)]
    if invoice.kind == INITIAL:
        return [["Total", net[1]]]
    return [
        ["Total for the month", money(invoice.total)],
        ["Previously billed", money(invoice.previously_billed)],
        ["Difference", money(invoice.total - invoice.previously_billed)],
        ["Interest reversed" if invoice.kind == VOID else "Interest", money(invoice.interest)],
        net,
    ]


def _csv(invoice: Invoice, lines: list[_Line]) -> bytes:
    """`difference` adds up to the invoice's net."""
    head = [getattr(invoice, name) for name in CSV_HEAD]
    rows = [
        [*head, line.subject, line.charge, *map(_plain, line.figure), line.new, line.old, line.new - line.old]
        for line in lines
    ]
    if invoice.interest:
        rows.append([*head, "", "interest", *Figure(), None, None, invoice.interest])
    return csv_text(_CSV_COLUMNS, rows).encode("utf-8-sig")


def _plain(value: object) -> object:
    """Without a float's last digits, which are noise."""
    return Decimal(f"{value:.12g}") if isinstance(value, float) else value
