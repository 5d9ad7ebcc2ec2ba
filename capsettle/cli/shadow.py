"""`accrue`, `receive`, `statements`, `claim`, `claims`, `aging` and `lock`."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import click
import polars as pl

from assets.ledger.records import OUTCOMES
from assets.text import money
from assets.workspace import Workspace
from capsettle.books import Books
from capsettle.cli import options
from capsettle.cli.output import listing, print_frame, say

_DIFFERENCES_SHOWN = 20


def _print(form: str, table: pl.DataFrame, columns: Iterable[str], if_none: str = "") -> None:
    """JSON has every column."""
    if table.height or form != "table":
        print_frame(form, table if form == "json" else table.select(list(columns)))
    if if_none and table.is_empty():
        say(if_none)


def print_statements(form: str, table: pl.DataFrame, if_none: str = "") -> None:
    from assets.billing.participant.statements import COLUMNS

    _print(form, table, COLUMNS, if_none)


def _print_claims(form: str, table: pl.DataFrame) -> None:
    from assets.billing.participant.claims import COLUMNS

    _print(form, table, COLUMNS, "No claim has been opened.")


def print_positions(books: Books, month: str | None, program: str | None) -> None:
    """Lead a table of all parties with our own."""
    if books.ours() and (positions := books.positions(month, program)).height:
        print_frame("table", positions)
        click.echo()


def print_unclaimed(differences: pl.DataFrame, err: bool) -> None:
    def time_left(days: int | None, deadline: object) -> str:
        if days is None:
            return ""
        return f"; the last day to dispute it was {deadline}" if days < 0 else f"; {days} day(s) left, to {deadline}"

    unclaimed = differences.filter(pl.col("claim").is_null())
    ordered = unclaimed.sort(pl.col("days_left") < 0, "days_left", -pl.col("shortfall").abs(), nulls_last=True)
    texts = [
        f"{d['program']} {d['month']}, {d['subject']} {d['charge']}: {d['statement']} is {money(abs(d['shortfall']))} "
        f"{'below' if d['shortfall'] > 0 else 'above'} ours{time_left(d['days_left'], d['deadline'])}"
        for d in ordered.head(_DIFFERENCES_SHOWN).to_dicts()
    ]
    more = [f"and {unclaimed.height - len(texts):,} more: see `capsettle reconcile`"] * (unclaimed.height > len(texts))
    listing("Differences with no claim", texts + more, None, err)


@click.command()
@click.argument("month", type=options.MONTH)
@options.program
@click.option("--date", "day", type=options.DAY, metavar="DAY", help="Else the month's last day.")
@options.by
@options.output_format
@options.workspace()
def accrue(
    workspace: Workspace, month: str, program: str | None, day: datetime | None, by: str | None, form: str
) -> None:
    """Book what our parties have earned or owe for a month that has no statement yet."""
    made = options.books(workspace).accrue(month, program, date=day, by=by)
    _print(form, made, made.columns)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--mapping", metavar="NAME", help="A saved mapping, or a file of one.")
@click.option("--month", type=options.MONTH, help="The statement's month, if it does not say.")
@click.option("--program", type=options.PROGRAM, help="The statement's program, if it does not say.")
@click.option("--date", "day", type=options.DAY, metavar="DAY", help="Else the date in the file, or today.")
@click.option("--due", type=options.DAY, metavar="DAY", help="Else 30 days later, or as capsettle.toml says.")
@click.option("--label", metavar="TEXT", help="Their name for this version, such as T+70B.")
@options.by
@click.option("--dry-run", is_flag=True, help="Show what would be booked, and keep nothing.")
@options.output_format
@options.workspace()
def receive(
    workspace: Workspace,
    file: Path,
    mapping: str | None,
    month: str | None,
    program: str | None,
    day: datetime | None,
    due: datetime | None,
    label: str | None,
    by: str | None,
    dry_run: bool,
    form: str,
) -> None:
    """Keep and book a counterparty's statement. A later one for a month takes the place of the earlier."""
    books = options.books(workspace)
    made = books.receive(
        file, mapping=mapping, month=month, program=program, date=day, due=due, label=label, by=by, dry_run=dry_run
    )
    print_statements(form, made)
    if dry_run:
        say("This was a dry run: nothing was kept.")
    elif made.height:
        found = pl.concat(books.differences(*place) for place in made.select("month", "program").unique().rows())
        print_unclaimed(found.filter(pl.col("statement").is_in(made["number"].to_list())), err=True)


