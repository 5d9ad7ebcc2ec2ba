"""`diff` and `reconcile`."""

import shlex
import sys
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal, InvalidOperation
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from assets.errors import UsageError
from assets.ledger.ledger import LINE_KEY, Ledger
from assets.text import money, some
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import listing, print_frame, print_json, print_rows, say, table

if TYPE_CHECKING:
    from assets.reports.counterparty.comparison import Comparison
    from assets.reports.counterparty.mapping import Mapping, Suggestion
    from assets.reports.differences import Change, Side
    from assets.reports.interest import Quarter
    from capsettle.books import Books

_CAUSES_LISTED = 40


def _side(side: "Side | None", ledger: Ledger) -> dict[str, Any] | None:
    if side is None or side.source is None:
        return side and {"value": side.value}
    file = ledger.file(side.source.file_id)
    return {
        "value": side.value,
        "file": file.name,
        "sha256": file.sha256,
        "part": side.source.part,
        "rows": list(side.source.rows),
    }


def print_changes(changes: list["Change"], ledger: Ledger, form: str, quarters: list["Quarter"] | None = None) -> None:
    from assets.reports.differences import cause_in_words
    from assets.reports.interest import interest_on

    columns = [*LINE_KEY, "old", "new", "difference", *["interest"] * (quarters is not None)]
    rows: list[list[Any]] = [
        [
            c.month,
            c.program,
            c.party,
            c.subject,
            c.charge,
            c.old,
            c.new,
            c.difference,
            *([] if quarters is None else [interest_on(c.difference, quarters)]),
        ]
        for c in changes
    ]
    if form == "json":
        causes = [
            [cause._asdict() | {"old": _side(cause.old, ledger), "new": _side(cause.new, ledger)} for cause in c.causes]
            for c in changes
        ]
        print_json(
            [
                dict(zip(columns, row, strict=True)) | {"causes": why, "note": c.note}
                for row, why, c in zip(rows, causes, changes, strict=True)
            ]
        )
        return
    words = {cause: cause_in_words(cause, ledger) for change in changes for cause in change.causes}
    if form == "csv":
        print_rows(
            form,
            [*columns, "causes"],
            [[*row, [words[cause] for cause in c.causes] or c.note] for row, c in zip(rows, changes, strict=True)],
        )
    elif not changes:
        say("No line changes.")
    else:
        numbers = {cause: number for number, cause in enumerate(words, 1)}
        cited = [
            ", ".join(str(numbers[cause]) for cause in c.causes[:5]) + ", …" * (len(c.causes) > 5) or c.note
            for c in changes
        ]
        # A payment and its allocation cancel in the total, so each side has its own too.
        paid = [row for row in rows if (row[6] or row[5]) > 0]
        sides = (
            {"paid": paid, "charged": [row for row in rows if (row[6] or row[5]) < 0]}
            if 0 < len(paid) < len(rows)
            else {}
        )
        totals = [
            [name, *[None] * 6, *(sum(row[column] for row in summed) for column in range(7, len(columns))), None]
            for name, summed in (sides | {"total": rows}).items()
        ]
        table([*columns, "causes"], [*([*row, why] for row, why in zip(rows, cited, strict=True)), *totals])
        more = [f"and {len(words) - _CAUSES_LISTED:,} more: --format json has them all"] * (len(words) > _CAUSES_LISTED)
        listing(
            "Causes, old → new",
            [f"{numbers[cause]}. {text}" for cause, text in list(words.items())[:_CAUSES_LISTED]] + more,
            None,
            err=False,
        )


@click.command()
@click.argument("run_a", type=int)
@click.argument("run_b", type=int)
@options.month
@options.program
@options.party
@click.option("--interest-from", type=options.DAY, metavar="DAY", help="Add 18 CFR 35.19a interest from this day...")
@click.option("--interest-to", type=options.DAY, metavar="DAY", help="...up to this one, which earns none.")
@options.output_format
@options.workspace()
def diff(
    workspace: Workspace,
    run_a: int,
    run_b: int,
    month: str | None,
    program: str | None,
    party: str | None,
    interest_from: datetime | None,
    interest_to: datetime | None,
    form: str,
) -> int:
    """The lines that changed between two runs, and the input rows behind them. Exits 1 if there are any."""
    from assets.reports import interest

    if bool(interest_from) != bool(interest_to) or (interest_from and interest_to and interest_to < interest_from):
        raise UsageError("Give both --interest-from and --interest-to, in that order of time.")
    books = options.books(workspace)
    found = books.changes(run_a, run_b, month, program, party)
    quarters = books.interest_periods(interest_from, interest_to) if interest_from and interest_to else None
    print_changes(found, books.ledger(), form, quarters)
    if quarters:
        rates = [f"quarter from {q.start}: {q.days} days at {q.rate:.2f}% ({q.basis})" for q in quarters]
        listing("Interest under 18 CFR 35.19a", [*rates, interest.CAVEAT], None)
    return 1 if found else 0


def _amount(_: click.Context, __: click.Parameter, text: str) -> Decimal:
    try:
        if 0 <= (amount := Decimal(text)) < 10**15:
            return amount
    except InvalidOperation:
        pass
    raise click.BadParameter(f"{text!r} is not an amount of 0 or more, like 0.05.")


