"""`issue`, `void`, `invoices` and `journal`."""

from datetime import datetime
from typing import TYPE_CHECKING

import click
import polars as pl

from assets.billing import listing as invoice_listing
from assets.errors import UsageError
from assets.ledger.balances import standing_invoices
from assets.ledger.invoice_files import out_folder
from assets.ledger.ledger import Ledger
from assets.ledger.records import Invoice
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import listing, print_frame, say
from capsettle.cli.reading import why_nothing
from capsettle.cli.shadow import print_statements

if TYPE_CHECKING:
    from assets.billing.issuing import Issued


def _print_invoices(ledger: Ledger, invoices: list[Invoice], form: str) -> None:
    table = invoice_listing.invoice_table(ledger, invoices)
    if invoices or form != "table":
        print_frame(form, table if form == "json" else table.select(list(invoice_listing.COLUMNS)))


def _print_issued(workspace: Workspace, issued: "Issued", form: str, is_dry: bool = False) -> None:
    _print_invoices(Ledger.read(workspace), issued.invoices, form)
    listing("Warnings", issued.warnings, None)
    if issued.invoices and is_dry:
        say(f"\nThis was a dry run: nothing was issued. To bill just these, add: --expect {issued.token}")
    elif issued.invoices:
        numbers = " to ".join(dict.fromkeys(issued.invoices[end].number for end in (0, -1)))
        say(f"\nIssued {numbers}. The files to send are in {out_folder(workspace)}")


@click.command()
@click.argument("month", type=options.MONTH)
@options.program
@options.party
@click.option("--date", "day", type=options.DAY, metavar="DAY", help="The invoices' date; else today.")
@click.option("--due", type=options.DAY, metavar="DAY", help="Else 30 days later, or as capsettle.toml says.")
@click.option("--no-interest", is_flag=True, help="Add no interest to a true-up.")
@options.by
@click.option("--dry-run", is_flag=True, help="Show the invoices, and issue nothing.")
@click.option("--expect", metavar="TOKEN", help="Issue only if the invoices are those of the dry run with this token.")
@click.option("--billed-elsewhere", is_flag=True, help="Record the month as billed before these books began.")
@options.output_format
@options.workspace()
def issue(
    workspace: Workspace,
    month: str,
    program: str | None,
    party: str | None,
    day: datetime | None,
    due: datetime | None,
    no_interest: bool,
    by: str | None,
    dry_run: bool,
    expect: str | None,
    billed_elsewhere: bool,
    form: str,
) -> None:
    """Make an invoice for each party with something to bill: all of them, or none. A second time, make true-ups."""
    if billed_elsewhere:
        if expect is not None:
            raise UsageError("--billed-elsewhere makes no invoice, so it takes no --expect.")
        made = options.books(workspace).billed_elsewhere(
            month, program, party, date=day, due=due, by=by, dry_run=dry_run
        )
        print_frame(form, made.select(list(invoice_listing.COLUMNS)))
        say("Nothing was recorded." if dry_run or made.is_empty() else f"Recorded {month} as billed elsewhere.")
        return
    issued = options.books(workspace).bill(
        month, program, party, date=day, due=due, interest=not no_interest, by=by, dry_run=dry_run, expect=expect
    )
    _print_issued(workspace, issued, form, dry_run)
    if not issued.invoices:
        ledger = Ledger.read(workspace)
        why = (
            "Every line has been issued."
            if standing_invoices(ledger, month, program)
            else "It has no lines to invoice."
        )
        is_posted = ledger.current(program, month)
        say(f"There is nothing to bill. {why if is_posted else why_nothing(ledger, month, program)}")


@click.command()
@click.argument("number")
@click.option("--reason", required=True, help="Why. The reversal says it.")
@click.option("--date", "day", type=options.DAY, metavar="DAY", help="The reversal's date; else today.")
@options.by
@click.option("--dry-run", is_flag=True, help="Show the reversal, and issue nothing.")
@click.option("--expect", metavar="TOKEN", help="Issue only if the reversal is that of the dry run with this token.")
@options.output_format
@options.workspace()
def void(
    workspace: Workspace,
    number: str,
    reason: str,
    day: datetime | None,
    by: str | None,
    dry_run: bool,
    expect: str | None,
    form: str,
) -> None:
    """Issue the reversal of a party's latest invoice for a month, which can then be issued again; or of a statement."""
    if (books := options.books(workspace)).is_statement(number):
        print_statements(form, books.void(number, reason, date=day, by=by, dry_run=dry_run, expect=expect))
        say("This was a dry run: nothing was reversed." if dry_run else f"Reversed {number.upper()}.")
        return
    issued = books.reverse(number, reason, date=day, by=by, dry_run=dry_run, expect=expect)
    _print_issued(workspace, issued, form, dry_run)


@click.command()
@options.month
@options.program
@options.party
@options.output_format
@options.workspace()
def invoices(workspace: Workspace, month: str | None, program: str | None, party: str | None, form: str) -> None:
    """The invoices, true-ups and reversals. A positive net is paid to the party."""
    ledger = Ledger.read(workspace)
    found = invoice_listing.selected(ledger, month, program, party)
    _print_invoices(ledger, found, form)
    if not found:
        say("There is no such invoice." if ledger.invoices else "Nothing has been issued: see `capsettle issue`.")


@click.command()
@click.option("--from", "first", type=options.DAY, metavar="DAY", help="The first date.")
@click.option("--to", "last", type=options.DAY, metavar="DAY", help="The last date.")
@options.output_format
@options.workspace()
def journal(workspace: Workspace, first: datetime | None, last: datetime | None, form: str) -> None:
    """Double entries for the invoices, accruals, statements and payments, for the accountant."""
    entries = options.books(workspace).journal(first, last)
    if entries.is_empty():
        say("No entry is dated in that span." if first or last else "Nothing has been issued, accrued or received.")
    if form != "table":
        print_frame(form, entries)
    elif entries.height:
        sides = pl.col("debit", "credit")
        totals = entries.select(sides.sum().cast(entries["debit"].dtype), account=pl.lit("Total"))
        print_frame(form, pl.concat([entries.with_columns(pl.when(sides != 0).then(sides)), totals], how="diagonal"))


COMMANDS = (issue, void, invoices, journal)
