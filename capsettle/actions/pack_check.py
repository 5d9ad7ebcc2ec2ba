"""Checks an evidence pack. Given the reader's own files, it settles the pack's subject from them and compares.

A pack that is right in itself may still leave out a row, cite one that was corrected, or name another party.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

import capsettle
from assets.errors import UsageError, UserError
from assets.ledger.archive import read_again
from assets.ledger.ledger import Ledger
from assets.ledger.pending import month_states, refusals_for
from assets.ledger.records import SETTLED, Version
from assets.reports.evidence.claim import Claim
from assets.reports.evidence.comparison import Differences, differences, first_of
from assets.reports.evidence.conformance import Conformance
from assets.reports.evidence.own_copies import plain
from assets.reports.evidence.pack import line_trees
from assets.reports.evidence.releases import current
from assets.reports.evidence.verify_pack import Examined, Verdict, examine
from assets.reports.lookup import latest_working
from assets.text import some
from assets.version import VERSION
from assets.workspace import Workspace
from capsettle.actions.own_files import OwnFiles

_UNSETTLED = "Its party, and whether it leaves out a row or cites one that was replaced"


def check_pack(pack: Path, files: Path | None = None) -> Verdict:
    """`files` is a workspace, an inbox or a folder of loose copies."""
    if files and not files.is_dir():
        raise UsageError(f"{files} is not a folder. Name the folder that has your own copies of the files.")
    verdict, examined = examine(pack, files)
    if files and examined:
        with TemporaryDirectory(prefix="capsettle-", ignore_cleanup_errors=True) as folder:
            scratch = Workspace.at(folder)
            own = OwnFiles(files, scratch, pack, examined.copies.entries)
            verdict.unchecked += first_of(own.doubts, "files are in doubt")
            try:
                ledger = _settled(scratch, examined.manifest["month"], examined.manifest["program"])
            except UserError as error:
                verdict.unchecked.append(f"{_UNSETTLED}, since {own.in_own_paths(str(error))}")
            else:
                _compare(ledger, examined, own, verdict)
    return verdict


def _settled(scratch: Workspace, month: str, program: str) -> Ledger:
    """Run the scratch workspace, and return its ledger. Raise `UserError` if the month is held."""
    from assets.programs.registry import PROGRAMS

    capsettle.open(scratch.root, lambda _: None).run(None if PROGRAMS[program].cumulative else month, month, program)
    ledger = Ledger.read(scratch)
    if (state := month_states(ledger).get((month, program))) and state.state != SETTLED:
        raise UserError(f"with your files {program} {month} is {state.state}: {'; '.join(state.reasons)}.")
    if not state and (refusals := refusals_for(ledger, program)):
        raise UserError(f"{refusals[0].name} is refused: {'; '.join(refusals[0].problems)}.")
    return ledger


def _compare(ledger: Ledger, examined: Examined, own: OwnFiles, verdict: Verdict) -> None:
    month, program, subject, party = (examined.manifest[name] for name in ("month", "program", "subject", "party"))
    version = ledger.current().get((month, program))
    lines = ledger.sheet(version).lines() if version else pl.DataFrame()
    ours = [line for line in lines.iter_rows(named=True) if plain(line["subject"]) == plain(subject)]
    # With a cited file missing, a difference shows only that.
    said = verdict.unchecked if examined.copies.missing else verdict.problems
    if not (version and ours):
        said.append(f"Your files give no line for {subject} in {program} {month}.")
        return
    subject = ours[0]["subject"]
    # The subject's owner and those who share its cost have different charges.
    parties = [line["party"] for line in ours if line["charge"] in examined.claim.amounts]
    if not (our_party := next((name for name in parties if plain(name) == plain(party)), None)):
        said.append(f"The pack's party is {party}, but {_whose(ledger, version, subject, parties, own)}.")
        return
    version = latest_working(ledger, version)
    worked_by = ledger.runs[version.run - 1].product_version
    if worked_by != examined.rules.version:
        # An upgrade that changes no amount posts no version, but keeps the working by today's rules.
        latest = ledger.fingerprints_of(program)[month].sheet
        version, worked_by = version._replace(sheet=latest or version.sheet), VERSION
    is_same_rules = worked_by == examined.rules.version
    # A pack in the first format has no lines of 0.00, and so none of their rows.
    trees, _ = line_trees(ledger, version, subject, our_party, examined.claim.amounts)
    walked = Conformance(examined.rules if is_same_rules else current(), program)
    for line in trees:
        walked.line(line)
    found = differences(examined.claim, Claim(trees, walked, examined.rules), own.path_of)
    _judge(found, examined, is_same_rules, verdict)


def _whose(ledger: Ledger, version: Version, subject: str, parties: list[str], own: OwnFiles) -> str:
    """Say which parties the reader's files give the lines to, and if it is one party, which file names it."""
    if len(set(parties)) == 1:
        _, cited = line_trees(ledger, version, subject, parties[0])
        for file in sorted(cited, key=lambda file: file.row_count):
            for rows in read_again(ledger.workspace, file).tables.values():
                if any(parties[0] in column for column in rows.select(pl.selectors.string())):
                    return f"{own.path_of(file.name)} has {parties[0]}"
    return f"your files give these charges for {subject} to {some(parties) or 'no party'}"


def _judge(found: Differences, examined: Examined, is_same_rules: bool, verdict: Verdict) -> None:
    """Make each difference a problem, unless what the reader lacks, or a change of rules, could be its cause."""
    rows, posted_by = [*found.omitted, *found.changed, *found.unused], examined.manifest["posted_by_version"]
    if not (found.unused or found.changed):
        # The reader has every row that the pack cites, though in files of other names.
        verdict.problems = [problem for problem in verdict.problems if problem not in examined.copies.missing]
    elif examined.copies.missing:
        verdict.problems += found.changed
        verdict.unchecked += ["Without those files, yours settle otherwise.", *found.omitted, *found.amounts]
        return
    if not (rows or found.amounts or found.others):
        verdict.confirmed.insert(0, "Settled again from your own files, it has the same party, amounts and rows.")
        verdict.taken = [text for text in verdict.taken if text not in examined.taken]
    elif not is_same_rules and not (found.amounts and found.has_other_rows):
        verdict.unchecked += [
            f"Your files were settled under today's rules, and the pack under those of {posted_by}, which may be why "
            f"they differ. The party{' agrees' if found.amounts else ' and the amounts agree'}.",
            *rows,
            *found.others,
            *found.amounts,
        ]
    elif found.lacks_others and not (found.omitted or found.changed):
        verdict.confirmed.insert(0, "Settled again from your own files, it has the same party, and omits no row.")
        verdict.unchecked += [
            "Its amounts, which rest on other parties' figures that you do not have.",
            *found.unused,
            *found.others,
            *found.amounts,
        ]
    else:
        verdict.problems += [*rows, *found.others, *found.amounts]
        if not is_same_rules:
            verdict.unchecked.append(f"How much of the difference comes from changes to the rules since {posted_by}.")
        if found.others:
            verdict.unchecked.append("Whether you have all of the other parties' files. If not, totals will differ.")