@click.command()
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--tolerance",
    default="0.00",
    show_default=True,
    callback=_amount,
    metavar="DOLLARS",
    help="Ignore differences up to this.",
)
@click.option(
    "--layout",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Else the layout.toml beside the file.",
)
@click.option("--mapping", metavar="NAME", help="A saved mapping, or its file; else the mapping.toml beside the file.")
@click.option("--propose", is_flag=True, help="Print a mapping, from the names. What only amounts suggest waits.")
@click.option("--save", metavar="NAME", help="Propose a mapping, and save it in the workspace under this name.")
@click.option("--overwrite", is_flag=True, help="With --save, replace a mapping of that name without asking.")
@click.option("--confirm", type=int, multiple=True, metavar="NUMBER", help="Confirm a suggestion of the saved mapping.")
@click.option("--month", type=options.MONTH, help="For a statement with no such column.")
@click.option("--program", type=options.PROGRAM, help="For a statement with no such column.")
@click.option("--party", help="Compare only this party's lines, as is done anyway for a file with one party.")
@click.option("--all-parties", is_flag=True, help="Compare every party's lines, even for a file with one.")
@options.as_of
@options.output_format
@options.workspace()
def reconcile(
    workspace: Workspace,
    file: Path | None,
    tolerance: Decimal,
    layout: Path | None,
    party: str | None,
    all_parties: bool,
    as_of: int | None,
    form: str,
    mapping: str | None = None,
    propose: bool = False,
    save: str | None = None,
    overwrite: bool = False,
    confirm: tuple[int, ...] = (),
    month: str | None = None,
    program: str | None = None,
) -> int:
    """Compare a counterparty's statement with ours, or with no FILE the latest received. Exits 1 if they differ."""
    if layout and mapping:
        raise UsageError("Give --mapping or --layout, not both. A mapping may have a layout's sections in it.")
    if confirm and (not mapping or propose or save):
        raise UsageError("--confirm goes with --mapping NAME, once that mapping is saved and you have read it.")
    books, given = options.books(workspace), mapping or layout
    chosen: dict[str, Any] = {"as_of": as_of, "month": month, "program": program}
    compare = partial(books.comparison, file, party=party, all_parties=all_parties, **chosen)
    if file is None and (propose or save or given):
        raise UsageError("Give the statement's file. Without one, the statements that were received are compared.")
    if file and (propose or save):
        proposed = books.proposal(file, mapping=given, **chosen)
        if save:
            _save(books, save, proposed, overwrite)
        _print_proposal(proposed, compare, tolerance, save)
        return 0
    if confirm and mapping:
        books.confirm_mapping(mapping, *confirm)
    comparison = compare(mapping=given)
    status = _print_differences(comparison, tolerance, form)
    _print_suggestions(comparison.suggestions, mapping)
    if file and not given and {"extra", "missing"} <= set(comparison.differences(tolerance)["finding"]):
        say("If they have other names for things, --propose works out a mapping.")
    return status


def _save(books: "Books", name: str, mapping: "Mapping", overwrite: bool) -> None:
    from assets.reports.counterparty.mapping import NameTaken

    try:
        books.save_mapping(name, mapping, overwrite=overwrite)
    except NameTaken as taken:
        question = f"A different mapping is already saved as {name}. Overwrite it?"
        if not (sys.stdin.isatty() and click.confirm(question, err=True)):
            raise UsageError(f"{taken} To overwrite it, add --overwrite.") from None
        books.save_mapping(name, mapping, overwrite=taken.state)


def _print_proposal(
    proposed: "Mapping", compare: Callable[..., "Comparison"], tolerance: Decimal, name: str | None
) -> None:
    from assets.reports.counterparty.received import MonthNeeded

    click.echo(proposed.with_values(month=None).toml(), nl=False)
    for (_, theirs), doubt in proposed.doubts.items():
        say(f"For {theirs!r}, {doubt}.")
    try:
        found = compare(mapping=proposed).differences(tolerance)
        say(f"\nUnder this proposal, {found.height:,} line(s) would disagree.")
    except MonthNeeded as needed:
        say(f"\n{needed}")
    _print_suggestions(dict(enumerate(proposed.suggestions, 1)), name)
    say(f"Check it, then add --mapping {shlex.quote(name)}" if name else "To keep it, add --save NAME.")


def _print_suggestions(suggestions: dict[int, "Suggestion"], name: str | None) -> None:
    if suggestions:
        listing("Suggestions, not applied", [f"{number}. {one}" for number, one in suggestions.items()], None)
        how = "set confirmed = true under it in the mapping"
        if name and not Path(name).is_file():
            how = f"add --mapping {shlex.quote(name)} --confirm NUMBER"
        say(f"If you know one to be right, {how}.")


def _print_differences(comparison: "Comparison", tolerance: Decimal, form: str) -> int:
    found = comparison.differences(tolerance)
    if found.height or form != "table":
        print_frame(form, found)
    if found.is_empty():
        months = some(sorted(comparison.lines["month"].unique()))
        say(f"The lines of {comparison.party or 'all parties'} agree{f' within {tolerance}' * bool(tolerance)}.")
        say(f"{comparison.lines.height:,} line(s) of {months} were compared.")
        return 0
    if (lines := found.filter(found["finding"] != "total")).height:
        say(
            f"{lines.height:,} line(s) disagree. Theirs less ours is {money(lines['difference'].sum())}. "
            f"A missing line is ours alone, and an extra one theirs alone."
        )
    if lines.height < found.height:
        say(f"{found.height - lines.height:,} of the statement's totals are not the sum of their own lines.")
    return 1


COMMANDS = (diff, reconcile)