@click.command()
@options.month
@options.program
@options.output_format
@options.workspace()
def statements(workspace: Workspace, month: str | None, program: str | None, form: str) -> None:
    """The statements received. A positive net is paid to us."""
    print_statements(form, options.books(workspace).statements(month, program), "No such statement has been received.")


@click.group()
def claim() -> None:
    """Dispute a difference on a statement: open a claim, add a note to it, or close it."""


@claim.command("open")
@click.argument("month", type=options.MONTH)
@click.argument("program", type=options.PROGRAM)
@click.argument("subject")
@click.option("--charge", help="Only this charge.")
@click.option("--party", help="Whose claim it is, if several of ours have the subject.")
@click.option("--reason", required=True, help="The grounds. The letter says them.")
@click.option("--date", "day", type=options.DAY, metavar="DAY", help="The letter's date; else today.")
@options.by
@options.output_format
@options.workspace()
def open_claim(
    workspace: Workspace,
    month: str,
    program: str,
    subject: str,
    charge: str | None,
    party: str | None,
    reason: str,
    day: datetime | None,
    by: str | None,
    form: str,
) -> None:
    """Claim the difference on a subject's lines, and write the letter and the evidence pack. Nothing is sent."""
    made = options.books(workspace).claim_open(
        month, program, subject, reason, charge=charge, party=party, date=day, by=by
    )
    _print_claims(form, made)
    listing("The files to send", [str(workspace.out / "claims" / name) for name in made["files"][0]], None)


@claim.command()
@click.argument("number", metavar="ID")
@click.argument("text")
@options.by
@options.workspace()
def note(workspace: Workspace, number: str, text: str, by: str | None) -> None:
    """Add a note to a claim, such as their ticket's number."""
    say(f"Added the note to {options.books(workspace).claim_note(number, text, by=by)['id'][0]}.")


@claim.command()
@click.argument("number", metavar="ID")
@click.option("--outcome", type=click.Choice(OUTCOMES), required=True)
@click.option("--note", "text", help="What they said.")
@options.by
@options.output_format
@options.workspace()
def close(workspace: Workspace, number: str, outcome: str, text: str | None, by: str | None, form: str) -> None:
    """Record how a claim ended. Only their next statement changes the accounts."""
    _print_claims(form, options.books(workspace).claim_close(number, outcome, note=text, by=by))


@click.command()
@options.month
@options.program
@options.output_format
@options.workspace()
def claims(workspace: Workspace, month: str | None, program: str | None, form: str) -> None:
    """The claims, with what later statements have recovered."""
    table = options.books(workspace).claims(month, program)
    _print_claims(form, table)
    if form == "table":
        listing(
            "Notes", [f"{n}, {text}" for n, texts in table.select("id", "notes").rows() for text in texts], None, False
        )


@click.command()
@click.option("--date", "day", type=options.DAY, metavar="DAY", help="Else today.")
@options.output_format
@options.workspace()
def aging(workspace: Workspace, day: datetime | None, form: str) -> None:
    """The invoices and statements that are not fully paid on a day, and how long each is overdue."""
    table = options.books(workspace).aging(day)
    _print(form, table, table.columns[:-1], "Nothing is open on that day.")
    if form == "table" and table.height:
        owed = table["owed_to_us"]
        click.echo(
            f"\nOwed to us: {money(owed.filter(owed > 0).sum())}. We owe: {money(-owed.filter(owed < 0).sum())}."
        )


@click.command()
@click.argument("day", metavar="[DATE]", type=options.DAY, required=False)
@click.option("--reason", help="Why. Moving the lock back needs it.")
@options.by
@options.output_format
@options.workspace()
def lock(workspace: Workspace, day: datetime | None, reason: str | None, by: str | None, form: str) -> None:
    """Close the accounts through a day, so that their journal never changes. With no day, list the locks."""
    books = options.books(workspace)
    if day:
        books.lock(day, reason, by=by)
    else:
        _print(form, locks := books.locks(), locks.columns, "The accounts have never been locked.")


COMMANDS = (accrue, receive, statements, claim, claims, aging, lock)
