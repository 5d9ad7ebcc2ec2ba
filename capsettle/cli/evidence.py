"""`report`, `dispute` and `verify`."""

from pathlib import Path

import click

from assets.errors import UsageError
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.output import listing, print_rows, say


@click.command()
@options.month
@options.program
@options.party
@options.as_of
@options.workspace()
def report(workspace: Workspace, month: str | None, program: str | None, party: str | None, as_of: int | None) -> None:
    """Write each party's statements to out/, or to out/run-N/ for an earlier run."""
    count, index = options.books(workspace).write_statements(month, program, party, as_of=as_of)
    if not count and (month or program or party):
        raise UsageError("Nothing is posted for that. `capsettle lines` shows what is.")
    say(f"Wrote {count:,} statement(s), each as a page, a workbook and CSV. Open:")
    click.echo(index)


@click.command()
@click.argument("month", type=options.MONTH)
@click.argument("program", type=options.PROGRAM, metavar="PROGRAM")
@click.argument("subject")
@click.option("--party", help="Whose lines; else those of the subject's owner.")
@options.as_of
@click.option(
    "--output", type=click.Path(dir_okay=False, path_type=Path), help="Where to write it; else under out/disputes/."
)
@options.workspace()
def dispute(
    workspace: Workspace,
    month: str,
    program: str,
    subject: str,
    party: str | None,
    as_of: int | None,
    output: Path | None,
) -> None:
    """Write an evidence pack for one subject's lines, which the other side can check with `verify`."""
    click.echo(options.books(workspace).dispute(month, program, subject, party, as_of=as_of, output=output))


@click.command()
@click.argument("pack", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--files",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="With a pack: settle its subject from your own files in this folder, and compare.",
)
@options.month
@options.program
@options.output_format
@options.workspace(check=False)
def verify(
    workspace: Workspace,
    pack: Path | None,
    month: str | None,
    program: str | None,
    form: str,
    files: Path | None = None,
) -> int:
    """Recompute the posted versions from the archive, or an evidence pack from itself. Exits 1 on any damage."""
    if files and not pack:
        raise UsageError("--files is for checking a pack, so name one.")
    if pack:
        from capsettle.actions.pack_check import check_pack

        verdict = check_pack(pack, files)
    else:
        verdict = options.books(workspace).verify(month=month, program=program)
    if form != "table":
        results = {"problem": verdict.problems, "rules changed": verdict.rules_changed, "confirmed": verdict.confirmed}
        results |= {"not checked": verdict.unchecked, "taken as stated": verdict.taken}
        print_rows(form, ["result", "detail"], [(kind, text) for kind, texts in results.items() for text in texts])
    else:
        listing(verdict.heading, verdict.problems[:40] or verdict.confirmed, None, err=False)
        listing("Not checked", verdict.unchecked, None, err=False)
        listing("Taken as the pack states it", [] if verdict.problems else verdict.taken, None, err=False)
        listing("The rules have changed since these were posted", verdict.rules_changed, None, err=False)
    return 1 if verdict.problems else 0


COMMANDS = (report, dispute, verify)
